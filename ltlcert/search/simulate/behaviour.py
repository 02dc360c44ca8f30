"""What simulation says about where runs go and how fast they settle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Simulator, period_of

_HORIZONS = (64, 256, 1024, 4096, 16384)  # Each is tried until the runs have settled.
_LONG = 0.4  # Estimated seconds. After runs that took longer, none four times as long are tried.
_STEADY = 0.95  # Nor is a range waited for that keeps this share of its growth, as a clock's does.
_ASTRONOMICAL = 1e9  # A run diverges if a state reaches this multiple of its usual size.
_FLOWN = 1e3  # The states that have then reached this multiple have gone with it.
_SLOW = 0.004  # Below this relative change in a step, runs are followed in leaps.
_SLOW_SWITCHED = 0.0002  # The same for a system that switches, where a leap may jump over a switch.
_LEAP = 0.1  # the relative change in one leap
_DRIFT = 1e-3  # A range still grows if the runs' last quarter adds this share to it,
_UNSLOWED = 0.6  # and at least this share of what the quarter before added.
_COVERED = 0.96  # Runs have settled if their first half covers this share of each state's range,
_TREND = 0.01  # and between the last two quarters the mean moves by less than this share of it,
_MOST_RUNS = 0.6  # in this share of the runs. A run that swings across the whole range counts too.


@dataclass
class Behaviour:
    """`states` has the shape (step, state, run), and NaN once the automaton is done with a run."""

    simulator: Simulator
    states: Array
    inputs: Array
    diverges: bool
    stride: int = 1
    """The steps between two rows. It is above 1 where the system is too slow to follow step by step."""
    cost: float = 0.0
    """About the seconds that the runs took."""
    settles: bool = False
    """Whether the runs stopped finding new ground, or the automaton was done with them all."""

    @property
    def horizon(self) -> int:
        """The steps that were simulated."""
        return len(self.states) * self.stride

    def box(self, first_step: int = 0) -> Box | None:
        """A box around the runs from a step on."""
        return self._around(self.states[self._row(first_step) :])

    def box_near(self, step: int) -> Box | None:
        """A box around the runs at a step and shortly after it."""
        row = self._row(step)
        return self._around(self.states[row : row + 1 + row // 4])

    def _row(self, step: int) -> int:
        """That of the step, but no later than the start of the last quarter."""
        return min(step // self.stride, len(self.states) * 3 // 4)

    def _around(self, states: Array) -> Box | None:
        points = _points(states)
        if self.diverges or not points.size:
            return None
        return tuple(Interval(from_float(row.min()), from_float(row.max())) for row in points)

    def extent(self, first_step: int = 0) -> list[tuple[float, float]]:
        """Each state's least and greatest value from a step on, even if runs diverge."""
        points = _points(self.states[self._row(first_step) :])
        return [(float(row.min()), float(row.max())) for row in (points if points.size else self.points)]

    @cached_property
    def drifting(self) -> tuple[int, ...]:
        """The states whose range is still growing when the runs end, and is not slowing to a limit."""
        return self.growing(_UNSLOWED)

    def growing(self, share: float) -> tuple[int, ...]:
        """The states whose range grew in the last quarter by this share of what it grew in the third."""
        if self.diverges:
            sizes = np.abs(self.points).max(axis=1, initial=0.0) / self.simulator.scale
            return tuple(map(int, np.flatnonzero(sizes >= min(_FLOWN, sizes.max()))))
        ends = np.stack([np.fmax.reduce(sign * self.states, axis=2) for sign in (1, -1)])
        records = np.fmax.accumulate(ends, axis=1)[:, [len(self.states) * k // 4 - 1 for k in (2, 3, 4)]]
        third, fourth = np.diff(records, axis=1).transpose(1, 0, 2)
        growing = (third > 0) & (fourth >= share * third) & (fourth > _DRIFT * records[:, -1].sum(axis=0))
        return tuple(map(int, np.flatnonzero(growing.any(axis=0) & ~np.isnan(ends[0, -1]))))

    def runs_from(self, step: int) -> Array:
        return self.states[step:] if self.stride == 1 else self.states[: 0 if step else 1]

    @cached_property
    def points(self) -> Array:
        """Some thousands of the states that were visited."""
        points = _points(self.states)
        return points[:, :: 1 + 2 * (points.shape[1] // 8000)]

    @cached_property
    def widths(self) -> Array:
        """Each state's spread over the runs, or a small part of its magnitude where it has none."""
        if self.diverges or not self.points.size:
            return self.simulator.scale
        spread = np.ptp(self.points, axis=1)
        return np.where(spread > 1e-9 * np.abs(self.points).max(axis=1), spread, self.simulator.scale / 16)

    @cached_property
    def period(self) -> int:
        """The period on which the first run settles, or else 1."""
        return period_of(self.states[:, :, 0], longest=64) or 1

    @cached_property
    def rates(self) -> tuple[float, float]:
        """Per step, how fast nearby runs converge at the end, and how fast anything changes there."""
        values = self._eigenvalues(at_end=True)
        if not values.size:
            return 0.1, 0.1
        pace = float(np.clip(np.median(np.abs(values - 1).max(axis=1)), self.briskness / 100, 1.0))
        decay = float(np.median(-np.log(np.maximum(np.abs(values).max(axis=1), 0.4))))
        return (decay if decay > 1e-4 * pace else pace / 10), pace

    @cached_property
    def briskness(self) -> float:
        """The largest relative change in one step, of a state or of the distance between two runs."""
        values = np.concatenate([self._eigenvalues(at_end) for at_end in (False, True)])
        scale = np.maximum(self.widths, self.simulator.scale)[:, None]
        moves = np.nan_to_num(np.abs(np.diff(self.states, axis=0)) / scale)
        moves = np.delete(moves, self.simulator.constant, axis=1).max(initial=0.0) / self.stride
        return max(1e-12, float(np.abs(values - 1).max(initial=0.0)), float(moves))

    def _eigenvalues(self, at_end: bool) -> NDArray[np.complex128]:
        """Those of the Jacobian at the first or last state of a few runs, a row for each."""
        present = np.asarray(~np.isnan(self.states[:-1]).any(axis=1))
        runs = np.flatnonzero(present.any(axis=0))[: 8 if len(self.widths) < 30 else 1]
        if self.diverges or not len(runs):
            return np.zeros((0, len(self.widths) - len(self.simulator.constant)), dtype=complex)
        steps = (present[:, runs].sum(axis=0) - 1) * at_end
        with np.errstate(all="ignore"):
            x, w = self.states[steps, :, runs].T, self.inputs[steps, :, runs].T
            jacobians = np.nan_to_num(self.simulator.step.jacobians(x, w)[:, :, : len(x)])
        for axis in (1, 2):
            jacobians = np.delete(jacobians, self.simulator.constant, axis=axis)
        return np.linalg.eigvals(jacobians).astype(complex)


def behaviour(
    simulator: Simulator, monitor: Monitor, batch: Callable[[int], tuple[Array, Array]]
) -> Behaviour:
    """Simulate for ever longer, until the runs stop finding new ground. `batch` gives starts and inputs."""

    def observed(steps: int, stride: int) -> tuple[Behaviour, bool]:
        start, inputs = batch(steps)
        states = simulator.follow(start, inputs, stride)
        matters = np.arange(len(states))[:, None] < np.maximum(1, monitor.read(states).alive_for)
        far = (np.abs(states) >= _ASTRONOMICAL * simulator.scale[:, None]).any(axis=1)
        lost = np.isnan(states[:, 0])
        if simulator.step.partial:  # Such a run has ended at an undefined step, unless it was far already.
            matters &= ~lost
        far |= lost
        states = np.where((matters & ~far)[:, None, :], states, np.nan)
        diverges, runs = bool((matters & far).any()), start.shape[1]
        cost = steps * (simulator.cost(runs) * (1 if stride == 1 else 4) + monitor.cost(runs))
        over = diverges or not matters[-1].any()
        return Behaviour(
            simulator, states, inputs, diverges, stride, cost, not diverges and (over or _settled(states))
        ), over

    found, over = observed(_HORIZONS[0], 1)
    system = simulator.system
    smooth = not system.tests and not any(node.function.name == "floor" for node in system.nodes)
    slow = not over and found.briskness < (_SLOW if smooth else _SLOW_SWITCHED)
    if over or (found.settles and not slow):
        return found
    for stride in (int(_LEAP / found.briskness), 1) if slow else (1,):
        for steps in _HORIZONS[1:]:
            found, over = observed(steps, stride)
            if over or found.settles or found.cost > _LONG:
                break
            if steps >= _HORIZONS[2] and found.growing(_STEADY):
                break
        if not found.diverges:  # Otherwise the leaps may have been too long for what the runs met later.
            break
    return found


def _settled(states: Array) -> bool:
    going = states[:, :, ~np.isnan(states[-1, 0])]
    spread = np.ptp(_points(states), axis=1)[:, None] + 1e-300
    if (np.ptp(_points(states[: len(states) // 2]), axis=1)[:, None] + 1e-300 < _COVERED * spread).any():
        return False
    third, fourth = np.array_split(going[len(going) // 2 :], 2)
    trend = (np.abs(fourth.mean(axis=0) - third.mean(axis=0)) / spread).max(axis=0)
    travel = (np.abs(np.diff(fourth, axis=0)).sum(axis=0) / spread).max(axis=0)
    return bool(((trend < _TREND) | (travel > 1)).mean() > _MOST_RUNS)


def _points(states: Array) -> Array:
    flat = states.transpose(1, 0, 2).reshape(states.shape[1], -1)
    return np.asarray(flat[:, ~np.isnan(flat).any(axis=0)])
