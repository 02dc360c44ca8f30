"""Models and sets from numpy functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import Interval, hull
from ltlcert.kernel.errors import InputError
from ltlcert.language.model import Model
from ltlcert.language.python.arrays import entries, names_of
from ltlcert.language.python.builders import declared, finished, named_ranges
from ltlcert.language.python.sets import LabelLike
from ltlcert.language.python.tracing.calling import accepts, compare, traced
from ltlcert.language.python.tracing.scalars import number
from ltlcert.language.python.tracing.text import written


def from_function(
    step: Callable[..., Any],
    *,
    states: Any,
    init: LabelLike,
    inputs: Any = None,
    ranges: Any = None,
    labels: Mapping[str, LabelLike] | None = None,
) -> Model:
    """The model of a numpy function `step(x)` or `step(x, w)`, which returns the next state.

    It is traced once, and the trace is compared with it at random points.

    Args:
        states: The names of the entries of x, or their number: then they are x1, x2, ….
        init: The initial set, which must be bounded.
        inputs: A range `(lo, hi)` for each entry of w: a list, or a mapping that names the inputs.
            They are w1, w2, … otherwise.
        ranges: Where to look, in either of those forms. It is only a hint.
        labels: The atomic propositions, as for `Model.relabel`.
    """
    if not callable(step):
        raise InputError(f"step must be a function, not {type(step).__name__}")
    script = declared(_state_names(states), named_ranges(inputs, _input_names(inputs)), ranges)
    sizes = _sizes(step, len(script.states), len(script.inputs))
    updates = [number(entry) for entry in traced(step, "the step", sizes)]
    if len(updates) != len(script.states):
        cause = f"the step must return a number for each state: {len(script.states)}, not {len(updates)}"
        raise InputError(cause)
    for name, text in zip(script.states, written(updates, script)):
        script.state(f"{name}' = ", f"update of {name}", step, text.__str__)
    model = finished(script, init, labels)

    start = hull(region.box for region in initial_regions(model.system))
    sides = [hint or side for hint, side in zip(model.system.ranges, start)]
    compare(step, "the step", updates, sizes, list(map(_in_floats, (*sides, *model.system.input_box))))
    return model


def _state_names(states: Any) -> tuple[str, ...]:
    if not isinstance(states, Integral):
        return names_of(states)
    if not 0 < int(states) <= limits.VARIABLES:
        raise InputError(f"the number of states must be from 1 to {limits.VARIABLES:,}, not {states}")
    return tuple(f"x{i + 1}" for i in range(int(states)))


def _input_names(inputs: Any) -> list[str]:
    """One for each range of a list, or for a lone range."""
    pairs = [] if inputs is None or isinstance(inputs, Mapping) else entries(inputs)
    lone = len(pairs) == 2 and len(entries(pairs[0])) == 1
    return [f"w{i + 1}" for i in range(1 if lone else len(pairs))]


def _sizes(step: Callable[..., Any], states: int, inputs: int) -> list[int]:
    sizes = [states, inputs] if inputs else [states]
    if accepts(step, len(sizes)):
        return sizes
    if not inputs and accepts(step, 2):
        hint = "write inputs=[(lo, hi), ...]; if both arguments are states, take them as one array x"
        raise InputError("the step takes x and w, so give inputs", hint=hint)
    call = "step(x, w), as there are inputs" if inputs else "step(x)"
    raise InputError(f"the step can't be called as {call}", hint="functools.partial fixes other arguments")


def _in_floats(side: Interval) -> tuple[float, float]:
    return float(side.lo), float(side.hi)
