"""Black boxes: `conditional` with its assumptions for true formulas, and `unknown` for false ones."""

import math

import numpy as np
import pytest

from ltlcert import paper
from ltlcert.kernel.errors import InputError
from ltlcert.language.python.sets import Ball
from ltlcert.paper.sampling import Runs


def sine(state):
    return state - 0.5 * math.sin(state[0])


def check(formula, step=sine, **more):
    labels = {"near": lambda state: abs(state[0]) < 0.5}
    given = {"ranges": {"x": (-3, 3)}, "init": "x in [2, 2.5]", "labels": labels, "steps": 100}
    return paper.check_black_box(step, formula, **given | more)


@pytest.fixture
def blind(monkeypatch):
    """Simulation sees nothing wrong, so only the programs stand between a false formula and its verdict."""
    monkeypatch.setattr(Runs, "objection", property(lambda _: None, lambda *_: None), raising=False)


@pytest.mark.parametrize("formula", ["F G near", "F near", "G (x <= 2.7)", "(x > 0) U near"])
def test_true_formulas_are_conditional(formula, capfd):
    result = check(formula)
    assert result.verdict == "conditional" and result.functions
    assert "Lipschitz constant 1.49" in result.assumptions[0] and "estimated" in result.assumptions[0]
    assert "labels are constant on each cell" in result.assumptions[1]
    assert capfd.readouterr() == ("", "")


def test_two_states_with_a_set_for_a_label():
    result = paper.check_black_box(
        lambda s: [0.5 * s[0] + 0.2 * math.sin(s[1]), 0.4 * s[1]],
        "F G near",
        ranges={"a": (-2, 2), "b": (-1, 1)},
        init=Ball([1, 0], 0.5),
        labels={"near": Ball([0, 0], 0.6)},
        lipschitz=0.7,
        steps=100,
    )
    assert result.verdict == "conditional" and "0.7 (given)" in result.assumptions[0]
    assert len(result.assumptions) == 2


def test_the_papers_own_rule():
    result = check(
        "F G (x < 1)", lambda s: 0.5 * np.sin(s), rule="closure", template="coupled", degree=1, k=1
    )
    assert result.verdict == "conditional"
    assert {function.variables for function in result.functions.values()} == {("x", "y")}


FALSE = ["G F !near", "G !near", "F (x < -1)", "G (x < 2.4)", "X near", "false"]


@pytest.mark.parametrize("formula", FALSE)
def test_a_run_that_violates_the_formula_gives_unknown(formula):
    result = check(formula)
    assert result.verdict == "unknown" and "appears to violate" in result.detail and not result.assumptions


@pytest.mark.parametrize("formula", FALSE)
def test_false_formulas_get_no_certificate(formula, blind):
    assert check(formula, epsilon=0.02, degree=2).verdict == "unknown"


@pytest.mark.parametrize(("rule", "k"), [("ranking", 1), ("closure", 0), ("unreachable", 1)])
def test_false_formulas_get_none_by_any_rule(rule, k, blind):
    assert check("G F !near", epsilon=0.05, degree=2, k=k, rule=rule, template="coupled").verdict == "unknown"


def test_the_lipschitz_constant_is_part_of_the_test():
    assert check("F G near", lipschitz=1.5, epsilon=0.02, degree=2).verdict == "conditional"
    assert check("F G near", lipschitz=100, epsilon=0.02, degree=2).verdict == "unknown"


def test_an_assumption_that_the_samples_refute_is_not_made():
    assert "not a Lipschitz constant" in check("F G near", lipschitz=1).detail
    assert "leaves the ranges" in check("G true", lambda s: s + 0.1).detail
    speck = {"near": lambda s: abs(s[0] - 0.0123) < 1e-4}
    assert (
        "within a cell"
        in check("G (near | X !near)", lambda s: 0.0123, labels=speck, init="x == 0.0123", epsilon=0.1).detail
    )


def test_staying_in_the_ranges_is_assumed_only_where_it_does_not_follow():
    result = check("G (x > -1)", lambda s: 0.4 * s * abs(s), init="x in [0, 1]")
    assert result.verdict == "conditional" and result.assumptions[2] == "runs stay in x in [-3, 3]"


def test_the_timeout_is_kept():
    assert "time limit" in check("F G near", steps=1_000_000, timeout=0.05).detail


@pytest.mark.parametrize(
    ("function", "box", "constant"),
    [
        (lambda s: math.sin(3 * s[0]), [(0, 3)], 3),
        (lambda s: [s[0] - 2 * s[1], s[0]], [(0, 1), (0, 1)], 3),
        (lambda s: s[0] * s[1], {"a": (0, 1), "b": (0, 2)}, 3),
        (lambda s: 7, [(0, 1)], 0),
    ],
)
def test_lipschitz_estimates(function, box, constant):
    assert paper.estimate_lipschitz(function, box) == pytest.approx(constant, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"step": 3}, "callable"),
        ({"step": lambda s: [0, 0]}, "must return 1 numbers"),
        ({"step": lambda s: math.nan}, "finite"),
        ({"step": lambda s: "far"}, "numbers"),
        ({"labels": {"near": lambda s: s[0]}}, "True or False"),
        ({"labels": {}}, "near"),
        ({"ranges": [(-3, 3)]}, "ranges"),
        ({"init": "x in [2, 4]"}, "initial set"),
        ({"lipschitz": -1}, "negative"),
        ({"epsilon": 1e-9}, "cells"),
        ({"steps": 0}, "steps"),
        ({"rule": "none"}, "rule"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        check("F G near", **arguments)


def test_a_callable_label_can_not_be_part_of_a_condition():
    with pytest.raises(InputError, match="near"):
        check('G "near and x < 4"')
