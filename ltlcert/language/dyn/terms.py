"""Expressions as they are written, with polynomial parts multiplied out but no cases split yet.

Keeping `min` and `max` whole until their use is known lets a comparison avoid sign tests: see
`expansion`. Nodes compare by identity, as a `let` may share one many times over.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.errors import LimitError
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.numerals import checked


@dataclass(frozen=True, eq=False)
class Sum:
    """Σ weight·operand. The first operand is the only polynomial, and none is a sum."""

    operands: tuple[Term, ...]
    depth: int
    weights: tuple[fmpq, ...]


@dataclass(frozen=True, eq=False)
class Product:
    operands: tuple[Term, ...]
    depth: int


@dataclass(frozen=True, eq=False)
class Extreme:
    """The maximum of the operands if `highest`, else their minimum."""

    operands: tuple[Term, ...]
    depth: int
    highest: bool


@dataclass(frozen=True, eq=False)
class Cases:
    """The operand of the first test that holds, or the last operand if none does."""

    operands: tuple[Term, ...]
    depth: int
    tests: tuple[Condition, ...]


Term = Polynomial | Sum | Product | Extreme | Cases


def constant_value(term: Term) -> fmpq | None:
    return term.offset if isinstance(term, Polynomial) and term.degree == 0 else None


def weighted_sum(parts: Iterable[tuple[fmpq, Term]]) -> Term:
    polynomials: list[tuple[fmpq, Polynomial]] = []
    others: dict[Term, fmpq] = {}
    for weight, term in parts:
        if isinstance(term, Polynomial):
            polynomials.append((weight, term))
            continue
        for inner, operand in summands(term):
            budget.spend(1)
            if isinstance(operand, Polynomial):
                polynomials.append((weight * inner, operand))
            else:
                others[operand] = checked(others.get(operand, ZERO) + weight * inner)
    base = budget.add(polynomials)
    others = {operand: weight for operand, weight in others.items() if weight}
    return Sum((base, *others), _depth(others), (ONE, *others.values())) if others else base


def summands(term: Term) -> Iterable[tuple[fmpq, Term]]:
    return zip(term.weights, term.operands) if isinstance(term, Sum) else [(ONE, term)]


def difference(left: Term, right: Term) -> Term:
    return weighted_sum([(ONE, left), (-ONE, right)])


def product(factors: Sequence[Term]) -> Term:
    polynomials = [factor for factor in factors if isinstance(factor, Polynomial)]
    others = [factor for factor in factors if not isinstance(factor, Polynomial)]
    base = reduce(budget.multiply, polynomials) if polynomials else Polynomial.constant(1)
    if not others:
        return base
    if len(others) == 1 and base.degree == 0:
        return weighted_sum([(base.offset, others[0])])
    return Product((base, *others), _depth(others))


def extreme(highest: bool, arguments: Iterable[Term]) -> Term:
    varying: dict[Term, None] = {}
    constants = []
    for argument in arguments:
        alike = isinstance(argument, Extreme) and argument.highest == highest
        for operand in argument.operands if alike and isinstance(argument, Extreme) else [argument]:
            budget.spend(2)
            if (value := constant_value(operand)) is None:
                varying[operand] = None
            else:
                constants.append(value)
    if constants:
        varying[Polynomial.constant(max(constants) if highest else min(constants))] = None
    return Extreme(tuple(varying), _depth(varying), highest) if len(varying) > 1 else next(iter(varying))


def absolute(term: Term) -> Term:
    return extreme(True, [term, weighted_sum([(-ONE, term)])])


def choice(test: Condition, then: Term, otherwise: Term) -> Term:
    if test in (TRUE, FALSE):
        return then if test == TRUE else otherwise
    tests, rest = (
        (otherwise.tests, otherwise.operands) if isinstance(otherwise, Cases) else ((), (otherwise,))
    )
    if len(tests) >= limits.NESTING:
        raise too_deep()
    return Cases((then, *rest), _depth((then, *rest)), (test, *tests))


def too_deep() -> LimitError:
    return LimitError(f"if, abs, min and max are nested or chained deeper than the limit of {limits.NESTING}")


def _depth(operands: Iterable[Term]) -> int:
    depth = 1 + max(0 if isinstance(operand, Polynomial) else operand.depth for operand in operands)
    if depth > limits.NESTING:
        raise too_deep()
    return depth
