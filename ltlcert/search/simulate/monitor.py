"""How nearly an automaton accepts each simulated run."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.search.simulate.formulas import Indices
from ltlcert.search.simulate.numeric import Array, Gauge

_CHUNK = 64  # steps whose guards are scored at once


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


class _Plan(NamedTuple):
    """One step from a list of the automaton's states, along edges that are sorted by target."""

    sources: Indices
    """As places in the list, like `sinks`, `plain` and `accepting`."""
    guards: Indices
    firsts: Indices
    """Where the edges of each target begin."""
    targets: tuple[int, ...]
    sinks: Indices
    plain: Indices
    accepting: Indices


class Monitor:
    def __init__(
        self, automaton: Automaton, labels: Sequence[Condition], scale: Array, system: System | None = None
    ) -> None:
        self.automaton, self.gauge = automaton, Gauge(labels, scale, system)
        edges = sorted(automaton.edges, key=lambda edge: edge.target)
        self._guards = {guard: i for i, guard in enumerate(dict.fromkeys(edge.guard for edge in edges))}
        table = np.array([(e.source, self._guards[e.guard], e.target) for e in edges], dtype=int)
        self._sources, self._guard_of, self._targets = table.reshape(-1, 3).T
        self.is_sink, self.is_accepting = (
            np.isin(np.arange(automaton.size), list(states))
            for states in (automaton.sinks, automaton.accepting)
        )
        self._plan = cache(self._planned)

    def cost(self, runs: int) -> float:
        """About the seconds that it takes to read one step."""
        states, most = tuple(self.automaton.initial), 0
        for _ in range(min(self.automaton.size, _CHUNK)):
            plan = self._plan(states)
            states, most = plan.targets, max(most, len(plan.sources))
        return 2e-5 + 2e-8 * runs * most

    def moves(self, x: Array, q: Indices) -> tuple[Indices, Indices, Array]:
        """For points with a state of the automaton each, every edge on: its point, target and score."""
        edges, points = np.nonzero(self._sources[:, None] == q)
        return points, self._targets[edges], self._guard_scores(self.gauge(x))[self._guard_of[edges], points]

    def robustness(self, states: Array) -> Array:
        steps, n, runs = states.shape
        with np.errstate(all="ignore"):
            found = self.gauge(states.transpose(1, 0, 2).reshape(n, -1))
        return found.reshape(len(self.gauge.conditions), steps, runs)

    def read(self, states: Array) -> Reading:
        """Only those states of the automaton are followed that some word leads to at the step."""
        labels, steps, runs = self.robustness(states), len(states), states.shape[2]
        plan = self._plan(tuple(self.automaton.initial))
        # Layer 0 has the best paths; 1 those that accepted in the third quarter; 2 in the fourth as well.
        best = np.full((len(self.automaton.initial), 1, runs), np.inf)
        sunk_for, alive_for = np.zeros(runs, dtype=int), np.zeros(runs, dtype=int)
        history = []
        for t in range(steps):
            if t % _CHUNK == 0:
                tick()
                scores = self._guard_scores(labels[:, t : t + _CHUNK]).transpose(1, 0, 2)[:, :, None]
            history.append(best[:, 0])
            best = np.minimum(best[plan.sources], scores[t % _CHUNK][plan.guards])
            if len(plan.firsts) < len(best):
                best = np.maximum.reduceat(best, plan.firsts)
            following = self._plan(plan.targets)
            if following is not plan or len(history) == _CHUNK or t == steps - 1:
                reached, history = np.array(history) > 0, []
                sunk_for += reached[:, plan.sinks].any(axis=1).sum(axis=0)
                alive_for += reached[:, plan.plain].any(axis=1).sum(axis=0)
            plan = following
            if 2 * t >= steps:
                layer = 1 if 4 * t < 3 * steps else 2
                if best.shape[1] <= layer:
                    best = np.pad(
                        best, ((0, 0), (0, layer + 1 - best.shape[1]), (0, 0)), constant_values=-np.inf
                    )
                best[plan.accepting, layer] = best[plan.accepting, layer - 1]
        prefix = best[plan.sinks, 0].max(axis=0, initial=-np.inf)
        lasting = best[plan.plain, 2:].max(axis=(0, 1), initial=-np.inf)
        return Reading(labels, prefix, lasting, steps - sunk_for, alive_for)

    def _planned(self, states: tuple[int, ...]) -> _Plan:
        own, place = np.array(states, dtype=int), np.full(self.automaton.size, -1)
        place[own] = np.arange(len(own))
        edges = np.flatnonzero(place[self._sources] >= 0)
        targets, firsts = np.unique(self._targets[edges], return_index=True)
        kinds = (self.is_sink[own], ~self.is_sink[own], self.is_accepting[own])
        sources, guards = place[self._sources[edges]], self._guard_of[edges]
        return _Plan(sources, guards, firsts, tuple(targets.tolist()), *map(np.flatnonzero, kinds))

    def _guard_scores(self, labels: Array) -> Array:
        """Each guard's robustness. Nothing is known of a run that has overflowed or is undefined."""
        scores = np.full((len(self._guards), *labels.shape[1:]), -np.inf)
        for guard, row in self._guards.items():
            for cube in guard:
                scores[row] = np.fmax(scores[row], _cube_score(cube, labels))
        return scores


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
