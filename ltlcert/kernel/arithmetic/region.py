"""Regions: a box cut by polynomial inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, positive, settle
from ltlcert.kernel.arithmetic.contraction import contract
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside, intersection, with_side
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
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

    def range_of(self, p: Polynomial) -> Interval | None:
        """An enclosure of p's values, which uses a constraint on a·p + b as well as the box."""
        form, scale = _normalised(p)
        values = self.values(form) if isinstance(form, Inequality) else Interval(ZERO, ZERO)
        return values and bound(Polynomial({(0,): scale, (): p.offset}), [values])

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


@lru_cache(maxsize=1024)
def _normalised(p: Polynomial) -> tuple[Condition, fmpq]:
    """p ≥ 0 as an inequality, and the factor that takes its form to p's variable part."""
    return positive(p, strict=False), p.sorted_terms[0][1] if p.degree else ZERO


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
