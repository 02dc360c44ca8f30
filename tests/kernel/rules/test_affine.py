"""The rule for affine systems: its balls hold the true values, tightly, and near misses are refused."""

from dataclasses import replace
from random import Random

import pytest
from flint import arb, fmpq

import ltlcert
from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import Node
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Lead, Proof, Run, Verdict
from ltlcert.kernel.rules.affine import Affine, affine_letters, affine_values, is_affine
from ltlcert.language.claims import claim_of
from ltlcert.search.decide import decide
from ltlcert.search.options import Options
from ltlcert.translation.builtin import bad_words

X = Polynomial.variable(0)
# The powers of this matrix grow a hundredfold before they shrink. p never changes.
SHEAR = """state x, y, z, p
input v in [-1, 2]
input w in [0, 1]
init x in [-1, 1] and y in [0, 3] and z in [-2, -1] and p in [1, 2]
x' = 0.5*x + 7*y - v
y' = -0.5*y + 9*z + p
z' = 0.4*z + w - 3
p' = p
"""
SWING = "state x\ninput w in [-1, 1]\ninit x in [0, 1]\nx' = -0.75*x + w"  # |x| tends to 4 at worst.


def values(text, rule, run=None):
    system = ltlcert.loads(text).system
    start = initial_regions(system)[0].box
    if run:
        start = tuple(side._replace(lo=c, hi=c) for side, c in zip(start, run.initial))
    return system, start, affine_values(system, [X], start, run, rule)


def first_states(system, run, steps):
    x = run.initial
    for t in range(steps):
        yield x[0]
        x = tuple(update((*x, *run.input_at(t))) for update in system.updates)


def encloses(prefix, loop, numbers):
    for t, number in enumerate(numbers):
        known = prefix[t] if t < len(prefix) else loop[(t - len(prefix)) % len(loop)]
        if known and (known[X] < number or known[X] > number):
            return False
    return True


@pytest.mark.parametrize("doublings", range(7))
@pytest.mark.parametrize("text", [SHEAR, SWING, SWING.replace("-0.75*x", "0.9*x + 5")])
def test_the_balls_hold_every_run_and_each_single_run(text, doublings):
    system, start, every = values(text, Affine(doublings, 64))
    random = Random(doublings)

    def corners(box, count):
        return tuple(tuple(random.choice(side[:2]) for side in box) for _ in range(count))

    for _ in range(12):
        inputs = (corners(system.input_box, random.randint(least, 3)) for least in (0, 1))
        run = Run(corners(start, 1)[0], *inputs)
        numbers = list(first_states(system, run, 90))
        assert encloses(*every, numbers)
        assert encloses(*values(text, Affine(doublings, 64), run)[2], numbers)


@pytest.mark.parametrize(
    ("update", "start", "most"),
    [
        ("0.5*x + w", "[-2, 2]", 2),
        ("0.5*x + 1", "[2, 2]", 2),
        ("0.9*x + w", "[0, 0]", 9.99),
        ("0.5*x", "[-8, 8]", 4),
    ],
)
def test_the_old_state_is_not_underrated(update, start, most):
    text = f"state x\ninput w in [-1, 1]\ninit x in {start}\nx' = {update}"
    for doublings in (0, 1, 2) if most != 4 else (0,):
        ((late,)) = values(text, Affine(doublings, 64))[2][1]
        assert late[X].upper() >= most


def test_the_lasting_range_is_tight():
    (late,) = values(SWING, Affine(7, 64))[2][1]
    assert 4 <= late[X].upper() < 4.00001


@pytest.mark.parametrize("update", ["x + w", "-x", "1.001*x"])
def test_nothing_is_said_for_ever_unless_the_power_contracts(update):
    prefix, loop = values(SWING.replace("-0.75*x + w", update), Affine(4, 64))[2]
    assert (len(prefix), loop) == (16, [{}])


def test_a_letter_is_known_only_where_the_whole_ball_agrees():
    claim = claim_of(ltlcert.loads(SWING), "G (x <= 1 & x < 4 & x^2 < 17 & x > 5 & x > 0)")
    start, labels = initial_regions(claim.system)[0].box, list(claim.labels.values())
    prefix, loop = affine_letters(claim.system, labels, start, None, Affine(7, 64))
    assert (prefix[0], loop) == (Cube(0b00111, 0b01000), [Cube(0b00100, 0b01000)])


