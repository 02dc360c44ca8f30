"""Slips that a first-time user makes, and what they are told."""

import pytest
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app

TANK = "state h\ninit h == 0\nh' = h/2 + 1.1\nlabel mid = h in [1, 3]\nspec settles = F G mid\n"


@pytest.mark.parametrize(
    ("requirement", "options", "message"),
    [
        ("setles", {}, "did you mean 'settles'"),
        ("settles", {"method": "graph", "degree": 2}, "can't obey degree"),
        ("settles", {"rule": "attraction", "gamma": 1}, "above 1"),
        ("settles", {"rule": "attraction", "template": "coupled"}, "can't be coupled"),
        ("settles", {"gamma": "1/0"}, "gamma must be a number"),
        ("settles", {"solver": "clarabell"}, "these would do: CLARABEL, SCS"),
        (ltlcert.translate("F mud"), {}, "proposition 'mud' is no label"),
    ],
)
def test_the_error_names_the_slip(requirement, options, message):
    with pytest.raises(ltlcert.InputError, match=message):
        ltlcert.check(ltlcert.loads(TANK), requirement, **options)


def test_an_unknown_function_is_not_taken_for_a_decimal_comma():
    with pytest.raises(ltlcert.InputError, match="'sat'"):
        ltlcert.loads("state h\ninit h == 0\nh' = sat(h,-1,1)")


def test_a_result_is_not_compared_with_a_verdict():
    with pytest.raises(TypeError, match="verdict"):
        ltlcert.check(ltlcert.loads(TANK), "settles") == "holds"  # noqa: B015


def test_the_table_has_the_digits_that_show_the_violation():
    rows = str(ltlcert.check(ltlcert.loads(TANK), "G h <= 2.1999999")).splitlines()
    assert rows[-1].split()[1] != rows[-2].split()[1]


def test_a_box_that_alone_implies_the_formula_is_not_offered_as_an_assumption():
    henon = "state x, y\ninit abs(x) <= 0.1 and abs(y) <= 0.1\nx' = 1 - 1.4*x^2 + y\ny' = 0.3*x"
    model = ltlcert.loads(henon)
    assert ltlcert.check(model, "G abs(x) <= 50", method="graph", prune=False).verdict == "unknown"
    ranged = ltlcert.loads(henon.replace("x, y", "x, y in [-2, 2]"))
    assert ltlcert.check(ranged, "G abs(x) <= 50", method="graph", prune=False).verdict == "conditional"


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("G X (Y(h) <= h)", "not a previous value"),
        ("G (h - previous(h) <= 2)", "not a previous value"),
        ("G ((h < 1) == (h < 2))", "write <->"),
        ("G (h /= 5)", "did you mean '!='"),
        ("G (|h| < 5)", "write abs"),
    ],
)
def test_another_language_in_a_formula_is_named(formula, message):
    with pytest.raises(ltlcert.InputError, match=message):
        ltlcert.check(ltlcert.loads(TANK), formula)


def test_y_applies_to_a_whole_comparison():
    assert ltlcert.check(ltlcert.loads(TANK), "X G (Y (h' > h) & Y(h) < 3)").verdict == "holds"


def test_verify_names_the_start_as_the_model_does(tmp_path):
    model, proof = tmp_path / "m.dyn", tmp_path / "proof.json"
    model.write_text("mode m in {idle, heat}\ninput job in {send, drop}\nm' = m")
    ltlcert.check(ltlcert.load(model), "G (m == idle | job == send)").proof.save(proof)
    output = CliRunner().invoke(app, ["verify", str(proof), "--model", str(model)]).output
    assert "namely one from m = heat, under" in output
