"""False claims about sets of states, each beside a true one that the same kind of proof shows."""

from dataclasses import replace

import pytest
from flint import ctx, fmpq

from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.functions import TABLE, Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Proof, Verdict
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.lead import Lead, Leg, Loop, Run
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.translation.builtin import bad_words


def proof_of(text, formula, lead=None, tail=None):
    claim = claim_of(loads("state " + text.replace("; ", "\n")), formula)
    return Proof(claim, Verdict.HOLDS, bad_words(claim), None, lead or Lead(), tail)


def only_the_first(true, false, failure):
    check_proof(true)
    with pytest.raises(Rejected, match=failure):
        check_proof(false)


@pytest.mark.parametrize("generators", [0, 3])
@pytest.mark.parametrize("bits", [1, 64])
@pytest.mark.parametrize(
    ("init", "update", "true", "false"),
    [
        ("x >= 0 and x < 2", "floor(x)", "x <= 1", "x < 1"),
        ("x in [0, 2]", "floor(x)", "x <= 2", "x < 2"),
        ("x in [1e30, 1e30 + 7]", "sin(x)", "x <= 1", "x < 1"),
        ("x in [-1, 1]", "cos(x)", "x <= 1", "x < 1"),
        ("x in [-1e9, 0]", "exp(x)", "x >= 0", "x >= 1e-99"),
        ("x in [0, 1e9]", "tanh(x)", "x <= 1", "x <= 1 - 1e-99"),
        ("x >= 0 and x < 1 and y in [0, 1]", "1 - x*y", "x > -1", "x < 1"),
    ],
)
def test_an_extreme_is_not_lost_to_rounding_or_to_an_open_end(init, update, true, false, bits, generators):
    text = f"x, y; init {init} and y >= 0 and y <= 1; x' = {update}; y' = y"
    lead = Lead((Leg(2),), (), generators, bits)
    only_the_first(*(proof_of(text, f"X ({label})", lead) for label in (true, false)), "allow a bad")


@pytest.mark.parametrize(
    ("update", "true", "false"),
    [("1/x", "x >= 0", "x >= 1e-99"), ("atan(x)", "x < 1.58", "x < 1.57"), ("sin(x)", "x >= -1", "x > -1")],
)
def test_a_function_is_followed_to_infinity(update, true, false):
    """y runs through the whole numbers from 1, or for the sine through the multiples of π/2."""
    step = "pi/2" if "sin" in update else "1"
    text = f"y, x; init y == {step} and x == 1; y' = y + {step}; x' = {update.replace('x', 'y')}"
    box = Interval(fmpq(1), fmpq(2)), Interval(fmpq(-1), fmpq(2))
    lead = Lead((Leg(loop=0),), (Loop(box, 1, 1, endless=(Face(0, True),)),))
    only_the_first(*(proof_of(text, f"G ({label})", lead) for label in (true, false)), "allow a bad")


def test_a_state_is_not_ignored_if_a_step_may_be_undefined_by_it():
    lead = Lead((Leg(loop=0),), (Loop((Interval(fmpq(0), fmpq(1)),) * 2, 1),))
    texts = (f"x, y; init x == 0 and y == 1; x' = x; y' = {g}(y) - 2" for g in ("exp", "sqrt"))
    only_the_first(*(replace(proof_of(t, "G (x < 2)", lead), ignored=(1,)) for t in texts), "to spare")


@pytest.mark.parametrize("bits", [2, 3, 53])
def test_coarse_balls_do_not_make_a_slow_growth_contract(bits):
    texts = (f"x; init x == 1; x' = {rate}*x" for rate in ("0.125", "(1 + 1e-30)"))
    only_the_first(*(proof_of(t, "G (x < 1000)", tail=Affine(1, bits)) for t in texts), "allow a bad")


def test_the_affine_rule_waits_for_the_last_input_of_a_prefix_to_pass():
    made = proof_of("x; input w in [0, 1]; init x == 0; x' = x/2 + w", "F G (x < 0.5)", tail=Affine(2, 53))
    zero, one = (fmpq(0),), (fmpq(1),)
    runs = Run(zero, (zero,) * 9, (one,)), Run(zero, (one,) * 9, (zero,))
    only_the_first(*(replace(made, verdict=Verdict.VIOLATED, run=run) for run in runs), "not shown to viol")


@pytest.mark.parametrize("name", ["sin", "cos"])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_slope_next_to_the_steepest_has_a_residual(name, sign):
    g, over = Function(name), Interval(fmpq(-7), fmpq(7))
    near, steepest = g.residual(sign * (1 - fmpq(1, 3**200)), over), g.residual(fmpq(sign), over)
    assert max(abs(near.lo - steepest.lo), abs(near.hi - steepest.hi)) < fmpq(1, 2**60)


@pytest.mark.parametrize("ends", [(10**6, 10**6 + 1000), (0, 10**6), (-(10**6), 0)])
def test_no_turn_is_lost_to_a_low_precision(ends):
    over = Interval(*map(fmpq, ends))
    with ctx.workprec(200):
        turns = [a for a in TABLE["sin"].turns(fmpq(1, 2), over) if over.lo < a < over.hi]
    with ctx.workprec(14):
        rough = TABLE["sin"].turns(fmpq(1, 2), over)
    assert all(any(ball.contains(a) for ball in rough) for a in (min(turns), max(turns)))


def test_a_node_in_the_initial_set_bounds_no_state():
    def starting(bound):
        return proof_of("x; init x in [0, 1] and x <= cos(x); x' = x", f"x <= {bound}", Lead((Leg(1),)))

    only_the_first(starting(1), starting(0.7), "allow a bad")
