"""Expressions and conditions, each as its text in a model and a way to evaluate it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from oracle.numbers import FUNCTIONS, divide, need, order, power

Frame = dict[str, Any]
"""The values of states, inputs and primed states at a step. A vector is a tuple, and a name a string."""

STEP = "the start of the step"
"""In the frame of a Runge-Kutta stage, the key of the step's own frame."""

_RELATIONS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


@dataclass(frozen=True)
class Term:
    text: str
    at: Callable[[Frame], Any]

    def __add__(self, other: Any) -> Term:
        return _infix(self, "+", other, entrywise(operator.add))

    def __sub__(self, other: Any) -> Term:
        return _infix(self, "-", other, entrywise(operator.sub))

    def __mul__(self, other: Any) -> Term:
        return _infix(self, "*", other, _product)

    def __truediv__(self, other: Any) -> Term:
        return _infix(self, "/", other, entrywise(divide))

    def __pow__(self, constant: float) -> Term:
        return _infix(self, "^", constant, entrywise(power))

    def __getitem__(self, index: int) -> Term:
        return Term(f"{self.text}[{index}]", lambda frame: self.at(frame)[index])

    def __and__(self, other: Term) -> Term:
        return Term(f"({self.text} and {other.text})", lambda frame: self.at(frame) and other.at(frame))

    def __or__(self, other: Term) -> Term:
        return Term(f"({self.text} or {other.text})", lambda frame: self.at(frame) or other.at(frame))

    def __invert__(self) -> Term:
        return Term(f"(not {self.text})", lambda frame: not self.at(frame))


PI = Term("pi", lambda _: math.pi)


def exact(value: Any) -> Any:
    """A float as the decimal that it prints as, and a list as a vector."""
    if isinstance(value, list):
        return tuple(map(exact, value))
    return value if isinstance(value, str) else Fraction(repr(round(value, 12)))


def written(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(written, value))}]"
    return value if isinstance(value, str) else f"{Decimal(value.numerator) / value.denominator:f}"


def term(value: Any) -> Term:
    """A term as it is, and a number, a list or a mode's value as a constant."""
    if isinstance(value, Term):
        return value
    text = written(constant := exact(value))
    return Term(f"({text})" if text[0] == "-" else text, lambda _: constant)


def variable(name: str) -> Term:
    return Term(name, operator.itemgetter(name))


def primed(state: Term) -> Term:
    def at(frame: Frame) -> Any:
        need(f"{state.text}'" in frame)
        return frame[f"{state.text}'"]

    return Term(f"{state.text}'", at)


def entrywise(function: Callable[..., Any]) -> Callable[..., Any]:
    def applied(*values: Any) -> Any:
        if tuple not in map(type, values):
            return function(*values)
        size = max(len(value) for value in values if isinstance(value, tuple))
        return tuple(map(applied, *(v if isinstance(v, tuple) else (v,) * size for v in values)))

    return applied


def call(name: str, *arguments: Any) -> Term:
    function, terms = _OF_VECTORS.get(name) or entrywise(FUNCTIONS[name]), list(map(term, arguments))
    text = f"{name}({', '.join(argument.text for argument in terms)})"
    return Term(text, lambda frame: function(*[argument.at(frame) for argument in terms]))


def compare(left: Any, relation: str, right: Any) -> Term:
    """Of two numbers, two names, or every entry of a vector."""

    def holds(a: Any, b: Any) -> bool:
        if isinstance(a, tuple):
            return all(holds(entry, b) for entry in a)
        return (int(a != b) if isinstance(a, str) else order(a, b)) in _RELATIONS[relation]

    return _infix(term(left), relation, right, holds)


def choice(test: Term, then: Any, otherwise: Any) -> Term:
    yes, no = term(then), term(otherwise)
    text = f"(if {test.text} then {yes.text} else {no.text})"
    return Term(text, lambda frame: (yes if test.at(frame) else no).at(frame))


def _infix(left: Term, sign: str, operand: Any, function: Callable[[Any, Any], Any]) -> Term:
    right = term(operand)
    return Term(f"({left.text} {sign} {right.text})", lambda frame: function(left.at(frame), right.at(frame)))


def _dot(a: tuple, b: tuple) -> Any:
    return sum(map(operator.mul, a, b))


def _product(a: Any, b: Any) -> Any:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return tuple(_dot(row, b) for row in a)
    return _scaled(a, b)


_scaled = entrywise(operator.mul)
_OF_VECTORS = {"dot": _dot, "sum": sum, "norm": lambda a: math.sqrt(_dot(a, a))}
