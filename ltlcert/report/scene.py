"""What plots of a system share: sample runs, the states worth showing, and the stretch of each to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.interval import Box, hull
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.system import System
from ltlcert.report.names import state_columns, telling_axes
from ltlcert.report.quantities import thresholds
from ltlcert.report.steps import Row
from ltlcert.search.simulate.numeric import Array, Evaluator, Nodes
from ltlcert.search.simulate.runs import Sample, Simulator

LARGEST = 1e150
"""Matplotlib can't scale an axis much past this."""

_RUNS, _STEPS, _FEWEST_STEPS = 10, 1500, 24
_LEAVING, _ASTRONOMICAL = 10, 1e9  # times its usual size: a run that reaches the second is drawn to the first
_CHOICE = 6  # samples drawn for each that is shown
_NEW_GROUND = 0.04  # the share of a state's range by which runs must still extend it to be worth drawing
_A_WHILE = 2  # times the steps in which something happens
_NEAR, _PADDING = 2, 0.06  # in widths of the values: how far off a threshold is still shown, and the margin


@dataclass(frozen=True)
class Scene:
    claim: Claim
    axes: list[int]
    """The states that have real values, those that the labels speak of most first."""
    runs: Array
    """Samples with the shape (step, state, run). One that diverges goes on as NaN."""
    inputs: Array
    """Theirs, with the shape (step, input, run)."""
    rows: Sequence[Row]
    """The run to single out. It may have no steps."""
    path_name: str
    box: Box | None
    """The working box."""
    window: Array
    """The ends of each state's axis."""

    @property
    def path(self) -> Array:
        """The states of `rows`, with the shape (step, state)."""
        return _states_of(self.rows, self.claim.system.dimension)

    @property
    def centre(self) -> Array:
        """A typical initial state. Slices through a space of many dimensions go through it."""
        return np.median(self.runs[0], axis=1) if self.runs.size else self.window.mean(axis=1)

    def last_sample(self) -> list[Row]:
        """The least plain of the samples, without its labels."""
        table = np.concatenate([self.runs, self.inputs], axis=1)[:, :, -1] if self.runs.size else ()
        return [
            Row(step, tuple(values), ()) for step, values in enumerate(table) if np.isfinite(values).all()
        ]

    def around(self, boxes: Sequence[Box]) -> Scene:
        """The scene with its window fitted to the boxes."""
        ends = np.array([(float(side.lo), float(side.hi)) for side in hull(boxes)])
        ends = np.where(np.isfinite(ends), ends, self.window).clip(-LARGEST, LARGEST)
        near = marks(self.claim)
        return replace(self, window=np.array([stretch(e, near[v]) for v, e in enumerate(ends)]))


def scene_of(
    claim: Claim, seed: int, box: Box | None = None, rows: Sequence[Row] = (), path_name: str = ""
) -> Scene:
    system = claim.system
    (runs, inputs), path = _sample_runs(claim, seed), _states_of(rows, system.dimension)
    window, regions, near = [], initial_regions(system), marks(claim)
    for axis, side in enumerate(box or system.ranges):
        starts = [float(end) for region in regions for end in region.box[axis][:2]]
        values = np.concatenate([starts, runs[:, axis].ravel(), path[:, axis]])
        # Like a threshold, a face of the box is shown only if that does not shrink the runs to a smear.
        window.append(stretch(values, [*near[axis], *map(float, side[:2] if side else ())]))
    real, order = {c.variable for c in state_columns(system) if not c.finite}, telling_axes(claim)
    axes = [axis for axis in order if axis in real] or order
    return Scene(claim, axes, runs, inputs, rows, path_name, box, np.array(window))


def marks(claim: Claim) -> list[list[float]]:
    """For each state, the values at which a label bounds it."""
    found = thresholds(claim)
    return [[t.value for t in found.get(Polynomial.variable(v), ())] for v in range(claim.system.dimension)]


