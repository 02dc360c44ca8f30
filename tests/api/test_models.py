"""Models built in Python mean what they say: each is checked on both sides of a bound."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

import ltlcert
from ltlcert import Ball, Box, InputError, Polytope

x, y, w = sympy.symbols("x y w")
STILL = ltlcert.loads("state x, y\ninit x == 3 and y == 4\nx' = x\ny' = y\nlabel a = x > 0\nspec s = G a")


def verdicts(model, *formulas):
    return [result.verdict for result in ltlcert.check_all([(model, f) for f in formulas], jobs=1)]


def test_sympy_with_pieces_and_an_input():
    update = sympy.Piecewise((x + 1 + w, x < 2), (sympy.Abs(x - 4) / 4, True))
    model = ltlcert.from_sympy(
        {x: update}, init=sympy.Eq(x, 0), inputs={w: (0, 0.5)}, labels={"top": x >= 3.4}
    )
    assert verdicts(model, "G x < 3.5", "G !top") == ["holds", "violated"]


def test_matrices_are_not_transposed():
    A, B = np.array([[0, 2], [0, 0]]), np.array([[0], [1]])
    model = ltlcert.from_matrices(A, B, [1, 0], inputs=[(-1, 1)], init=Box([0, 0], [0, 0]), names=["p", "q"])
    assert verdicts(model, "G p <= 3", "G p < 3", "X p == 1") == ["holds", "violated", "holds"]


@pytest.mark.parametrize(
    "build",
    [
        lambda: ltlcert.from_sympy({x: x + 0.2}, init=Box(x=(0.1, 0.1))),
        lambda: ltlcert.from_matrices(np.eye(1), c=np.array([0.2]), init=Box([0.1], [0.1]), names=["x"]),
        lambda: ltlcert.loads("const c = 9\nstate x\ninit x == 0.1\nx' = x + c", constants={"c": 0.2}),
    ],
)
def test_a_float_is_its_decimal(build):
    result = ltlcert.check(build(), "X (x > 3/10 | x < 3/10)", jobs=1)  # In floats, 0.1 + 0.2 > 0.3.
    assert result.counterexample.initial == {"x": Fraction(1, 10)}


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        (Ball([0, 0], 5), Ball([0, 0], 4.999)),
        (Ball([4], 0, over=["y"]), Ball([4], 0, over=["x"])),
        (Box([0, 0], [3, 4]), Box([0, 0], [4, 3])),
        (Polytope([[1, 1]], [7]), ~Polytope([[1, 1]], [7])),
        (Box(x=(9, None)) | Box(y=(None, 4)), Box(x=(9, None)) & Box(y=(None, 4))),
        (Box(x=(0, 3)) & (y > 3), Box(x=(0, 3)) & "y > 4"),
    ],
)
def test_sets_are_closed_and_combine(inside, outside):
    assert verdicts(STILL.relabel(a=inside, b=outside), "a", "b") == ["holds", "violated"]


def test_relabelling_changes_the_specs_of_the_copy_alone():
    changed = pickle.loads(pickle.dumps(STILL.relabel(a=x < 0)))
    assert verdicts(changed, "s") + verdicts(STILL, "s") == ["violated", "holds"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ltlcert.check("model.dyn", "G a"), "ltlcert.load"),
        (lambda: ltlcert.check(STILL, x > 0), "a string or an Automaton"),
        (lambda: ltlcert.check(STILL, "G b"), "<formula>:1:3"),
        (lambda: ltlcert.check(STILL, "s", progress=True), "a function"),
        (lambda: ltlcert.check_all("model.dyn"), "pairs"),
        (lambda: ltlcert.check_all([STILL]), "pairs"),
        (lambda: ltlcert.check_all(STILL, executor=4), "Executor"),
        (lambda: ltlcert.check_all(ltlcert.from_sympy({x: x}, init="x == 0")), "no spec"),
        (lambda: ltlcert.translate(None), "a string"),
        (lambda: ltlcert.translate("a", translator="owl"), "one of"),
        (lambda: ltlcert.translate("a").accepts([], ["a"]), "a set of names"),
        (lambda: ltlcert.load_automaton(None), "path"),
        (lambda: ltlcert.verify(None), "unknown"),
        (lambda: ltlcert.verify(STILL), "a Proof or"),
        (lambda: ltlcert.verify("proof.json", "model.dyn"), "a Model"),
    ],
)
def test_a_wrong_argument_is_an_input_error(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("timeout", value) for value in ("x", 0, float("nan"), True)],
        *[("degree", value) for value in ("2", 2.0, -1, True)],
        *[
            ("prune", "no"),
            ("method", ["sos"]),
            ("method", "magic"),
            ("solver", 3),
            ("gamma", 0),
            ("degre", 2),
        ],
    ],
)
def test_a_wrong_option_is_named(name, value):
    with pytest.raises(InputError, match=name):
        ltlcert.check(STILL, "s", **{name: value})


def test_options_may_be_numpy_numbers_or_none():
    assert ltlcert.check(STILL, "s", seed=np.int64(3), timeout=np.float32(30), k=None).verdict == "holds"
