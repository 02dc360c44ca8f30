"""Arithmetic and logic that keep to the limits on a model.

A short text can stand for a huge polynomial or condition. Each operation here refuses before it does
much work, and all draw on one allowance, so that many large steps are refused as one huge step is.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from math import comb
from typing import Any

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import (
    FALSE,
    TRUE,
    Condition,
    Inequality,
    Junction,
    all_of,
    any_of,
    positive,
)
from ltlcert.kernel.arithmetic.polynomial import ZERO, Monomial, Polynomial
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.language.dyn.numerals import MOST_BITS, checked, too_many_digits

_left: ContextVar[list[int] | None] = ContextVar("work left", default=None)


@contextmanager
def allowance() -> Iterator[None]:
    """Count the work done inside against one limit: that of an enclosing allowance, if there is one."""
    token = _left.set(_left.get() or [limits.EXPANSION_WORK])
    try:
        yield
    finally:
        _left.reset(token)


def refill() -> None:
    """Start the current allowance afresh."""
    if left := _left.get():
        left[0] = limits.EXPANSION_WORK


def spend(work: int) -> None:
    if left := _left.get():
        left[0] -= work
        if left[0] < 0:
            raise LimitError(
                f"writing this out takes the model past the limit of {limits.EXPANSION_WORK:,} steps"
            )


def add(parts: Iterable[tuple[fmpq, Polynomial]]) -> Polynomial:
    """Σ weight·polynomial, in time linear in the number of terms."""
    total: dict[Monomial, fmpq] = {}
    for weight, p in parts:
        spend(len(p.terms) + 1)
        for monomial, c in p.terms.items():
            total[monomial] = checked(total.get(monomial, ZERO) + weight * c)
        _check_terms(len(total))
    return Polynomial(total)


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    degree, pairs = p.degree + q.degree, len(p.terms) * len(q.terms)
    _check_degree(degree)
    if pairs > limits.TERMS:
        _check_terms(_monomials(len({*p.variables, *q.variables}), degree))
    spend(pairs * (2 + degree // 8))
    product = p * q
    for c in product.terms.values():
        checked(c)
    return product


def raise_to(p: Polynomial, exponent: int) -> Polynomial:
    """The power. Only a constant may have a negative exponent."""
    if p.degree == 0:
        if exponent < 0 and not p.offset:
            raise InputError("division by zero")
        if abs(exponent) * max(1, p.offset.height_bits() - 1) > MOST_BITS:
            raise too_many_digits()
        return Polynomial.constant(checked(p.offset**exponent))
    _check_degree(p.degree * exponent)
    if len(p.terms) == 1:
        ((monomial, c),) = p.terms.items()
        return Polynomial({tuple(sorted(monomial * exponent)): checked(c**exponent)})
    products = comb(len(p.terms) + exponent - 1, exponent)
    _check_terms(min(products, _monomials(len(p.variables), p.degree * exponent)))
    result = Polynomial.constant(1)
    for _ in range(exponent):
        result = multiply(result, p)
    return result


def inequality(p: Polynomial, strict: bool) -> Condition:
    """p > 0 if `strict`, else p ≥ 0."""
    spend(10 + 3 * len(p.terms))
    condition = positive(p, strict)
    if isinstance(condition, Inequality):
        for c in (condition.threshold, *condition.form.terms.values()):
            checked(c)
    return condition


def joined(every: bool, parts: Iterable[Condition]) -> Condition:
    """The conjunction if `every`, else the disjunction, with its inequalities in a fixed order.

    The order survives negation, and puts the two ends of a range side by side.
    """
    kept, total = [], 0
    for part in parts:
        kept.append(part)
        total += _size(part)
        if total > limits.COMPARISONS:
            raise LimitError(
                f"written out, this has more than the limit of {limits.COMPARISONS:,} comparisons"
            )
    condition = all_of(kept) if every else any_of(kept)
    if isinstance(condition, Inequality):
        return condition
    _size(condition)
    ordered = tuple(sorted(condition.parts, key=_rank))
    if any(isinstance(a, Inequality) and _rank(a) == _rank(b) for a, b in pairwise(ordered)):
        return FALSE if condition.every else TRUE  # Only an inequality and its negation share a rank.
    return Junction(condition.every, ordered)


def negated(condition: Condition) -> Condition:
    """The negation, in new objects: `Inequality.negation` would link each `not not …` to the next."""
    spend(1)
    if isinstance(condition, Inequality):
        return Inequality(condition.form, condition.threshold, not condition.above, not condition.strict)
    return Junction(not condition.every, tuple(map(negated, condition.parts)))


def either(test: Condition, then: Condition, otherwise: Condition) -> Condition:
    """`then` where the test holds, and `otherwise` elsewhere."""
    return joined(False, [joined(True, [test, then]), joined(True, [negated(test), otherwise])])


def _size(condition: Condition) -> int:
    """The number of comparisons. They are paid for, and the depth of the condition is checked."""
    count, level = 0, [condition]
    for _ in range(limits.ALTERNATIONS + 1):
        spend(len(level))
        count += sum(isinstance(part, Inequality) for part in level)
        level = [inner for part in level if isinstance(part, Junction) for inner in part.parts]
        if not level:
            return count
    raise LimitError(f"'and' and 'or' are nested deeper than the limit of {limits.ALTERNATIONS}")


def _rank(part: Condition) -> tuple[Any, ...]:
    if isinstance(part, Junction):
        return (1,)
    form = part.form
    return 0, form.degree, len(form.terms), form.sorted_terms, part.threshold, part.above == part.strict


def _monomials(variables: int, degree: int) -> int:
    return comb(variables + degree, degree)


def _check_degree(degree: int) -> None:
    if degree > limits.DEGREE:
        raise LimitError(f"the degree of this is above the limit of {limits.DEGREE}")


def _check_terms(count: int) -> None:
    if count > limits.TERMS:
        raise LimitError(f"multiplied out, this can have more than the limit of {limits.TERMS:,} terms")
