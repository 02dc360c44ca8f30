"""Regions: a box cut by polynomial inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, settle
from ltlcert.kernel.arithmetic.contraction import contract
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside, intersection, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.clock import tick


@dataclass(frozen=True)
class Region:
    """The points of `box` that satisfy every constraint.

    It may be empty without that being known. A method returns None only for a set shown to be empty.
    """

    box: Box
    constraints: tuple[Inequality, ...] = ()

    def values(self, form_of: Inequality) -> Interval | None:
        """An enclosure of the values that the inequality's form takes on the region."""
        if form_of.axis is not None:
            return self.box[form_of.axis]
        values: Interval | None = bound(form_of.form, self.box)
        for constraint in self.constraints:
            if values is not None and constraint.form == form_of.form:
                values = constraint.clip(values)
        return values

    def range_of(self, p: Polynomial) -> Interval:
        """Bounds on p = λ·g + (p − λ·g) that use what the region says of each form g of its constraints.

        The pieces of a saturation differ by a multiple of the tested form, so this bounds them exactly.
        """
        best = bound(p, self.box)
        for constraint in {c.form: c for c in self.constraints}.values():
            if (split := _split(p, constraint.form)) and (values := self.values(constraint)):
                best = best.meet(bound(split[0], [values, bound(split[1], self.box)])) or best
        return best

    def decide(self, inequality: Inequality) -> bool | None:
        """True if it holds on the whole region, False if nowhere, None if neither is shown."""
        if inequality in self.constraints:
            return True
        values = self.values(inequality)
        if values is None or inequality.clip(values) is None:
            return False
        return True if inequality.negation.clip(values) is None else None

    def cut(self, inequality: Inequality) -> Region | None:
        """The part where the inequality holds."""
        if inequality.axis is None:
            return _tidied(self.box, (*self.constraints, inequality))
        side = inequality.clip(self.box[inequality.axis])
        return side and _tidied(with_side(self.box, inequality.axis, side), self.constraints)

    def meet(self, other: Region) -> Region | None:
        box = intersection(self.box, other.box)
        if box is None:
            return None
        return _tidied(
            box, self.constraints + tuple(c for c in other.constraints if c not in self.constraints)
        )

    def within(self, other: Region) -> bool:
        """True only if this is a subset of `other`."""
        return inside(self.box, other.box) and all(self.decide(c) is True for c in other.constraints)

    def cases(self, condition: Condition) -> Iterator[tuple[Region, bool]]:
        """Regions that cover this one, each with the truth that the condition has all over it."""
        stack = [self]
        while stack:
            tick()
            region = stack.pop()
            outcome = settle(condition, region.decide)
            if isinstance(outcome, bool):
                yield region, outcome
            else:
                stack.extend(filter(None, (region.cut(outcome.negation), region.cut(outcome))))


@lru_cache(maxsize=4096)
def _split(p: Polynomial, form: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """λ·v₀ + v₁ and p − λ·form, for the λ that cancels the form's leading term, if p has that term."""
    if not form.terms or (leading := form.sorted_terms[0])[0] not in p.terms:
        return None
    weight = p.terms[leading[0]] / leading[1]
    return Polynomial({(0,): weight, (1,): ONE}), p - form * weight


def _tidied(box: Box, constraints: tuple[Inequality, ...]) -> Region | None:
    """The same set, in a box shrunk to the constraints and without those that the box implies."""
    kept = []
    for constraint in constraints:
        values = bound(constraint.form, box)
        if constraint.clip(values) is None:
            return None
        if constraint.negation.clip(values) is not None:
            kept.append(constraint)
            smaller = contract(box, constraint.slack)
            if smaller is None:
                return None
            box = smaller
    return Region(box, tuple(kept))
