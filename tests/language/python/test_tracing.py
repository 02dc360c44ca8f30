"""A traced model computes what the function does. What can't be traced is refused, with what to write."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
import scipy.linalg
import scipy.special
from numpy import array, zeros

import ltlcert
from ltlcert import Box, InputError

A = np.array([[0.5, 0.1, 0], [0, 0.8, -0.2], [0.3, 0, 0.1]])
WIDE = np.random.default_rng(0).normal(size=(16, 3))


def model_of(step, **more):
    return ltlcert.from_function(step, states="a b c", init=Box([-1] * 3, [1] * 3), **more)


def filled(x):
    out = np.zeros(3)
    out[0] = x[1]
    out[1:] = x[:2] ** 2
    more = np.empty_like(x, dtype=float)
    more[:] = 0.5 * x
    out += more
    out[out < 0] = 0
    return out


def overwriting(x):
    x[0] += 0.1 * x[1]
    x *= 0.9
    return x


def imported_names(x):
    gain = zeros((3, 3))
    gain[0, 1] = x[2]
    return np.maximum(array([x[0], 1, x[2]], dtype=float) + gain @ x, 0)


def runge_kutta(x):
    def field(x):
        a, b, _ = x
        return np.array([b, -np.sin(a) - 0.1 * b, 1.0])

    k1 = field(x)
    k2 = field(x + 0.05 * k1)
    k3 = field(x + 0.05 * k2)
    return x + 0.1 / 6 * (k1 + 2 * k2 + 2 * k3 + field(x + 0.1 * k3))


def arm(x):
    mass = np.array([[3 + np.cos(x[0]), 0.5], [0.5, 2 + x[1] ** 2]])
    return [*np.linalg.solve(mass, [x[2], 1]), np.linalg.inv(mass)[0, 1] * np.linalg.det(mass)]


class Plant:
    def force(self, x):
        return np.clip(np.asarray([x[0], -x[1], 0.3], float), -0.5, [0.5, 0.2, np.inf])

    def __call__(self, x):
        return np.linalg.inv(np.eye(3) - 0.1 * A) @ scipy.linalg.expm(A) @ x + self.force(x)


STEPS = {
    "matrices": lambda x: A @ x + x @ A - A.dot(x) + np.dot(A.T, x) + np.outer(x, x) @ A[0] + x @ x,
    "column": lambda x: (A @ x.reshape(-1, 1)).astype(np.float32) * 2,
    "network": lambda x: A @ np.maximum(0, A.astype(np.float32) @ np.tanh(x) + 0.1) + scipy.special.expit(x),
    "wide": lambda x: WIDE.T @ np.tanh(WIDE @ x) - 2 * (np.tanh(WIDE @ x) @ WIDE + x),
    "where": lambda x: np.where((x > 0) & ~(x[0] >= 0.5) | (x[1] < -0.7), x.clip(0.2, 0.4), np.sign(x)),
    "guarded": lambda x: np.where(x > 0, np.sqrt(x) + np.sqrt(x) ** 3, np.where(x < -0.1, 1 / x, 0)),
    "counting": lambda x: [np.sum(x > 0), (x[0] > 0) * 2.0 + (x[1] > 0), np.where(np.any(x > 0.5), 1, -1)],
    "reductions": lambda x: [x.max() - np.min([x[0], 0.2]), np.mean(x) + np.prod(x), sum(abs(x))],
    "norms": lambda x: [np.linalg.norm(x), np.linalg.norm([x[0], x[1]], 1), np.linalg.norm(x, np.inf)],
    "stacking": lambda x: (
        np.concatenate([np.diff(x), [1]]) + np.hstack([x[2], x[:2]]) + np.cumsum(np.roll(x, 1))
    ),
    "vectors": lambda x: np.cross(x, A[1]) + np.polyval([1, -2, 3], x) + np.diag(x) @ np.r_[x[0], 1, 2],
    "tables": lambda x: [
        np.interp(x[0], [-0.5, 0, 0.5], [1, 0, 2]),
        np.select([x[1] < 0, x[1] < 0.5], [x[0], 2], -1),
        np.heaviside(x[2], 0.5),
    ],
    "angles": lambda x: [
        np.arctan2(x[0], x[1]),
        (5 * x[1] + np.pi) % (2 * np.pi),
        np.deg2rad(np.arcsin(x[2])),
    ],
    "rounding": lambda x: [np.round(x[0], 1) + np.ceil(3 * x[1]), x[1] // 0.3, np.fmod(x[2], 0.3)],
    "powers": lambda x: [
        2 ** x[0] - (-x[0]) ** 2,
        (x[1] + 2) ** -1.5,
        np.log10(np.cosh(x[2]) + np.hypot(*x[:2])),
    ],
    "brackets": lambda x: [x[0] - (x[1] - x[2]), x[0] / (3 * (x[1] + 2)) - -1.5, (x[2] ** 2) ** 3],
    "partial": partial(lambda gain, x: np.array([gain * x[0], 0, 1e-9]) > 0, 2),
    **{step.__name__: step for step in (filled, overwriting, imported_names, runge_kutta, arm)},
    "object": Plant(),
}


@pytest.mark.parametrize("name", STEPS)
def test_the_model_steps_as_the_function_does(name):
    model = model_of(STEPS[name])
    for start in np.random.default_rng(1).uniform(-1, 1, (6, 3)):
        expected = np.ravel(np.array(quietly(STEPS[name], start.copy()), dtype=float))
        assert ltlcert.simulate(model, 1, initial=start).states[1] == pytest.approx(expected, rel=1e-6)
    assert globals()["np"].__name__ == "numpy" and zeros is np.zeros


def quietly(function, x):
    with np.errstate(all="ignore"):
        return function(x)


def swallowing(x):
    try:
        return x if x[0] > 100 else x / 2
    except ValueError:
        return x / 2


def with_a_counter(x, calls=itertools.count()):  # noqa: B008
    return x / 2 if next(calls) < 20 else x


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda x: x if x[0] > 0 else -x, r"(?s)test_tracing.py:\d+.*x if x\[0\] > 0.*np.where"),
        (lambda x: x * (x[0] > 0 and x[1] > 0), "&, | and ~"),
        (lambda x: x * (0 < x[0] < 1), r"\(a < x\) & \(x < b\)"),
        (lambda x: x * max(x[0], 0), "np.maximum"),
        (lambda x: x if (x > 0).all() else -x, "np.where"),
        (lambda x: x * math.sin(x[0]), "np.sin"),
        (lambda x: x * math.sin(x[:1]), "np.sin"),
        (lambda x: x * math.floor(x[0]), "np.sin"),
        (lambda x: x * int(x[0]), "Python number"),
        (lambda x: x[x > 0], "mask"),
        (lambda x: np.sort(x), "np.minimum"),
        (lambda x: x * (x[0] > 0 & x[1]), "bind tighter"),
        (lambda x: scipy.special.erf(x), "nothing like numpy's erf"),
        (lambda x: x + np.inf, "inf or nan"),
        (lambda x: x[5], "IndexError"),
        (lambda x: None, "must return numbers"),
        (lambda x: x[:2], "a number for each state: 3, not 2"),
        (lambda x, w: x, "give inputs"),
        (swallowing, "np.where"),
        (lambda x: x + 1e-12 * np.random.default_rng().random(), "hidden state or is random"),
        (with_a_counter, "disagrees with its trace"),
        (lambda x: x / 2 if isinstance(x[0], float) else x, "disagrees with its trace"),
    ],
)
def test_what_cannot_be_traced_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        model_of(step)
    assert zeros is np.zeros


def test_a_traced_pendulum_is_proved_and_saved(tmp_path):
    def step(x, w):
        return np.array([x[0] + 0.1 * x[1], x[1] + 0.1 * (-np.sin(x[0]) - x[1] + np.clip(w[0], -0.05, 0.05))])

    model = ltlcert.from_function(
        step,
        states=["angle", "speed"],
        init=lambda x: np.all(np.abs(x) <= 0.3),
        inputs={"push": (-1, 1)},
        labels={"low": lambda x: np.linalg.norm(x) <= 1, "pushed": lambda x, w: w[0] > 0.5},
    )
    model.save(tmp_path / "pendulum.dyn")
    result = ltlcert.check(model, "G[0:10] low", jobs=1)
    assert result.verdict == "holds" and ltlcert.verify(result.proof, ltlcert.load(tmp_path / "pendulum.dyn"))
    assert ltlcert.check(model, "G !pushed", jobs=1).verdict == "violated"


def test_a_callable_stands_wherever_a_set_does():
    disc = lambda x: x @ x <= 4  # noqa: E731
    model = ltlcert.from_matrices(A[:2, :2], init=disc).relabel(
        disc=disc,
        half=Box(x1=(0, None)) & disc,
        ball=lambda x: np.linalg.norm(x) <= 2,
        text="x1^2 + x2^2 <= 4",
    )
    assert model.labels["disc"] == model.labels["ball"] == model.labels["text"] == model.system.initial
    assert model.labels["half"] == model.condition_of("x1 >= 0 and text")


def test_a_callable_sees_the_columns_of_a_simulated_run():
    model = ltlcert.loads(
        "state v[2]\nparam a in [1, 2]\nmode m in {off, on}\ninput job in {drop, send}\n"
        "init v in [0, 1] and m == off\nv' = v/2\nm' = if job == send then on else off"
    )
    test = lambda x, w: x @ [1, 2, 3, 4] + 5 * w[0] > 9  # noqa: E731
    run = ltlcert.simulate(model.relabel(test=test), 20)
    assert ["test" in labels for labels in run.labels] == list(map(test, run.states, run.inputs))
    assert len(set(run.labels)) == 2


@pytest.mark.parametrize(
    ("label", "message"),
    [
        (lambda x: x[0], "compare"),
        (lambda x: x > 0, "np.all"),
        (lambda x: x[0] > 0 and x[1] > 0, "label 'bad' can't be traced"),
        (lambda a, b, c: a > 0, "one array"),
    ],
)
def test_a_callable_that_is_no_set_is_refused(label, message):
    with pytest.raises(InputError, match=message):
        model_of(lambda x: x, labels={"bad": label})
