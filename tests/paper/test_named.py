"""Each definition finds what exists, finds nothing for false claims, and says what it has shown."""

from fractions import Fraction

import pytest

from ltlcert import paper, translate
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.reader import loads
from ltlcert.language.python.sets import Box
from ltlcert.paper import synthesis
from ltlcert.paper.containment import containment_gap
from ltlcert.paper.definition import Kind, define
from ltlcert.search.certify.solvers.outcome import Status

METHODS = [("sos", "accepted"), ("scenario", "accepted"), ("literal", "candidate")]


@pytest.mark.parametrize(("method", "standing"), METHODS)
def test_two_linear_barriers_do_what_one_can_not(halving, method, standing, capfd):
    assert paper.barrier_certificate(halving, "u", degree=1, method=method).standing == "not found"
    result = paper.ibc(halving, Box(x=(1.6, 1.9)), degree=1, k=1, method=method)
    assert result.standing == standing
    B = result.functions
    assert B[0](2.1) <= 0 and B[1](1.05) <= 0 < min(B[0](1.7), B[1](1.7))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("method", "standing"), METHODS)
@pytest.mark.parametrize(
    ("search", "true", "false"),
    [
        (paper.cc_safety, "u", "x in [0.5, 0.6]"),
        (paper.cc_persistence, "u", "x <= 0.1"),
        (paper.cc_ltl, "F G !u", "G F u"),
    ],
)
def test_closure_certificates(halving, search, true, false, method, standing):
    result = search(halving, true, degree=2, method=method)
    assert result.standing == standing
    assert paper.audit(result, samples=200, tolerance=1e-4 * (method == "literal")).verdict == "not refuted"
    assert search(halving, false, degree=2, method=method).standing == "not found"


@pytest.mark.parametrize("search", [paper.ibc, paper.icc_safety])
@pytest.mark.parametrize("unsafe", ["x in [1, 1.1]", "x in [0.5, 0.55]", "x in [0.25, 0.26]"])
def test_no_level_hides_a_visit(halving, search, unsafe):
    assert search(halving, unsafe, degree=2, k=2).standing == "not found"


def test_an_automaton_of_the_bad_behaviours_may_stand_for_the_formula(halving):
    assert paper.cc_ltl(halving, translate("G F u", translator="builtin"), degree=2).standing == "accepted"
    assert paper.cc_ltl(halving, translate("F G !u", translator="builtin"), degree=2).standing == "not found"


def test_inputs_and_branches_count():
    model = loads("state x in [-2, 2]\ninput w in [0, 0.5]\ninit x == 0\nx' = if x < 0 then 0 else x/2 + w")
    assert paper.barrier_certificate(model, "x >= 1.5", degree=2).standing == "accepted"
    assert paper.barrier_certificate(model, "x >= 0.9", degree=2).standing == "not found"


def test_two_rooms_needs_levels_at_degree_two(published):
    model, _ = published["two_rooms"]
    assert paper.cc_ltl(model, "a U G c", degree=2).standing == "not found"
    result = paper.icc_ltl(model, "settles", degree=2, k=2)
    assert result.standing == "accepted"
    assert {level for level, _, _ in result.functions} == {0, 1, 2}


def test_a_state_set_that_runs_leave_is_not_passed_over(published):
    model, _ = published["prey_predator"]
    result = paper.icc_persistence(model, "v", degree=2, k=2, rho1=1)
    assert result.standing == "accepted within X" and "X is not invariant" in result.statement
    assert result.functions[2].variables == ("x1", "x2", "x3", "y1", "y2", "y3")


def test_an_escape_from_between_the_corners_is_not_passed_over():
    model = loads("state x in [0, 1]\ninit x == 0.5\nx' = 4.1*x*(1 - x)")
    result = paper.cc_ltl(model, "G (x <= 1)", degree=1)
    assert result.standing == "accepted within X"


