"""One run of a model, from a start and inputs that the user may give. `ltlcert simulate` prints the same."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from random import Random
from typing import Any

from flint import fmpq

from ltlcert.api.arguments import require
from ltlcert.api.stages import Counterexample, counterexample_of
from ltlcert.geometry.points import initial_points
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, LimitError, did_you_mean
from ltlcert.kernel.proof.data import Run
from ltlcert.language.claims import labelled
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import interval_text
from ltlcert.language.model import Model
from ltlcert.report.names import Column, input_columns, state_columns
from ltlcert.report.steps import follow
from ltlcert.report.trace import Ending, Trace

_MOST_STEPS, _MOST_NUMBERS = 100_000, 2_000_000  # A run is kept whole in memory.
_INPUT_LEVELS = 1000  # A random input is a short fraction of its range.
_BITS = 1152  # Binary places enough for all that a float can show.
_MOST_NAMES = 20  # in a message


def simulate(
    model: Model, steps: int, *, initial: Any = None, inputs: Any = None, seed: int = 0
) -> Counterexample:
    """One run, with a row for each of the steps 0 to `steps`. It ends early if it overflows or is undefined.

    Args:
        initial: A value for every state, as a mapping or a sequence. A mode may be given by its name, and
            in a mapping a vector by a list. The default is a point of the initial set.
        inputs: A mapping from an input to one value, or to a value for each step; or a row of all the
            inputs for each step. What is not given is random.
        seed: That of the random inputs.
    """
    require("model", model, (Model,), "a Model")
    require("steps", steps, (Integral,), "a whole number")
    require("seed", seed, (Integral,), "a whole number")
    return counterexample_of(simulated(model, int(steps), initial, inputs, int(seed)))


def simulated(
    model: Model,
    steps: int,
    initial: Any,
    inputs: Any,
    seed: int,
    options: tuple[str, str, str] = ("steps", "initial", "inputs"),
) -> Trace:
    """As `simulate`. Messages call the three arguments as in `options`."""
    claim = labelled(model)
    system = claim.system
    most = min(_MOST_STEPS, _MOST_NUMBERS // system.first_node)
    if not 0 <= steps <= most:
        raise LimitError(f"{options[0]} must be from 0 to {most:,} for this model, not {steps:,}")
    start, signals = (
        _start(system, initial, seed, options[1]),
        _signals(system, inputs, steps, seed, options[2]),
    )
    for column, signal in zip(input_columns(system), signals):
        if column.variable < system.dimension:  # The core draws it a step ahead.
            start[column.variable], signal[:] = signal[0], [*signal[1:], signal[-1]]
    run = Run(tuple(start), (), tuple(zip(*signals)) or ((),))
    rows, node = follow(claim, run, steps + 1, _BITS)
    if not rows:
        raise LimitError("the first state is too large to show")
    trace = Trace(claim, run, Ending.OPEN, len(rows) - 1, known_rows=rows)
    return trace if node is None else replace(trace, ending=Ending.UNDEFINED, node=node)


def _start(system: System, initial: Any, seed: int, option: str) -> list[fmpq]:
    if initial is None:
        for point in initial_points(system, 1, seed):
            return list(point)
        raise InputError(
            "no point of the initial set with rational coordinates was found", hint=f"give {option}"
        )
    columns, start = state_columns(system), [fmpq(0)] * system.dimension
    if not isinstance(initial, Mapping):
        initial = _by_position(columns, initial, option, "state")
    given = _by_entry(columns, initial, option, "state")
    if missing := [column.name for column in columns if column.name not in given]:
        raise InputError(
            f"{option}: no value for {', '.join(missing[:_MOST_NAMES])}", hint="give every state a value"
        )
    for column in columns:
        start[column.variable] = _core_value(column, given[column.name], option)
    return start


def _signals(system: System, inputs: Any, steps: int, seed: int, option: str) -> list[list[fmpq]]:
    """For each input, its core values at the steps 0 to `steps`."""
    columns, random = input_columns(system), Random(seed)
    if inputs is not None and not isinstance(inputs, Mapping):
        rows = inputs if _is_list(inputs) else [inputs] * (steps + 1)
        named = [_by_position(columns, row, option, "input") for row in rows]
        inputs = {column.name: [row[column.name] for row in named] for column in columns}
    given = _by_entry(columns, inputs or {}, option, "input")
    drawn = [
        [_random_value(column, side, random) for column, side in zip(columns, system.input_box)]
        for _ in range(steps + 1)
    ]
    return [
        _given_signal(column, side, given[column.name], steps, option) if column.name in given else list(own)
        for column, side, own in zip(columns, system.input_box, zip(*drawn))
    ]


def _given_signal(column: Column, side: Interval, given: Any, steps: int, option: str) -> list[fmpq]:
    """The last row's input leads nowhere, so it may be left out."""
    if _is_list(given) and len(given) < max(1, steps):
        raise InputError(f"{option}: {column.name} has {len(given)} values, and there are {steps} steps")
    values = [
        _core_value(column, v, option) for v in (list(given)[: steps + 1] if _is_list(given) else [given])
    ]
    if not all(side.lo <= value <= side.hi for value in values):
        raise InputError(f"{option}: {column.name} must be in its range {interval_text(side)}")
    return values + values[-1:] * (steps + 1 - len(values))


