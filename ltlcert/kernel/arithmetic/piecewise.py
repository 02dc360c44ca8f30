"""Piecewise polynomial expressions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region


@dataclass(frozen=True)
class Choice:
    """`then` where `test` holds, and `otherwise` elsewhere."""

    test: Condition
    then: Expression
    otherwise: Expression


Expression = Polynomial | Choice


def pieces(expression: Expression, region: Region) -> Iterator[tuple[Region, Polynomial]]:
    """Regions that cover `region`, each with the polynomial that the expression is on it."""
    if isinstance(expression, Polynomial):
        yield region, expression
        return
    for part, truth in region.cases(expression.test):
        yield from pieces(expression.then if truth else expression.otherwise, part)


def parts(expression: Expression) -> Iterator[Polynomial | Condition]:
    """Every test and every polynomial in the expression."""
    if isinstance(expression, Polynomial):
        yield expression
    else:
        yield expression.test
        yield from parts(expression.then)
        yield from parts(expression.otherwise)
