"""The strategy that looks for certificates for a working's targets, cheapest first."""

from __future__ import annotations

import heapq
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.interval import point_box
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.certificates import obligations
from ltlcert.kernel.rules.discharge import Certificate, check_certificate
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.needs import needed_flow
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.product import EXIT, UNDEFINED
from ltlcert.kernel.rules.shape import Rule
from ltlcert.search.certify.attempts import Attempt, attempts
from ltlcert.search.certify.backend import gammas_for, size_of, solve_all, with_facts
from ltlcert.search.certify.indices import indices
from ltlcert.search.certify.merging import merge
from ltlcert.search.certify.screening import hopeless
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.journal import Trial
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.schedule.turns import Strategy

_RETRY = 3.0  # A failed attempt comes up again at this multiple of its rank, on the graph as it is then.
_LONGEST_SECONDS = 200.0  # An attempt estimated to take longer is made only if it is the first.
_LARGEST_BATCH = 4  # As many as there are workers by default.
_FAILURES_PER_WORKER = 6  # An easy problem is solved within these, and so starts only one worker.
_FIRST_RANKS, _RANKS_PER_SECOND = 0.5, 3.0  # While cells are being split, costlier attempts wait their turn.
_RENEWAL = 4  # Flows are merged anew after this many times the cost of building the graph.
_WAIT, _BOOKKEEPING, _SKIPPING = (
    0.03,
    2e-3,
    5e-5,
)  # Seconds for a pause, a flow and a skipped attempt.


class _Job(NamedTuple):
    target: int
    attempt: Attempt
    flow: Flow
    gammas: tuple[fmpq, ...]


class _Merged(NamedTuple):
    flow: Flow
    number: int
    hopeless: bool


