"""The commands, gathered."""

import typer

from ltlcert.cli.bound import bound
from ltlcert.cli.check import check
from ltlcert.cli.explain import explain
from ltlcert.cli.simulate import simulate
from ltlcert.cli.translate import translate
from ltlcert.cli.verify import verify

app = typer.Typer(
    name="ltlcert",
    help="Does every run of a discrete-time system satisfy an LTL formula? Each answer is checked exactly.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (check, bound, verify, explain, translate, simulate):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ltlcert {version('ltlcert')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass
