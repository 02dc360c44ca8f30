"""The language's functions. A `Fraction` is exact, and a float is trusted only to within `BLUR`."""

import math
from collections.abc import Callable
from fractions import Fraction

Number = Fraction | float

BLUR = 1e-9
ZERO, ONE = Fraction(0), Fraction(1)


class Undefined(Exception):
    """An argument is certainly outside its function's domain."""


class Doubt(Exception):
    """Rounding may have changed the answer."""


def order(a: Number, b: Number = ZERO) -> int:
    """The sign of a − b."""
    gap = a - b
    if isinstance(gap, float) and not abs(gap) > BLUR * max(1.0, abs(a)):
        raise Doubt
    return (gap > 0) - (gap < 0)


def need(inside: bool) -> None:
    if not inside:
        raise Undefined


def divide(a: Number, b: Number) -> Number:
    need(order(b) != 0)
    return a / b


def power(a: Number, p: Number) -> Number:
    """For a constant p."""
    if p == int(p):
        return a ** int(p) if p >= 0 else divide(ONE, a) ** int(-p)
    need(order(a) >= (p < 0))
    return float(a) ** float(p) if a else ZERO


def log(a: Number) -> float:
    need(order(a) > 0)
    return math.log(a)


def floor(a: Number) -> Fraction:
    nearest = Fraction(round(a))
    return nearest - (order(a, nearest) < 0)


def larger(a: Number, b: Number) -> Number:
    try:
        return a if order(a, b) > 0 else b
    except Doubt:
        return float(max(a, b))


def smaller(a: Number, b: Number) -> Number:
    return -larger(-a, -b)


def _arc(function: Callable[[Number], float], a: Number) -> float:
    need(order(abs(a), ONE) <= 0)
    return function(a)


def _atan2(y: Number, x: Number) -> float:
    if order(x) <= 0:
        order(y)  # The angle jumps here.
    return math.atan2(y, x)


FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "atan", "exp", "sinh", "cosh", "tanh", "hypot")},
    "tan": lambda a: divide(math.sin(a), math.cos(a)),
    "asin": lambda a: _arc(math.asin, a),
    "acos": lambda a: _arc(math.acos, a),
    "atan2": _atan2,
    "log": log,
    "log2": lambda a: log(a) / math.log(2),
    "log10": lambda a: log(a) / math.log(10),
    "sqrt": lambda a: power(a, ONE / 2),
    "pow": lambda a, p: math.exp(p * log(a)),  # For an exponent that varies, and may be negative.
    "sigmoid": lambda a: 1 / (1 + math.exp(-a)),
    "relu": lambda a: larger(a, ZERO),
    "abs": abs,
    "sign": lambda a: Fraction(order(a)),
    "floor": floor,
    "ceil": lambda a: -floor(-a),
    "mod": lambda a, b: a - b * floor(a / b),
    "min": smaller,
    "max": larger,
    "clip": lambda a, lo, hi: smaller(larger(a, lo), hi),
}
