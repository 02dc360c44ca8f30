"""numpy's elementwise functions on single values, in the operations of the model language."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from operator import is_
from typing import Any

import numpy as np

from ltlcert.kernel.errors import InputError
from ltlcert.language.python.tracing.graph import IN_FLOATS, VARIABLE, Operation, Value, is_condition


def record(name: str, *operands: Value) -> Value:
    """The operation, or its value if every operand is known."""
    for operand in operands:
        if isinstance(operand, Operation):
            break
    else:
        return IN_FLOATS[name](*operands).item()
    if any(isinstance(known, float) and not math.isfinite(known) for known in operands):
        return _with_infinity(name, operands)
    return type(operand)(name, *operands)


def number(value: Value) -> Value:
    """A condition counts as 1 or 0."""
    if not is_condition(value):
        return value
    return record("if", value, 1.0, 0.0)


def truth(value: Value) -> Value:
    return value if is_condition(value) else record("!=", value, 0.0)


def where(test: Value, a: Value, b: Value) -> Value:
    if not isinstance(test, Operation):
        return a if test else b
    if is_condition(a) and is_condition(b):
        return _or(_and(test, a), _and(_not(test), b))
    return record("if", truth(test), number(a), number(b))


def rectified(a: Value, b: Value) -> Value:
    """`np.maximum` of arrays. In a layer of a network, pieces would multiply, and `relu` makes none."""
    for value, floor in ((a, b), (b, a)):
        if isinstance(floor, float) and floor == 0:
            return _numeric("relu", value)
    return UFUNCS["maximum"](a, b)


def _with_infinity(name: str, operands: tuple[Value, ...]) -> Value:
    """Infinity may stand for a bound that is not there."""
    stand_ins = [0.0 if isinstance(operand, Operation) else operand for operand in operands]
    if not any(map(math.isnan, stand_ins)):
        if name in ("<", "<=", "==", "!="):
            return record(name, *stand_ins)
        if name in ("min", "max") and record(name, *stand_ins) == 0:
            return next(operand for operand in operands if isinstance(operand, Operation))
    raise InputError("the function computes with inf or nan, and a model's numbers are finite")


def _numeric(name: str, *operands: Value) -> Value:
    return record(name, *map(number, operands))


def _add(a: Value, b: Value) -> Value:
    """Matrix products are full of zeros, which would only lengthen the model."""
    a, b = number(a), number(b)
    return b if _vanishes(a) else a if _vanishes(b) else record("+", a, b)


def _vanishes(value: Value) -> bool:
    if not isinstance(value, Operation):
        return value == 0
    factors = [o.name if isinstance(o, Operation) else o for o in value.operands]
    return value.name == "*" and 0 in factors and VARIABLE in factors


def _compared(name: str, a: Value, b: Value) -> Value:
    """A norm that is compared with a number is squared, so that a ball is a polynomial set."""
    for norm, radius in ((a, b), (b, a)):
        if (
            isinstance(norm, Operation)
            and isinstance(radius, float)
            and 0 <= radius < math.inf
            and _is_norm(norm)
        ):
            squares = (
                norm.operands[0],
                type(norm)("^", radius, 2.0),
            )  # Unlike a float's square, this is exact.
            return record(name, *(squares if norm is a else squares[::-1]))
    return _numeric(name, a, b)


def _is_norm(value: Operation) -> bool:
    terms = list(value.operands) if value.name == "sqrt" else [None]
    while terms and isinstance(term := terms[-1], Operation):
        if term.name == "+":
            terms[-1:] = term.operands
        elif (term.name == "^" and term.operands[1] == 2) or (term.name == "*" and is_(*term.operands)):
            terms.pop()
        else:
            break
    return not terms


def _and(a: Value, b: Value) -> Value:
    return record("and", truth(a), truth(b))


def _or(a: Value, b: Value) -> Value:
    return record("or", truth(a), truth(b))


def _not(a: Value) -> Value:
    return record("not", truth(a))


def _xor(a: Value, b: Value) -> Value:
    return _or(_and(a, _not(b)), _and(_not(a), b))


def _on_conditions(
    logical: Callable[..., Value], otherwise: Callable[..., Value] | None = None
) -> Callable[..., Value]:
    """numpy's +, *, maximum and minimum are `or` and `and` on two conditions."""

    def operation(*operands: Value) -> Value:
        if all(map(is_condition, operands)):
            return logical(*operands)
        if otherwise is None:
            hint = "& and | bind tighter than comparisons, so write (x[0] > 0) & (x[1] < 1)"
            raise InputError("&, |, ^ and ~ are for conditions, and here one has a number", hint=hint)
        return otherwise(*operands)

    return operation


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Operation):
        return np.exp(exponent * np.log(base))
    return _numeric("sqrt", base) if exponent == 0.5 else _numeric("^", base, exponent)