def _random_value(column: Column, side: Interval, random: Random) -> fmpq:
    if column.finite:
        return random.choice(column.finite.numbers)
    return side.lo + (side.hi - side.lo) * random.randint(0, _INPUT_LEVELS) / _INPUT_LEVELS


def _by_position(columns: Sequence[Column], values: Any, option: str, noun: str) -> dict[str, Any]:
    values = values if _is_list(values) else [values]
    if len(values) != len(columns):
        raise InputError(
            f"{option}: {len(values)} values are given where the model's {noun}s take {len(columns)}"
        )
    return {column.name: value for column, value in zip(columns, values)}


def _by_entry(columns: Sequence[Column], given: Mapping[Any, Any], option: str, noun: str) -> dict[str, Any]:
    """With each vector spread over its entries. A vector input may have a row for each step."""
    names, found = [column.name for column in columns], dict[str, Any]()
    for name, value in ((str(key), value) for key, value in given.items()):
        entries = [name] if name in names else [entry for entry in names if entry.startswith(f"{name}[")]
        if not entries:
            hint = did_you_mean(name, names) or f"its {noun}s are: {', '.join(names[:_MOST_NAMES]) or 'none'}"
            raise InputError(f"{option}: the model has no {noun} '{name}'", hint=hint)
        if name in names or not _is_list(value):
            values = [value] * len(entries)
        elif len(value) and all(_is_list(row) and len(row) == len(entries) for row in value):
            values = list(zip(*value))
        elif len(values := list(value)) != len(entries):
            raise InputError(f"{option}: {name} has {len(entries)} entries, not {len(values)}")
        if twice := found.keys() & entries:
            raise InputError(f"{option}: '{min(twice)}' is given twice")
        found.update(zip(entries, values))
    return found


def _core_value(column: Column, value: Any, option: str) -> fmpq:
    finite = column.finite
    if finite and isinstance(value, str) and value in finite.names:
        return finite.numbers[finite.names.index(value)]
    hint = f"its values are: {', '.join(finite.names)}" if finite else "write a number such as 0.5 or 1/3"
    try:
        number = exact(value)
    except InputError as error:
        cause = f"it has no value '{str(value)[:60]}'" if finite else error.cause
        raise InputError(f"{option}: {column.name}: {cause}", hint=hint) from None
    for core in finite.numbers if finite else [number]:
        if column.number(core) == number:
            return core
    raise InputError(f"{option}: {column.name}: it has no value {value}", hint=hint)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
