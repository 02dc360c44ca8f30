"""numpy's routines that would look at their arguments' values, written with its elementwise functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.language.python.tracing.graph import Operation
from ltlcert.language.python.tracing.scalars import where

_LARGEST_DETERMINANT = 6  # Expansion by minors needs no pivot, but takes n·2ⁿ products.


def _objects(thing: Any) -> Any:
    return np.asarray(thing).astype(object)


def _where(test: Any, *choices: Any) -> Any:
    if len(choices) != 2:
        raise InputError("np.where can be traced only as np.where(c, a, b)")
    return np.frompyfunc(where, 3, 1)(*map(_objects, (test, *(_floats(choice) for choice in choices))))


def _floats(thing: Any) -> Any:
    array = np.asarray(thing)
    return array.astype(float) if array.dtype.kind in "iuf" else array


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for test, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = np.where(test, choice, default)
    return default


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    result = fp[-1] if right is None else right
    for i in reversed(range(len(xp) - 1)):
        slope = (fp[i + 1] - fp[i]) / (xp[i + 1] - xp[i])
        result = np.where(x <= xp[i + 1], fp[i] + slope * (x - xp[i]), result)
    return np.where(x < xp[0], fp[0] if left is None else left, result)


def _round(a: Any, decimals: int = 0) -> Any:
    return (
        np.rint(a * 10**decimals) / 10**decimals
        if decimals >= 0
        else np.rint(a / 10**-decimals) * 10**-decimals
    )


def _close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return np.abs(np.subtract(a, b)) <= atol + rtol * np.abs(b)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, "fro") and (np.ndim(x) > 1 if axis is None else np.ndim(axis) > 0):
        raise InputError("of the norms of a matrix, only that of Frobenius can be traced")
    if ord in (np.inf, -np.inf):
        return (np.max if ord > 0 else np.min)(np.abs(x), axis, keepdims=keepdims)
    if ord == 1:
        return np.sum(np.abs(x), axis, keepdims=keepdims)
    if ord in (None, "fro", 2):
        return np.sqrt(np.sum(x**2, axis, keepdims=keepdims))
    return np.sum(np.abs(x) ** ord, axis, keepdims=keepdims) ** (1 / ord)


def _det(a: Any) -> Any:
    size = len(a)
    if np.shape(a) != (size, size):
        raise InputError(f"a square matrix is needed, not one of the shape {np.shape(a)}")
    if size > _LARGEST_DETERMINANT:
        raise LimitError(f"a matrix that depends on the state is inverted up to {_LARGEST_DETERMINANT} rows")

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = a[size - len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        return sum((-1) ** i * row[c] * minor(columns[:i] + columns[i + 1 :]) for i, c in enumerate(columns))

    return minor(tuple(range(size))) if size else 1.0


def _solve(a: Any, b: Any) -> Any:
    if not any(isinstance(entry, Operation) for entry in np.asarray(a).flat):
        return np.linalg.inv(np.asarray(a).astype(float)) @ b
    determinant, indices = _det(a), range(len(a))
    adjugate = np.empty_like(a)
    for i, j in ((i, j) for i in indices for j in indices):
        adjugate[j, i] = (-1) ** (i + j) * _det(np.delete(np.delete(a, i, 0), j, 1))
    return adjugate @ b / determinant


ROUTINES: dict[str, Callable[..., Any]] = {
    "where": _where,
    "select": _select,
    "interp": _interp,
    "round": _round,
    "around": _round,
    "isclose": _close,
    "allclose": lambda *arguments, **options: np.all(_close(*arguments, **options)),
    "count_nonzero": lambda a, axis=None: np.sum(a != 0, axis),
    "norm": _norm,
    "det": _det,
    "solve": _solve,
    "inv": lambda a: _solve(a, np.eye(len(a))),
}
"""By the routine's name. Some argument is traced."""
