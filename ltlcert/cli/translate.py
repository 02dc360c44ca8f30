"""`ltlcert translate`."""

from typing import Annotated, Literal

from typer import Argument, Option

from ltlcert.cli import parameters as p
from ltlcert.cli.console import guarded, show, show_file
from ltlcert.kernel.errors import printable


def translate(
    formula: Annotated[str, Argument(metavar="FORMULA", help="An LTL formula. Any name is a proposition.")],
    negate: Annotated[bool, Option("--negate", help="Translate its negation, as `check` does.")] = False,
    form: Annotated[
        Literal["text", "hoa", "dot"], Option("--format", help="dot is the input of Graphviz.")
    ] = "text",
    translator: p.Translator = "auto",
) -> None:
    """Print a Büchi automaton that accepts the words of a formula.

    What --negate --format hoa prints is what `check --automaton` reads.
    """
    with guarded():
        from ltlcert.kernel.claim.formula import negate as negation_of
        from ltlcert.language.files import as_text
        from ltlcert.language.hoa.render import to_dot, to_text
        from ltlcert.language.hoa.writer import to_hoa
        from ltlcert.language.ltl.reader import read_formula
        from ltlcert.translation.translate import translate as automaton_of

        read = read_formula(as_text("<formula>", formula))
        wanted = negation_of(read) if negate else read
        automaton, name = automaton_of(wanted, translator), printable(str(wanted))
        if form == "text":
            show(f"automaton of {name}\n{to_text(automaton)}".rstrip("\n"))
        else:
            show_file((to_hoa(automaton, name) if form == "hoa" else to_dot(automaton)).rstrip("\n"))