def test_constant_and_identity_nodes_are_affine_and_no_others():
    system = ltlcert.loads(SWING).system
    x, w, constant, stage = variables(0, 4)
    nodes = (Node(Function("cos"), Polynomial.constant(1)), Node(Function("identity"), constant * x + w))
    system = replace(system, nodes=nodes, updates=(stage * constant,))
    (late,) = affine_values(system, [X], initial_regions(system)[0].box, None, Affine(6, 64))[1]
    exact = arb(1).cos() / (1 - arb(1).cos() ** 2)
    assert exact < late[X].upper() < exact + 1e-5
    assert not is_affine(replace(system, updates=(stage * x,)))
    assert not is_affine(replace(system, nodes=(nodes[0], Node(Function("identity"), x * w))))
    assert not is_affine(replace(system, nodes=(nodes[0], Node(Function("tanh"), x))))
    assert not is_affine(replace(system, nodes=(Node(Function("log"), Polynomial.constant(0)), nodes[1])))


@pytest.mark.parametrize("update", ["x*w", "if x > 0 then 0.5*x else w"])
def test_other_systems_are_refused(update):
    with pytest.raises(Rejected, match="not affine"):
        values(SWING.replace("-0.75*x + w", update), Affine(3, 64))


@pytest.mark.parametrize("rule", [Affine(-1, 64), Affine(18, 64), Affine(3, 0), Affine(3, 10**6)])
def test_the_rules_numbers_are_limited(rule):
    with pytest.raises(Rejected, match="out of range"):
        values(SWING, rule)


CHAIN = """state a, b, c, d
input w in [-1, 1]
init a in [0, 1] and b in [0, 1] and c in [0, 1] and d in [0, 1]
a' = b
b' = c
c' = d
d' = -0.75*a + w
label low = a <= """


@pytest.mark.parametrize(("bound", "other", "verdict"), [(4.001, 3.999, "holds"), (3.999, 4.001, "violated")])
def test_a_proof_does_not_pass_for_the_other_side_of_the_extreme(bound, other, verdict):
    claims = [claim_of(ltlcert.loads(f"{CHAIN}{c}"), "F G low") for c in (bound, other)]
    proof = decide(claims[0], Options(jobs=1)).proof
    assert (proof.verdict, type(proof.tail)) == (verdict, Affine)
    with pytest.raises(Rejected):
        check_proof(replace(proof, claim=claims[1]))
    if proof.run:
        with pytest.raises(Rejected, match="outside its range"):
            check_proof(replace(proof, run=replace(proof.run, prefix=((fmpq(2),),))))


@pytest.mark.parametrize(
    ("text", "true", "false"),
    [
        ("input w in [0, 1]; x' = 0; y' = w", "G (x < 1 & y < 1.1)", "G (x < 1 & y < 0.9)"),
        ("input w in [1, 1]; x' = 0; y' = y/2 + 1 + w", "G (y < 4.1)", "G (y < 3.9)"),
        ("x' = 1; y' = 0", "X (x < 2)", "X (x < 1)"),
        ("x' = 1; y' = 0", "X (x > 0)", "X (x > 1)"),
        ("x' = 1; y' = 0", "X (x >= 0)", "X !(x <= 1)"),
    ],
)
@pytest.mark.parametrize("doublings", [0, 1])
def test_every_output_gets_every_push_and_a_tie_decides_nothing(text, true, false, doublings):
    def proof(formula):
        claim = claim_of(
            ltlcert.loads(f"state x, y; init x == 0 and y == 0; {text}".replace("; ", "\n")), formula
        )
        return Proof(claim, Verdict.HOLDS, bad_words(claim), None, Lead(), Affine(doublings, 64))

    check_proof(proof(true))
    with pytest.raises(Rejected, match="allow a bad"):
        check_proof(proof(false))


def test_one_curved_term_is_not_affine():
    assert not is_affine(ltlcert.loads(SWING + " + x*w").system)


def test_an_identity_node_keeps_its_sign():
    system, (x, _, node) = ltlcert.loads(SWING).system, variables(0, 3)
    system = replace(system, nodes=(Node(Function("identity"), x + 2),), updates=(node,))
    prefix, _ = affine_values(system, [X], initial_regions(system)[0].box, None, Affine(1, 64))
    assert prefix[1][X].contains(2) and prefix[1][X].contains(3)
