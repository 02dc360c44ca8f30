"""Tracing a function once, and comparing the trace with the function itself."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.python.tracing.graph import VARIABLE, Value, evaluated
from ltlcert.language.python.tracing.namespace import numpy_replaced
from ltlcert.language.python.tracing.values import REFUSALS, Traced, traced_array

Side = tuple[float, float]

_POINTS = 96
_WIDENINGS = (1.0, 1.0, 3.0, 30.0)  # Runs leave the initial set, so half of the points lie further out.
_TOLERANCE = 1e-6  # Relative. It allows for sums in another order, and for a result in single precision.
_NOT_THE_USERS = (str(Path(__file__).parent), str(Path(np.__file__).parents[1]))  # All that is installed.
_PURE = "it must depend on its arguments alone: make a memory a state, and noise an input"


def traced(function: Callable[..., Any], what: str, sizes: list[int]) -> list[Value]:
    """The entries of the function's result, for arrays of these sizes. `what` names it in messages.

    It is called on floats first, so that what it caches holds no stand-in.
    """
    point = np.random.default_rng(0).uniform(0, 1, sum(sizes))
    before = _in_floats(function, point, sizes)
    results = _trace(function, what, sizes)
    after = _in_floats(function, point, sizes)
    if before is not None and after is not None and not np.array_equal(before, after, equal_nan=True):
        cause = f"{what} gives different results for the same arguments, so it has hidden state or is random"
        raise InputError(cause, hint=_PURE)
    return results


def compare(
    function: Callable[..., Any],
    what: str,
    results: list[Value],
    sizes: list[int],
    sides: Sequence[Side] = (),
) -> None:
    """Refuse a function that differs from its trace at random points, in and around the sides."""
    points, compared = _points(sides or [(-1.0, 1.0)] * sum(sizes), sizes[0]), 0
    for point, ours in zip(points.T, evaluated(results, points).T):
        theirs = _in_floats(function, point, sizes)
        if theirs is None:
            continue
        compared += 1
        if theirs.shape != ours.shape or not _agree(theirs, ours, point):
            at = ", ".join(f"{name} = {_shown(part)}" for name, part in zip("xw", _arguments(point, sizes)))
            cause = f"{what} disagrees with its trace: at {at} it gives {_shown(theirs)}, not {_shown(ours)}"
            raise InputError(cause, hint=_PURE)
    if not compared:
        raise InputError(f"{what} can be traced, but fails on arrays of floats, so the two can't be compared")


def accepts(function: Callable[..., Any], count: int) -> bool:
    """Whether the function can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # It has no signature.
        pass
    return True


def _trace(function: Callable[..., Any], what: str, sizes: list[int]) -> list[Value]:
    variables = traced_array([Traced(VARIABLE, index) for index in range(sum(sizes))])
    refusals: list[InputError] = []
    token = REFUSALS.set(refusals)
    try:
        with numpy_replaced(function), np.errstate(all="ignore"):
            result = function(*_arguments(variables, sizes))
        if refusals:
            raise refusals[0]
    except Exception as error:
        raise _failure(what, refusals[0] if refusals else error) from error
    finally:
        REFUSALS.reset(token)
    try:
        return list(traced_array(result).flat)
    except (InputError, ValueError):
        cause = f"{what} must return numbers in one array or list, not {repr(result)[:60]}"
        raise InputError(cause) from None


def _failure(what: str, error: Exception) -> InputError:
    """The error, placed on the last line of the user's code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    place = None
    for frame in frames:
        if not frame.filename.startswith(_NOT_THE_USERS) and frame.line and frame.lineno:
            lines = "\n" * (frame.lineno - 1)
            place = Span(frame.filename, lines + frame.line, len(lines), len(lines + frame.line))
    if isinstance(error, InputError):
        return type(error)(f"{what} can't be traced: {error.cause}", place, error.hint)
    hint = (
        "it is called with numpy arrays of traced values, and may use arithmetic and numpy's functions; "
        "ltlcert.paper.check_black_box takes any function, under assumptions"
    )
    return InputError(f"{what} can't be traced: it raised {type(error).__name__}: {error}", place, hint)


def _agree(theirs: Any, ours: Any, point: Any) -> bool:
    """Where the trace has no value the model is undefined, and claims nothing."""
    rounding = 1e-12 * np.abs(point).max()  # Left when terms of the arguments' size cancel.
    return bool((np.isclose(theirs, ours, _TOLERANCE, rounding) | ~np.isfinite(ours)).all())


def _points(sides: Sequence[Side], states: int) -> Any:
    """A column for each point. The inputs keep to their ranges."""
    lows, highs = np.array(sides).T[:, :, None]
    middles, radii = (lows + highs) / 2, np.repeat((highs - lows) / 2, _POINTS, axis=1)
    widenings = np.resize(_WIDENINGS, _POINTS)
    usual = np.maximum(np.abs(middles), radii)[:states]
    further = widenings * np.where(usual > 0, usual, 1.0)
    radii[:states, widenings > 1] = further[:, widenings > 1]
    return middles + radii * np.random.default_rng(1).uniform(-1, 1, radii.shape)


def _in_floats(function: Callable[..., Any], point: Any, sizes: list[int]) -> Any:
    try:
        with np.errstate(all="ignore"):
            return np.array(function(*_arguments(point, sizes)), dtype=float).ravel()
    except Exception:  # The point may be outside what the function was written for.
        return None


def _arguments(variables: Any, sizes: list[int]) -> list[Any]:
    """Copies, which the function may overwrite."""
    return [variables[: sizes[0]].copy(), variables[sizes[0] :].copy()][: len(sizes)]


def _shown(values: Any) -> str:
    return f"[{', '.join(f'{value:.8g}' for value in values[:6])}{', …' * (len(values) > 6)}]"
