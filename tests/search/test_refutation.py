"""The search finds the worst runs, where drawing them at random would not."""

import numpy as np
import pytest
from flint import fmpq

import ltlcert
from ltlcert.geometry.points import initial_points, is_start
from ltlcert.kernel.claim.formula import negate
from ltlcert.language.claims import claim_of
from ltlcert.search.refute.frontier import frontier_samples
from ltlcert.search.refute.worst import simulated, worst_samples
from ltlcert.search.simulate.behaviour import behaviour
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.runs import Simulator
from ltlcert.translation.translate import translate

# The counter goes up only on the right key, which changes with it, and falls back to 0 on any other.
LOCK = """state n
input key in {0, 1, 2}
init n == 0
n' = if key == mod(n^2 + floor(n/4), 3) then min(n + 1, 30) else 0
"""


def tools(text, formula):
    claim = claim_of(ltlcert.loads(text), formula)
    simulator, automaton = Simulator(claim.system), translate(negate(claim.requirement), "builtin")
    return simulator, Monitor(automaton, claim.labels_of(automaton), simulator.scale, claim.system)


def test_the_adjoint_finds_the_worst_start_and_parameter():
    text = (
        "state x[6]\nparam a in [0, 1]\ninit x in [-1, 1]\nx' = 0.5*x + 0.1*sum(sin(x))*(1 - 4*(a - 0.37)^2)"
    )
    simulator, monitor = tools(text, "X (x[0] <= 2)")
    worst, *_ = worst_samples(simulator, monitor, simulator.samples(16, 8, 0), 8, 0)
    peak = simulator.trace([worst], 1)[1, simulator.system.states.index("x[0]"), 0]
    assert peak == pytest.approx(0.5 + 0.6 * np.sin(1), rel=1e-3)


def test_a_periodic_input_is_found_that_comes_near_the_supremum_for_ever():
    text = "state x, y\ninput w in [-1, 1]\ninit x == 0 and y == 0\n"
    text += "x' = y\ny' = -0.8*x + 0.7*y + w + 0.001*tanh(x)"
    response = np.zeros(200)
    response[1] = 1
    for t in range(2, 200):
        response[t] = -0.8 * response[t - 2] + 0.7 * response[t - 1]
    simulator, monitor = tools(text, f"F G (x <= {0.99 * np.abs(response).sum():.4f})")
    worst = worst_samples(simulator, monitor, simulator.samples(16, 256, 0), 256, 0)
    assert simulated(simulator, monitor, worst, 1024).reading.lasting.max() > 0


@pytest.mark.parametrize(("formula", "lasting"), [("G (n <= 25)", False), ("G F (n <= 25)", True)])
def test_the_frontier_finds_the_one_sequence_that_gets_there(formula, lasting):
    simulator, monitor = tools(LOCK, formula)
    found = frontier_samples(simulator, monitor, simulator.samples(4, 64, 0), 64, 0)
    assert simulated(simulator, monitor, found, 256).scores(lasting).max() > 0


@pytest.mark.parametrize(
    "initial", ["x in [pi/8, pi/4]", "x in [0, 1] and sin(9*x) >= 0.9", "x in [-sqrt(2), 0]"]
)
def test_starts_lie_in_an_initial_set_that_is_not_polynomial(initial):
    system = ltlcert.loads(f"state x\ninit {initial}\nx' = x").system
    points = initial_points(system, 8, 0)
    assert len(points) == 8
    assert all(is_start(system, point) and point[0].q < 10**9 for point in points)


def test_the_furthest_start_in_a_disc_is_on_its_edge():
    system = ltlcert.loads("state x, y\ninit x^2 + y^2 <= 25\nx' = x\ny' = y").system
    x, y = Simulator(system).initial.furthest(np.array([3.0, -4.0]))
    assert x**2 + y**2 <= 25
    assert 3 * x - 4 * y > fmpq(2499, 100)


@pytest.mark.parametrize(
    ("update", "drifting"),
    [("t + 0.05", (0,)), ("t + abs(x)", (0,)), ("1.5*t", (0,)), ("0.9*t + 1", ()), ("mod(t + 1, 7)", ())],
)
def test_a_state_that_is_still_on_its_way_is_drifting(update, drifting):
    text = f"state t, x\ninput w in [-1, 1]\ninit t in [1, 2] and x in [0, 1]\nt' = {update}\nx' = 0.5*x + w"
    simulator, monitor = tools(text, "G F (t + x >= 0)")

    def batch(steps):
        samples = simulator.samples(16, steps, 0)
        return simulator.starts(samples), simulator.inputs(samples, steps)

    assert behaviour(simulator, monitor, batch).drifting == drifting


def test_an_unstable_cycle_at_rational_points_is_found():
    model = ltlcert.loads("state x\ninit x in [0.35, 0.45]\nx' = if x < 0.5 then 2.1*x else 2.1*(1 - x)")
    result = ltlcert.check(model, "F (abs(x - 0.39) > 0.01 & abs(x - 0.815) > 0.01)")
    assert (result.verdict, str(result.counterexample.initial["x"])) == ("violated", "210/541")


def test_a_violation_that_waits_for_a_clock_is_found():
    model = ltlcert.loads("state t, x\ninit t == 0 and x in [1, 2]\nt' = t + 1\nx' = -x")
    assert ltlcert.check(model, "G F (t <= 10000000 & x > 0)").verdict == "violated"


def test_a_run_that_keeps_a_total_is_shown_to_settle():
    text = "state x, y\ninit x == 1 and y == 0\nx' = x - sin(x - y)/4\ny' = y + sin(x - y)/4"
    result = ltlcert.check(ltlcert.loads(text), "G F (x > 0.6)", method="graph", jobs=1)
    assert result.verdict == "violated"
    assert "x + y in [" in result.explain() or "x + y == 1" in result.explain()


def test_a_run_that_repeats_exactly_gets_a_loop_though_nothing_attracts_it():
    text = "state x, y\ninit x == 0.1 and y == 0.2\nx' = x + 0.1 - 0.5*sign(y)\ny' = y + 0.5*(x - sign(y))"
    result = ltlcert.check(ltlcert.loads(text), "F G (y > 0)", method="graph", jobs=1)
    assert result.to_dict()["counterexample"]["kind"] == "cycle"
