"""The runs of an affine system that push an output furthest. Their inputs are bang-bang along c·Aʲ·B."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ltlcert.geometry.equations import Point
from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.search.linear.response import Response
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator

_SPARE = 0.1  # Of the most by which a periodic input can pass a threshold, it must keep this share.
_LONGER = 1.08  # The ratio between the periods that are tried.


def extreme_samples(
    simulator: Simulator, response: Response, centres: Array, radii: Array
) -> Iterator[Sample]:
    """For each threshold and each side of it: a run that gets there soonest, and one that does for ever.

    `centres` and `radii` are the outputs' ranges over all runs.
    """
    responses = (response.rows @ response.b) * response.inputs[1]
    marks = dict.fromkeys((i.form, i.threshold) for label in response.labels for i in inequalities(label))
    lasting = []
    for form, threshold in (mark for mark in marks if mark[0] in response.outputs):
        k = response.outputs.index(form)
        for sign in (1, -1):
            h, rows = sign * responses[:, k], sign * response.rows[:, k, :-1]
            beyond = sign * (centres[:, k] - float(threshold)) + radii[:, k]
            crossed = beyond[:-1] > 0
            arrivals = np.flatnonzero(crossed & ~np.append(False, crossed[:-1]))
            if (beyond < 2 * radii[:, k]).any():  # Otherwise every run is always on this side.
                for t in dict.fromkeys([*arrivals[:2], *arrivals[-1:], *np.flatnonzero(crossed)[-1:]]):
                    levels = _bang(h[:t][::-1]) if t else np.full((1, h.shape[1]), 0.5)
                    if start := simulator.initial.furthest(rows[t]):
                        yield _sample(start, levels[:-1], levels[-1:])
            if beyond[-2] > 0 and response.shrink < 1:
                loop = _periodic(h, np.abs(h).sum() - (1 - _SPARE) * beyond[-2])
                if start := simulator.initial.furthest(rows[-1] * ~response.moving[:-1]):
                    lasting.append(_sample(start, loop[:0], loop))
    yield from lasting


def _periodic(h: Array, needed: float) -> Array:
    """The levels of a short period under which the output's peak is `needed` above its centre."""
    period = 1
    while True:
        padded = np.pad(h, ((0, -len(h) % period), (0, 0)))
        folded = padded.reshape(len(padded) // period, period, h.shape[1]).sum(axis=0)
        if np.abs(folded).sum() >= needed or period == len(h):
            return _bang(folded[::-1])
        period = min(len(h), max(period + 1, int(period * _LONGER)))


def _bang(slopes: Array) -> Array:
    return (1 + np.sign(slopes)) / 2


def _sample(start: Point, prefix: Array, loop: Array) -> Sample:
    """Inputs that only repeat what follows them are left out."""
    changes = np.flatnonzero((prefix != loop[0]).any(axis=1))
    return Sample(start, prefix[: changes.max(initial=-1) + 1], loop)
