"""Conditions: polynomial inequalities joined by `and` and `or`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval, nonempty
from ltlcert.kernel.arithmetic.polynomial import Polynomial


@dataclass(frozen=True)
class Inequality:
    """`form > threshold` if `above` and `strict`, and likewise for ≥, < and ≤.

    `positive` gives the form no constant term and the leading coefficient 1, so that inequalities
    which differ only in their thresholds can be compared.
    """

    form: Polynomial
    threshold: fmpq
    above: bool
    strict: bool

    @cached_property
    def negation(self) -> Inequality:
        return Inequality(self.form, self.threshold, not self.above, not self.strict)

    @cached_property
    def slack(self) -> Polynomial:
        """A polynomial that is at least zero exactly where the weak inequality holds."""
        return (self.form - self.threshold) * (1 if self.above else -1)

    @cached_property
    def axis(self) -> int | None:
        """The variable, if the form is just one."""
        if len(self.form.terms) == 1:
            ((monomial, c),) = self.form.terms.items()
            if len(monomial) == 1 and c == 1:
                return monomial[0]
        return None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Inequality, (self.form, self.threshold, self.above, self.strict)

    def clip(self, values: Interval) -> Interval | None:
        """Those values of the form at which the inequality holds."""
        lo, hi, lo_open, hi_open = values
        if self.above:
            if self.threshold > lo or (self.strict and self.threshold == lo):
                lo, lo_open = self.threshold, self.strict
        elif self.threshold < hi or (self.strict and self.threshold == hi):
            hi, hi_open = self.threshold, self.strict
        return nonempty(lo, hi, lo_open, hi_open)


@dataclass(frozen=True)
class Junction:
    """The conjunction of its parts if `every`, else their disjunction."""

    every: bool
    parts: tuple[Condition, ...]


Condition = Inequality | Junction
TRUE, FALSE = Junction(True, ()), Junction(False, ())


def positive(p: Polynomial, strict: bool) -> Condition:
    """p > 0 if `strict`, else p ≥ 0."""
    if p.degree == 0:
        return TRUE if p.offset > 0 or (p.offset == 0 and not strict) else FALSE
    leading = p.sorted_terms[0][1]
    return Inequality((p - p.offset) * (1 / leading), -p.offset / leading, leading > 0, strict)


def all_of(parts: Iterable[Condition]) -> Condition:
    return _joined(True, parts)


def any_of(parts: Iterable[Condition]) -> Condition:
    return _joined(False, parts)


def negation(condition: Condition) -> Condition:
    if isinstance(condition, Inequality):
        return condition.negation
    return Junction(not condition.every, tuple(map(negation, condition.parts)))


def inequalities(condition: Condition) -> Iterator[Inequality]:
    if isinstance(condition, Inequality):
        yield condition
    else:
        for part in condition.parts:
            yield from inequalities(part)


def settle(condition: Condition, decide: Callable[[Inequality], bool | None]) -> bool | Inequality:
    """The condition's truth, or else an undecided inequality on which it hangs, a bound if possible."""
    if isinstance(condition, Inequality):
        truth = decide(condition)
        return condition if truth is None else truth
    pending: Inequality | None = None
    for part in condition.parts:
        outcome = settle(part, decide)
        if not isinstance(outcome, bool):
            if pending is None or (pending.axis is None and outcome.axis is not None):
                pending = outcome
        elif outcome != condition.every:
            return outcome
    return condition.every if pending is None else pending


def _joined(every: bool, parts: Iterable[Condition]) -> Condition:
    flat: dict[Condition, None] = {}
    for part in parts:
        if isinstance(part, Junction) and part.every == every:
            flat.update(dict.fromkeys(part.parts))
        elif isinstance(part, Junction) and not part.parts:
            return part
        else:
            flat[part] = None
    return next(iter(flat)) if len(flat) == 1 else Junction(every, tuple(flat))
