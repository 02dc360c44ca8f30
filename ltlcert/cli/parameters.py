"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal
from unicodedata import normalize

from typer import Argument, Option

from ltlcert.kernel.errors import InputError

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A .dyn file.", show_default=False)]
FormulaText = Annotated[
    str | None, Argument(metavar="FORMULA", help="An LTL formula. Without one, every spec in the file.")
]
Spec = Annotated[list[str] | None, Option("--spec", metavar="NAME", help="Only this spec. May be repeated.")]
AutomatonFile = Annotated[
    Path | None,
    Option(
        "--automaton", metavar="FILE.hoa", help="An automaton of the bad behaviours, in place of a formula."
    ),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Replace a const. May be repeated.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Timeout = Annotated[float, Option(metavar="SECONDS", help="The time limit for each spec.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the simulation.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes. [default: the cores, up to 4]")]
Translator = Annotated[Literal["auto", "spot", "builtin"], Option(help="auto is Spot if it is installed.")]
Solver = Annotated[
    str | None, Option(metavar="NAME", help="A cvxpy solver. [default: by the size of the program]")
]
Method = Annotated[
    Literal["auto", "graph", "sos", "scenario"],
    Option(help="graph: no certificates. sos, scenario: certificates and no refinement."),
]
NoPrune = Annotated[bool, Option("--no-prune", help="Keep every edge that the labels allow.")]
Template = Annotated[Literal["separable", "coupled"] | None, Option(help="The form of T(x, y).")]
Rule = Annotated[
    Literal["unreachable", "ranking", "closure", "attraction"] | None,
    Option(help="The rule for accepting states but sinks."),
]
Degree = Annotated[int | None, Option(metavar="D", help="The degree of certificates.")]
Levels = Annotated[int | None, Option("-k", metavar="K", help="Certificates have the levels 0 to K.")]
Gamma = Annotated[str | None, Option(metavar="G", help="The γ of every step condition.")]


def constants_from(settings: list[str] | None) -> dict[str, Any]:
    """The `constants` of `load`, from the texts of `--set`. A vector or a matrix is in square brackets."""
    constants = {}
    for setting in settings or ():
        name, sign, text = map(str.strip, normalize("NFC", setting).partition("="))
        if not (name and sign and text):
            raise InputError(f"--set: '{setting[:60]}' is not of the form NAME=VALUE")
        if name in constants:
            raise InputError(f"--set: '{name}' is given twice")
        try:
            constants[name] = _value(text)
        except InputError as error:
            hint = "write a number such as 0.5 or 1/3, or a vector such as [1, 2]"
            raise InputError(f"--set: {name}: {error.cause}", hint=hint) from None
    return constants


def _value(text: str) -> Any:
    from ltlcert.language.dyn.numerals import exact

    if rows := re.fullmatch(r"\[\s*\[(.*)\]\s*\]", text):
        return [[exact(entry) for entry in row.split(",")] for row in re.split(r"\]\s*,\s*\[", rows[1])]
    if entries := re.fullmatch(r"\[(.*)\]", text):
        return [exact(entry) for entry in entries[1].split(",")]
    return exact(text)