def _clip(x: Value, lo: Value, hi: Value) -> Value:
    if isinstance(lo, float) and isinstance(hi, float) and -math.inf < lo <= hi < math.inf:
        return _numeric("clip", x, lo, hi)
    return _numeric("min", _numeric("max", x, lo), hi)


def _remainder(a: Any, b: Any) -> Any:
    return a - b * np.floor(a / b) if isinstance(b, Operation) or b <= 0 else _numeric("mod", a, b)


def _round(x: Any) -> Any:
    """A tie goes to the even neighbour."""
    up = np.floor(x + 0.5)
    return where(up == x + 0.5, 2 * np.floor(up / 2), up)


_RENAMED = {
    **{"subtract": "-", "divide": "/", "absolute": "abs", "fabs": "abs", "fmin": "min", "fmax": "max"},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "expit": "sigmoid"},
    **{name: name for name in ("sinh", "cosh", "log2", "log10", "hypot", "ceil")},
    **{name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "tanh", "sign", "floor")},
}

UFUNCS: dict[str, Callable[..., Any]] = {
    **{ufunc: partial(_numeric, name) for ufunc, name in _RENAMED.items()},
    "add": _on_conditions(_or, _add),
    "multiply": _on_conditions(_and, partial(_numeric, "*")),
    "maximum": _on_conditions(_or, partial(_numeric, "max")),
    "minimum": _on_conditions(_and, partial(_numeric, "min")),
    "less": partial(_compared, "<"),
    "less_equal": partial(_compared, "<="),
    "equal": partial(_compared, "=="),
    "not_equal": partial(_compared, "!="),
    "greater": lambda a, b: _compared("<", b, a),
    "greater_equal": lambda a, b: _compared("<=", b, a),
    "logical_and": _and,
    "logical_or": _or,
    "logical_not": _not,
    "logical_xor": _xor,
    "bitwise_and": _on_conditions(_and),
    "bitwise_or": _on_conditions(_or),
    "bitwise_xor": _on_conditions(_xor),
    "invert": _on_conditions(_not),
    "negative": lambda x: -1.0 * x,
    "positive": number,
    "conjugate": number,
    "reciprocal": lambda x: 1.0 / x,
    "square": lambda x: x**2,
    "power": _power,
    "float_power": _power,
    "cbrt": lambda x: np.sign(x) * abs(x) ** (1 / 3),
    "clip": _clip,
    "copysign": lambda a, b: where(b < 0, -abs(a), abs(a)),
    "heaviside": lambda x, at_zero: where(x > 0, 1.0, where(x < 0, 0.0, at_zero)),
    "trunc": lambda x: where(x < 0, np.ceil(x), np.floor(x)),
    "rint": _round,
    "floor_divide": lambda a, b: np.floor(a / b),
    "remainder": _remainder,
    "fmod": lambda a, b: a - b * np.trunc(a / b),
    **dict.fromkeys(("deg2rad", "radians"), lambda x: x * (math.pi / 180)),
    **dict.fromkeys(("rad2deg", "degrees"), lambda x: x * (180 / math.pi)),
    "arcsinh": lambda x: np.log(x + np.sqrt(x**2 + 1)),
    "arctanh": lambda x: (np.log(1 + x) - np.log(1 - x)) / 2,
    "exp2": lambda x: 2.0**x,
    "expm1": lambda x: np.exp(x) - 1,
    "log1p": lambda x: np.log(1 + x),
    "logaddexp": lambda a, b: np.log(np.exp(a) + np.exp(b)),
}
"""By the name of the ufunc. At least one operand is an `Operation`, and the others are floats or bools."""
