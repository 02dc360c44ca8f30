"""Steps that bound variables u by how a polynomial p falls far from the origin.

Write u = s·d with s = ‖u‖∞, so that d lies on a face of the unit cube. There p ≤ Σ c_k·s^k, where c_k bounds
the terms of degree k in u on that face. If the last c_k is negative, so is p past some s.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Interval, with_side
from ltlcert.kernel.arithmetic.polynomial import ZERO, Monomial, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import require
from ltlcert.kernel.rules.start.steps import Known, Tree, leaves

Growth = dict[int, fmpq]
"""c_k by k."""


class Extent(NamedTuple):
    """Where sign·v is s: p ≥ 0 only if s ≤ `reach`. The `tree` splits the face for the top degree."""

    reach: fmpq | None
    tree: Tree = (None,)


@dataclass(frozen=True)
class Reach:
    """The slack is nonnegative, so s is within the reach of its face."""

    inequality: Inequality
    variables: tuple[int, ...]
    faces: tuple[Extent, ...]
    """For each variable the lower, and then the upper."""

    def apply(self, known: Known) -> None:
        _checked(known, known.slack(self.inequality), self.variables, self.faces)
        reaches = [face.reach for face in self.faces if face.reach is not None]
        lone = len(self.variables) == 1
        require(lone or len(reaches) == len(self.faces), "a face of the initial set has no reach")
        for (v, sign), face in zip(product(self.variables, (-1, 1)), self.faces):
            if face.reach is not None:
                known.add_end(v, sign, face.reach if lone else max(reaches))


@dataclass(frozen=True)
class Peak:
    """Past its reach the polynomial is negative, and up to there its rising terms bound it."""

    polynomial: Polynomial
    variables: tuple[int, ...]
    faces: tuple[Extent, ...]

    def apply(self, known: Known) -> None:
        growths = _checked(known, self.polynomial, self.variables, self.faces)
        peaks = [peak(growth, face.reach) for growth, face in zip(growths, self.faces)]
        require(None not in peaks, "a face of the initial set has no reach")
        known.add_nonnegative(-self.polynomial + max(filter(None, peaks), default=ZERO))


def forms(p: Polynomial, variables: tuple[int, ...]) -> dict[int, Polynomial]:
    """The terms of p by their degree in the variables."""
    by_degree: dict[int, dict[Monomial, fmpq]] = defaultdict(dict)
    for monomial, c in p.terms.items():
        by_degree[sum(v in variables for v in monomial)][monomial] = c
    return {k: Polynomial(terms) for k, terms in by_degree.items()}


def peak(growth: Growth, reach: fmpq | None) -> fmpq | None:
    """A bound, not negative, on Σ c_k·s^k for s from 0 up to the reach, or for all s if there is none."""
    rising = {k: c for k, c in growth.items() if c > 0}
    if reach is None:
        return None if rising else ZERO
    return sum((c * reach**k for k, c in rising.items()), ZERO)


def falls_past(growth: Growth, r: fmpq) -> bool:
    """True only if Σ c_k·s^k < 0 for all s > r, as each c_k·s^(k − degree) falls strictly while s grows."""
    degree = max((k for k, c in growth.items() if c), default=0)
    lead, rising = -growth.get(degree, ZERO), {k: c for k, c in growth.items() if c > 0}
    return lead > 0 and (
        not rising or (r > 0 and sum(c * r ** (k - degree) for k, c in rising.items()) <= lead)
    )


def _checked(
    known: Known, p: Polynomial, variables: tuple[int, ...], faces: tuple[Extent, ...]
) -> list[Growth]:
    """The growth on each face, once its reach is checked."""
    fits = set(variables) <= set(p.variables) and all(v < known.dimension for v in p.variables)
    require(fits and len(faces) == 2 * len(variables) > 0, "the faces of the initial set do not fit")
    box, parts, growths = known.box([v for v in p.variables if v not in variables]), forms(p, variables), []
    for (v, sign), (reach, tree) in zip(product(variables, (-1, 1)), faces):
        face = with_side(box, v, Interval(fmpq(sign), fmpq(sign)))
        growth = {k: bound(part, face).hi for k, part in parts.items()}
        growth[max(parts)] = max(bound(parts[max(parts)], leaf.box).hi for leaf in leaves(Region(face), tree))
        if reach is not None:
            end = known.ends.get((v, sign))
            shown = (end is not None and sign * end.threshold <= reach) or falls_past(growth, reach)
            require(reach >= 0 and shown, "the initial set is not shown to lie within a reach")
        growths.append(growth)
    return growths
