"""`ltlcert simulate`."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from unicodedata import normalize

from typer import Option

from ltlcert.cli import parameters as p
from ltlcert.cli.console import check_destinations, guarded, show
from ltlcert.kernel.errors import InputError, LimitError

if TYPE_CHECKING:
    from ltlcert.report.trace import Trace

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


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
    settings: p.Settings = None,
    seed: p.Seed = 0,
) -> None:
    """Print one run of a model: its states, its inputs and the labels that hold."""
    with guarded():
        from ltlcert.api.simulation import simulated
        from ltlcert.geometry.points import is_start
        from ltlcert.language.claims import spec_claim
        from ltlcert.language.dyn.reader import load
        from ltlcert.report.text import table_lines

        if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
            raise InputError(f"{plot}: a plot's name must end in one of {', '.join(_PLOT_SUFFIXES)}")
        check_destinations([plot], [model])
        loaded = load(model, constants=p.constants_from(settings))
        for spec in loaded.specs:  # A file that `check` would refuse is refused here too.
            spec_claim(loaded, spec)
        initial, inputs = _assignments("--from", start), _assignments("--input", fixed)
        trace = simulated(loaded, steps, initial, inputs, seed, ("--steps", "--from", "--input"))

        if initial and not is_start(trace.claim.system, trace.run.initial):
            _note("this start is outside the initial set, so verdicts say nothing of this run")
        show("\n".join(table_lines(trace.claim, [(row, "") for row in trace.rows])))
        if trace.undefined:
            _note(f"the run ends: {trace.undefined}")
        elif trace.last_step < steps:
            _note(f"the run diverges: at step {trace.last_step + 1} a state is too large to show")
        if plot:
            _write_plot(plot, trace, seed)


def _write_plot(path: Path, trace: "Trace", seed: int) -> None:
    from ltlcert.language.files import write_atomically
    from ltlcert.report.canvas import rendered
    from ltlcert.report.plots import run_figure

    try:
        image = rendered(run_figure(trace, abs(seed)), path.suffix.lower()[1:])
    except OverflowError:
        raise LimitError("the model's numbers are too large to plot") from None
    write_atomically(path, image)


def _assignments(option: str, texts: list[str] | None) -> dict[str, str | list[str]] | None:
    """The items of texts such as `x=[1, 2], m=heat`. A comma in square brackets does not end one."""
    values: dict[str, str | list[str]] = {}
    for item in (item for text in texts or () for item in re.split(r",(?![^\[]*\])", normalize("NFC", text))):
        name, sign, value = map(str.strip, item.partition("="))
        if not sign:
            raise InputError(f"{option}: '{item}' is not of the form name=number")
        if name in values:
            raise InputError(f"{option}: '{name}' is given twice")
        listed = value.startswith("[") and value.endswith("]")
        values[name] = [entry.strip() for entry in value[1:-1].split(",")] if listed else value
    return values or None


def _note(message: str) -> None:
    print(f"note: {message}", file=sys.stderr)
