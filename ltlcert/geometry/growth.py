"""Finding the steps that give unbounded variables their first bounds: ellipsoids, reaches and peaks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.interval import Box, Interval, halves, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.start.cover import Step
from ltlcert.kernel.rules.start.growth import Extent, Growth, Peak, Reach, falls_past, forms, peak
from ltlcert.kernel.rules.start.steps import Ellipsoid, Known, Sum, Tree, definite_part

_T = TypeVar("_T")
_SPLITS = 400  # In showing that a form is negative on one face. A form that needs more is nearly singular.
_FINE = 256  # A part of a face this many times smaller is not split, for the same reason.
_MATRIX_SIZE = 200  # Past this many variables, an ellipsoid's exact inverse takes too long.

Halvings = dict[Box, tuple[int, Sequence[Box]]]
"""For each box that was halved: the axis, and the halves that are not seen to be empty."""


class Derivation(Known):
    """What is known of a case, with the steps that led there."""

    def __init__(self, case: Sequence[Inequality], dimension: int, steps: list[Step]) -> None:
        self.steps = steps
        super().__init__(case, dimension)

    def bounds(self, variables: Iterable[int]) -> bool:
        return all(v in self.sides for v in variables)

    def take(self, step: Step) -> None:
        self.steps.append(step)
        step.apply(self)

    def take_if_useful(self, step: Step) -> None:
        """For a step that only adds bounds. It is left out of the proof if it moves none."""
        before = dict(self.ends)
        self.take(step)
        if self.ends == before:
            self.steps.pop()

    def sum(self, terms: Sequence[tuple[fmpq, Inequality]]) -> list[Inequality]:
        """The inequality that the sum gives, unless it is a constant."""
        self.take(Sum(tuple(terms)))
        total = positive(Polynomial.combination((weight, c.slack) for weight, c in terms), strict=False)
        return [total] if isinstance(total, Inequality) else []


class _Slope(NamedTuple):
    """How a group's terms grow on one face, and the bound on s that is known there."""

    growth: Growth
    tree: Tree
    end: fmpq | None

    def face(self, rest: fmpq) -> Extent:
        """With the reach of the group's terms plus `rest`."""
        return Extent(_last_root({**self.growth, 0: rest}) if self.end is None else self.end, self.tree)

    def peak(self) -> fmpq | None:
        return peak(self.growth, self.face(ZERO).reach)


def groups(items: Iterable[tuple[Sequence[int], _T]]) -> list[tuple[list[int], list[_T]]]:
    """Items, each with some variables, in the smallest groups that share none; and each group's variables."""
    items = list(items)
    group_of: dict[int, list[int]] = {}
    for variables, _ in items:
        for v in variables:
            small, large = sorted((group_of.setdefault(u, [u]) for u in (v, variables[0])), key=len)
            if small is not large:
                large += small
                group_of.update(dict.fromkeys(small, large))
    members: dict[int, list[_T]] = {}
    for variables, item in items:
        members.setdefault(group_of[variables[0]][0], []).append(item)
    return [(sorted(group_of[first]), found) for first, found in members.items()]


def narrow(derivation: Derivation, facts: Sequence[Inequality]) -> None:
    """Add the bounds that these inequalities give, one at a time, until no state gains one."""
    for c in facts:
        if c.axis is None and c.form.degree == len(c.form.variables) == 1:
            derivation.sum([(ONE, c)])
        elif len(c.form.variables) <= _MATRIX_SIZE and definite_part(c.slack) is not None:
            derivation.take_if_useful(Ellipsoid(c))
    pending, count = list(facts), -1
    while count < len(derivation.ends):
        count = len(derivation.ends)
        pending = [c for c in reversed(pending) if not derivation.bounds(c.form.variables)]
        for c in pending:
            tick()
            if c.axis is None:
                _bound_by_growth(derivation, c)


def tree_of(root: Box, halved: Halvings) -> Tree:
    tree, stack = [], [root]
    while stack:
        axis, parts = halved.get(stack.pop(), (None, ()))
        tree.append(axis)
        stack += reversed(parts)
    return tuple(tree)


