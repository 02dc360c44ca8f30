"""What plots of a system share: sample runs, the states worth showing, and the stretch of each to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.interval import Box, hull
from ltlcert.kernel.proof.data import Claim
from ltlcert.report.trace import Row
from ltlcert.report.wording import telling_axes
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Simulator

_RUNS, _STEPS, _FEWEST_STEPS = 10, 1500, 20
_ASTRONOMICAL, _LARGEST = 1e9, 1e150


@dataclass(frozen=True)
class Scene:
    claim: Claim
    axes: list[int]
    """All states, those that the labels speak of most first."""
    runs: Array
    """Samples with the shape (step, state, run). One that diverges goes on as NaN."""
    path: Array
    """The run to single out, with the shape (step, state). It may have no steps."""
    path_name: str
    box: Box | None
    """The working box."""
    window: Array
    """The ends of each state's axis."""

    @property
    def centre(self) -> Array:
        """A typical initial state. Slices through a space of many dimensions go through it."""
        return np.median(self.runs[0], axis=1) if self.runs.size else self.window.mean(axis=1)

    def around(self, boxes: Sequence[Box]) -> Scene:
        """The scene with its window fitted to the boxes."""
        ends = np.array([(float(side.lo), float(side.hi)) for side in hull(boxes)]).clip(-_LARGEST, _LARGEST)
        return replace(self, window=np.array([_stretch(e, marks(self.claim, v)) for v, e in enumerate(ends)]))


def scene_of(
    claim: Claim, seed: int, box: Box | None = None, rows: Sequence[Row] = (), path_name: str = ""
) -> Scene:
    system = claim.system
    runs, path = _sample_runs(Simulator(system), seed), states_of(rows, system.dimension)
    window, regions = [], initial_regions(system)
    for axis, side in enumerate(box or system.ranges):
        starts = [float(end) for region in regions for end in region.box[axis][:2]]
        values = np.concatenate([starts, runs[:, axis].ravel(), path[:, axis]])
        # Like a threshold, a face of the box is shown only if that does not shrink the runs to a smear.
        window.append(_stretch(values, [*marks(claim, axis), *map(float, side[:2] if side else ())]))
    return Scene(claim, telling_axes(claim), runs, path, path_name, box, np.array(window))


def states_of(rows: Sequence[Row], dimension: int) -> Array:
    """With the shape (step, state), and within what matplotlib can scale."""
    return np.array([row.state for row in rows]).reshape(-1, dimension).clip(-_LARGEST, _LARGEST)


def marks(claim: Claim, axis: int) -> list[float]:
    """The values at which a label bounds the state."""
    return [float(i.threshold) for c in claim.labels.values() for i in inequalities(c) if i.axis == axis]


def _sample_runs(simulator: Simulator, seed: int) -> Array:
    """Runs for about twice as long as they find new ground. Those that diverge end soon after they leave."""
    samples = simulator.samples(_RUNS, _STEPS, seed)
    if not samples:
        return np.empty((1, simulator.system.dimension, 0))
    runs = simulator.trace(samples, _STEPS)
    sizes = np.nan_to_num(np.abs(runs).max(axis=1).clip(0, _LARGEST) / simulator.scale.max(), nan=np.inf)
    gone = np.logical_or.accumulate(sizes > 10) & (sizes.max(axis=0) > _ASTRONOMICAL)
    runs[1:] = np.where(gone[:-1, None, :], np.nan, runs[1:].clip(-_LARGEST, _LARGEST))
    covered = np.fmax.accumulate(runs) - np.fmin.accumulate(runs)
    growing = (covered < covered[-1] - 0.04 * covered[-1].max(axis=1, keepdims=True)).any(axis=(1, 2))
    return runs[: max(_FEWEST_STEPS, 2 * int(growing.sum())) + 1]


def _stretch(values: Array, thresholds: list[float]) -> tuple[float, float]:
    """An interval around the values, and around the thresholds that are not far from them."""
    lo, hi = float(np.nanmin(values)), float(np.nanmax(values))
    span = hi - lo if hi - lo > 1e-9 * abs(hi) else abs(hi) or 1.0
    near = [lo, hi, *(value for value in thresholds if lo - 2 * span <= value <= hi + 2 * span)]
    pad = 0.06 * max(span, max(near) - min(near))
    return min(near) - pad, max(near) + pad
