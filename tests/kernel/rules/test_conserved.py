"""Loops around conserved linear forms, beside near misses."""

from dataclasses import replace

import pytest
from flint import fmpq

import ltlcert
from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.equations import is_conserved
from ltlcert.kernel.rules.lead import Lead, Leg, Loop

X, Y, Z = variables(0, 3)
MIXING = "(3*x + y)/4", "(x + 3*y)/4"


def box(*sides):
    return tuple(Interval(fmpq(lo), fmpq(hi)) for lo, hi in sides)


@pytest.fixture
def mixing(draft):
    """Two states that share a total of 4, in the set where x is in [1, 3]."""

    def made(formula, updates=MIXING, start=(1, 3), sides=((1, 3), (4, 4)), **changes):
        more = f"state y\ninit y == {start[1]}\ny' = {updates[1]}"
        loop = replace(Loop(box(*sides), 1, 0, 4, conserved=(X + Y,)), **changes)
        return draft(f"x == {start[0]}", updates[0], formula, more).but(lead=Lead((Leg(loop=0),), (loop,)))

    return made


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


@pytest.mark.parametrize("generators", [0, 4])
def test_the_side_bounds_the_form_and_not_the_state(mixing, generators):
    mixing("G (1 <= y <= 3)", generators=generators).check()
    for false in ("G (y < 3)", "G (y > 3.9)", "G (y > 2.5)"):
        rejected(mixing(false, generators=generators), "allow a bad behaviour")


def test_the_entry_must_have_the_total(mixing):
    rejected(mixing("G (y <= 3)", start=(1, 4)), "does not hold the end of the lead-in")
    rejected(mixing("G (y >= 1)", start=(1, 0)), "does not hold the end of the lead-in")


def test_the_other_states_must_return(mixing):
    rejected(mixing("G (y <= 3)", ("x - 1", "y + 1")), "does not return")


@pytest.mark.parametrize(
    "leak", ["1/1000", "(if x > 1.9 then 1 else 0)", "sin(x)^2", "w\ninput w in [0, 1]"], ids=range(4)
)
def test_the_form_must_be_conserved(mixing, leak):
    rejected(mixing("G (y <= 3)", ("x", f"y + {leak}"), start=(2, 2)), "not shown to be conserved")


@pytest.mark.parametrize(
    "forms", [((X + Y) * 2,), (X + Y, X + Y), (X * X + Y,), (X + Z,), (X - X + 1,)], ids=range(5)
)
def test_forms_must_be_linear_and_solved(mixing, forms):
    rejected(mixing("G (y <= 3)", ("x", "y"), conserved=forms), "not linear|not solved")


def test_no_form_reads_the_state_of_another(mixing):
    rejected(mixing("G (y <= 3)", ("x", "y"), conserved=(X, X + Y)), "not solved")


def test_the_forms_go_with_no_approach_and_no_infinite_side(mixing):
    rejected(mixing("G (y <= 3)", generators=0, endless=(Face(0, True),)), "conserved forms")
    made = mixing("G (y <= 4)", start=(1, 3))
    (loop,), plain = made.proof.lead.loops, Loop(box((1, 3), (1, 3)), 1)
    for loops in ((loop, replace(plain, into=0)), (plain, replace(loop, into=0))):
        rejected(made.but(lead=Lead((Leg(loop=1),), loops)), "conserved forms")


@pytest.mark.parametrize(("loss", "kept"), [("", True), ("/2", False)])
def test_shared_subexpressions_are_written_out(loss, kept):
    text = (
        f"state x, y\ninit x == 1 and y == 1\nder(x) = -sin(x*y)\nder(y) = sin(x*y){loss}\ndiscretize rk4 0.1"
    )
    assert is_conserved(ltlcert.loads(text).system, X + Y) == kept


def test_a_function_is_not_its_argument():
    assert not is_conserved(ltlcert.loads("state x\ninit x == 1\nx' = sin(x)").system, X)


def test_each_form_stands_for_its_own_last_state():
    """x₁ is in both forms, and is the last state of neither."""
    first, second = X + Y + Z, X - Y + variables(3, 1)[0]
    loop = Loop(box((0, 1), (2, 2), (10, 10), (20, 20)), 1, conserved=(first, second))
    assert [side.bounded for side in loop.target] == [True, True, False, False]
    assert loop.enclosure(64).region.box == box((0, 1), (2, 2), (7, 8), (21, 22))
    assert loop.coordinates(box((0, 0), (2, 2), (8, 8), (22, 22))) == box(
        (0, 0), *[s[:2] for s in loop.box[1:]]
    )


def test_every_form_must_be_conserved(mixing):
    rejected(mixing("G (y <= 3)", ("x", "y + 1"), conserved=(X, Y)), "not shown to be conserved")
