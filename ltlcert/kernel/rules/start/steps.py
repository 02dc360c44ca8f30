"""Steps that derive new inequalities from known ones, and so bound one case of the initial set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq, fmpq_mat

from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.contraction import root_above
from ltlcert.kernel.arithmetic.interval import Box, Interval, halves, nonempty
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import Rejected, require

Tree = tuple[int | None, ...]
"""Halvings in preorder: the axis of each, and None for each leaf. A half that is seen empty has no entry."""

_UNIT = Interval(-ONE, ONE)


class Empty(Exception):
    """The known inequalities have no solution."""


class Known:
    """Inequalities that hold all over one case."""

    def __init__(self, case: Sequence[Inequality], dimension: int) -> None:
        self.dimension, self.inequalities = dimension, set[Inequality]()
        self.ends: dict[tuple[int, int], Inequality] = {}
        """The tightest upper bound on sign·v, by (v, sign)."""
        self.sides: dict[int, Interval] = {}
        for inequality in case:
            self.add(inequality)

    def add(self, inequality: Inequality) -> None:
        self.inequalities.add(inequality)
        if (v := inequality.axis) is None:
            return
        sign = -1 if inequality.above else 1
        old = self.ends.get((v, sign), inequality)
        self.ends[v, sign] = min(old, inequality, key=lambda end: (sign * end.threshold, not end.strict))
        if (lo := self.ends.get((v, -1))) and (hi := self.ends.get((v, 1))):
            if (side := nonempty(lo.threshold, hi.threshold, lo.strict, hi.strict)) is None:
                raise Empty
            self.sides[v] = side

    def add_end(self, v: int, sign: int, end: fmpq) -> None:
        """That sign·v ≤ end."""
        self.add(Inequality(Polynomial.variable(v), sign * end, above=sign < 0, strict=False))

    def add_hull(self, parts: Sequence[Region], axes: Sequence[int]) -> None:
        """That the case lies in these regions, as far as the axes go."""
        if not parts:
            raise Empty
        for v in axes:
            self.add_end(v, -1, -min(part.box[v].lo for part in parts))
            self.add_end(v, 1, max(part.box[v].hi for part in parts))

    def add_nonnegative(self, p: Polynomial) -> None:
        if isinstance(condition := positive(p, strict=False), Inequality):
            self.add(condition)
        elif p.offset < 0:
            raise Empty

    def slack(self, inequality: Inequality) -> Polynomial:
        require(inequality in self.inequalities, "a bound on the initial set rests on an unknown inequality")
        return inequality.slack

    def box(self, needed: Sequence[int]) -> Box:
        """The bounds on the `needed` states. Every other side is [−1, 1], and stands for nothing."""
        require(all(v in self.sides for v in needed), "a state of the initial set is not shown to be bounded")
        box = [_UNIT] * self.dimension
        for v in needed:
            box[v] = self.sides[v]
        return tuple(box)


@dataclass(frozen=True)
class Sum:
    """A sum of slacks with positive weights is nonnegative, and positive if one of them is."""

    terms: tuple[tuple[fmpq, Inequality], ...]

    def apply(self, known: Known) -> None:
        require(all(weight > 0 for weight, _ in self.terms), "a weight on the initial set is not positive")
        total = Polynomial.combination((weight, known.slack(c)) for weight, c in self.terms)
        if not total.terms and any(c.strict for _, c in self.terms):
            raise Empty
        known.add_nonnegative(total)


@dataclass(frozen=True)
class Ellipsoid:
    """If the slack is r − (x − c)ᵀA(x − c) with A positive definite, then |xᵢ − cᵢ|² ≤ r·(A⁻¹)ᵢᵢ."""

    inequality: Inequality

    def apply(self, known: Known) -> None:
        p = known.slack(self.inequality)
        if (matrix := definite_part(p)) is None:
            raise Rejected("an inequality of the initial set is no ellipsoid")
        inverse = matrix.inv()
        centre = (inverse * fmpq_mat([[p.terms.get((v,), ZERO) / 2] for v in p.variables])).entries()
        if (r := p(dict(zip(p.variables, centre)))) < 0:
            raise Empty
        for (at, v), sign in product(enumerate(p.variables), (-1, 1)):
            known.add_end(v, sign, sign * centre[at] + root_above(r * inverse[at, at]))


@dataclass(frozen=True)
class Split:
    """The case lies in the leaves of a tree, whose boxes the `constraints` shrink. This bounds the `axes`."""

    constraints: tuple[Inequality, ...]
    axes: tuple[int, ...]
    tree: Tree = ()
    """With none, the whole box is shrunk."""

    def apply(self, known: Known) -> None:
        box = known.box([*self.axes, *(v for c in self.constraints for v in known.slack(c).variables)])
        whole = Region(box, self.constraints)
        parts = list(leaves(whole, self.tree) if self.tree else filter(None, [whole.meet(Region(box))]))
        known.add_hull(parts, self.axes)


def definite_part(p: Polynomial) -> fmpq_mat | None:
    """The A of a quadratic p = −xᵀAx + bᵀx + c over its own variables, if A is positive definite."""
    vs = p.variables
    if p.degree != 2 or any(p.terms.get((v, v), ZERO) >= 0 for v in vs):
        return None
    a = fmpq_mat(
        [[-p.terms.get((min(u, v), max(u, v)), ZERO) / (1 if u == v else 2) for v in vs] for u in vs]
    )
    # det(t + A) has only real roots, so they are all negative just if its coefficients are all positive.
    return a if all(c > 0 for c in (-a).charpoly().coeffs()) else None


def leaves(region: Region, tree: Tree) -> Iterator[Region]:
    """Regions that cover this one."""
    stack = [region]
    for axis in tree:
        tick()
        require(
            len(stack) > 0 and 0 <= (axis or 0) < len(region.box), "the initial set's halvings are no tree"
        )
        part = stack.pop()
        if axis is None:
            yield part
        else:
            stack += filter(None, (part.meet(Region(half)) for half in reversed(halves(part.box, axis))))
    require(not stack, "the initial set's halvings leave a part out")
