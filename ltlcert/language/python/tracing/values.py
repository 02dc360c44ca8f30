"""The stand-ins for numbers and arrays, which numpy hands its operations to."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.python.tracing.graph import Operation, Value
from ltlcert.language.python.tracing.routines import ROUTINES
from ltlcert.language.python.tracing.scalars import UFUNCS, number, rectified, truth, where

REFUSALS: ContextVar[list[InputError]] = ContextVar("refusals")
"""What was refused during this trace. The function may have caught the error, and gone on another way."""

_NO_TRUTH = (
    "Python's if, while, and, or, not, min, max and a < x < b can't decide on a traced value",
    "write np.where(c, a, b) for if; &, | and ~ for and, or and not, as in (a < x) & (x < b); "
    "and np.minimum, np.maximum or np.clip for min and max",
)
_NO_FLOAT = (
    "a traced value can't become a Python number, as math.sin, float, int or an array of floats need it to",
    "write np.sin for math.sin, and so on; build arrays with np.array([a, b]), or fill np.zeros_like(x)",
)
_NO_INDEX = (
    "a traced value can't be an index or a mask",
    "choose with np.where(c, a, b), or look up with np.interp",
)


def is_tracing() -> bool:
    return REFUSALS.get(None) is not None


def _refuse(cause: str, hint: str) -> NoReturn:
    REFUSALS.get([]).append(error := InputError(cause, hint=hint))
    raise error


class _Dispatching:
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (target,) = options.pop("out", None) or (None,)
        result = _ufunc(ufunc, method, inputs, options)
        if not isinstance(target, np.ndarray) or target.dtype != object:
            return result  # `a += x` still gives `a` the result.
        target[...] = result
        return target

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function.__name__ in ROUTINES and is_traced((arguments, tuple(options.values()))):
            return gathered(ROUTINES[function.__name__](*map(spread, arguments), **options))
        if function.__name__ in ROUTINES or function.__module__ == "numpy.linalg":
            arguments = [lowered(a) if isinstance(a, TracedArray) else a for a in arguments]
        return gathered(function._implementation(*arguments, **options))


class Traced(_Dispatching, NDArrayOperatorsMixin, Operation):
    """A number or a condition that depends on the state or the input."""

    shape, ndim, size = (), 0, 1

    def __bool__(self) -> NoReturn:
        _refuse(*_NO_TRUTH)

    def __float__(self) -> NoReturn:
        _refuse(*_NO_FLOAT)

    __int__ = __complex__ = __float__

    def __index__(self) -> NoReturn:
        raise InputError(_NO_INDEX[0], hint=_NO_INDEX[1])

    def __round__(self, digits: int = 0) -> Any:
        return np.round(self, digits)

    def __getattr__(self, name: str) -> Any:
        """Like one of numpy's scalars it has an array's methods. An array of objects asks it for `sin`."""
        if name in UFUNCS and hasattr(np, name) and not hasattr(np.ndarray, name):
            return partial(getattr(np, name), self)
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(traced_array(self), name)

    def __repr__(self) -> str:
        return "<traced>"


class TracedArray(_Dispatching, np.ndarray):
    """An array whose entries are `Traced` or known."""

    __array_priority__ = 1.0

    def __bool__(self) -> bool:
        return _refuse(*_NO_TRUTH) if is_traced(self) else bool(lowered(self))

    def __float__(self) -> float:
        return _refuse(*_NO_FLOAT) if is_traced(self) else float(lowered(self))

    def __getitem__(self, key: Any) -> Any:
        if is_traced(key):
            _refuse(*_NO_INDEX)
        return super().__getitem__(key)

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, TracedArray) and key.shape == self.shape and np.size(value) == 1:
            key, value = ..., elementwise(where, key, value, self)
        elif is_traced(key):
            _refuse(*_NO_INDEX)
        entries = traced_array(value)
        one = entries.size == 1 and not isinstance(super().__getitem__(key), np.ndarray)
        super().__setitem__(key, entries.item() if one else entries)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        kind = np.dtype(dtype).kind
        numbers = elementwise(truth if kind == "b" else number, self)
        return traced_array(np.trunc(numbers) if kind in "iu" else numbers)

    def round(self, decimals: Any = 0, out: Any = None) -> Any:
        return np.round(self, decimals)


def traced_array(thing: Any) -> TracedArray:
    """A new array of the thing's entries, each a `Traced`, a float or a bool."""
    entries = np.array(thing, dtype=object)
    entries.ravel("K")[:] = [_entry(entry) for entry in entries.ravel("K")]
    return entries.view(TracedArray)


