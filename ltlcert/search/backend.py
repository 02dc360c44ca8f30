"""Handing obligations to a solver in a worker process."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence

from flint import fmpq

from ltlcert.certificates.flow import Arc
from ltlcert.certificates.obligation import Obligation
from ltlcert.certificates.shape import Template
from ltlcert.model.piecewise import parts
from ltlcert.model.polynomial import ONE, Polynomial
from ltlcert.model.region import Region
from ltlcert.model.rounding import from_float, shortest_between
from ltlcert.product.abstraction import drift_of
from ltlcert.search.attempts import Attempt, Gamma, Size, Sparsity
from ltlcert.search.quest import Quest
from ltlcert.search.solving import candidate_from
from ltlcert.search.workers import call
from ltlcert.solvers.family import Family
from ltlcert.solvers.outcome import Candidate, Status

_MOST_UNKNOWNS = 20_000


def size_of(quest: Quest) -> Size:
    inputs = sum(side.lo < side.hi for side in quest.replay.lasting_inputs)
    return Size(quest.system.dimension, inputs, quest.degree)


def solve_all(
    quest: Quest, programs: Sequence[tuple[Attempt, list[Obligation]]]
) -> Generator[float | tuple[int, Candidate], None, None]:
    """Start all programs, and yield each one's cost and then its index with its outcome, in order.

    Other lanes run between the two, while the solver works. Closing the generator drops what is left.
    """
    size, solve = size_of(quest), f"{quest.options.back_end}:solve"
    futures = {
        index: quest.pool.submit(
            call, solve, duties, _family(quest, attempt), attempt.effort, quest.options.solver
        )
        for index, (attempt, duties) in enumerate(programs)
        if attempt.unknowns(size) <= _MOST_UNKNOWNS
    }
    try:
        for index, (attempt, duties) in enumerate(programs):
            if index not in futures:
                detail = f"a component would have more than {_MOST_UNKNOWNS:,} coefficients"
                yield index, Candidate(Status.TOO_LARGE, detail=detail)
                continue
            yield (estimate := attempt.seconds(size, len(duties)))
            candidate = candidate_from(futures[index])
            yield index, candidate
            yield max(0.0, candidate.work - estimate)
    finally:
        for future in futures.values():
            quest.pool.cancel(future)


def gamma_of(quest: Quest, choice: Gamma) -> fmpq:
    decay, pace = quest.survey.rates
    excess = from_float(math.expm1(choice.decay * decay + choice.pace * pace))
    return 1 + shortest_between(excess * 15 / 16, excess * 17 / 16)


def gammas_for(quest: Quest, choice: Gamma, steps: Sequence[Arc]) -> tuple[fmpq, ...]:
    if quest.options.gamma is not None:
        return (quest.options.gamma,) * len(steps)
    gamma = gamma_of(quest, choice)
    if not choice.local:
        return (gamma,) * len(steps)
    return tuple(
        ONE if _crossed(quest, arc.region) else gamma if _visited(quest, arc.region) else 1 / gamma
        for arc in steps
    )


def _crossed(quest: Quest, region: Region) -> bool:
    """Whether some state moves one way all over the region."""
    return bool(drift_of(quest.system, region, quest.replay.lasting_inputs).strict)


def _visited(quest: Quest, region: Region) -> bool:
    points = quest.survey.points
    for axis, side in enumerate(region.box):
        points = points[:, (float(side.lo) <= points[axis]) & (points[axis] <= float(side.hi))]
    return bool(points.size)


def _family(quest: Quest, attempt: Attempt) -> Family:
    if attempt.sparsity is Sparsity.DENSE:
        return Family(attempt.degree)
    n, links = quest.system.dimension, set()
    if attempt.sparsity is Sparsity.LINKED:
        for axis, update in enumerate(quest.system.updates):
            used = {v for part in parts(update) if isinstance(part, Polynomial) for v in part.variables}
            links |= {(min(axis, v), max(axis, v)) for v in used if v != axis and v < n}
    if attempt.shape.template is Template.COUPLED:
        links |= {(a + n, b + n) for a, b in links} | {(v, v + n) for v in range(n)}
    return Family(attempt.degree, frozenset(links))
