"""The scenario back end: its witnesses pass the checker, and it finds nothing for false claims."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import positive
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.shape import BARRIER, Component, Rule, Shape, Template
from ltlcert.kernel.rules.witness import Subdivision, lower_bound
from ltlcert.language.dyn.reader import loads
from ltlcert.search.certify.solvers import cover, scenario
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.certify.solvers.template import Ansatz

EXAMPLES = Path(__file__).parents[2] / "examples"
P = Component("P")
x, y = variables(0, 2)
SQUARE = (Interval(-ONE, ONE),) * 2


def span(lo, hi):
    return Region((Interval(fmpq(*lo.as_integer_ratio()), fmpq(*hi.as_integer_ratio())),))


def duties(update, shape, gamma, start, goal, within):
    """A barrier that keeps runs out of `goal`, or a ranking which shows that they leave it."""
    system = loads(f"state x\ninit x == 0\nx' = {update}").system
    steps = (Arc(0, 0, within if shape.is_barrier else goal),)
    flow = Flow((Arc(0, 0, start),), steps, (Arc(0, 0, goal),), within.box)
    return obligations(Setting(system, (), within.box), 0, shape, flow, [gamma])


def separating(inner, outer):
    """P > 0 on one region and P < 0 on the other."""
    return [
        Obligation(name, region, (Term(sign, P, (x, y)),), True)
        for name, region, sign in (("inner", inner, ONE), ("outer", outer, -ONE))
    ]


def disc(square_of_radius, outside=False):
    return Region(SQUARE, (positive((x * x + y * y - square_of_radius) * (1 if outside else -1), False),))


def assert_checked(wanted, candidate):
    assert candidate.status is Status.FOUND, candidate.detail
    for duty, witness in zip(wanted, candidate.witnesses, strict=True):
        assert isinstance(witness, Subdivision)
        assert lower_bound(duty, duty.polynomial(candidate.components), witness) > 0


def test_two_rooms_holds_and_its_proof_verifies(tmp_path):
    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "ltlcert", *arguments], capture_output=True, text=True)

    proof = str(tmp_path / "proof.json")
    model = str(EXAMPLES / "two_rooms.dyn")
    checked = run("check", model, "a U G c", "--method", "scenario", "--no-prune", "--proof", proof)
    assert checked.returncode == 0 and "certificate" in checked.stdout
    assert run("verify", proof).returncode == 0


def test_curved_domains_get_witnesses_and_the_same_ones_again():
    wanted = separating(disc(fmpq(1, 4)), disc(fmpq(1, 2), outside=True))
    candidate = scenario.solve(wanted, Family(2))
    assert_checked(wanted, candidate)
    assert max(len(witness.axes) for witness in candidate.witnesses) > 1
    assert scenario.solve(wanted, Family(2)) == candidate


def test_a_domain_with_no_interior_gets_a_witness():
    line = x * 3 - y * 7 - fmpq(1, 3)
    wanted = separating(
        Region(SQUARE, (positive(line, False), positive(-line, False))),
        Region(SQUARE, (positive(line - 2, False),)),
    )
    assert_checked(wanted, scenario.solve(wanted, Family(1)))


@pytest.mark.parametrize("degree", [1, 2, 4])
@pytest.mark.parametrize("gamma", [fmpq(1, 2), ONE, fmpq(6, 5)])
@pytest.mark.parametrize(
    ("update", "shape", "start", "goal"),
    [
        ("x + 0.0001", BARRIER, (0, 0.125), (0.875, 1)),
        ("x/2", Shape(Rule.UNREACHABLE, Template.SEPARABLE, 1, True), (0.75, 0.75), (0.1875, 0.1875)),
        ("x/2", Shape(Rule.RANKING, Template.SEPARABLE), (0.5, 1), (0, 1)),
        ("0.99*x + 0.01/3", Shape(Rule.RANKING, Template.COUPLED), (0.5, 1), (0, 1)),
    ],
)
def test_false_claims_get_no_candidate(update, shape, start, goal, gamma, degree):
    wanted = duties(update, shape, gamma, span(*start), span(*goal), span(0, 1))
    assert scenario.solve(wanted, Family(degree)).status in (Status.NO_MARGIN, Status.TOO_LARGE)


def test_the_true_neighbour_of_a_false_claim_gets_one():
    wanted = duties(
        "x/2", Shape(Rule.RANKING, Template.SEPARABLE), ONE, span(0.5, 1), span(0.125, 1), span(0, 1)
    )
    assert_checked(wanted, scenario.solve(wanted, Family(1)))


def test_a_failed_test_says_what_epsilon_it_needs(monkeypatch):
    ridge = (x - y) * (x - y) + fmpq(1, 100)
    wanted = [
        Obligation("ridge", Region(SQUARE), (Term(ONE, P, (ridge,)),), True),
        Obligation("zero", Region(SQUARE), (Term(-ONE, P, (x * 0,)),), True),
    ]
    assert_checked(wanted, scenario.solve(wanted, Family(1)))
    monkeypatch.setattr(cover, "_MOST_CELLS", 16)
    candidate = scenario.solve(wanted, Family(1))
    needed, reached = re.search(r"need ε ≤ (\S+) .* ended at ε = (\S+)", candidate.detail).groups()
    assert candidate.status is Status.TOO_LARGE and 0 < float(needed) < float(reached)


def test_it_says_so_if_the_samples_had_not_settled(monkeypatch):
    monkeypatch.setattr(scenario, "_ROUNDS", 1)
    candidate = scenario.solve(separating(disc(fmpq(1, 4)), disc(fmpq(27, 100), outside=True)), Family(2))
    assert candidate.status is Status.TOO_LARGE and "still raising δ" in candidate.detail


def test_witnesses_are_kept_small(monkeypatch):
    monkeypatch.setattr(scenario, "_CHECKER_WORK", 30)
    candidate = scenario.solve(separating(disc(fmpq(1, 4)), disc(fmpq(3, 10), outside=True)), Family(2))
    assert candidate.status is Status.TOO_LARGE and "the exact test" in candidate.detail


def test_a_narrow_dip_between_samples_is_found():
    """(x − 1/3)² + (y − 1/7)² − 1e-6 is negative on a disc of radius 0.001 only."""
    dip = (x - fmpq(1, 3)) * (x - fmpq(1, 3)) + (y - fmpq(1, 7)) * (y - fmpq(1, 7))
    for offset, passes in ((fmpq(1, 10**6), True), (fmpq(-1, 10**6), False)):
        duty = Obligation("dip", Region(SQUARE), (Term(ONE, P, (dip,)),), True)
        ansatz = Ansatz([duty], Family(1))
        ((centre, gain),) = ansatz.frames[P]
        c = np.array([float(centre + offset), float(1 / gain)])
        assert (cover.Cover(duty, ansatz.expand(duty)).inspect(c, 0.0) is None) == passes


def test_refusal():
    assert scenario.refusal("HIGHS") is None
    assert "not installed" in scenario.refusal("NO_SUCH_SOLVER")
