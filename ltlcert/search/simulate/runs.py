"""Batches of runs: exact starting points and inputs, simulated in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ltlcert.geometry.points import initial_points
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.proof.data import Point, Run
from ltlcert.search.simulate.numeric import Array, Stepper
from ltlcert.search.simulate.signals import choices_of, random_signal
from ltlcert.search.simulate.starts import Starts

_SNAP_STEPS, _SNAP_PERIOD = 12, 4  # A run that hits a cycle exactly mostly hits a short one, and soon.
_SAME = 1e-14  # the relative distance at which it has
_FAR = 1e20  # A run that diverges is held at this multiple of the usual size, where labels still make sense.
_MOST_NUMBERS = 4_000_000  # in the states of one batch


class Sample(NamedTuple):
    """An exact initial state with inputs, given as fractions of their ranges, a row for each step."""

    initial: Point
    prefix: Array
    loop: Array

    def levels(self, steps: int) -> Array:
        repeats = -(-steps // len(self.loop))
        return np.concatenate([self.prefix, np.tile(self.loop, (repeats, 1))])[:steps]


class Simulator:
    def __init__(self, system: System) -> None:
        self.system, self.step = system, Stepper(system)
        self.initial = Starts(system)
        self.start_box = self.initial.box
        sides = [[start, hint or start] for start, hint in zip(self.start_box, system.ranges)]
        sizes = [max(abs(float(end)) for side in pair for end in side[:2]) for pair in sides]
        self.scale = np.array([size or max(sizes) or 1.0 for size in sizes])
        """Each state's usual magnitude."""
        self._lows = np.array([float(side.lo) for side in system.input_box])
        self._widths = np.array([float(side.hi - side.lo) for side in system.input_box])
        self.choices = choices_of(system)
        """For each input, the levels that differ in kind."""
        finite = {f.variable for f in system.notation.finite} - set(system.notation.delayed)
        self.modes = [axis for axis, name in enumerate(system.states) if name in finite]
        self.constant = [
            axis for axis, p in enumerate(system.updates) if isinstance(p, Polynomial) and not p.degree
        ]
        """The states that have one value after the start, such as those that are ignored."""

    def cost(self, runs: int) -> float:
        """About the seconds that one step of a batch takes."""
        return 1e-5 + self.step.nodes.cost(runs) + self.step.updates.cost(runs)

    def samples(self, count: int, steps: int, seed: int, exact: bool = True) -> list[Sample]:
        """Up to `count` samples, the plainest first: corners under constant inputs, then ever odder ones.

        Unless `exact`, points near the initial set stand in if no rational point of it is found.
        """
        count = max(2, min(count, _MOST_NUMBERS // (steps * (self.system.dimension + len(self._lows)))))
        points = initial_points(self.system, count, seed)
        if not points and not exact:
            points = [tuple(side.middle for side in region.box) for region in self.initial.regions]
        m = len(self._lows)
        if not m or not points:
            return [Sample(point, np.zeros((0, m)), np.zeros((1, m))) for point in points]
        rng = np.random.default_rng(seed)
        steady = [np.full((1, m), level) for level in (0.5, 0.0, 1.0)]
        plain = [
            Sample(point, np.zeros((0, m)), loop) for point in points[: max(1, count // 8)] for loop in steady
        ]
        varied = islice(cycle(points[: max(1, count // 2)]), max(0, count - len(plain)))
        return plain + [Sample(point, *random_signal(self.choices, rng, steps)) for point in varied]

    def inputs(self, samples: Sequence[Sample], steps: int) -> Array:
        """The inputs' values, with the shape (step, input, run)."""
        if not len(self._lows) or not samples:
            return np.zeros((steps, len(self._lows), len(samples)))
        levels = np.stack([sample.levels(steps) for sample in samples], axis=2)
        return self.values(levels)

    def values(self, levels: Array) -> Array:
        """The inputs' values at levels that have a row for each input."""
        return self._lows[:, None] + levels * self._widths[:, None]

    def trace(self, samples: Sequence[Sample], steps: int, stride: int = 1) -> Array:
        """The states, with the shape (step, state, run). A run that overflows goes on as NaN."""
        return self.follow(self.starts(samples), self.inputs(samples, steps), stride)

    def starts(self, samples: Sequence[Sample]) -> Array:
        return np.array([[float(c) for c in s.initial] for s in samples]).reshape(-1, self.system.dimension).T

    def follow(self, start: Array, inputs: Array, stride: int = 1) -> Array:
        """The states after each row of inputs. With a `stride`, a row stands for that many small steps."""
        states = np.empty((len(inputs) + 1, *start.shape))
        states[0], far = start, _FAR * self.scale[:, None]
        with np.errstate(all="ignore"):
            for t, w in enumerate(inputs, 1):
                tick()
                states[t] = (
                    self.step(states[t - 1], w) if stride == 1 else self._leap(states[t - 1], w, stride)
                )
                if t % 2:
                    np.minimum(np.maximum(states[t], -far), far, out=states[t])
            _keep_on_cycles(states, inputs)
        states[~np.isfinite(states)] = np.nan
        return states

    def inputs_of(self, run: Run, steps: int) -> Array:
        inputs = [[float(c) for c in run.input_at(t)] for t in range(steps)]
        return np.array(inputs).reshape(steps, len(self._lows), 1)

    def exact(self, sample: Sample, steps: int | None = None) -> Run:
        """The sample's run. With `steps`, inputs are the sample's only so long, and then stay as they are."""

        def points(levels: Array) -> tuple[Point, ...]:
            box = self.system.input_box
            return tuple(
                tuple(s.lo + from_float(v) * (s.hi - s.lo) for s, v in zip(box, row)) for row in levels
            )

        if steps is None or (len(sample.prefix) == 0 and len(sample.loop) == 1):
            return Run(sample.initial, points(sample.prefix), points(sample.loop))
        inputs = points(sample.levels(max(1, steps)))
        return Run(sample.initial, inputs, inputs[-1:])

    def _leap(self, x: Array, w: Array, stride: int) -> Array:
        """Many small steps at once, by the Runge–Kutta rule on the field of displacements."""
        if self.constant:
            x = x.copy()
            x[self.constant] = self.step(x, w)[self.constant]
        total, slope = np.zeros_like(x), np.zeros_like(x)
        for ahead, weight in ((0.0, 1), (0.5, 2), (0.5, 2), (1.0, 1)):
            probe = x + ahead * slope
            slope = stride * (self.step(probe, w) - probe)
            total += weight * slope
        return x + total / 6


def _keep_on_cycles(states: Array, inputs: Array) -> None:
    """Keep each run on a cycle that it seems to have hit exactly, since rounding may have driven it off."""
    early = states[: _SNAP_STEPS + 1]
    for period in range(min(_SNAP_PERIOD, len(early) - 1), 0, -1):
        same = np.abs(early[period:] - early[:-period]) <= _SAME * np.abs(early[period:])
        back = np.logical_and.reduce(same, axis=1)
        for run in np.flatnonzero(back.any(axis=0)):
            first, own = int(back[:, run].argmax()), states[:, :, run]
            if (inputs[first + period :, :, run] == inputs[first:-period, :, run]).all():
                own[first:] = own[first + np.arange(len(own) - first) % period]


def period_of(states: Array, multiple_of: int = 1, longest: int = 512) -> int | None:
    """The period on which one run, with the shape (step, state), has settled."""
    tolerance = 1e-7 * (np.abs(states).max(axis=0) + 1e-300)
    for period in range(multiple_of, min(max(longest, 4 * multiple_of), len(states) // 2) + 1, multiple_of):
        if (np.abs(states[-1] - states[-1 - period]) <= tolerance).all():
            return period
    return None
