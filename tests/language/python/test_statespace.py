"""Models of python-control's and scipy's systems respond as those libraries say."""

import numpy as np
import pytest
from scipy import signal

import ltlcert
from ltlcert import Box, InputError

control = pytest.importorskip("control")

PLANT = control.tf([1], [1, 1, 0])
MATRICES = [[0, 1], [-2, -0.7]], [[0, 1], [1, 0.5]], [[1, 0], [0.5, 2]], [[0, 0.25], [0, 0]]
FORCE = np.random.default_rng(0).uniform(-1, 1, (12, 2))


def assert_responds(model, force, outputs):
    """From rest, each output is in a narrow band around the library's at each step."""
    bands = {
        f"at_{step}": " and ".join(f"abs(y{i} - ({y:.12f})) <= 1e-9" for i, y in enumerate(row, 1))
        for step, row in enumerate(outputs)
    }
    run = ltlcert.simulate(model.relabel(bands), len(force) - 1, inputs=force)
    assert all(f"at_{step}" in labels for step, labels in enumerate(run.labels))


@pytest.mark.parametrize(
    "system",
    [
        control.ss(*MATRICES),
        control.tf([2, 1], [1, 3]),
        control.zpk([-1], [-2, -3], 4),
        control.feedback(control.tf([3, 2], [1, 4]) * PLANT),
        control.feedback(control.ss(PLANT), 2).sample(0.2),
        control.tf([1, 0.3], [1, -0.5, 0.1], True),
    ],
    ids=["matrices", "feedthrough", "zpk", "feedback", "sampled", "discrete"],
)
def test_python_control(system):
    force, discrete = FORCE[:, : system.ninputs], system if system.dt else control.ss(system).sample(0.2)
    outputs = control.forced_response(discrete, U=force.T, squeeze=False).outputs.T
    assert_responds(ltlcert.from_statespace(system, init=0, inputs=(-1, 1), dt=0.2), force, outputs)


def test_a_transfer_matrix_needs_no_slycot():
    system = control.tf([[[1], [2, 1]], [[3], [0]]], [[[1, 1], [1, 2]], [[1, 1, 4], [1]]], True)
    entry = lambda i, j: control.forced_response(system[i, j], U=FORCE[:, j]).outputs  # noqa: E731
    outputs = np.transpose([entry(i, 0) + entry(i, 1) for i in range(2)])
    assert_responds(ltlcert.from_statespace(system, init=0, inputs=(-1, 1)), FORCE, outputs)


@pytest.mark.parametrize(
    "system",
    [
        signal.StateSpace(*MATRICES),
        signal.lti([1, 2], [1, 1, 3]),
        signal.ZerosPolesGain([-1], [-1 + 2j, -1 - 2j], 2),
        signal.dlti([1], [1, -0.5], dt=0.2),
    ],
    ids=lambda system: type(system).__name__,
)
def test_scipy(system):
    force = FORCE[:, : system.to_ss().inputs]
    outputs = signal.dlsim(system if system.dt else system.to_ss().to_discrete(0.2), force)[1]
    assert_responds(ltlcert.from_statespace(system, init=0, inputs=(-1, 1), dt=0.2), force, outputs)


def test_the_verdict_says_what_it_is_about_even_after_saving(tmp_path):
    loop = control.feedback(PLANT)
    model = ltlcert.from_statespace(loop, init=Box([0, 0], [0, 0.01]), inputs={"r": (1, 1)}, dt=0.1)
    model.save(tmp_path / "loop.dyn")
    result = ltlcert.check(ltlcert.load(tmp_path / "loop.dyn"), "G y1 <= 1.2 & F G abs(y1 - r) <= 0.01")
    assert result.verdict == "holds" and "sampling instants (dt = 0.1 with a zero-order hold)" in str(result)
    assert "as floats give them" in result.remarks[0]


def test_a_system_that_no_input_reaches_needs_no_ranges():
    model = ltlcert.from_statespace(control.ss([[-1]], [[0]], [[2]], [[0]]), init=[1], dt=1, names=["v"])
    assert (model.states, model.inputs) == (("v",), ())


@pytest.mark.parametrize(
    ("system", "more", "message"),
    [
        (PLANT, {"dt": None}, "continuous"),
        (PLANT, {"dt": -1}, "positive"),
        (PLANT.sample(0.5), {}, "already discrete"),
        (PLANT, {"inputs": None}, r"inputs=\(0, 0\)"),
        (PLANT, {"init": [0, 0, 0]}, "3 entries"),
        (PLANT, {"names": ["y1", "v"]}, "output"),
        (control.tf([1, 0, 0], [1, 1]), {}, "no state-space form"),
        (control.frd([1, 2], [1, 2]), {}, "no state-space form"),
        (control.tf([2], [1]), {}, "static gain"),
        (control.tf([1], [1, -1e5]), {}, "past what a float holds"),
        (control.nlsys(lambda t, x, u, p: -x, states=1), {}, "from_function"),
        (MATRICES, {}, "from_matrices"),
    ],
)
def test_bad_input_is_refused(system, more, message):
    with pytest.raises(InputError, match=message):
        ltlcert.from_statespace(system, **{"init": 0, "inputs": (-1, 1), "dt": 0.1, **more})
