import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval, point_box
from ltlcert.kernel.arithmetic.polynomial import ONE, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import Invariant, check_invariants, invariant_constraints
from ltlcert.language.dyn.reader import loads

n, x, y = variables(0, 3)
SQUARES = [x - n * n, y - n * 2 - 1]
START = "n == 0 and x == 0 and y == 1"


def equation(V, confining=False):
    return Invariant(V, ONE, confining, (), equation=True)


def check(equations, init=START, x="if n < 9 then x + y else x", n="if n >= 9 then n else n + 1", y=None):
    y = y or "if n < 9 then y + 2 else y"
    system = loads(f"state n, x, y\ninput w in [0, 1]\ninit {init}\nn' = {n}\nx' = {x}\ny' = {y}").system
    setting = Setting(system, system.input_box, (Interval(fmpq(0), ONE),) * 3)
    check_invariants(setting, [], [V if isinstance(V, Invariant) else equation(V) for V in equations])


def test_equations_may_lean_on_one_another_in_any_order():
    check(SQUARES)
    check(SQUARES[::-1])
    with pytest.raises(Rejected, match="not kept"):
        check(SQUARES[:1])


@pytest.mark.parametrize(
    "init",
    [
        "n == 0 and x == 0 and y == 1.001",
        "n == 0 and x in [0, 0.001] and y == 1",
        "n == 0 and x == 0 and (y == 1 or y == 2)",
        "n == 0 and x == 0 and (y >= 1 or y <= 1) and y in [0, 2]",
        "n == 0 and y == 1 and x >= 0 and x + x^3 <= 0.5 and x^2 <= 1 and x^2 >= 0",
    ],
)
def test_they_hold_at_every_start(init):
    with pytest.raises(Rejected, match="at the start"):
        check(SQUARES, init)


def test_a_start_may_be_a_curve():
    check(SQUARES, "n in [0, 3] and x == n^2 and y == 2*n + 1")


@pytest.mark.parametrize(
    "update",
    [
        "if n < 9 then x + y else x + 0.001",
        "if n < 9 then x + y + 0.001 else x",
        "if n <= 9 then x + y else x",
        "if n < 9 then x + y + w/1000 else x",
        "if n < 9 and w < 1 then x + y else x",
        "if n < 9 then x + y + sin(n) else x",
    ],
)
def test_every_branch_keeps_them(update):
    with pytest.raises(Rejected, match="not kept"):
        check(SQUARES, x=update)


def test_an_equation_that_solves_for_no_state_divides():
    circle, turn = x * x + y * y - 1, {"n": "n + 1", "x": "0.6*x - 0.8*y + n*(x^2 + y^2 - 1)"}
    check([circle], y="0.8*x + 0.6*y", **turn)
    with pytest.raises(Rejected, match="not kept"):
        check([circle], y="0.8*x + 0.61*y", **turn)


def test_an_equation_confines_nothing_and_reads_only_states():
    with pytest.raises(Rejected, match="can't confine"):
        check([SQUARES[0], equation(SQUARES[1], confining=True)])
    with pytest.raises(Rejected, match="a variable too many"):
        check(variables(3, 1))


def test_only_an_equation_bounds_both_ways():
    def allowed(invariant):
        constraints = invariant_constraints([invariant])
        return [v for v in (-1, 0, 1) if all(map(Region(point_box([fmpq(v)])).decide, constraints))]

    assert (allowed(equation(n)), allowed(Invariant(n, ONE, False, ()))) == ([0], [-1, 0])
