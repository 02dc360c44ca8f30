"""How nearly an automaton accepts each simulated run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.search.simulate.formulas import Indices
from ltlcert.search.simulate.numeric import Array, Gauge

_CHUNK = 1_000_000  # the most numbers in one array of scores


class Reading(NamedTuple):
    """Scores are the robustness of the weakest letter on the automaton's best path. Positive is accepted."""

    labels: Array
    """Robustness, with the shape (label, step, run)."""
    prefix: Array
    """The score of reaching an accepting sink."""
    lasting: Array
    """The score of passing an accepting state in each of the last two quarters, and going on."""
    fails_at: NDArray[np.int64]
    """How many letters it takes to reach the sink, where it is reached."""
    alive_for: NDArray[np.int64]
    """How many of the run's states the automaton reads before it gets stuck or sinks."""


class Monitor:
    def __init__(
        self, automaton: Automaton, labels: Sequence[Condition], scale: Array, system: System | None = None
    ) -> None:
        self.automaton, self.gauge = automaton, Gauge(labels, scale, system)
        edges = sorted(automaton.edges, key=lambda edge: edge.target)
        self._guards = {guard: i for i, guard in enumerate(dict.fromkeys(edge.guard for edge in edges))}
        self._guard_of = np.array([self._guards[edge.guard] for edge in edges], dtype=int)
        self._sources = np.array([edge.source for edge in edges], dtype=int)
        self._targets, self._firsts = np.unique([edge.target for edge in edges], return_index=True)
        self._edge_targets = np.array([edge.target for edge in edges], dtype=int)
        self.is_sink, self.is_accepting = (
            np.isin(np.arange(automaton.size), list(states))
            for states in (automaton.sinks, automaton.accepting)
        )

    def moves(self, x: Array, q: Indices) -> tuple[Indices, Indices, Array]:
        """For points with a state of the automaton each, every edge on: its point, target and score."""
        edges, points = np.nonzero(self._sources[:, None] == q)
        scores = self._guard_scores(self.gauge(x)[:, None])[0, edges, 0, points]
        return points, self._edge_targets[edges], scores

    def robustness(self, states: Array) -> Array:
        steps, n, runs = states.shape
        with np.errstate(all="ignore"):
            return self.gauge(states.transpose(1, 0, 2).reshape(n, -1)).reshape(
                len(self.gauge.conditions), steps, runs
            )

    def read(self, states: Array) -> Reading:
        labels = self.robustness(states)
        steps, runs, automaton = len(states), states.shape[2], self.automaton
        accepting, sinks = sorted(automaton.accepting), sorted(automaton.sinks)
        plain = [q for q in range(automaton.size) if q not in automaton.sinks]
        # Layer 0 has the best paths; 1 those that accepted in the third quarter; 2 in the fourth as well.
        best = np.full((automaton.size, 3, runs), -np.inf)
        best[list(automaton.initial), 0] = np.inf
        sunk_for, alive_for = np.zeros(runs, dtype=int), np.zeros(runs, dtype=int)
        stride = max(1, min(256, _CHUNK // max(1, runs * max(automaton.size, len(self._sources)))))
        for first in range(0, steps if automaton.edges else 0, stride):
            tick()
            guards = self._guard_scores(labels[:, first : first + stride])
            history = np.empty((len(guards), automaton.size, runs))
            for t, scores in enumerate(guards, first):
                history[t - first] = best[:, 0]
                moved = np.maximum.reduceat(np.minimum(best[self._sources], scores), self._firsts)
                best.fill(-np.inf)
                best[self._targets] = moved
                if 2 * t >= steps:
                    layer = 1 if 4 * t < 3 * steps else 2
                    best[accepting, layer] = best[accepting, layer - 1]
            sunk_for += (history[:, sinks] > 0).any(axis=1).sum(axis=0)
            alive_for += (history[:, plain] > 0).any(axis=1).sum(axis=0)
        prefix = best[sinks, 0].max(axis=0, initial=-np.inf)
        return Reading(
            labels, prefix, best[plain, 2].max(axis=0, initial=-np.inf), steps - sunk_for, alive_for
        )

    def _guard_scores(self, labels: Array) -> Array:
        """For each step and edge, the guard's robustness. Nothing is known of a run that has overflowed."""
        scores = np.full((len(self._guards), *labels.shape[1:]), -np.inf)
        for guard, row in self._guards.items():
            for cube in guard:
                scores[row] = np.fmax(scores[row], _cube_score(cube, labels))
        return scores[self._guard_of].transpose(1, 0, 2)[:, :, None, :]


def deciding(robustness: Array, score: float) -> tuple[int, int]:
    """The label and the step of one run whose robustness the score is."""
    distance = np.nan_to_num(np.abs(np.abs(robustness) - abs(score)), nan=np.inf)
    label, step = np.unravel_index(np.argmin(distance), distance.shape) if distance.size else (0, 0)
    return int(label), int(step)


def _cube_score(cube: Cube, labels: Array) -> Array:
    score = np.full(labels.shape[1:], np.inf)
    for bit, values in enumerate(labels):
        if (cube.true | cube.false) >> bit & 1:
            score = np.minimum(score, values if cube.true >> bit & 1 else -values)
    return score
