import pytest
from typer.testing import CliRunner

from ltlcert.cli.app import app
from ltlcert.kernel.claim.automaton import Cube, accepts_lasso
from ltlcert.language.files import as_text
from ltlcert.language.hoa.writer import read_hoa


def run(*arguments):
    return CliRunner().invoke(app, ["translate", *arguments])


def test_text_echoes_the_formula_with_its_chains_bracketed():
    result = run("a U b U c", "--translator", "builtin")
    assert result.exit_code == 0
    assert result.stdout.startswith("automaton of a U (b U c)\n3 states")


@pytest.mark.parametrize("negate", [False, True])
def test_hoa_reads_back_with_the_right_words(negate):
    automaton = read_hoa(as_text("out", run("G F a", "--format", "hoa", *["--negate"] * negate).stdout))
    a, not_a = Cube(1, 0), Cube(0, 1)
    assert accepts_lasso(automaton, [], [a, not_a], certain=True) != negate
    assert accepts_lasso(automaton, [a], [not_a], certain=True) == negate


def test_dot_has_quoted_comparisons_escaped():
    dot = run('F "x > 3"', "--format", "dot").stdout
    assert dot.startswith("digraph") and r'[label="\"x > 3\""]' in dot


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["a U"], "<formula>:1:"), ([""], "<formula>:1:"), (["a", "--format", "png"], "--format")],
)
def test_bad_input(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
