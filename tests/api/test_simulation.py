import numpy as np
import pytest

import ltlcert
from ltlcert.api.simulation import simulate

MODEL = ltlcert.loads("""
state x[2]
mode m in {idle, busy}
input job in {send, drop}
input k in {-1, 0.5}
init x in [0, 1] and m == idle
x' = x/2 + [k, 0]
m' = if job == send then busy else idle
label sent = job == send
label rising = x[0]' > x[0]
""")
INPUTS = {"job": ["send", "drop", "send"], "k": [0.5, -1, -1]}


def test_a_run_has_the_declared_columns_and_the_inputs_of_each_step():
    run = simulate(MODEL, 2, initial={"x": [0, 1], "m": "idle"}, inputs=INPUTS)
    assert (run.state_names, run.input_names) == (("x[0]", "x[1]", "m"), ("job", "k"))
    assert run.states.tolist() == [[0, 1, 0], [0.5, 0.5, 1], [-0.75, 0.25, 0]]
    assert run.inputs.tolist() == [[0, 0.5], [1, -1], [0, -1]]
    assert run.labels == ({"sent", "rising"}, set(), {"sent"})


def test_a_run_can_be_replayed_from_its_own_arrays():
    run = simulate(MODEL, 20, seed=3)
    again = simulate(MODEL, 20, initial=run.states[0], inputs=run.inputs)
    assert np.array_equal(run.states, again.states) and run.labels == again.labels
    assert set(run.inputs[:, 1]) == {-1, 0.5}


def test_a_run_ends_where_it_is_undefined():
    run = simulate(ltlcert.loads("state x\ninit x == 2\nx' = x - 1 + log(x) - log(2)"), 9)
    assert len(run.states) == 3 and run.undefined == "at step 2, log(x) on line 3 is undefined"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial": [0, 1]}, "2 values are given"),
        ({"initial": {"x": [0, 1, 2], "m": "idle"}}, "x has 2 entries"),
        ({"initial": {"x": 0, "x[1]": 1, "m": "idle"}}, "given twice"),
        ({"initial": {"x": 0, "m": "bsuy"}}, "its values are: idle, busy"),
        ({"inputs": {"k": 0}}, "no value 0"),
        ({"inputs": {"job": ["send"]}}, "has 1 values"),
        ({"inputs": {"jbo": "send"}}, "did you mean 'job'"),
        ({"seed": 0.5}, "whole number"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ltlcert.InputError, match=message):
        simulate(MODEL, 2, **arguments)
