"""`ltlcert simulate`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ltlcert.cli import parameters as p
from ltlcert.cli.console import check_destinations, guarded, show
from ltlcert.kernel.errors import InputError, LimitError, did_you_mean

if TYPE_CHECKING:
    from flint import fmpq

    from ltlcert.kernel.claim.system import System
    from ltlcert.kernel.proof.data import Claim, Point
    from ltlcert.report.trace import Row

_MOST_STEPS, _MOST_NUMBERS = 100_000, 2_000_000
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_INPUT_LEVELS = 1000
_BITS = 1152  # Binary places enough for all that a float can show.


def simulate(
    model: p.ModelFile,
    steps: Annotated[int, Option(metavar="N", help="The number of steps.")] = 20,
    start: Annotated[
        list[str] | None,
        Option("--from", metavar="x=1,y=2", help="The first state. [default: one in the initial set]"),
    ] = None,
    fixed: Annotated[
        list[str] | None,
        Option("--input", metavar="w=0.5", help="Inputs to hold fixed. The others are random at each step."),
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the run, as .png, .svg or .pdf.")] = None,
    seed: p.Seed = 0,
) -> None:
    """Print one run of a model: its states, its inputs and the labels that hold."""
    with guarded():
        from ltlcert.kernel.claim.formula import Formula, Op
        from ltlcert.kernel.proof.data import Claim, Run
        from ltlcert.language.dyn.reader import load
        from ltlcert.report.text import table_lines
        from ltlcert.report.trace import rows_of

        if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
            raise InputError(f"{plot}: a plot's name must end in one of {', '.join(_PLOT_SUFFIXES)}")
        check_destinations([plot], [model])
        loaded = load(model)
        system = loaded.system
        _check_steps(system, steps)
        inputs = _inputs(system, _assignments("--input", fixed, system.inputs, "input"), steps, seed)
        run = Run(_start(system, _assignments("--from", start, system.states, "state"), seed), (), inputs)

        claim = Claim(system, loaded.labels, Formula(Op.TRUE))
        rows = rows_of(claim, run, steps + 1, _BITS)
        if not rows:
            raise LimitError("the first state is too large to show")
        show("\n".join(table_lines(claim, [(row, "") for row in rows])))
        if len(rows) <= steps:
            _note(f"the run diverges: at step {len(rows)} a state is too large to show")
        if plot:
            _write_plot(plot, claim, rows, seed)


def _write_plot(path: Path, claim: "Claim", rows: "Sequence[Row]", seed: int) -> None:
    from ltlcert.language.files import write_atomically
    from ltlcert.report.canvas import rendered
    from ltlcert.report.plots import run_figure

    try:
        figure = run_figure(claim, rows, abs(seed))
    except OverflowError:
        raise LimitError("the model's numbers are too large to plot") from None
    write_atomically(path, rendered(figure, path.suffix.lower()[1:]))


def _check_steps(system: "System", steps: int) -> None:
    most = min(_MOST_STEPS, _MOST_NUMBERS // (system.dimension + len(system.inputs)))
    if not 0 <= steps <= most:
        raise LimitError(f"--steps must be from 0 to {most:,} for this model, not {steps:,}")


def _assignments(option: str, texts: list[str] | None, names: Sequence[str], noun: str) -> "dict[str, fmpq]":
    from unicodedata import normalize

    from ltlcert.language.dyn.numerals import exact

    values = {}
    for item in (item for text in texts or () for item in normalize("NFC", text).split(",")):
        name, sign, number = map(str.strip, item.partition("="))
        if not sign:
            raise InputError(f"{option}: '{item}' is not of the form name=number")
        if name not in names:
            hint = did_you_mean(name, names) or f"its {noun}s are: {', '.join(names[:20]) or 'none'}"
            raise InputError(f"{option}: the model has no {noun} '{name}'", hint=hint)
        if name in values:
            raise InputError(f"{option}: '{name}' is given twice")
        try:
            values[name] = exact(number)
        except InputError as error:
            raise InputError(
                f"{option}: {name}: {error.cause}", hint="write a number such as 0.5 or 1/3"
            ) from None
    return values


def _start(system: "System", given: "dict[str, fmpq]", seed: int) -> "Point":
    from ltlcert.geometry.points import holds_at, initial_points

    if not given:
        for point in initial_points(system, 1, seed):
            return point
        raise InputError(
            "no point of the initial set with rational coordinates was found", hint="give --from"
        )
    if missing := [name for name in system.states if name not in given]:
        raise InputError(f"--from: no value for {', '.join(missing[:20])}", hint="give every state a value")
    point = tuple(given[name] for name in system.states)
    if not holds_at(system.initial, point):
        _note("this start is outside the initial set, so verdicts say nothing of this run")
    return point


def _inputs(system: "System", fixed: "dict[str, fmpq]", steps: int, seed: int) -> "tuple[Point, ...]":
    from ltlcert.language.dyn.writer import interval_text

    sides, random = dict(zip(system.inputs, system.input_box)), Random(seed)
    for name, value in fixed.items():
        if not sides[name].lo <= value <= sides[name].hi:
            raise InputError(f"--input: {name} must be in its range {interval_text(sides[name])}")
    return tuple(
        tuple(
            fixed.get(name, side.lo + (side.hi - side.lo) * random.randint(0, _INPUT_LEVELS) / _INPUT_LEVELS)
            for name, side in sides.items()
        )
        for _ in range(steps + 1)
    )


def _note(message: str) -> None:
    print(f"note: {message}", file=sys.stderr)
