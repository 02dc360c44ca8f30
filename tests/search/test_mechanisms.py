"""Each model here needs one mechanism of the search."""

from pathlib import Path

import pytest

import ltlcert
from ltlcert.kernel.errors import LimitError

MODELS = Path(__file__).parents[2] / "benchmarks" / "models"


@pytest.mark.parametrize(
    ("name", "spec", "verdict"),
    [
        ("reactor_scales", "surge", "holds"),  # States near 1e-3 and 1e4.
        ("tiny_step", "converges", "holds"),  # A behaviour in leaps, and a barrier around the box.
        ("epidemic", "shares", "holds"),  # A conserved sum.
        ("rotation", "on_ring", "holds"),  # A conserved radius.
        ("battery", "cycles", "holds"),  # A mode kept in a state.
        ("platoon", "tight", "holds"),  # Zonotopes under an input.
        ("counter", "stays_large", "holds"),  # An unbounded box.
        ("counter", "returns", "violated"),
        ("food_chain", "stays_dense", "violated"),  # A box around an attracting equilibrium.
        ("rotation", "stays_right", "violated"),  # A run with no period.
    ],
)
def test_the_verdict(name, spec, verdict):
    assert ltlcert.check(ltlcert.load(MODELS / f"{name}.dyn"), spec, timeout=120).verdict == verdict


def test_local_search_finds_inputs_that_no_sample_has():
    model = ltlcert.load(MODELS.parent / "corpus" / "filter.dyn")  # The supremum of x is 14.837.
    verdicts = [ltlcert.check(model, f"G x <= {bound}").verdict for bound in (14.83, 14.85)]
    assert verdicts == ["violated", "holds"]


def test_local_search_finds_a_small_part_of_the_initial_set():
    model = ltlcert.loads("state x, y\ninit x in [0, 1] and y in [0, 1]\nx' = 0.9*y + 2\ny' = 0.9*x + 2")
    result = ltlcert.check(model, "G !(abs(x - 2.3171) <= 0.001 & abs(y - 2.6543) <= 0.001)")
    assert (result.verdict, result.counterexample.fails_at) == ("violated", 1)


def test_an_unstable_equilibrium_in_the_initial_set_is_found():
    model = ltlcert.loads("state x\ninit x in [0, 1]\nx' = max(-5, min(5, 2*x - 123/457))")
    result = ltlcert.check(model, "F abs(x) > 3")
    assert (result.verdict, str(result.counterexample.initial["x"])) == ("violated", "123/457")


def test_a_late_violation_is_shown_at_its_step():
    result = ltlcert.check(ltlcert.load(MODELS.parent / "corpus" / "slow_drift.dyn"), "safe")
    assert 2190 < result.counterexample.fails_at < 2310


@pytest.mark.parametrize(
    ("text", "formula", "verdict"),
    [
        ("init x^2 == 2\nx' = x/2", "G x < 2", "holds"),  # No rational point to simulate from.
        ("init x == 1e350\nx' = x/2", "G x > 1", "unknown"),  # Beyond floating point, so no search can start.
        ("init x in [2, 3]\nx' = x^4", "G x < 1e15", "violated"),
        ("init x == 0\nx' = 0", "G x == 0", "holds"),
        ("init x in [0, 1]\nx' = x", "true", "holds"),
        ("init x in [0, 1]\nx' = x", "false", "violated"),
        ("init 0 < x <= 1\nx' = x/2", "G x > 0", "holds"),
    ],
)
def test_edge_cases(text, formula, verdict):
    assert ltlcert.check(ltlcert.loads(f"state x\n{text}"), formula, timeout=20).verdict == verdict


def test_zonotopes_pass_through_a_saturation():
    text = """
        state p, v, a
        input wind in [-0.1, 0.1]
        init p in [1.8, 2] and v == 0 and a == 0
        p' = p + 0.05*v
        v' = v + 0.05*(a + wind)
        a' = a + 0.25*(max(-1, min(1, -2*p - 2.5*v)) - a)
    """
    assert ltlcert.check(ltlcert.loads(text), "F G abs(p) <= 0.2", method="graph").verdict == "holds"


def test_certificates_do_not_wait_for_a_refinement_that_a_limit_has_ended(monkeypatch):
    def refuse(*_):
        raise LimitError("too many cells")

    monkeypatch.setattr("ltlcert.search.refine.cuts.Refiner.refine", refuse)
    model = ltlcert.loads("state x in [0, 1]\ninit x in [0, 1]\nx' = x/2")
    for other in ("_affine", "_enclosing", "_refuting"):
        monkeypatch.setattr(f"ltlcert.search.schedule.strategies.{other}", lambda task: iter(()))
    result = ltlcert.check(model, "F G x > 0.5", degree=1, k=0, template="separable", gamma=1, timeout=30)
    assert result.to_dict()["unknown"]["timed_out"] is False
