"""Talking to the terminal: results, progress and errors."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from ltlcert.cli import INTERRUPTED, OUR_FAULT
from ltlcert.kernel.errors import InputError, printable

BAD_INPUT = 2
_COLOURS = {"holds": "green", "accepted": "green", "violated": "red", "rejected": "red"}
_COLOURS |= {"unknown": "yellow", "conditional": "yellow"}


def show(text: str) -> None:
    """Print to stdout, with a leading verdict in colour on a terminal."""
    word, colon, rest = text.partition(":")
    if word in _COLOURS and sys.stdout.isatty() and not os.environ.get("NO_COLOR"):
        text = typer.style(word, fg=_COLOURS[word], bold=True) + colon + rest
    try:
        print(text, flush=True)
    except BrokenPipeError:  # The reader has seen enough. Files and the exit code still matter.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_file(text: str) -> None:
    """Print what a program will read. Into a file or a pipe it is UTF-8, so that names stay as they are."""
    if not sys.stdout.isatty() and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    show(text)


@contextmanager
def guarded(as_json: bool = False) -> Iterator[None]:
    """Turn bad input into its message and exit code 2. Typer would give some other errors the code 1."""
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        if as_json:
            span = error.span
            place = {"file": span and span.name, "line": span and span.line, "column": span and span.column}
            show(json.dumps({"results": [], "error": {"cause": error.cause, "hint": error.hint, **place}}))
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    except (OSError, EOFError) as error:
        report_fault(error)
        raise typer.Exit(OUR_FAULT) from None


def report_fault(error: Exception) -> None:
    if os.environ.get("LTLCERT_DEBUG"):
        import traceback

        traceback.print_exception(error)
    print(printable(f"ltlcert has failed, and this is no verdict: {error!r}"), file=sys.stderr)
    print("Please report it, with the output that LTLCERT_DEBUG=1 adds.", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """A function that shows what the search is doing, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots", Text("starting"))
    with Live(spinner, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield lambda message: spinner.update(text=Text(printable(message)))


def check_destinations(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    """Refuse, before any work is done, to write where it can't work or would destroy something."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken or path.suffix.lower() in (".dyn", ".hoa"):
            raise InputError(f"{path}: writing there would replace an input or another output")
        if os.path.isdir(path):
            raise InputError(f"{path}: can't be written: it is a folder")
        if not os.path.isdir(path.parent):
            raise InputError(f"{path}: can't be written: there is no folder {path.parent}")
        if not os.access(path if path.exists() and not path.is_file() else path.parent, os.W_OK):
            raise InputError(f"{path}: can't be written: permission denied")
        taken.add(os.path.realpath(path))
