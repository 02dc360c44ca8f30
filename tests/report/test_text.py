"""The text and the JSON of `check`."""

import json

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.rules.lead import Run
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.report import steps
from ltlcert.report.contents import Contents
from ltlcert.report.diagrams import product_diagram
from ltlcert.report.record import record_of
from ltlcert.report.text import outcome_text, table_lines
from ltlcert.report.wording import short_box_text


def test_every_kind_has_a_short_text_and_strict_json(any_outcome):
    lines = outcome_text(any_outcome).splitlines()
    assert lines[0].startswith(any_outcome.verdict) and len(lines) < 30
    assert json.loads(json.dumps(record_of(any_outcome), allow_nan=False))["verdict"] == any_outcome.verdict


def test_a_counterexample_speaks_of_the_declared_names(outcome_of):
    outcome = outcome_of("modes violated")
    text, run = outcome_text(outcome), record_of(outcome)["counterexample"]
    assert "m = idle" in text and "door'" not in text and "door =" not in text
    assert text.splitlines()[-1].split()[3:5] == ["heat", "open"]
    assert list(run["initial"]) == ["t", "clock", "m", "gain"] and run["initial"]["m"] == "idle"
    assert run["inputs"][run["fails_at"]] == {"door": "open"}


def test_the_verdict_names_its_discretisation(outcome_of):
    for outcome in map(outcome_of, ("modes", "modes violated")):
        (remark,) = record_of(outcome)["remarks"]
        assert "Euler" in remark and remark in outcome_text(outcome)


def test_an_undefined_run_has_its_start_step_and_expression(outcome_of):
    outcome = outcome_of("undefined")
    wanted = {"initial": {"h": "1"}, "inputs": [], "step": 3, "expression": "sqrt(h)", "line": 3}
    assert record_of(outcome)["unknown"]["undefined"] == wanted
    assert "at step 3, sqrt(h) on line 3 is undefined" in outcome_text(outcome)


def test_the_text_and_the_picture_count_the_product_alike(outcome_of):
    outcome = outcome_of("certificates")
    (line,) = (line for line in outcome_text(outcome).splitlines() if line.startswith("  product"))
    assert line.split("; ")[1] in product_diagram(Contents(outcome)).caption


def test_a_long_end_of_a_box_is_rounded_outward_and_an_endless_one_left_out():
    claim = claim_of(loads("state x, t\ninit x == 0 and t == 0\nx' = x\nt' = t + 1"), "G x < t")
    box = (Interval(fmpq(-1234567891, 2**30), fmpq(1234567891, 2**30)), Interval(fmpq(1, 3), INFINITY))
    assert short_box_text(box, claim) == "x in [-1.15, 1.15] and t >= 1/3"


@pytest.mark.parametrize("update", ["0.5*x + tanh(y)", "sqrt(x) - 0.3"])
def test_floats_take_over_a_long_run_with_the_same_rows(monkeypatch, update):
    claim = claim_of(loads(f"state x, y\ninit x == 1 and y == 1\nx' = {update}\ny' = y/2"), "G sin(x) > 0.4")
    run = Run((fmpq(1), fmpq(1)))
    exact = steps.follow(claim, run, 30)
    monkeypatch.setattr(steps, "_SMALL", 0)
    monkeypatch.setattr(steps, "_EXACT_WORK", 0)
    rough = steps.follow(claim, run, 30)
    assert rough.undefined == exact.undefined
    assert [row._replace(values=pytest.approx(row.values)) for row in exact.rows] == rough.rows


def test_the_table_has_a_column_for_an_expression_that_a_label_compares():
    claim = claim_of(loads("state x, y\ninit x == 3 and y == 4\nx' = x\ny' = y"), "G x + sqrt(y) < 9")
    (row,) = steps.follow(claim, Run((fmpq(3), fmpq(4))), 1).rows
    heading, line = table_lines(claim, [(row, "")], 6)
    assert heading.split("  ")[3] == "x + sqrt(y)" and line.split()[:4] == ["0", "3", "4", "5"]


def test_nothing_is_stated_of_an_ignored_state(outcome_of):
    outcome = outcome_of("ignored")
    assert any(0 in invariant.barrier.variables for invariant in outcome.proof.tail.invariants)
    assert "ignored      t," in outcome_text(outcome) and "invariant" not in outcome_text(outcome)
