"""Local search for the runs that come nearest to a violation, or go furthest past one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ltlcert.search.refute.frontier import frontier_samples
from ltlcert.search.refute.sharpen import neighbours
from ltlcert.search.simulate.monitor import Monitor, Reading, deciding
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator

_CLIMBERS = 3  # They are simulated together, which costs little more than one alone.
_CLIMBS = 12
_STALLED = 0.003  # A climb that gains less than this share of the distance to 0 is no gain.
_TRIES = 2  # without a gain that end the best climber, since some moves are random. The others get one less.
_NICHES = 5  # that are climbed in at all
_SLACK = 64  # Steps that are followed beyond twice the one that decides a prefix's score.


class Batch(NamedTuple):
    samples: list[Sample]
    states: Array
    reading: Reading

    @property
    def steps(self) -> int:
        return len(self.states) - 1

    def scores(self, lasting: bool) -> Array:
        return self.reading.lasting if lasting else self.reading.prefix


class _Climber(NamedTuple):
    sample: Sample
    states: Array
    score: float
    tries: int
    """How often its neighbours were tried since its niche last gained."""


def simulated(simulator: Simulator, monitor: Monitor, samples: list[Sample], steps: int) -> Batch:
    states = simulator.trace(samples, steps)
    return Batch(samples, states, monitor.read(states))


def climbs(simulator: Simulator, monitor: Monitor, batch: Batch, lasting: bool, seed: int) -> Iterator[Batch]:
    """Batches around the best samples so far, until the lasting score, or else the prefix's, stalls.

    Samples compete only within their niche: the step that decides a prefix, or the period of a loop. So a
    run that is behind can still climb to a higher peak of its own.
    """
    rng, steps = np.random.default_rng(seed), batch.steps
    best: dict[int, _Climber] = {}
    for _ in range(_CLIMBS):
        scores = batch.scores(lasting)
        for i in np.flatnonzero(np.isfinite(scores)) if batch.reading.labels.size else ():
            sample, score = batch.samples[i], float(scores[i])
            niche = len(sample.loop) if lasting else deciding(batch.reading.labels[:, :, i], score)[1]
            old = best.get(niche)
            if old is None or score > old.score:
                tries = old.tries if old and score - old.score < _STALLED * abs(score) else 0
                best[niche] = _Climber(sample, batch.states[:, :, i], score, tries)
        leading = sorted(best, key=lambda niche: -best[niche].score)[:_NICHES]
        chosen = [niche for niche in leading if best[niche].tries < _TRIES - (niche != leading[0])][
            :_CLIMBERS
        ]
        if not chosen:
            return
        steps = steps if lasting else min(steps, _SLACK + 2 * max(leading))
        near = []
        for niche in chosen:
            sample, states, score, tries = best[niche]
            near += neighbours(simulator, monitor, sample, states[: steps + 1], score, lasting, rng)
            best[niche] = _Climber(sample, states, score, tries + 1)
        if not near:
            return
        batch = simulated(simulator, monitor, near, steps)
        yield batch


def worst_samples(
    simulator: Simulator, monitor: Monitor, samples: Sequence[Sample], steps: int, seed: int
) -> list[Sample]:
    """A few samples with the highest scores of either kind that can be found, whether or not they pass 0."""
    pool = [*samples, *frontier_samples(simulator, monitor, samples, steps, seed)]
    first, found = simulated(simulator, monitor, pool, steps), []
    for lasting in (False, True):
        batches = (first, *climbs(simulator, monitor, first, lasting, seed))
        best = [(b.scores(lasting).max(), b.samples[int(b.scores(lasting).argmax())]) for b in batches]
        score, sample = max(best, key=lambda pair: pair[0])
        found += [sample] if score > -np.inf else []
    return found
