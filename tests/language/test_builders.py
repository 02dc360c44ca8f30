"""Models and sets built in Python are those that the model language gives."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy as sp
from flint import fmpq

from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.reader import loads
from ltlcert.language.python.builders import as_condition, from_matrices, from_sympy
from ltlcert.language.python.sets import Ball, Box, Polytope
from ltlcert.language.python.symbolic import to_sympy

x, y, w = sp.symbols("x y w")
MODEL = loads(
    "state x in [0, 5]\nstate y\ninput w in [-0.1, 0.1]\nconst T = 2\ninit x in [0, 1] and y in [0, 2]\n"
    "x' = 0.1*x + y + w + 3\ny' = -0.5*y\nlabel hot = x > 3\nlabel cold = not hot"
)
TENTHS = [0.1, "0.1", "1/10", " 1e-1", Fraction(1, 10), Decimal("0.10"), np.float64(0.1), np.float32(0.1)]


@pytest.mark.parametrize(
    "value", [*TENTHS, sp.Float(0.1), sp.Float("0.1", 30), sp.Rational(1, 10), fmpq(1, 10)]
)
def test_a_tenth_is_a_tenth(value):
    assert exact(value) == fmpq(1, 10)


def test_no_digit_is_lost():
    assert exact(sp.Float(1 / 3)) == exact(1 / 3) == fmpq(3333333333333333, 10**16)
    assert exact(np.int64(2**62 + 1)) == exact(sp.Integer(2**62 + 1)) == 2**62 + 1


@pytest.mark.parametrize(
    "value",
    [math.nan, math.inf, Decimal("1e999999999"), sp.oo, sp.pi, x, 1j, None, True, "1/0", "0,5", "", 10**500],
)
def test_what_is_no_finite_rational_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


@pytest.mark.parametrize(
    ("thing", "text"),
    [
        (Box([0, 0], [1, 2]), "x in [0, 1] and y in [0, 2]"),
        (Box(np.zeros(2), [math.inf, 0.1]), "x >= 0 and y in [0, 0.1]"),
        (Box(y=(None, 1)), "y <= 1"),
        (Box({x: (0, 1)}), "x in [0, 1]"),
        (Ball([1, 0], 0.1), "(x - 1)^2 + y^2 <= 0.01"),
        (Ball([2], 1, over=[y]), "(y - 2)^2 <= 1"),
        (Polytope(np.array([[1, 1], [-1, 0]]), np.array([[1], [0]])), "x + y <= 1 and x >= 0"),
        (Polytope([[1, 2]], [3], over="y, x"), "y + 2*x <= 3"),
        (~Box(x=(0, 1)) & Ball([0, 0], 2) | "hot", "not x in [0, 1] and x^2 + y^2 <= 4 or x > 3"),
        ((x > 0) & Box(y=(0, 1)), "x > 0 and y in [0, 1]"),
        (sp.Abs(x - 1) <= 0.1, "x in [0.9, 1.1]"),
        (sp.Eq(x, 0) | sp.Ne(y, 1), "x == 0 or y != 1"),
        (~((x > 0) & (sp.Max(x, y) < sp.Symbol("T"))), "x <= 0 or x >= 2 or y >= 2"),
        (sp.Xor(x > 0, y > 0), "x > 0 and y <= 0 or x <= 0 and y > 0"),
        (sp.true, "true"),
    ],
    ids=str,
)
def test_sets_and_relations(thing, text):
    assert as_condition(pickle.loads(pickle.dumps(thing)), MODEL) == MODEL.condition_of(text)


def test_conditions_over_bare_names():
    assert as_condition(y > 1, [x, y]) == as_condition("y > 1", ["x", "y"]) == MODEL.condition_of("y > 1")


def test_a_set_has_no_truth_value():
    with pytest.raises(TypeError, match="no truth value"):
        _ = Box(x=(0, 1)) and Box(y=(0, 1))


def test_relabelling_leaves_the_model_and_derived_labels_alone():
    changed = MODEL.relabel({"hot": x > 4}, both="hot and y > T")
    assert changed.labels["both"] == MODEL.condition_of("x > 4 and y > 2")
    assert changed.condition_of("hot") != MODEL.condition_of("hot")
    assert changed.labels["cold"] == MODEL.labels["cold"]
    assert list(MODEL.labels) == ["hot", "cold"] and set(changed.labels) == {"hot", "cold", "both"}


@pytest.mark.parametrize("kind", [list, np.array, np.float32, sp.Matrix, scipy.sparse.csr_array])
def test_matrices(kind):
    model = from_matrices(
        kind([[0.1, 1], [0, -0.5]]),
        [1, 0],
        (3, 0),
        init=Box([0, 0], [1, 2]),
        inputs={"w": (-0.1, 0.1)},
        ranges={"x": (0, 5)},
        labels={"hot": "x > 3", "cold": "not hot"},
        names="x y",
    )
    assert (model.system, model.labels) == (MODEL.system, MODEL.labels)


def test_default_names_and_shared_ranges():
    system = from_matrices(
        np.eye(2), np.eye(2), init=Ball([0, 0], 1), inputs=(0, 1), ranges=[(0, 1), (2, 3)]
    ).system
    assert system.states + system.inputs == ("x1", "x2", "w1", "w2")
    assert [side.hi for side in system.input_box + system.ranges] == [1, 1, 1, 3]


def test_sympy_systems():
    updates = {x: 0.1 * x + y + w + 3, y: -y / 2}
    model = from_sympy(updates, init=Box([0, 0], [1, 2]), inputs={w: (-0.1, 0.1)}, ranges={x: (0, 5)})
    assert model.system == MODEL.system
    assert to_sympy(model.system.updates[0], ["x", "y", "w"]) == x / 10 + y + w + 3


@pytest.mark.parametrize(
    ("update", "text"),
    [
        (sp.Piecewise((1, x < 0), (x**2, x < 2), (4, True)), "if x < 0 then 1 else if x < 2 then x^2 else 4"),
        (sp.Piecewise((1, x < 0), (x, x >= 0)), "if x < 0 then 1 else x"),
        (sp.Max(-1, sp.Min(1, 2 * x)), "max(-1, min(1, 2*x))"),
        (x * sp.Abs(x) / 3, "x*abs(x)/3"),
        (0.5, "1/2"),
        ("x/2", "0.5*x"),
    ],
    ids=str,
)
def test_sympy_pieces(update, text):
    assert from_sympy({x: update}, init="x == 0").system == loads(f"state x\ninit x == 0\nx' = {text}").system


def test_names_are_never_parsed_by_sympy():
    assert to_sympy(MODEL.system.updates[1], ["x", "E"]).free_symbols == {sp.Symbol("E")}


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sp.sin(x) / (1 + x**2), "(1 + x^2)^-1*sin(x)"),
        (sp.sqrt(2) * x, "sqrt(2)*x"),
        (sp.exp(-x) + sp.E, "exp(1) + exp(-x)"),
        (sp.Mod(x, 2 * sp.pi), "mod(x, 2*pi)"),
        (x ** sp.Rational(3, 2), "x^1.5"),
        (sp.sign(x) * sp.floor(x), "floor(x)*sign(x)"),
        (sp.Piecewise((sp.log(x), x > 0), (0, True)), "if x > 0 then log(x) else 0"),
    ],
    ids=str,
)
def test_sympy_functions(expression, text):
    model = one_state(expression, ranges={x: (-sp.pi, sp.pi)})
    assert model == loads(f"state x in [-pi, pi]\ninit x == 0\nx' = {text}")


def one_state(update, **more):
    return from_sympy({x: update}, **({"init": "x == 0"} | more))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: one_state(sp.gamma(x)), "update of 'x': sympy's gamma can't be used"),
        (lambda: one_state(sp.Function("sin")(x)), "sympy's sin can't be used"),
        (lambda: one_state(sp.I * x), "not a finite rational"),
        (lambda: one_state(sp.Symbol("pi")), "unknown name 'pi'"),
        (lambda: one_state(sp.Symbol("x + 1")), "unknown name"),
        (lambda: one_state("x\nlabel a = true"), "<update of x>:2"),
        (lambda: MODEL.relabel(a="x > 0", b="a or z > 0"), "<label b>:1:6: unknown name 'z'"),
        (lambda: one_state(x**10**9), "degree"),
        (lambda: one_state(y), "unknown name 'y'"),
        (lambda: one_state(x > 0), "a number is needed"),
        (lambda: one_state(sp.Matrix([x])), "not a finite rational"),
        (lambda: one_state(sp.Piecewise((1, x < 0), (2, x > 0))), "no value"),
        (lambda: one_state(x, init=x == 0), "sympy.Eq"),
        (lambda: one_state(x, init=x > 0), "no bounds on 'x'"),
        (lambda: one_state(x, init=[0, 1]), "not a set of states"),
        (lambda: one_state(x, inputs={w: (1, 0)}), "reversed"),
        (lambda: one_state(x, inputs={w: (0, math.inf)}), "bounded"),
        (lambda: one_state(x, inputs={x: (0, 1)}), "declared twice"),
        (lambda: one_state(x, ranges={y: (0, 1)}), "not a state"),
        (lambda: from_sympy({sp.Symbol("x_{1}"): 0}, init="true"), "can't be a name"),
        (lambda: from_matrices([[1, 2]], init="true"), "columns in A"),
        (lambda: from_matrices([[1, 2], [3]], init="true"), "rows of one length"),
        (lambda: from_matrices([[1]], [[1]], init="true"), "one range for each column"),
        (lambda: one_state(x, inputs={w: (0, 1)}, init=sp.Eq(x, w)), "is an input"),
        (lambda: as_condition(sp.sin(x) > 0, MODEL), "polynomials in the states"),
        (lambda: MODEL.relabel(a=x + 1), "a condition is needed"),
        (lambda: MODEL.relabel(x="y > 0"), "can't be a label"),
        (lambda: MODEL.relabel({"a b": "y > 0"}), "can't be a name"),
        (lambda: MODEL.relabel(a=Box([0], [1])), "1 dimensions"),
        (lambda: MODEL.relabel(a=Box(xx=(0, 1))), "did you mean 'x'"),
        (lambda: Box([0, 3], [1, 2]), "reversed"),
        (lambda: Box([(0, 1), (0, 1)]), "two corners"),
        (lambda: Ball([0], -1), "negative"),
        (lambda: Polytope([[1]], [1, 2]), "rows"),
    ],
)
def test_mistakes_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