def is_traced(thing: Any) -> bool:
    """Whether it is, or holds, a value that is not known."""
    if isinstance(thing, np.ndarray):
        return thing.dtype == object and any(map(is_traced, thing.flat))
    return any(map(is_traced, thing)) if isinstance(thing, list | tuple) else isinstance(thing, Traced)


def lowered(array: Any) -> Any:
    """The ordinary array, if every entry is known."""
    return array if is_traced(array) else np.array(np.asarray(array).tolist()).reshape(np.shape(array))


def spread(thing: Any) -> Any:
    """A list or an array with traced entries as a `TracedArray`, so that numpy asks us about it."""
    if not isinstance(thing, Traced | TracedArray) and is_traced(thing):
        try:
            return traced_array(thing)
        except (InputError, ValueError):  # Its parts differ in shape.
            pass
    return thing


def gathered(result: Any) -> Any:
    """What one of numpy's routines returns, with its arrays of objects as ours."""
    if isinstance(result, list | tuple) and not hasattr(result, "_fields"):
        return type(result)(map(gathered, result))
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(TracedArray) if result.ndim else result.item()
    return result


def elementwise(operation: Callable[..., Value], *operands: Any) -> Any:
    return gathered(np.frompyfunc(operation, len(operands), 1)(*map(_plain, operands)))


def _ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    name = ufunc.__name__
    if not is_traced(inputs):
        known = [lowered(thing) if isinstance(thing, TracedArray) else thing for thing in inputs]
        return getattr(ufunc, method)(*known, **options)
    if options.pop("where", True) is not True:
        raise InputError(f"np.{name} can't be traced with where=", hint="write np.where(c, a, b)")
    if name == "matmul":
        return gathered(np.matmul(*map(_plain, inputs)))
    if name not in UFUNCS or method not in ("__call__", "outer", "reduce", "accumulate"):
        raise InputError(f"a model has nothing like numpy's {name}", hint=did_you_mean(name, UFUNCS))

    is_layer = name == "maximum" and method == "__call__" and any(np.size(thing) > 1 for thing in inputs)
    on_values = rectified if is_layer else UFUNCS[name]

    def operation(*operands: Any) -> Value:
        entries = [_entry(operand) for operand in operands]
        return on_values(*entries) if is_traced(entries) else ufunc(*entries).item()

    if method == "__call__" and all(isinstance(thing, Traced | float | int) for thing in inputs):
        return operation(*inputs)
    if name == "add" and method in ("reduce", "accumulate"):  # A sum of conditions counts them.
        inputs = (elementwise(number, inputs[0]),)
    kept = {key: options[key] for key in ("axis", "keepdims", "initial") if key in options}
    ours = np.frompyfunc(operation, ufunc.nin, 1, identity=None)
    return gathered(getattr(ours, method)(*map(_plain, inputs), **kept))


def _plain(thing: Any) -> Any:
    return traced_array(thing).view(np.ndarray)


def _entry(thing: Any) -> Value:
    if isinstance(thing, np.ndarray) and not thing.ndim:
        thing = thing.item()
    if isinstance(thing, Traced):
        return thing
    if isinstance(thing, Real | np.bool_):
        return bool(thing) if isinstance(thing, bool | np.bool_) else float(thing)
    raise InputError(f"a real number is needed, not a value of the type {type(thing).__name__}")
