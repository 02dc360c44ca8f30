"""The table of functions in floating point. A value is NaN outside its function's domain."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.search.simulate.formulas import Array

_LARGEST_EXPONENT = 200.0  # exp is held here, so that a product of a few such values does not overflow.
_ROUNDING = 1e-14  # This near to a whole number, an argument of floor was most likely meant to be it.


class FloatFunction(NamedTuple):
    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    room: Callable[[Array], Array] | None = None
    """For a partial function, a smooth measure that is zero at the edge of its domain.

    It is negative outside the domain, unless `poles`.
    """
    poles: bool = False
    """Whether the function is defined on both sides of the zeros of `room`."""


def float_function(function: Function) -> FloatFunction:
    return _power(float(function.exponent)) if function.name == "power" else _TABLE[function.name]


def _power(e: float) -> FloatFunction:
    def value(a: Array) -> Array:
        return (np.where(a == 0, np.nan, a) if e < 0 else a) ** e

    whole = e.is_integer()
    return FloatFunction(value, lambda a: e * a ** (e - 1), None if whole and e >= 0 else _same, whole)


def _same(a: Array) -> Array:
    return a


def _exp(a: Array) -> Array:
    return np.exp(np.minimum(a, _LARGEST_EXPONENT))


_TABLE = {
    "identity": FloatFunction(_same, np.ones_like),
    "require": FloatFunction(lambda a: np.where(a >= 0, 0.0, np.nan), np.zeros_like, _same),
    "relu": FloatFunction(lambda a: np.maximum(a, 0.0), lambda a: np.where(a > 0, 1.0, 0.0)),
    "saturate": FloatFunction(
        lambda a: np.minimum(np.maximum(a, -1.0), 1.0), lambda a: np.where(np.abs(a) < 1, 1.0, 0.0)
    ),
    "floor": FloatFunction(lambda a: np.floor(a + _ROUNDING * np.abs(a)), np.zeros_like),
    "sin": FloatFunction(np.sin, np.cos),
    "cos": FloatFunction(np.cos, lambda a: -np.sin(a)),
    "tan": FloatFunction(np.tan, lambda a: 1 + np.tan(a) ** 2, np.cos, poles=True),
    "asin": FloatFunction(np.arcsin, lambda a: (1 - a * a) ** -0.5, lambda a: 1 - a * a),
    "acos": FloatFunction(np.arccos, lambda a: -((1 - a * a) ** -0.5), lambda a: 1 - a * a),
    "atan": FloatFunction(np.arctan, lambda a: 1 / (1 + a * a)),
    "exp": FloatFunction(_exp, _exp),
    "log": FloatFunction(lambda a: np.log(np.where(a > 0, a, np.nan)), np.reciprocal, _same),
    "tanh": FloatFunction(np.tanh, lambda a: 1 - np.tanh(a) ** 2),
}
