"""The choices that all searches for the paper's certificates share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from flint import fmpq

from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn.numerals import exact
from ltlcert.search.options import Options, options_from

_BACK_ENDS = {
    "sos": "ltlcert.search.certify.solvers.sos",
    "scenario": "ltlcert.search.certify.solvers.scenario",
    "literal": "ltlcert.paper.literal",
}


class Choices(TypedDict, total=False):
    """The keywords of `ibc`, `icc_ltl` and their kin. Numbers may be floats, fractions or texts."""

    method: Literal["sos", "scenario", "literal"]
    """"sos" (the default) and "scenario" end in the exact checker. "literal" is the paper's SOS program."""
    box: Any
    """The state set X, as a pair (lo, hi) for each state. The default is the model's ranges."""
    gamma: Any
    """The default is 1 for "literal", and otherwise a search."""
    rho1: Any
    """The default is 1/2."""
    rho2: Any
    """The default is 1."""
    eta: Any
    """The default is 1/10. Only "literal" fixes it; the other methods maximise a margin."""
    solver: str
    timeout: float
    """In seconds. The default is 60."""


@dataclass(frozen=True)
class Settings:
    """`Choices`, checked and with their defaults."""

    degree: int
    k: int
    method: str
    options: Options
    rho1: fmpq
    rho2: fmpq
    eta: fmpq

    @property
    def back_end(self) -> str:
        return _BACK_ENDS[self.method]


def settings_from(degree: int, k: int, choices: Mapping[str, Any]) -> Settings:
    for name in choices.keys() - Choices.__optional_keys__:
        raise InputError(f"there is no option '{name}'", hint=did_you_mean(name, Choices.__optional_keys__))
    method = choices.get("method", "sos")
    if method not in tuple(_BACK_ENDS):
        raise InputError(f"method must be one of {', '.join(_BACK_ENDS)}, not {method!r}")
    if degree is None or k is None:
        raise InputError("degree and k must be whole numbers, not None")
    if "eta" in choices and method != "literal":
        raise InputError("only the method 'literal' takes eta; the others make it as large as they can")
    shared = {name: choices.get(name) for name in ("gamma", "solver", "timeout")}
    options = checked_options({**shared, "degree": degree, "k": k})
    defaults = {"rho1": fmpq(1, 2), "rho2": fmpq(1), "eta": fmpq(1, 10)}
    constants = {name: positive_number(name, choices.get(name, value)) for name, value in defaults.items()}
    return Settings(degree, k, method, options, **constants)


def checked_options(given: Mapping[str, Any]) -> Options:
    if not isinstance(given.get("timeout"), int | float | None):
        raise InputError(f"the timeout must be a number of seconds, not {given['timeout']!r}")
    return options_from(given)


def positive_number(name: str, value: Any) -> fmpq:
    if (number := exact(value)) <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return number
