"""However a model was made, its text loads as the same model."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from ltlcert.kernel.errors import InputError
from ltlcert.language.claims import claim_of, mismatch
from ltlcert.language.dyn.reader import load, loads
from ltlcert.language.python.builders import from_matrices, from_sympy
from ltlcert.language.python.sets import Ball, Box

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT = """const n = 2
const b = [1,  # the first
           2]
state x[n]
mode m in {idle, heat}
init x == 0
x' = tanh(x + b)
m' = if idle then heat else idle
label idle = m == idle
label busy = not idle
spec s = G F idle"""
x, w = sp.symbols("x w")

MODELS = {
    "text": lambda: loads(TEXT),
    "constants": lambda: loads(TEXT, constants={"n": 3, "b": np.array([0.1, -2, 3])}),
    "relabelled": lambda: loads(TEXT).relabel(
        idle="idle and sin(x[0]) > 0", near=Ball([0], 1, over=["x[1]"])
    ),
    "sympy": lambda: from_sympy(
        {x: sp.sin(x) + w}, init=Box(x=(0, 1)), inputs={w: (0, sp.pi)}, labels={"a": w > 1}
    ),
    "matrices": lambda: from_matrices(
        np.eye(14) / 3 - 0.01, np.ones(14), init=Ball([0] * 14, 1), inputs=(0, 1)
    ),
    **{path.stem: lambda path=path: load(path) for path in sorted(EXAMPLES.glob("*.dyn"))},
}


@pytest.mark.parametrize("case", MODELS)
def test_a_saved_model_is_the_same(case, tmp_path):
    model = MODELS[case]()
    model.save(tmp_path / "m.dyn")
    again = load(tmp_path / "m.dyn")
    assert again == model == pickle.loads(pickle.dumps(model)) and again.system.ranges == model.system.ranges
    assert mismatch(claim_of(model, " & ".join(["true", *model.labels])), again) is None


def test_models_that_differ_only_in_a_labels_function_are_unequal():
    assert loads(TEXT).relabel(a="sin(x[0]) > 0") != loads(TEXT).relabel(a="cos(x[0]) > 0")


def test_replacing_a_label_leaves_its_readers_and_the_value_of_that_name_alone():
    model = loads(TEXT)
    changed = model.relabel(idle="x[0] > 0", later="idle")
    assert changed.system == model.system and changed.labels["busy"] == model.labels["busy"]
    assert changed.labels["later"] == changed.labels["idle"] == model.condition_of("x[0] > 0")


def test_other_constants():
    model = loads(TEXT).relabel(a="x[0] < b[1]")
    changed = model.with_constants({"b": [3, "pi/4"], "c": -0.5})
    assert changed.constants == ("n", "b", "c") and changed.specs["s"].line == 11
    assert changed.system == loads(TEXT.replace("[1,", "[3,").replace("2]", "pi/4]")).system
    assert changed.labels["a"] == changed.condition_of("x[0] < pi/4")
    assert changed.condition_of("x[0] < c^2") == model.condition_of("x[0] < 0.25")
    for values, message in [
        ({"x": 1}, "not that of a const"),
        ({"n": "1\nstate y"}, "value of n"),
        ({"n": 3}, "shapes"),
    ]:
        with pytest.raises(InputError, match=message):
            model.with_constants(values)
