"""One outcome of each kind, from small models. Each is decided once, when it is first asked for."""

from dataclasses import replace
from functools import cache

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Invariant, Lead, Proof, Run, Stage, Verdict
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.lead import Leg, Loop
from ltlcert.language.claims import automaton_claim, claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.search.decide import decide
from ltlcert.search.journal import Journal
from ltlcert.search.options import Options, options_from
from ltlcert.search.outcome import Outcome
from ltlcert.translation.translate import translate

ROOMS = """
state x1 in [0, 12]
state x2 in [0, 10]
init x1 in [10, 12] and x2 in [8, 10]
x1' = 0.01*x1 + 0.5*x2
x2' = 0.667*x1 + 0.01*x2
label a = x2 >= 7
label c = x1 <= 10 and x2 <= 8
"""
HALVING = """
state x in [0, 3]
init x in [2, 2.3]
x' = x/2
label u = x in [1.6, 1.9]
label low = x <= 0.5
"""
DRIFT = "state x in [0, 8]\ninit x in [0, 1]\nx' = min(x + 0.25, 8)\nlabel far = x >= 4"
DIVERGING = "state x\ninit x in [2, 3]\nx' = x^4"
RING = "".join(
    f"state x{i} in [0, 10]\ninit x{i} in [2, 8]\nx{i}' = 0.7*x{i} + 0.2*x{(i + 1) % 100} + 0.3\n"
    for i in range(100)
)
HEATER = """
state t in [10, 30]
state clock
mode m in {idle, heat}
input door in {shut, open}
param gain in [1, 1.2]
init t in [18, 19] and clock == 0 and m == idle
der(t) = -0.2*(t - 15) + (if m == heat then 3*gain else 0) - (if door == open then 0.1*sin(t) else 0)
discretize euler 0.5
clock' = clock + 1
m' = if t < 19 then heat else if t > 21 then idle else m
label heating = m == heat
label draught = door == open
"""
TANK = "state h in [0, 1]\ninit h == 1\nh' = h - 0.6*sqrt(h)"
FILTER = "state x[2]\ninput w in [-1, 1]\ninit x in [0, 1]\nx' = [[0.5, 0.25], [0, 0.5]]*x + [0, w]"
SOS = {"method": "sos", "prune": False}


def searched(text, formula, **options):
    options = options_from({"translator": "builtin", "jobs": 1, **options})
    return decide(claim_of(loads(text), formula), options)


def written(formula, verdict, lead, tail, run=None):
    """An outcome on HALVING with a proof of the given form, whichever the search would prefer."""
    claim = claim_of(loads(HALVING), formula)
    bad = translate(negate(claim.requirement), "builtin")
    good = translate(claim.requirement, "builtin") if isinstance(tail, Stage) else None
    if isinstance(tail, Stage):
        low = claim.labels["low"]
        tail = replace(tail, cuts=(low, None, None))
    proof = Proof(claim, verdict, good if run else bad, run, lead, tail)
    return Outcome(claim, Options(), Journal(), bad, "builtin", proof, check_proof(proof))


def given_automaton():
    model = loads(ROOMS)
    bad = translate(claim_of(model, "G F a").requirement, "builtin")
    return decide(automaton_claim(model, bad), Options(jobs=1))


def ignoring():
    """A proof with the equation t == 0, which is true only because the clock t is ignored."""
    claim = claim_of(loads("state t, x\ninit t == 0 and x in [0, 1]\nt' = t + 1\nx' = x/2"), "G x <= 1")
    bad = translate(negate(claim.requirement), "builtin")
    equation = Invariant(Polynomial.variable(0), fmpq(1), False, (), equation=True)
    stage = replace(STAGE, box=UNIT * 2, invariants=(equation,), cuts=(None,))
    proof = Proof(claim, Verdict.HOLDS, bad, None, Lead(), stage, ignored=(0,))
    return Outcome(claim, Options(), Journal(), bad, "builtin", proof, check_proof(proof))


UNIT = (Interval(fmpq(0), fmpq(1)),)
STAGE = Stage(UNIT, (), (), (), True, (), False)
KINDS = {
    "pruned": lambda: searched(ROOMS, "a U G c", method="graph"),
    "drift": lambda: searched(DRIFT, "F far", method="graph"),
    "certificates": lambda: searched(ROOMS, "a U G c", **SOS, rule="ranking", template="separable", degree=2),
    "levels": lambda: searched(HALVING, "G !u", **SOS, degree=1, k=1),
    "lead-in": lambda: written("X X X low", Verdict.HOLDS, Lead((Leg(4),)), None),
    "loop": lambda: written("G !u", Verdict.HOLDS, Lead((Leg(2, loop=0),), (Loop(UNIT, 1),)), None),
    "lead-in and stage": lambda: written("F G low", Verdict.HOLDS, Lead((Leg(2),)), STAGE),
    "conditional": lambda: written(
        "F G low",
        Verdict.CONDITIONAL,
        Lead(),
        replace(STAGE, box=(Interval(fmpq(0), fmpq(3)),), assumed=True),
    ),
    "prefix": lambda: searched(ROOMS, "X G c"),
    "cycle": lambda: written(
        "G F u", Verdict.VIOLATED, Lead((Leg(1, loop=0),), (Loop(UNIT, 1),)), None, Run((fmpq(2),))
    ),
    "tail": lambda: written("G F !low", Verdict.VIOLATED, Lead((Leg(1),)), STAGE, Run((fmpq(2),))),
    "unknown": lambda: searched(ROOMS, "F G c", method="graph", prune=False),
    "diverging": lambda: searched(DIVERGING, "G F x < 5", timeout=0.3),
    "given": given_automaton,
    "trivial": lambda: searched(HALVING, "true"),
    "affine": lambda: written("G x <= 3", Verdict.HOLDS, Lead(), Affine(3, 64)),
    "linear": lambda: searched(FILTER, "F G x[0] + x[1] <= 3.01"),
    "modes": lambda: searched(HEATER, "G t <= 26"),
    "modes violated": lambda: searched(HEATER, "G (draught -> !heating)"),
    "ignored": ignoring,
    "undefined": lambda: searched(TANK, "G h <= 1.5 | F h > 2"),
    "many states": lambda: searched(RING, "G (x57 <= 6 | x80 <= 7)"),
}


@pytest.fixture(scope="session")
def outcome_of():
    return cache(lambda kind: KINDS[kind]())


@pytest.fixture(params=KINDS)
def any_outcome(request, outcome_of):
    return outcome_of(request.param)
