"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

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
    Literal["unreachable", "ranking", "closure"] | None,
    Option(help="The rule for accepting states but sinks."),
]
Degree = Annotated[int | None, Option(metavar="D", help="The degree of certificates.")]
Levels = Annotated[int | None, Option("-k", metavar="K", help="Certificates have the levels 0 to K.")]
Gamma = Annotated[str | None, Option(metavar="G", help="The γ of every step condition.")]
