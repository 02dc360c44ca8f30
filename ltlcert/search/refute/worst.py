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
_STALLED = 0.003  # A climb that gains less than this share of the distance to 0 counts as a failure.
_FAILURES = 2  # in a row that end a climber, since some of its moves are random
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
    failures: int = 0


def simulated(simulator: Simulator, monitor: Monitor, samples: list[Sample], steps: int) -> Batch:
    states = simulator.trace(samples, steps)
    return Batch(samples, states, monitor.read(states))


def climbs(simulator: Simulator, monitor: Monitor, batch: Batch, lasting: bool, seed: int) -> Iterator[Batch]:
    """Batches around the best samples so far, until the lasting score, or else the prefix's, stalls."""
    rng, climbers, steps = np.random.default_rng(seed), _climbers(batch, lasting), batch.steps
    for _ in range(_CLIMBS):
        if not climbers:
            return
        if not lasting:
            peaks = (
                deciding(monitor.robustness(c.states[:, :, None])[:, :, 0], c.score)[1] for c in climbers
            )
            steps = min(steps, _SLACK + 2 * max(peaks))
        groups = [
            [
                c.sample,
                *neighbours(simulator, monitor, c.sample, c.states[: steps + 1], c.score, lasting, rng),
            ]
            for c in climbers
        ]
        batch = simulated(simulator, monitor, [sample for group in groups for sample in group], steps)
        yield batch
        scores, first, going = batch.scores(lasting), 0, []
        for climber, group in zip(climbers, groups):
            best = first + int(scores[first : first + len(group)].argmax())
            first, score = first + len(group), float(scores[best])
            failures = 0 if score - climber.score > _STALLED * abs(climber.score) else climber.failures + 1
            going.append(_Climber(batch.samples[best], batch.states[:, :, best], score, failures))
        climbers = [c for c in going if c.failures < _FAILURES and np.isfinite(c.score)]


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


def _climbers(batch: Batch, lasting: bool) -> list[_Climber]:
    """The best samples, of which no two have the same score."""
    scores = batch.scores(lasting)
    _, distinct = np.unique(-scores.astype(np.float32), return_index=True)
    chosen = [i for i in distinct if np.isfinite(scores[i]) and batch.reading.labels.size][:_CLIMBERS]
    return [_Climber(batch.samples[i], batch.states[:, :, i], float(scores[i])) for i in chosen]
