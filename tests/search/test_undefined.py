"""A run that leaves a function's domain is found, however few there are, and only where it counts."""

import pytest
from flint import fmpq

import ltlcert
from ltlcert.kernel.proof.data import Run
from ltlcert.language.claims import claim_of
from ltlcert.search.decide import decide
from ltlcert.search.options import Method, Options
from ltlcert.search.refute.undefined import confirmed

PLANE = "state x, y\ninit x in [0, 1] and y in [0, 1]\n"
DRIVEN = "state x, y\ninput w in [-1, 1]\ninit x == 0 and y == 0\n"


def outcome(text, formula="G F (abs(y) >= -1 & y != 77)"):
    return decide(claim_of(ltlcert.loads(text), formula), Options(timeout=60, jobs=1))


@pytest.fixture(autouse=True)
def no_search_afterwards(monkeypatch):
    monkeypatch.setattr("ltlcert.search.decide._AFTER_BREAKDOWN", 0.0)


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        (PLANE + "x' = x\ny' = tanh(1/(7*x - 2.3))", True),
        (PLANE + "x' = x/2 + 1\ny' = tanh(1/(x - 1.8123))", True),  # Two steps in.
        (PLANE + "x' = x\ny' = tanh(1/(x + 3*y - 0.1234))", True),
        (PLANE + "x' = x\ny' = tanh(1/((x - 0.317)^2 + (y - 0.771)^2))", True),  # It only touches zero.
        (PLANE + "x' = x\ny' = tanh(sqrt((x - 0.317)^2 + (y - 0.771)^2 - 0.000001))", True),
        (PLANE + "x' = x\ny' = tanh(1/(x^2 - 0.5))", False),  # At an irrational start.
        (PLANE + "x' = x\ny' = tanh(tan(2*x))", False),
        (DRIVEN + "x' = -0.9*x + w\ny' = log(9.9 - x)", True),  # It takes 44 alternating inputs.
        (DRIVEN + "x' = 0\ny' = asin(1.000001*w)", True),
    ],
)
def test_an_undefined_step_is_found(text, exact):
    found = outcome(text)
    assert (found.verdict, found.undefined.exact) == ("unknown", exact)


def test_the_step_and_the_node_are_named():
    found = outcome("state h, y\ninit h == 1 and y == 0\nh' = h - 0.4\ny' = sin(h) + sqrt(h)")
    assert (found.undefined.step, found.claim.system.nodes[found.undefined.node].text) == (3, "sqrt(h)")


@pytest.mark.parametrize(("last", "verdict"), [(3, "holds"), (4, "unknown")])
def test_a_step_counts_only_while_the_formula_is_open(last, verdict):
    text = "state h, y\ninit h == 1 and y == 0\nh' = h - 0.4\ny' = sqrt(h)"
    assert outcome(text, f"G[0:{last}] (y <= 2)").verdict == verdict


@pytest.mark.parametrize(
    ("update", "step"), [("sqrt(x)", 4), ("log(x)", 3), ("1/x", 3), ("1/(x - 0.05)", None)]
)
def test_the_edge_of_a_domain_is_judged_exactly(update, step):
    system = ltlcert.loads(f"state x, y\ninit x == 0.3 and y == 0\nx' = x - 0.1\ny' = {update}").system
    found = confirmed(system, Run((fmpq(3, 10), fmpq(0))), 8)
    assert (found and found.step) == step


@pytest.mark.parametrize(
    "update", ["if x == 0.3 then 1 else sin(x - 0.3)/(x - 0.3)", "atan2(x - 0.3, x - 0.3)"]
)
def test_a_pole_that_a_test_guards_is_not_reported(update):
    claim = claim_of(ltlcert.loads(PLANE + f"x' = x\ny' = {update}"), "X (y < 5)")
    assert decide(claim, Options(timeout=1, jobs=1, method=Method.GRAPH)).undefined is None
