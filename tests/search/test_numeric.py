"""The system in floating point agrees with the exact one."""

import numpy as np
import pytest
from flint import fmpq

import ltlcert
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.conditions import TRUE, all_of, any_of, positive
from ltlcert.kernel.arithmetic.functions import NAMES, Function
from ltlcert.kernel.arithmetic.interval import Interval, point_box
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Node, System
from ltlcert.language.claims import claim_of
from ltlcert.search.simulate.functions import float_function
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.numeric import Gauge, Stepper
from ltlcert.translation.builtin import bad_words

FUNCTIONS = [Function(name) for name in sorted(NAMES - {"power"})] + [
    Function("power", e) for e in (fmpq(-1), fmpq(-2), fmpq(1, 2), fmpq(-3, 2), fmpq(3))
]
x, y, w, z0, z1, z2 = variables(0, 6)
SYSTEM = System(
    ("x", "y"),
    ("w",),
    (Interval(fmpq(-1), fmpq(1)),),
    TRUE,
    (Choice(any_of([positive(z0, True), positive(y - 1, False)]), z1 * y, x * x * w), z0 + y),
    (None, None),
    (
        Node(Function("sin"), x * y),
        Node(Function("tanh"), Choice(all_of([positive(x, True), positive(w, True)]), z0 + w, y)),
        Node(Function("log"), x + 2),
    ),
)


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_each_function_has_the_exact_values_domain_and_slope(function):
    row, points = float_function(function), np.array([-2.3, -1.0, -0.4, 0.0, 0.7, 1.0, 3.1])
    with np.errstate(all="ignore"):
        values, slopes = row.value(points), row.slope(points)
        differences = (row.value(points + 1e-6) - row.value(points - 1e-6)) / 2e-6
    for a, value, slope, difference in zip(points, values, slopes, differences):
        exact = function.image(Interval(from_float(a), from_float(a)))
        assert np.isnan(value) if exact is None else value == pytest.approx(float(exact.middle), abs=1e-12)
        if exact is not None and not a.is_integer():
            assert slope == pytest.approx(difference, rel=1e-5, abs=1e-8)


def test_a_step_and_its_jacobian_go_through_nodes_and_choices():
    step, z = Stepper(SYSTEM), np.random.default_rng(0).uniform(-1.5, 1.5, (3, 40))
    for point, after in zip(z.T, step(z[:2], z[2:]).T):
        box = point_box(map(from_float, point))
        (image,) = SYSTEM.image(Region(box[:2]), box[2:])
        assert after == pytest.approx([float(side.middle) for side in image])
    for v, nudge in enumerate(1e-7 * np.eye(3)[:, :, None]):
        difference = (step((z + nudge)[:2], (z + nudge)[2:]) - step(z[:2], z[2:])) / 1e-7
        assert pytest.approx(difference, abs=1e-5) == step.jacobians(z[:2], z[2:])[:, :, v].T


def test_a_step_is_undefined_even_where_nothing_reads_the_node():
    with np.errstate(all="ignore"):
        after = Stepper(SYSTEM)(np.array([[-2.0, 0.0], [1.0, 1.0]]), np.zeros((1, 2)))
    assert np.isnan(after).tolist() == [[True, False], [True, False]]


def test_a_label_evaluates_only_the_nodes_that_it_reads():
    gauge = Gauge([positive(z0, False), positive(z0, True), TRUE], np.ones(2), SYSTEM)
    truths = gauge(np.array([[-3.0, 0.0, 1.0], [0.5, 1.0, 1.0]])) > 0
    assert truths.tolist() == [[False, True, True], [False, False, True], [True, True, True]]


@pytest.mark.parametrize(
    ("formula", "reading"),
    [
        ("G (x < 4.5)", (True, False, 6, 6)),
        ("G[0:3] (x < 4.5)", (False, False, 21, 4)),
        ("G[0:9] (x < 6.5)", (True, False, 8, 8)),
        ("G F (x < 4.5)", (False, True, 21, 21)),
        ("F (x > 2.5)", (False, False, 21, 4)),
    ],
)
def test_the_monitor_reads_a_ramp(formula, reading):
    claim = claim_of(ltlcert.loads("state x\ninit x == 0\nx' = x + 1"), formula)
    automaton = bad_words(claim)
    found = Monitor(automaton, claim.labels_of(automaton), np.ones(1)).read(np.arange(21.0).reshape(21, 1, 1))
    assert (found.prefix[0] > 0, found.lasting[0] > 0, found.fails_at[0], found.alive_for[0]) == reading