def _bound_by_growth(derivation: Derivation, fact: Inequality) -> None:
    """Bound each group of the fact's unbounded variables, if the other groups' terms have peaks."""
    p = fact.slack
    free = {v for v in p.variables if v not in derivation.sides}
    box = derivation.box([v for v in p.variables if v not in free])
    found = groups(([v for v in m if v in free], m) for m in p.terms if not free.isdisjoint(m))
    parts = [(Polynomial({m: p.terms[m] for m in monomials}), tuple(vs)) for vs, monomials in found]
    slopes = [_slopes(part, variables, derivation, box) for part, variables in parts]
    peaks = [_largest([slope.peak() for slope in group]) for group in slopes]
    if peaks.count(None) > 1:
        return

    caps = {}
    for at, ((part, variables), top) in enumerate(zip(parts, peaks)):
        if top is not None and len(parts) > 1:
            derivation.take(Peak(part, variables, tuple(slope.face(ZERO) for slope in slopes[at])))
            caps[at] = _nonnegative(-part + top)
    settled = Polynomial({m: c for m, c in p.terms.items() if free.isdisjoint(m)})
    total = sum(filter(None, peaks), bound(settled, box).hi)
    for at, (_, variables) in enumerate(parts):
        if None in peaks and peaks[at] is not None:
            continue
        faces = tuple(slope.face(total - (peaks[at] or ZERO)) for slope in slopes[at])
        if len(variables) == 1 or all(face.reach is not None for face in faces):
            others = [cap for other, cap in caps.items() if other != at]
            (alone,) = derivation.sum([(ONE, fact), *others]) if others else [fact]
            derivation.take_if_useful(Reach(alone, variables, faces))


def _nonnegative(p: Polynomial) -> tuple[fmpq, Inequality]:
    """The inequality p ≥ 0 in its normal form, and the weight with which its slack is p."""
    inequality = positive(p, strict=False)
    assert isinstance(inequality, Inequality)
    return abs(p.sorted_terms[0][1]), inequality


def _slopes(p: Polynomial, variables: tuple[int, ...], known: Known, box: Box) -> list[_Slope]:
    """Those of all faces; or of some, among them one on which the terms have no peak."""
    by_degree, slopes = forms(p, variables), []
    top = max(by_degree)
    for v, sign in product(variables, (-1, 1)):
        face = with_side(box, v, Interval(fmpq(sign), fmpq(sign)))
        growth = {k: bound(form, face).hi for k, form in by_degree.items() if k != top}
        growth[top], tree = _ceiling(by_degree[top], face)
        end = known.ends.get((v, sign))
        slopes.append(_Slope(growth, tree, None if end is None else max(sign * end.threshold, ZERO)))
        if len(variables) > 1 and slopes[-1].peak() is None:
            break
    return slopes


def _ceiling(form: Polynomial, box: Box) -> tuple[fmpq, Tree]:
    """An upper bound on the box, which is negative if some splitting shows that the form is."""
    parts, halved = [(bound(form, box).hi, box)], Halvings()
    for _ in range(_SPLITS):
        tick()
        highest, part = parts[-1]
        if highest < 0 or form({v: part[v].middle for v in form.variables}) >= 0:
            break
        axis = max(form.variables, key=lambda v: part[v].radius / (box[v].radius or ONE))
        if part[axis].radius * _FINE <= box[axis].radius:
            break
        halved[part] = axis, halves(part, axis)
        parts[-1:] = [(bound(form, half).hi, half) for half in halves(part, axis)]
        parts.sort(key=lambda entry: entry[0])
    return parts[-1][0], tree_of(box, halved)


def _last_root(coefficients: dict[int, fmpq]) -> fmpq | None:
    """An r ≥ 0 with Σ c_k·s^k < 0 for all s > r, if the leading coefficient is negative."""
    degree = max((k for k, c in coefficients.items() if c), default=0)
    lead = -coefficients[degree]
    if lead <= 0:
        return None
    rising = {k: c for k, c in coefficients.items() if c > 0}
    if not rising or degree == 1:
        return rising.get(0, ZERO) / lead

    r = fmpq(2) ** max(
        ((c / lead).p.bit_length() - (c / lead).q.bit_length()) // (degree - k) for k, c in rising.items()
    )
    while not falls_past(coefficients, r):
        r *= 2
    step = r / 2
    for _ in range(10):
        r, step = r - step if falls_past(coefficients, r - step) else r, step / 2
    return r


def _largest(values: list[fmpq | None]) -> fmpq | None:
    """The maximum, where None stands for infinity."""
    finite = [value for value in values if value is not None]
    return max(finite) if len(finite) == len(values) else None