def certifying(working: WorkingBox) -> Strategy:
    task, agenda = working.task, _Agenda(working)
    failures = 0
    while not working.idle:
        # Batches let several workers share a hard problem. Their size depends on nothing but the input.
        jobs = yield from agenda.take(min(1 + failures // _FAILURES_PER_WORKER, _LARGEST_BATCH))
        if not jobs:
            return
        try:
            programs = [(job.attempt, _obligations(working, job)) for job in jobs]
        except Undefined:  # The regions are too coarse. Others may not be.
            yield working.graph_cost + _BOOKKEEPING
            continue
        task.journal.say(_description(jobs[0]))
        with closing(solve_all(task, programs)) as events:
            for event in events:
                if isinstance(event, float):
                    yield event
                if working.idle:
                    return
                if isinstance(event, float):
                    continue
                if certificate := _checked(working, jobs[event[0]], programs[event[0]][1], event[1]):
                    if working.adopt(certificate):
                        yield from working.conclusions()
                        break
                    agenda.hurry(jobs[event[0]])
                else:
                    failures += 1


class _Agenda:
    """The attempts that remain for each target, and the merged flows on which to make them."""

    def __init__(self, working: WorkingBox) -> None:
        self.working = working
        self.size = replace(size_of(working.task), indices=tuple(indices(working.setting)))
        self._queues: dict[int, list[tuple[float, int, Attempt]]] = {}
        self._parked: list[tuple[int, tuple[float, int, Attempt]]] = []
        """Attempts that wait for the graph to change."""
        self._elapsed = 0.0
        self._made: set[tuple[object, ...]] = set()
        self._known: dict[Flow, _Merged] = {}
        self._needed: dict[tuple[object, ...], Flow] = {}
        self._merged: dict[tuple[object, ...], _Merged] = {}
        self._version, self._certificates, self._since_renewal = working.version, 0, 0.0

    def take(self, count: int) -> Generator[float, None, list[_Job]]:
        task, jobs = self.working.task, list[_Job]()
        while len(jobs) < count and not self.working.idle:
            self._renew()
            queues = {
                target: queue for target in self.working.product.targets() if (queue := self._queue(target))
            }
            target = min(queues, key=lambda t: queues[t][0][:2], default=None)
            if target is None or (
                self.working.is_refining
                and queues[target][0][0] > _FIRST_RANKS + _RANKS_PER_SECOND * self._elapsed
            ):
                if jobs or not (self.working.is_refining or self._version != self.working.version):
                    break
                # Wait for a finer graph, rather than race on to costly attempts on one that is too coarse.
                yield self._passing(_WAIT + self.working.graph_cost / 4)
                continue
            entry = rank, order, attempt = heapq.heappop(queues[target])
            merged = yield from self._flow(target, attempt)
            seconds = attempt.seconds(self.size, len(merged.flow.steps) + 2)
            job = _Job(target, attempt, merged.flow, gammas_for(task, attempt.gamma, merged.flow.steps))
            key = (target, *attempt[:5], merged.number, job.gammas)
            if merged.hopeless or key in self._made or (seconds > _LONGEST_SECONDS and self._made):
                self._parked.append((target, entry))
                yield _SKIPPING
            else:
                self._parked.append((target, (rank * _RETRY, order, attempt)))
                self._made.add(key)
                jobs.append(job)
                self._passing(seconds)
        return jobs

    def hurry(self, job: _Job) -> None:
        """Repeat at once an attempt that succeeded on a graph which has changed since."""
        heapq.heappush(self._queue(job.target), (0.0, -1, job.attempt))
        self._since_renewal = float("inf")

    def _passing(self, seconds: float) -> float:
        self._elapsed += seconds
        self._since_renewal += seconds
        return seconds

    def _queue(self, target: int) -> list[tuple[float, int, Attempt]]:
        if target not in self._queues:
            terminal = self.working.product.is_terminal(target)
            ranked = attempts(self.working.task.options, self.size, terminal) if target != UNDEFINED else []
            self._queues[target] = [(rank, order, attempt) for order, (rank, attempt) in enumerate(ranked)]
        return self._queues[target]

    def _renew(self) -> None:
        """Follow the graph as it changes, but not so closely that merging costs more than solving."""
        working = self.working
        due = (
            self._since_renewal > _RENEWAL * working.graph_cost
            or len(working.certificates) != self._certificates
        )
        if working.version != self._version and due:
            self._version, self._certificates, self._since_renewal = (
                working.version,
                len(working.certificates),
                0.0,
            )
            self._needed.clear()
            self._merged.clear()
            while self._parked:
                target, entry = self._parked.pop()
                heapq.heappush(self._queues[target], entry)

    def _flow(self, target: int, attempt: Attempt) -> Generator[float, None, _Merged]:
        working, shape = self.working, attempt.shape
        kind = (target, shape.rule, shape.is_barrier, shape.rule is Rule.RANKING and shape.k > 0)
        if (*kind, attempt.grain) not in self._merged:
            if kind not in self._needed:
                self._needed[kind] = needed_flow(working.product, target, shape)
            starts = () if working.lead.steps else initial_regions(working.task.system)
            flow = merge(self._needed[kind], attempt.grain, working.label_cells, starts, working.rests)
            if flow.arrivals is None and not shape.is_barrier:  # Nothing arrives, so any Y will do.
                flow = replace(flow, arrivals=point_box(side.lo for side in working.setting.box))
            if flow not in self._known:
                runs = working.task.behaviour.runs_from(working.lead.steps)
                # `closure` can in principle tell that an equilibrium is out of reach, so it may be asked for.
                rests = working.rests[:, :0] if working.task.options.rule is Rule.CLOSURE else working.rests
                self._known[flow] = _Merged(
                    flow,
                    len(self._known),
                    hopeless(working.task.system, flow, target, shape.rule, rests, runs),
                )
            self._merged[*kind, attempt.grain] = self._known[flow]
            yield 2 * working.graph_cost + _BOOKKEEPING
        return self._merged[*kind, attempt.grain]


def _obligations(working: WorkingBox, job: _Job) -> list[Obligation]:
    duties = obligations(working.setting, job.target, job.attempt.shape, job.flow, job.gammas)
    return with_facts(working, job.attempt, duties)


def _checked(
    working: WorkingBox, job: _Job, duties: list[Obligation], candidate: Candidate
) -> Certificate | None:
    """Record the outcome, and return the certificate if it passes the exact check."""
    shape, degree = job.attempt.shape, job.attempt.degree
    status, detail, certificate = candidate.status, candidate.detail, None
    if status is Status.FOUND:
        certificate = Certificate(
            job.target,
            shape,
            degree,
            job.flow,
            job.gammas,
            candidate.components,
            evidence_for(duties, candidate.witnesses),
        )
        try:
            check_certificate(working.setting, certificate)
        except Rejected as rejection:
            status, detail, certificate = Status.REJECTED, str(rejection), None
    working.task.journal.trials.append(Trial(job.target, shape, degree, status, candidate.margin, detail))
    return certificate


def _description(job: _Job) -> str:
    shape, target = job.attempt.shape, "the exit" if job.target == EXIT else f"state {job.target}"
    return f"{target}: {shape.rule}, {shape.template}, degree {job.attempt.degree}, k = {shape.k}"
