"""What a user may fix about the search. What is left as None is searched over."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.kernel.rules.shape import Rule, Template

if TYPE_CHECKING:
    from ltlcert.search.simulate.runs import Sample


class Method(StrEnum):
    AUTO = "auto"
    GRAPH = "graph"
    SOS = "sos"
    SCENARIO = "scenario"


@dataclass(frozen=True)
class Options:
    timeout: float = 60.0
    jobs: int | None = None
    seed: int = 0
    translator: Literal["auto", "spot", "builtin"] = "auto"
    solver: str | None = None
    method: Method = Method.AUTO
    prune: bool = True
    template: Template | None = None
    rule: Rule | None = None
    degree: int | None = None
    k: int | None = None
    gamma: fmpq | None = None
    suspect: tuple[Sample, int] | None = field(default=None, compare=False)
    """A run to try first, and for how many steps, as an earlier search found it. It is not for users."""

    def __post_init__(self) -> None:
        if not 0 < self.timeout <= math.inf:
            raise InputError(f"the timeout must be a positive number of seconds, not {self.timeout}")
        if self.gamma is not None and self.gamma <= 0:
            raise InputError(f"gamma must be positive, not {self.gamma}")
        if self.rule is Rule.ATTRACTION and self.template is Template.COUPLED:
            raise InputError(
                "the rule attraction has a function of one state, so its template can't be coupled"
            )
        if self.rule is Rule.ATTRACTION and self.gamma is not None and self.gamma <= 1:
            raise InputError(f"the rule attraction needs a gamma above 1, not {self.gamma}")
        shaped = [
            name for name in ("template", "rule", "degree", "k", "gamma") if getattr(self, name) is not None
        ]
        if shaped and self.method is Method.GRAPH:
            raise InputError(f"the method graph uses no certificates, so it can't obey {', '.join(shaped)}")
        for name, least, most in (
            ("jobs", 1, 1024),
            ("seed", 0, 2**63),
            ("degree", 0, limits.DEGREE),
            ("k", 0, limits.LEVELS),
        ):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and least <= value <= most):
                raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")

    @property
    def refines(self) -> bool:
        """Whether cells may be split, and enclosures pushed forward."""
        return self.prune and self.method in (Method.AUTO, Method.GRAPH)

    @property
    def certifies(self) -> bool:
        return self.method is not Method.GRAPH

    @property
    def back_end(self) -> str:
        """The module whose `solve` looks for certificates. Only workers import it."""
        return (
            "ltlcert.search.certify.solvers.scenario"
            if self.method is Method.SCENARIO
            else "ltlcert.search.certify.solvers.sos"
        )

    @property
    def needs_solver(self) -> bool:
        """Whether certificates are so likely that a solver may as well be loaded at once."""
        return self.certifies and not self.prune


def options_from(given: Mapping[str, Any]) -> Options:
    """Options from plain words and numbers, as the command line and the API get them."""
    values = {name: value for name, value in given.items() if value is not None}
    known = Options.__dataclass_fields__.keys() - {"suspect"}
    for name in values.keys() - known:
        raise InputError(f"there is no option '{name}'", hint=did_you_mean(name, known))
    translators = ("auto", "spot", "builtin")
    for name, choices in (
        ("method", Method),
        ("template", Template),
        ("rule", Rule),
        ("translator", translators),
    ):
        if name in values:
            by_word = {str(choice): choice for choice in choices}
            if values[name] not in by_word:
                raise InputError(f"{name} must be one of {', '.join(by_word)}, not {values[name]!r}")
            values[name] = by_word[values[name]]
    if "solver" in values:
        values["solver"] = str(values["solver"]).upper()
    if "gamma" in values:
        from ltlcert.language.dyn.numerals import exact

        try:
            values["gamma"] = exact(values["gamma"])
        except InputError as error:
            raise InputError(f"gamma must be a number: {error.cause}") from None
    return Options(**values)
