"""The numpy that a function sees while it is traced.

numpy hands an operation to its traced operands, but `np.zeros(2)` has none, and `np.array([a, b])` does not
ask them. So for the length of the call, the names by which the user's code knows numpy lead to a stand-in.
numpy itself, other libraries and other threads see no change.
"""

from __future__ import annotations

import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ltlcert.language.python.tracing.routines import ROUTINES
from ltlcert.language.python.tracing.values import (
    TracedArray,
    gathered,
    is_traced,
    is_tracing,
    spread,
    traced_array,
)

_CONVERTERS = {"array", "asarray", "asanyarray", "ascontiguousarray"}
_TO_BE_FILLED = {"zeros", "ones", "empty", "full", "eye", "identity", "zeros_like", "ones_like", "empty_like"}
_REDUCERS = {"sum", "prod", "mean", "max", "min", "amax", "amin", "any", "all", "clip"}
_LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
_ONE_AT_A_TIME = threading.RLock()


class _StandIn:
    """For numpy, `numpy.linalg`, or one of their functions."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._real, name)
        return _StandIn(found) if is_tracing() and _is_numpy(found) else found

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        real, name = self._real, self._real.__name__
        if not is_tracing():
            return real(*arguments, **options)
        if name in _CONVERTERS and arguments and is_traced(arguments[0]):
            return _converted(name, *arguments, **options)
        if name in _TO_BE_FILLED:
            return _to_be_filled(real, *arguments, **options)
        if isinstance(real, np.ufunc) or name in ROUTINES or name in _REDUCERS:
            arguments = tuple(map(spread, arguments))
        return gathered(real(*arguments, **options))


@contextmanager
def numpy_replaced(function: Callable[..., Any]) -> Iterator[None]:
    """In the function, and in the user's functions and modules that it names, however indirectly."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        for found in _reached(function):
            namespace = found.__globals__
            for name in [name for name, value in namespace.items() if _is_numpy(value)]:
                undo.callback(namespace.__setitem__, name, namespace[name])
                namespace[name] = _StandIn(namespace[name])
            for cell in found.__closure__ or ():
                if _is_numpy(value := _contents(cell)):
                    undo.callback(setattr, cell, "cell_contents", value)
                    cell.cell_contents = _StandIn(value)
        yield


def _is_numpy(thing: Any) -> bool:
    if isinstance(thing, ModuleType):
        return thing is np or thing is np.linalg
    is_function = isinstance(thing, np.ufunc | type(np.sum) | type(np.array) | FunctionType)
    return is_function and any(vars(home).get(thing.__name__) is thing for home in (np, np.linalg))


def _reached(root: Callable[..., Any]) -> list[FunctionType]:
    """The root, whoever wrote it, and each function outside the installed libraries that it may call."""
    found: dict[int, FunctionType] = {}
    waiting = _functions(root, ())
    while waiting:
        function = waiting.pop()
        if id(function) in found or function.__globals__.get("__name__", "").partition(".")[0] == "numpy":
            continue
        found[id(function)] = function
        names = tuple(_names(function.__code__))
        things = [*map(function.__globals__.get, names), *map(_contents, function.__closure__ or ())]
        for called in (called for thing in things for called in _functions(thing, names)):
            if not called.__code__.co_filename.startswith(_LIBRARIES):
                waiting.append(called)
    return list(found.values())


def _functions(thing: Any, attributes: tuple[str, ...]) -> list[FunctionType]:
    """The function itself, or those of a module, a class or an object that have one of these names."""
    while isinstance(thing, partial | MethodType):
        thing = thing.func if isinstance(thing, partial) else thing.__func__
    if isinstance(thing, FunctionType):
        return [thing]
    homes = (
        [thing]
        if isinstance(thing, ModuleType)
        else (thing if isinstance(thing, type) else type(thing)).__mro__
    )
    members = (vars(home).get(name) for home in homes for name in (*attributes, "__call__"))
    return [member for member in members if isinstance(member, FunctionType)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _contents(cell: Any) -> Any:
    with suppress(ValueError):  # The cell is empty.
        return cell.cell_contents


def _converted(name: str, thing: Any, dtype: Any = None, *, ndmin: int = 0, **_: Any) -> Any:
    kept = (
        name != "array" and isinstance(thing, TracedArray) and (dtype is None or np.dtype(dtype).kind == "f")
    )
    array = thing if kept else traced_array(thing) if dtype is None else traced_array(thing).astype(dtype)
    return gathered(array.reshape((1,) * (ndmin - array.ndim) + array.shape) if ndmin else array)


def _to_be_filled(real: Any, *arguments: Any, **options: Any) -> Any:
    """An array of floats may be given traced entries later. One of integers may be an index."""
    array = getattr(np, real.__name__.replace("empty", "zeros"))(*arguments, **options)
    return traced_array(array) if array.dtype.kind in "fO" else array
