from inspect import signature

import pytest
from typer.testing import CliRunner

from ltlcert.cli.app import app
from ltlcert.cli.check import check
from ltlcert.cli.explain import explain

MODEL = """
state x in [0, 3]
init x in [2, 2.3]
x' = x/2
label low = x <= 1
spec settles = F G low
spec starts = G low
"""


@pytest.fixture
def run(tmp_path):
    (path := tmp_path / "halving.dyn").write_text(MODEL)
    return lambda *arguments: CliRunner().invoke(app, ["explain", str(path), "--jobs", "1", *arguments])


def test_every_spec_is_explained_and_a_violation_is_no_failure(run):
    result = run()
    assert result.exit_code == 0
    assert result.stdout.index("verdict is `holds`") < result.stdout.index("verdict is `violated`")


def test_search_options_are_obeyed(run):
    result = run("F G low", "--method", "sos", "--no-prune")
    assert result.exit_code == 0
    assert "switched off" in result.stdout and "The certificate for" in result.stdout


def test_it_takes_all_the_search_options_of_check():
    theirs, ours = signature(check).parameters, signature(explain).parameters
    assert theirs.keys() - ours.keys() == {"as_json", "proof", "report", "scheduler"}
    assert all(theirs[name] == parameter for name, parameter in ours.items())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["G lwo"], "did you mean 'low'"), (["--spec", "x"], "no spec named"), (["--timeout", "0"], "positive")],
)
def test_bad_input(run, arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
