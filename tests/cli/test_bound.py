"""The contract of `ltlcert bound`: exit codes, JSON and the proof file."""

import json
from fractions import Fraction

import pytest
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app

MODEL = "const gain = 0.5\nconst top = 9\nstate x\ninit x == 0\nx' = gain*x + 1\nspec low = G x <= top\n"


@pytest.fixture
def bound(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.dyn").write_text(MODEL)
    return lambda *arguments: CliRunner().invoke(app, ["bound", "m.dyn", "--jobs", "1", *arguments])


def test_both_ends_are_printed_exactly_and_saved(bound):
    done = bound(
        "--vary", "top=0:10", "--set", "gain=2/3", "--tolerance", "1e-3", "--json", "--proof", "p.json"
    )
    found = json.loads(done.stdout)
    holds, violated = Fraction(found.pop("holds_at")), Fraction(found.pop("violated_at"))
    assert (done.exit_code, done.stderr, found) == (0, "", {"constant": "top"})
    assert violated < 3 <= holds <= violated + holds / 1000
    assert [proof.verdict for proof in ltlcert.verify("p.json")] == ["holds", "violated"]


def test_with_one_end_missing_it_exits_with_3(bound):
    done = bound("G x <= c", "--vary", "c=5:6")
    assert done.exit_code == 3 and done.stdout.startswith('holds: at c = 5, G "x <= 5"\n  not found')


def test_with_no_time_nothing_is_claimed_or_written(bound, tmp_path):
    done = bound("--spec", "low", "--vary", "gain=0:1", "--timeout", "1e-9", "--json", "--proof", "p.json")
    assert json.loads(done.stdout) == {"constant": "gain", "holds_at": None, "violated_at": None}
    assert done.exit_code == 3 and not (tmp_path / "p.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--spec", "lwo"], "did you mean 'low'"),
        (["G x <= top", "--spec", "low"], "only one of"),
        (["--set", "top=1"], "both --set and --vary"),
        (["--tolerance", "tight"], "must be a number"),
        (["--proof", "m.dyn"], "would replace"),
    ],
)
def test_bad_input_is_refused(bound, arguments, message):
    done = bound("--vary", "top=0:10", *arguments)
    assert done.exit_code == 2 and message in done.stderr
