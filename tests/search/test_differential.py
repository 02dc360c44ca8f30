import importlib
import re
import sys
from pathlib import Path

import pytest

import ltlcert

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
sys.path.insert(0, str(BENCHMARKS))
trial, judging, rules, logic, runs, systems, terms = map(
    importlib.import_module,
    (
        *("trials.trial", "trials.judging", "trials.rules"),
        *("oracle.logic", "oracle.runs", "oracle.systems", "oracle.terms"),
    ),
)
sys.path.remove(str(BENCHMARKS))

DECIDED = {
    "linear": [10],
    "planar": [10],
    "switched": [0],
    "drifting": [10],
    "one_step": range(101, 106),
    "brink": range(100, 105),
    "anything": range(100, 104),
}


def faults(problems, tally=None):
    trials = (
        trial.Trial(seed, 60, tally or trial.Tally(), family)
        for family in problems
        for seed in problems[family]
    )
    return [fault for own in trials for fault in own.run()]


def test_random_problems_agree_with_the_oracle():
    tally = trial.Tally()
    assert faults(DECIDED, tally) == []
    assert (
        min(tally.events["counterexamples confirmed"], tally.events["proofs of near misses rejected"]) >= 10
    )
    assert tally.rules[rules.CERTIFICATE] >= 6
    assert tally.rules["product graph: drift"]
    assert not tally.verdicts["refused"]


def test_the_oracle_shares_no_code_with_the_product():
    source = "".join(path.read_text("utf-8") for path in (BENCHMARKS / "oracle").glob("*.py"))
    assert "def simulate" in source
    assert not re.search(r"(import|from) ltlcert", source)


def test_a_tool_that_checks_another_formula_is_caught(monkeypatch):
    check = ltlcert.check
    monkeypatch.setattr(ltlcert, "check", lambda model, _, **options: check(model, "true", **options))
    found = "".join(faults({"anything": [100, 101]}))
    assert "a simulated run violates it" in found
    assert "both hold" in found
    monkeypatch.setattr(ltlcert, "check", lambda model, _, **options: check(model, "false", **options))
    assert "the counterexample is none" in "".join(faults({"one_step": [101]}))


def test_a_checker_that_accepts_anything_is_caught(monkeypatch):
    monkeypatch.setattr(ltlcert, "verify", lambda *_: [])
    assert "looser threshold is accepted" in "".join(faults({"one_step": [101]}))


def test_a_crash_is_a_fault(monkeypatch):
    monkeypatch.setattr(ltlcert, "check", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in "".join(faults({"one_step": [101]}))


@pytest.mark.parametrize(
    ("formula", "is_open"), [(("G", "a"), True), (("X[2]", "a"), True), (("X", "a"), False)]
)
def test_an_undefined_step_counts_while_the_formula_is_open(formula, is_open):
    system = systems.System()
    x = system.state("x", 1, 1)
    system.next(x, terms.call("sqrt", x) - 2)
    question = judging.Question(system, {"a": terms.compare(x, "<", 5)}, formula)
    assert bool(question.refutation([runs.simulate(system, {"x": 1}, [], [{}])])) == is_open


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (("G", ("F", "a")), 1),
        (("F", ("G", "a")), -1),
        (("Y", "a"), -1),
        (("Z", ("!", "a")), 1),
        (("X[5]", ("O[2:3]", "a")), 1),
        (("F", ("H[0:1]", "a")), 1),
        (("G", ("F", ("H", "a"))), -1),
        (("U[2:3]", "a", ("!", "a")), -1),
    ],
)
def test_truth_on_a_lasso(formula, expected):
    assert logic.truth(formula, [{"a": 1}], [{"a": -1}, {"a": 1}]) == expected
