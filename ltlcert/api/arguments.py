"""Refusing arguments of the wrong type. The command line's parser does this for its own."""

from __future__ import annotations

import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from ltlcert.kernel.errors import InputError

PATH = (str, os.PathLike)

_WHOLE = ("jobs", "seed", "degree", "k")
_WORDS = ("translator", "solver", "method", "template", "rule")


def require(name: str, value: object, kinds: tuple[type, ...], wanted: str) -> None:
    """A bool passes only where it is asked for, though Python counts it as a number."""
    if not isinstance(value, kinds) or (isinstance(value, bool) and bool not in kinds):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}")


def require_page(path: str | os.PathLike[str]) -> None:
    """A report is HTML, and another suffix promises what it is not. A device such as /dev/stdout has none."""
    require("a report's path", path, PATH, "a string or a path")
    stem, suffix = os.path.splitext(path)
    if suffix.lower() not in (".html", ".htm") and (os.path.isfile(path) or not os.path.exists(path)):
        cause = f"{os.fspath(path)}: a report is a web page, so its name must end in .html"
        raise InputError(cause, hint=f"write {stem}.html")


def require_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function such as print, not {type(progress).__name__}")


def seconds(timeout: Any) -> float:
    require("timeout", timeout, (Real,), "a number of seconds")
    if not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    return float(timeout)


def plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are not None, with Python's numbers for numpy's."""
    plain = {name: value for name, value in options.items() if value is not None}
    for name, value in plain.items():
        if name == "timeout":
            plain[name] = seconds(value)
        elif name == "prune":
            require(name, value, (bool,), "True or False")
        elif name in _WORDS:
            require(name, value, (str,), "a string")
        elif name in _WHOLE:
            require(name, value, (Integral,), "a whole number")
            plain[name] = int(value)
    return plain