def test_only_the_checker_accepts(halving, monkeypatch):
    honest = synthesis.in_worker

    def lying(*arguments):
        found = honest(*arguments)
        if found.status is Status.FOUND:
            found.components.update({name: -p for name, p in found.components.items()})
        return found

    monkeypatch.setattr(synthesis, "in_worker", lying)
    assert paper.ibc(halving, "u", degree=1, k=1).standing == "not found"


def test_the_literal_program_keeps_its_eta(halving):
    result = paper.cc_safety(halving, "u", degree=1, method="literal", eta=50)
    assert result.functions[0](2, 1.9) <= -49.99 and result.functions[0](2.3, 1.6) <= -49.99


def test_the_timeout_ends_a_solver(published):
    result = paper.icc_ltl(published["two_rooms"][0], "settles", degree=6, k=3, method="literal", timeout=0.3)
    assert result.standing == "out of time" and not result.functions


def test_functions_export(halving):
    T = paper.cc_safety(halving, "u", degree=2).functions[0]
    exact = sum(c * Fraction(2) ** i * Fraction(3) ** j for (i, j), c in T.coefficients().items())
    assert T.to_sympy().subs({"x": 2, "y": 3}) == exact
    assert T(2, 3) == T([2, 3]) == T([[2]], [[3]])[0] == pytest.approx(float(exact))
    assert "x^{2}" in T.to_latex()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"degree": -1}, "degree"),
        ({"k": None}, "whole numbers"),
        ({"method": "lp"}, "method must be"),
        ({"gama": 1}, "no option"),
        ({"gamma": 0}, "gamma"),
        ({"rho1": -1}, "rho1"),
        ({"eta": 1}, "only the method 'literal'"),
        ({"timeout": "long"}, "timeout"),
        ({"box": [(0, 2.1)]}, "initial set"),
        ({"box": [(0, 3), (0, 3)]}, "a pair"),
        ({"box": [(0, None)]}, "bounded"),
        ({"unsafe": "x > 5"}, "no point"),
        ({"unsafe": "nothing"}, "nothing"),
        ({"solver": "none"}, "not installed"),
        ({"model": "halving.dyn"}, "a Model"),
        ({"model": loads("state x\ninit x == 0\nx' = x")}, "no range"),
    ],
)
def test_bad_arguments(halving, arguments, cause):
    with pytest.raises(InputError, match=cause):
        paper.ibc(**{"model": halving, "unsafe": "u", "degree": 1, "k": 1, **arguments})


SINE = "state x in [-2, 2]\ninit x in [-0.5, 0.5]\nx' = x - 0.5*sin(x)"


@pytest.mark.parametrize("method", ["sos", "scenario"])
def test_a_model_with_a_function(method):
    assert paper.barrier_certificate(loads(SINE), "x >= 1", degree=2, method=method).standing == "accepted"
    assert (
        paper.barrier_certificate(loads(SINE), "x >= 0.5", degree=2, gamma=1.2, method=method).standing
        == "not found"
    )


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: paper.barrier_certificate(loads(SINE), "x >= 1", degree=2, method="literal"), "has sin"),
        (lambda: paper.certificate("barrier", loads(SINE), "x >= 1", [lambda x: x]), "has sin"),
        (lambda: paper.barrier_certificate(loads(SINE), "sin(x) >= 0.9", degree=2), "reads a function"),
        (lambda: paper.cc_ltl(loads(SINE), "G (exp(x) <= 2)", degree=2), "reads a function"),
        (lambda: paper.ibc(loads(SINE + "*sqrt(x + 1)"), "x >= 1", degree=2, k=1), "not shown to be defined"),
    ],
)
def test_what_can_not_be_done_with_functions_is_said(ask, words):
    with pytest.raises(InputError, match=words):
        ask()


def test_a_state_set_that_a_function_leaves_between_its_corners_is_not_called_invariant():
    bump = "state x in [-1, 1]\ninit x == 0\nx' = {}*cos(3*x - 1)"
    assert containment_gap(define(Kind.BARRIER, loads(bump.format(1.001)), "x > 0")) is not None
    assert containment_gap(define(Kind.BARRIER, loads(bump.format(0.999)), "x > 0")) is None
