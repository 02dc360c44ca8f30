"""Samples near a given one that may score better: along the adjoint, and at random."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ltlcert.search.refute.adjoint import Pull, adjoint
from ltlcert.search.simulate.monitor import Monitor, deciding
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator
from ltlcert.search.simulate.signals import drawn

_STRIDES = (1.0, 0.3, 0.1, 0.03, 0.01, 0.002)  # as shares of the ranges of starts and inputs
_RANDOM_STARTS = 2  # for each stride
_MUTATIONS = 16  # Slopes say nothing about inputs that only choose a branch.
_PERIODS = 16  # that are tried for a new loop of inputs, spaced geometrically
_LEVELS = 256  # A level is a multiple of one over this, so that exact inputs are short.


def neighbours(
    simulator: Simulator,
    monitor: Monitor,
    sample: Sample,
    states: Array,
    score: float,
    lasting: bool,
    rng: np.random.Generator,
) -> list[Sample]:
    """`states` is the sample's run, and `score` its reading: the lasting one, or else that of a prefix."""
    steps = len(states) - 1
    pulls = _pulls(monitor, states, score, lasting)
    by_start, by_input = adjoint(simulator.step, states, simulator.inputs([sample], steps)[:, :, 0], pulls)
    if not lasting:  # Each input is then free by itself.
        sample = Sample(sample.initial, sample.prefix[:0], sample.levels(steps))
    starts, found = simulator.initial, []

    def pushed(stride: float, slopes: Array) -> Sample:
        moves = (
            np.sign(slopes[: len(sample.prefix)]),
            np.sign(_folded(slopes[len(sample.prefix) :], len(sample.loop))),
        )
        prefix, loop = (_moved(levels, stride * move) for levels, move in zip(sample[1:], moves))
        return Sample(sample.initial, prefix, loop)

    along = by_start[0] * starts.widths
    along /= np.abs(along).max() or 1.0
    for stride in _STRIDES:
        driven = pushed(stride, by_input[0])
        found += [driven] if by_input[0].any() else []
        for move in (np.sign(along), along) if along.any() else ():
            found.append(driven._replace(initial=starts.moved(sample.initial, stride * move)))
        for move in rng.normal(size=(_RANDOM_STARTS, len(along))) if starts.widths.any() else ():
            found.append(sample._replace(initial=starts.moved(sample.initial, stride * move / 2)))
    for own, slopes in zip(by_start[1:], by_input[1:]):
        found.append(pushed(1.0, slopes)._replace(initial=starts.moved(sample.initial, np.sign(own))))
    if lasting and by_input[0].any():
        found += _other_periods(sample, by_input[0], steps)
    if simulator.choices:
        found += (_mutated(simulator, sample, pulls[0].step, rng) for _ in range(_MUTATIONS))
    return found


def _pulls(monitor: Monitor, states: Array, score: float, lasting: bool) -> list[Pull]:
    """The score is one label's robustness at one step. A higher peak may lie just beside it, or later."""
    robustness = monitor.robustness(states[:, :, None])[:, :, 0]
    label, step = deciding(robustness, score)
    others = (
        () if lasting else (step - 1, step + 1, step + 2, step + step // 4 + 3, 2 * step + 4, len(states) - 1)
    )
    times = [t for t in dict.fromkeys((step, *others)) if 0 <= t < len(states)]
    with np.errstate(all="ignore"):
        slope = np.nan_to_num(monitor.gauge.gradients(states[step][:, None])[label, 0])
    return [Pull(t, slope * np.sign(robustness[label, step]) * np.sign(score)) for t in times]


def _other_periods(sample: Sample, slopes: Array, steps: int) -> Iterator[Sample]:
    """Bang-bang loops. The sum of the slopes at each phase says which end is best there."""
    for period in np.unique(np.geomspace(1, max(1, steps // 4), _PERIODS).round().astype(int)):
        signs = np.sign(_folded(slopes[len(sample.prefix) :], period))
        yield sample._replace(loop=_moved(np.resize(sample.loop, signs.shape), signs))


def _mutated(simulator: Simulator, sample: Sample, step: int, rng: np.random.Generator) -> Sample:
    """One spell of the inputs, most likely a short one soon before `step`, is replaced, cut out or put in."""
    back, length = (
        int(np.exp(rng.uniform(0, np.log(most)))) for most in (step + 2, 2 + len(sample.loop) / 4)
    )
    t, knot = max(0, step - back), len(sample.prefix)
    part, at = ("prefix", t) if t < knot else ("loop", (t - knot) % len(sample.loop))
    levels: Array = getattr(sample, part)
    spell = np.repeat(drawn(simulator.choices, rng, 1), length, axis=0)
    match rng.integers(4):
        case 0 if length < len(levels):
            levels = np.delete(levels, slice(at, at + length), axis=0)
        case 1:
            levels = np.insert(levels, at, spell, axis=0)
        case _:
            levels, column = levels.copy(), rng.integers(spell.shape[1])
            levels[at : at + length, column] = spell[0, column]
    return sample._replace(prefix=levels) if part == "prefix" else sample._replace(loop=levels)


def _folded(slopes: Array, period: int) -> Array:
    padded = np.pad(slopes, ((0, -len(slopes) % period), (0, 0)))
    return np.asarray(padded.reshape(len(padded) // period, period, slopes.shape[1]).sum(axis=0))


def _moved(levels: Array, moves: Array) -> Array:
    moves = np.pad(moves, ((0, len(levels) - len(moves)), (0, 0)))
    return np.where(moves != 0, np.round(np.clip(levels + moves, 0, 1) * _LEVELS) / _LEVELS, levels)
