"""Local search that turns a near miss into a violation."""

from __future__ import annotations

import numpy as np

from ltlcert.geometry.points import is_start
from ltlcert.geometry.rounding import from_float
from ltlcert.search.simulate.monitor import Monitor, deciding
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator

_STRIDES = (1.0, 0.3, 0.1, 0.03, 0.01, 0.002)
_GRID = 2.0**24


def neighbours(
    simulator: Simulator, monitor: Monitor, sample: Sample, score: float, steps: int, rng: np.random.Generator
) -> list[Sample]:
    """Samples near `sample`: uphill for the label that decides its score, and at random."""
    lows = np.array([float(side.lo) for side in simulator.start_box])
    widths = np.array([float(side.hi - side.lo) for side in simulator.start_box])
    place = (np.array([float(c) for c in sample.initial]) - lows) / np.where(widths > 0, widths, 1.0)
    levels = sample.levels(steps)
    by_start, by_input = _gradient(simulator, monitor, sample, score, steps)
    by_start = by_start * widths

    moves = []
    for stride in _STRIDES:
        along = by_start / (np.abs(by_start).max() or 1.0)
        for start_move in (np.sign(by_start), along, 0 * along):
            moves.append((stride * start_move, stride * np.sign(by_input)))
        moves += [(stride * rng.normal(size=len(place)) / 2, 0 * by_input) for _ in range(5)]

    found = []
    for start_move, input_move in moves:
        shares = np.round(np.clip(place + start_move, 0, 1) * _GRID) / _GRID
        point = tuple(
            s.lo + from_float(share) * (s.hi - s.lo) for s, share in zip(simulator.start_box, shares)
        )
        if not start_move.any() or not is_start(simulator.system, point):
            point = sample.initial
        if input_move.any():
            found.append(Sample(point, levels[:0], np.round(np.clip(levels + input_move, 0, 1) * 256) / 256))
        elif point != sample.initial:
            found.append(sample._replace(initial=point))
    return found


def _gradient(
    simulator: Simulator, monitor: Monitor, sample: Sample, score: float, steps: int
) -> tuple[Array, Array]:
    """The score's slope in the initial state and in each input, by the adjoint recursion.

    The score is the robustness of one label at one step, so that is what gets differentiated.
    """
    states, inputs = simulator.trace([sample], steps), simulator.inputs([sample], steps)[:, :, 0]
    n, robustness = states.shape[1], monitor.robustness(states)[:, :, 0]
    by_input = np.zeros_like(inputs)
    if not robustness.size:
        return np.zeros(n), by_input
    label, step = deciding(robustness, score)
    with np.errstate(all="ignore"):
        nudged = states[step] + np.diag(1e-7 * simulator.scale)
        slope = (monitor.gauge(nudged)[label] - robustness[label, step]) / simulator.scale
        slope *= np.sign(robustness[label, step]) * np.sign(score)
        first = max(0, step - 2_000_000 // (n * n))
        jacobians = simulator.step.jacobians(states[first:step, :, 0].T, inputs[first:step].T)
        for t in reversed(range(first, step)):
            both = slope @ jacobians[t - first]
            slope, by_input[t] = both[:n] / (np.abs(both[:n]).max() or 1.0), both[n:]
    return np.nan_to_num(slope), np.nan_to_num(by_input)
