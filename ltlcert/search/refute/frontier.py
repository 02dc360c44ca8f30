"""A search over switching sequences, guided by the automaton.

All choices of the inputs are tried at every step. Of the points that they lead to, those are kept that lie
furthest out, apart for each state of the automaton and each mode. This needs no slopes, so it sees through
switches, and it keeps a sequence that pays off only later.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ltlcert.kernel.clock import tick
from ltlcert.search.simulate.formulas import Indices
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator
from ltlcert.search.simulate.signals import drawn

WIDTH = 96  # about how many points are kept
_MOST_MOVES = 8  # choices of the inputs at one step; where there are more, some are drawn
_PATHS = 4  # that are cut into lassos at the end
_LOOPS = 4  # from each of them
_FAR = 1e20  # times a state's usual size. A point beyond it has diverged, and is held there.


class _Front(NamedTuple):
    """The points at one step. `parents` index the front before, or at step 0 the samples."""

    x: Array
    q: Indices
    visits: Indices
    """How often the automaton has been in an accepting state."""
    parents: Indices
    levels: Array

    def chosen(self, kept: Indices) -> _Front:
        return _Front(self.x[:, kept], self.q[kept], self.visits[kept], self.parents[kept], self.levels[kept])


def frontier_samples(
    simulator: Simulator, monitor: Monitor, samples: Sequence[Sample], steps: int, seed: int
) -> list[Sample]:
    """From the samples' starts: a run that reaches a sink, or else lassos that pass accepting states."""
    automaton, rng = monitor.automaton, np.random.default_rng(seed)
    if not (simulator.choices and samples and automaton.edges):
        return []
    runs, q = np.array(list(product(range(len(samples)), automaton.initial))).T
    fronts = [
        _Front(simulator.starts(samples)[:, runs], q, 0 * q, runs, np.zeros((len(q), len(simulator.choices))))
    ]
    nearest = (-np.inf, 0, 0)  # The best score of an edge into a sink, with its step and its point.
    with np.errstate(all="ignore"):
        for step in range(steps):
            tick()
            front = fronts[-1]
            points, targets, scores = monitor.moves(front.x, front.q)
            sinking = np.where(monitor.is_sink[targets], scores, -np.inf)
            if len(points) and sinking.max() > nearest[0]:
                nearest = (sinking.max(), step, int(points[sinking.argmax()]))
            following = _successors(simulator, monitor, front, points[scores > 0], targets[scores > 0], rng)
            if nearest[0] > 0 or not len(following.q):
                break
            fronts.append(following.chosen(_outermost(simulator, monitor, following, rng)))

    found = []
    if nearest[0] > -np.inf:
        start, levels, *_ = _path(fronts[: nearest[1] + 1], nearest[2])
        idle = np.full((1, len(simulator.choices)), 0.5)
        found.append(Sample(samples[start].initial, levels[:0], np.vstack([*levels, idle])))
    for end in np.argsort(-fronts[-1].visits, kind="stable")[:_PATHS] if nearest[0] <= 0 else ():
        start, levels, x, states = _path(fronts, int(end))
        for first, last in _returns(x / simulator.scale, states, monitor):
            found += [
                Sample(samples[start].initial, levels[:knot], levels[first:last]) for knot in {0, first}
            ]
    return found


def _successors(
    simulator: Simulator,
    monitor: Monitor,
    front: _Front,
    points: Indices,
    targets: Indices,
    rng: np.random.Generator,
) -> _Front:
    choices = simulator.choices
    few = prod(map(len, choices)) <= _MOST_MOVES
    moves = np.array(list(product(*choices))) if few else drawn(choices, rng, _MOST_MOVES)
    parents, q = np.repeat(points, len(moves)), np.repeat(targets, len(moves))
    levels, far = np.tile(moves, (len(points), 1)), _FAR * simulator.scale[:, None]
    x = np.clip(simulator.step(front.x[:, parents], simulator.values(levels.T)), -far, far)
    following = _Front(x, q, front.visits[parents] + monitor.is_accepting[q], parents, levels)
    return following.chosen(np.flatnonzero(~np.isnan(x).any(axis=0)))


def _outermost(simulator: Simulator, monitor: Monitor, front: _Front, rng: np.random.Generator) -> Indices:
    """In each group, the points that are extreme in a label's robustness or in a random direction."""
    keys = front.q + rng.normal(size=len(simulator.modes)) @ front.x[simulator.modes]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=np.nan) != 0)
    x, count = front.x[:, order], max(2, WIDTH // len(firsts))
    spread = np.ptp(x, axis=1) + 1e-12 * simulator.scale
    robustness = np.nan_to_num(monitor.gauge(x))
    scores = np.vstack([robustness, -robustness, (rng.normal(size=(count, len(x))) / spread) @ x])
    # Some directions look only at the points that have been accepting most often.
    groups = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(order)))
    behind = front.visits[order] < np.maximum.reduceat(front.visits[order], firsts)[groups]
    if behind.any():
        scores = np.vstack([scores, np.where(behind, -np.inf, scores[: len(scores) - count // 2])])
    best = scores == np.maximum.reduceat(scores, firsts, axis=1)[:, groups]
    places = np.minimum.reduceat(np.where(best, np.arange(len(order)), len(order)), firsts, axis=1)
    kept = order[np.unique(places[places < len(order)])]
    return kept if len(kept) <= 4 * WIDTH else rng.choice(kept, 4 * WIDTH, replace=False)


def _path(fronts: Sequence[_Front], end: int) -> tuple[int, Array, Array, Indices]:
    """The way to a point of the last front: its sample, its levels, its states and the automaton's."""
    places = [end]
    for front in reversed(fronts):
        places.append(int(front.parents[places[-1]]))
    start, *own = reversed(places)
    visited = list(zip(fronts, own))
    levels = np.array([front.levels[i] for front, i in visited[1:]]).reshape(-1, fronts[0].levels.shape[1])
    return start, levels, np.array([f.x[:, i] for f, i in visited]), np.array([f.q[i] for f, i in visited])


def _returns(x: Array, states: Indices, monitor: Monitor) -> Iterator[tuple[int, int]]:
    """Pairs of steps at which the path is in one accepting state, and at nearly the same point."""
    times = np.flatnonzero(monitor.is_accepting[states])[-WIDTH:]
    gaps = np.abs(x[times, None] - x[times]).max(axis=2, initial=0.0)
    gaps[(times[:, None] >= times) | (states[times, None] != states[times])] = np.inf
    lengths: set[int] = set()
    for i, j in zip(*np.unravel_index(np.argsort(gaps, axis=None, kind="stable"), gaps.shape)):
        if gaps[i, j] == np.inf or len(lengths) == _LOOPS:
            return
        if times[j] - times[i] not in lengths:
            lengths.add(times[j] - times[i])
            yield int(times[i]), int(times[j])