def values_on(system: System, forms: list[Polynomial], states: Array) -> Array:
    """With the shape (form, step, run), for states with the shape (step, state, run)."""
    steps, _, runs = states.shape
    points = states.transpose(1, 0, 2).reshape(system.dimension, -1)
    with np.errstate(all="ignore"):
        lifted = Nodes(system, {v for form in forms for v in form.variables})(points)
        return Evaluator(forms)(lifted).reshape(len(forms), steps, runs)


def stretch(values: Array, wanted: list[float], reach: float = _NEAR) -> tuple[float, float]:
    """An interval around the values, and around those of the `wanted` that are not far from them."""
    lo, hi = float(np.nanmin(values)), float(np.nanmax(values))
    span = hi - lo if hi - lo > 1e-9 * abs(hi) else abs(hi) or 1.0
    near = [lo, hi, *(value for value in wanted if lo - reach * span <= value <= hi + reach * span)]
    pad = _PADDING * max(span, max(near) - min(near))
    return min(near) - pad, max(near) + pad


def _states_of(rows: Sequence[Row], dimension: int) -> Array:
    return np.array([row.values[:dimension] for row in rows]).reshape(-1, dimension).clip(-LARGEST, LARGEST)


def _sample_runs(claim: Claim, seed: int) -> tuple[Array, Array]:
    """Runs for as long as they show something new, with inputs that switch at a pace to suit that length.

    The last is the one whose inputs change most often.
    """
    system, simulator = claim.system, Simulator(claim.system)
    samples = _varied(simulator, _FEWEST_STEPS, seed)
    if not samples:
        return np.empty((1, system.dimension, 0)), np.empty((1, len(system.inputs), 0))
    runs = _followed(simulator, samples)
    read = values_on(system, list(thresholds(claim)), runs).transpose(1, 0, 2).clip(-LARGEST, LARGEST)
    steps = min(_STEPS, max(_FEWEST_STEPS, _eventful(np.concatenate([runs, read], axis=1))))
    if system.inputs:
        samples = _varied(simulator, steps, seed)
        samples.sort(key=lambda sample: np.count_nonzero(np.diff(sample.levels(steps), axis=0)))
        runs = _followed(simulator, samples)
    return runs[: steps + 1], simulator.inputs(samples, steps + 1)


def _varied(simulator: Simulator, steps: int, seed: int) -> list[Sample]:
    """The plainest samples, and as many from all over a larger draw."""
    drawn, half = simulator.samples(_RUNS * _CHOICE, steps, seed), _RUNS // 2
    return drawn[:half] + drawn[half :: max(1, len(drawn) // half)][:half]


def _followed(simulator: Simulator, samples: Sequence[Sample]) -> Array:
    """A run that diverges ends soon after it leaves."""
    runs = simulator.trace(samples, _STEPS)
    sizes = np.nan_to_num(np.abs(runs).max(axis=1).clip(0, LARGEST) / simulator.scale.max(), nan=np.inf)
    gone = np.logical_or.accumulate(sizes > _LEAVING) & (sizes.max(axis=0) > _ASTRONOMICAL)
    runs[1:] = np.where(gone[:-1, None, :], np.nan, runs[1:].clip(-LARGEST, LARGEST))
    return runs


def _eventful(values: Array) -> int:
    """A while past the step by which the runs have found all their ground, and have settled."""
    covered = np.fmax.accumulate(values) - np.fmin.accumulate(values)
    ahead = (np.fmax.accumulate(values[::-1]) - np.fmin.accumulate(values[::-1]))[::-1]
    slack = _NEW_GROUND * np.fmax.reduce(covered[-1], axis=1, keepdims=True)
    growing, shrinking = covered < covered[-1] - slack, ahead > ahead[len(values) // 2] + slack
    return int(_A_WHILE * (growing | shrinking).any(axis=(1, 2)).sum())
