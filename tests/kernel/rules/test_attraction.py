"""The rule `attraction`, and invariants that confine as ellipsoids, beside near misses."""

from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, variables
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import Invariant, check_invariants
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.shape import Rule, Shape, Template
from ltlcert.language.dyn.reader import loads

x, y = variables(0, 2)


@pytest.fixture
def settling(draft):
    def make(update="x/2", formula="F G (x < 1)"):
        return draft("x in [3, 4]", update, formula).stage((0, 4), ["x >= 1"])

    return make


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


def altered(made, **changes):
    stage = made.proof.tail
    return made.but(tail=replace(stage, certificates=(replace(stage.certificates[0], **changes),)))


def test_it_is_accepted(settling):
    assert settling().certificate("attraction", 2, B="x - 0.5").check().margins[0] > 0


def test_every_gamma_is_above_one(settling):
    rejected(settling("x").certificate("attraction", 1, B="x - 0.5"), "every γ above 1")
    made = settling().certificate("attraction", 2, B="x - 0.5")
    rest = [2] * (len(made.proof.tail.certificates[0].gammas) - 1)
    rejected(settling().certificate("attraction", [*rest, 1], B="x - 0.5"), "every γ above 1")


def test_it_counts_forward(settling):
    made = settling().certificate("attraction", 2, B="x - 0.5")
    rejected(altered(made, shape=Shape(Rule.ATTRACTION, Template.SEPARABLE)), "needs a forward barrier")


def test_steps_pass_through_the_target(settling):
    rejected(settling("x", "F (x < 1)").certificate("attraction", 2, B="1"), "does not show `step")


def test_the_barrier_is_strict(settling):
    rejected(settling("x/2 + 0.5").certificate("attraction", 2, B="x - 1"), "does not show `barrier")


def test_it_does_not_show_that_a_sink_is_never_entered(settling):
    made = settling(formula="G (x < 1)").certificate("unreachable", 2, B="x")
    shape = Shape(Rule.ATTRACTION, Template.SEPARABLE, forward=True)
    rejected(altered(made, shape=shape, flow=Flow((), (), ()), gammas=()), "only the rule")


@pytest.mark.parametrize(
    ("barrier", "ends", "fits"),
    [
        # x reaches 1 ± 2, and y reaches ± √2.
        ((x - 1 - y) * (x - 1 - y) + y * y - 2, ("-1.01", "3.01", "-1.42", "1.42"), True),
        ((x - 1 - y) * (x - 1 - y) + y * y - 2, ("-1", "3.01", "-1.42", "1.42"), False),
        ((x - 1 - y) * (x - 1 - y) + y * y - 2, ("-1.01", "2.99", "-1.42", "1.42"), False),
        ((x - 1 - y) * (x - 1 - y) + y * y - 2, ("-1.01", "3.01", "-1.42", "1.41"), False),
        ((x - 9) * (x - 9) + y * y - 1, ("-2", "2", "-2", "2"), False),
        (x * x + y * y + x * y * 3 - fmpq(1, 100), ("-2", "2", "-2", "2"), False),
        (x * x - 1, ("-2", "2", "-2", "2"), False),
        (x * x + y * y - x * x * x - 1, ("-2", "2", "-2", "2"), False),
    ],
)
def test_an_ellipsoid_lies_inside_the_box(barrier, ends, fits):
    system = loads("state x, y\ninit x == 0 and y == 0\nx' = 1\ny' = 0").system
    a, b, c, d = (fmpq(round(100 * float(end)), 100) for end in ends)
    setting = Setting(system, (), (Interval(a, b), Interval(c, d)))
    with pytest.raises(Rejected, match="no evidence covers `step" if fits else "not an ellipsoid inside"):
        check_invariants(setting, [], [Invariant(barrier, ONE, True, (), ellipsoid=True)])
