"""Handing obligations to a solver in a worker process."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from functools import reduce
from operator import and_

from flint import fmpq

from ltlcert.geometry.rounding import from_float, shortest_between
from ltlcert.kernel.arithmetic.piecewise import Expression, parts
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.rules.flow import Arc
from ltlcert.kernel.rules.moves import moves
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.shape import Template
from ltlcert.search.certify.attempts import Attempt, Gamma, Size, Sparsity
from ltlcert.search.certify.facts import STRAIGHT, anchors_at, informed
from ltlcert.search.certify.indices import places
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.certify.solving import candidate_from
from ltlcert.search.options import Method
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.task import Task
from ltlcert.search.workers import call

_NEAR_ZERO = 0.05  # An eigenvalue of the step this close to zero suggests that it forgets.
_LEEWAY = fmpq(1, 16)  # Of γ − 1, within which the shortest decimal is taken.
_LONG, _MOST_AHEAD = 1.0, 4.0  # Estimated seconds. The second lets every other box make its first attempts.
_PER_TERM, _LONG_MONOMIAL = 1e-5, 12  # Seconds, and the degree past which factors mostly repeat.
_MOST_UNKNOWNS = 20_000  # Coefficients of one component. No solver would finish with more.


def size_of(task: Task) -> Size:
    system = task.system
    inputs = sum(side.lo < side.hi for side in task.replay.lasting_inputs)
    names = [
        n.function.name for v, n in enumerate(system.nodes, system.first_node) if v not in system.constants
    ]
    nodes = sum(name not in ("identity", "require") for name in names)
    curved = not STRAIGHT.issuperset(names)
    forgets = curved and abs(task.behaviour.rates[1] - 1) < _NEAR_ZERO
    modes = len(task.finite)
    return Size(system.dimension - modes or 1, inputs, task.degree, nodes, curved, forgets, bool(modes))


def with_facts(working: WorkingBox, attempt: Attempt, duties: list[Obligation]) -> list[Obligation]:
    """The obligations with facts about their nodes, as the attempt wants them."""
    system, inputs = working.task.system, working.setting.inputs
    if not system.nodes:
        return duties
    rests = working.rests if working.rests.size else working.task.behaviour.points[:, -1:]
    anchors, squares = anchors_at(system, rests, inputs), working.task.options.method is not Method.SCENARIO
    return [informed(duty, anchors, attempt.fit, squares) for duty in duties]


def _sources(system: System, expression: Expression) -> set[int]:
    """The variables that the expression's pieces read, directly or through nodes."""
    found, pending = set[int](), [expression]
    while pending:
        pieces = (part for part in parts(pending.pop()) if isinstance(part, Polynomial))
        fresh = {v for p in pieces for v in p.variables} - found
        found |= fresh
        pending += [system.nodes[v - system.first_node].argument for v in fresh if v >= system.first_node]
    return found


def solve_all(
    task: Task, programs: Sequence[tuple[Attempt, list[Obligation]]]
) -> Generator[float | tuple[int, Candidate], None, None]:
    """Start all programs, and yield each one's cost and then its index with its outcome, in order.

    Other strategies run between the two, while the solver works. Closing the generator drops what is left.
    A long program is partly paid for ahead, so that it does not take the worker while cheap ones wait.
    """
    size, solve = size_of(task), f"{task.options.back_end}:solve"
    estimates = [
        attempt.seconds(size, -(-len(duties) // places(attempt.shape.index))) + _scaling_cost(duties)
        for attempt, duties in programs
    ]
    ahead = [min(estimate / 2, _MOST_AHEAD) * (estimate > _LONG) for estimate in estimates]
    if any(ahead):
        yield sum(ahead)
    futures = {
        index: task.pool.submit(
            call, solve, duties, _family(task, attempt), attempt.effort, task.options.solver
        )
        for index, (attempt, duties) in enumerate(programs)
        if attempt.unknowns(size) <= _MOST_UNKNOWNS
    }
    try:
        for index in range(len(programs)):
            if index not in futures:
                detail = f"a component would have more than {_MOST_UNKNOWNS:,} coefficients"
                yield index, Candidate(Status.TOO_LARGE, detail=detail)
                continue
            yield estimates[index] - ahead[index]
            candidate = candidate_from(futures[index])
            yield index, candidate
            yield max(0.0, candidate.work - estimates[index])
    finally:
        for future in futures.values():
            task.pool.cancel(future)


def _scaling_cost(duties: Sequence[Obligation]) -> float:
    """That of writing the constraints in unit variables, where each factor doubles a monomial's terms."""
    forms = (constraint.form for duty in duties for constraint in duty.domain.constraints)
    return _PER_TERM * sum(2 ** min(len(monomial), _LONG_MONOMIAL) for p in forms for monomial in p.terms)


def gamma_of(task: Task, choice: Gamma) -> fmpq:
    decay, pace = task.behaviour.rates
    excess = from_float(math.expm1(choice.decay * decay + choice.pace * pace))
    return 1 + shortest_between(excess * (1 - _LEEWAY), excess * (1 + _LEEWAY))


def gammas_for(task: Task, choice: Gamma, steps: Sequence[Arc]) -> tuple[fmpq, ...]:
    if task.options.gamma is not None:
        return (task.options.gamma,) * len(steps)
    gamma = gamma_of(task, choice)
    if not choice.local:
        return (gamma,) * len(steps)
    return tuple(
        ONE if _crossed(task, arc.region) else gamma if _visited(task, arc.region) else 1 / gamma
        for arc in steps
    )


def _crossed(task: Task, region: Region) -> bool:
    """Whether some state moves one way all over the region."""
    try:
        every = moves(task.system, region, task.replay.lasting_inputs)
        return bool(reduce(and_, (move.drift.strict for move in every), -1))
    except Undefined:
        return False


def _visited(task: Task, region: Region) -> bool:
    points = task.behaviour.points
    for axis, side in enumerate(region.box):
        points = points[:, (float(side.lo) <= points[axis]) & (points[axis] <= float(side.hi))]
    return bool(points.size)


def _family(task: Task, attempt: Attempt) -> Family:
    if attempt.sparsity is Sparsity.DENSE:
        return Family(attempt.degree)
    n, links = task.system.dimension, set()
    if attempt.sparsity is Sparsity.LINKED:
        for axis, update in enumerate(task.system.updates):
            used = _sources(task.system, update)
            links |= {(min(axis, v), max(axis, v)) for v in used if v != axis and v < n}
    if attempt.shape.template is Template.COUPLED:
        links |= {(a + n, b + n) for a, b in links} | {(v, v + n) for v in range(n)}
    return Family(attempt.degree, frozenset(links))
