"""The lane that looks for certificates for a frame's targets, cheapest first."""

from __future__ import annotations

import heapq
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ltlcert.certificates.flow import Flow
from ltlcert.certificates.needs import needed_flow
from ltlcert.certificates.obligation import Obligation
from ltlcert.certificates.rules import obligations
from ltlcert.certificates.shape import Rule
from ltlcert.model.bounding import initial_regions
from ltlcert.model.interval import point_box
from ltlcert.product.graph import EXIT
from ltlcert.proof.checker import Rejected, check_certificate
from ltlcert.proof.data import Certificate
from ltlcert.search.attempts import Attempt, attempts
from ltlcert.search.backend import gammas_for, size_of, solve_all
from ltlcert.search.frame import Frame
from ltlcert.search.journal import Trial
from ltlcert.search.lanes import Lane
from ltlcert.search.merging import merge
from ltlcert.search.screening import hopeless
from ltlcert.solvers.outcome import Candidate, Status

_RETRY = (
    3.0  # An attempt that failed comes up again at this multiple of its rank, on the graph as it is then.
)
_LONGEST_SECONDS = 200.0
_LARGEST_BATCH = 4


class _Job(NamedTuple):
    target: int
    attempt: Attempt
    flow: Flow
    gammas: tuple[fmpq, ...]


class _Merged(NamedTuple):
    flow: Flow
    number: int
    hopeless: bool


def certifying(frame: Frame) -> Lane:
    quest, agenda = frame.quest, _Agenda(frame)
    failures = 0
    while not frame.idle:
        # Batches let several workers share a hard problem. Their size depends on nothing but the input.
        jobs = yield from agenda.take(min(1 + failures // 6, _LARGEST_BATCH))
        if not jobs:
            return
        programs = [(job.attempt, _obligations(frame, job)) for job in jobs]
        quest.journal.say(_description(jobs[0]))
        with closing(solve_all(quest, programs)) as events:
            for event in events:
                if isinstance(event, float):
                    yield event
                elif frame.idle:
                    return
                elif certificate := _checked(frame, jobs[event[0]], event[1]):
                    if frame.adopt(certificate):
                        yield from frame.conclusions()
                        break
                    agenda.hurry(jobs[event[0]])
                else:
                    failures += 1


class _Agenda:
    """The attempts that remain for each target, and the merged flows on which to make them."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.size = frame, size_of(frame.quest)
        self._queues: dict[int, list[tuple[float, int, Attempt]]] = {}
        self._parked: list[tuple[int, tuple[float, int, Attempt]]] = []
        """Attempts that wait for the graph to change."""
        self._elapsed = 0.0
        self._made: set[tuple[object, ...]] = set()
        self._known: dict[Flow, _Merged] = {}
        self._needed: dict[tuple[object, ...], Flow] = {}
        self._merged: dict[tuple[object, ...], _Merged] = {}
        self._version, self._certificates, self._since_renewal = frame.version, 0, 0.0

    def take(self, count: int) -> Generator[float, None, list[_Job]]:
        quest, jobs = self.frame.quest, list[_Job]()
        while len(jobs) < count and not self.frame.idle:
            self._renew()
            queues = {
                target: queue for target in self.frame.product.targets() if (queue := self._queue(target))
            }
            target = min(queues, key=lambda t: queues[t][0][:2], default=None)
            if target is None or (self.frame.is_refining and queues[target][0][0] > 0.5 + 3 * self._elapsed):
                if jobs or not (self.frame.is_refining or self._version != self.frame.version):
                    break
                # Wait for a finer graph, rather than race on to costly attempts on one that is too coarse.
                yield self._passing(0.03 + self.frame.graph_cost / 4)
                continue
            entry = rank, order, attempt = heapq.heappop(queues[target])
            merged = yield from self._flow(target, attempt)
            seconds = attempt.seconds(self.size, len(merged.flow.steps) + 2)
            job = _Job(target, attempt, merged.flow, gammas_for(quest, attempt.gamma, merged.flow.steps))
            key = (target, *attempt[:4], merged.number, job.gammas)
            if merged.hopeless or key in self._made or (seconds > _LONGEST_SECONDS and self._made):
                self._parked.append((target, entry))
                yield 5e-5
            else:
                self._parked.append((target, (rank * _RETRY, order, attempt)))
                self._made.add(key)
                jobs.append(job)
                self._passing(seconds)
        return jobs

    def hurry(self, job: _Job) -> None:
        """Repeat at once an attempt that succeeded on a graph which has changed since."""
        heapq.heappush(self._queue(job.target), (0.01, -1, job.attempt))
        self._since_renewal = float("inf")

    def _passing(self, seconds: float) -> float:
        self._elapsed += seconds
        self._since_renewal += seconds
        return seconds

    def _queue(self, target: int) -> list[tuple[float, int, Attempt]]:
        if target not in self._queues:
            terminal = target == EXIT or target in self.frame.product.automaton.sinks
            ranked = attempts(self.frame.quest.options, self.size, terminal)
            self._queues[target] = [(rank, order, attempt) for order, (rank, attempt) in enumerate(ranked)]
        return self._queues[target]

    def _renew(self) -> None:
        """Follow the graph as it changes, but not so closely that merging costs more than solving."""
        frame = self.frame
        due = self._since_renewal > 4 * frame.graph_cost or len(frame.certificates) != self._certificates
        if frame.version != self._version and due:
            self._version, self._certificates, self._since_renewal = (
                frame.version,
                len(frame.certificates),
                0.0,
            )
            self._needed.clear()
            self._merged.clear()
            while self._parked:
                target, entry = self._parked.pop()
                heapq.heappush(self._queues[target], entry)

    def _flow(self, target: int, attempt: Attempt) -> Generator[float, None, _Merged]:
        frame, shape = self.frame, attempt.shape
        kind = (target, shape.rule, shape.is_barrier, shape.rule is Rule.RANKING and shape.k > 0)
        if (*kind, attempt.grain) not in self._merged:
            if kind not in self._needed:
                self._needed[kind] = needed_flow(frame.product, target, shape)
            starts = () if frame.lead.steps else initial_regions(frame.quest.system)
            flow = merge(self._needed[kind], attempt.grain, frame.label_cells, starts, frame.rests)
            if flow.arrivals is None and not shape.is_barrier:  # Nothing arrives, so any Y will do.
                flow = replace(flow, arrivals=point_box(side.lo for side in frame.setting.box))
            if flow not in self._known:
                runs = frame.quest.survey.runs_from(frame.lead.steps)
                # `closure` can in principle tell that an equilibrium is out of reach, so it may be asked for.
                rests = frame.rests[:, :0] if frame.quest.options.rule is Rule.CLOSURE else frame.rests
                self._known[flow] = _Merged(
                    flow, len(self._known), hopeless(flow, target, shape.rule, rests, runs)
                )
            self._merged[*kind, attempt.grain] = self._known[flow]
            yield 2 * frame.graph_cost + 2e-3
        return self._merged[*kind, attempt.grain]


def _obligations(frame: Frame, job: _Job) -> list[Obligation]:
    return obligations(frame.setting, job.target, job.attempt.shape, job.flow, job.gammas)


def _checked(frame: Frame, job: _Job, candidate: Candidate) -> Certificate | None:
    """Record the outcome, and return the certificate if it passes the exact check."""
    shape, degree = job.attempt.shape, job.attempt.degree
    status, detail, certificate = candidate.status, candidate.detail, None
    if status is Status.FOUND:
        certificate = Certificate(
            job.target, shape, degree, job.flow, job.gammas, candidate.components, candidate.witnesses
        )
        try:
            check_certificate(frame.setting, certificate)
        except Rejected as rejection:
            status, detail, certificate = Status.REJECTED, str(rejection), None
    frame.quest.journal.trials.append(Trial(job.target, shape, degree, status, candidate.margin, detail))
    return certificate


def _description(job: _Job) -> str:
    shape, target = job.attempt.shape, "the exit" if job.target == EXIT else f"state {job.target}"
    return f"{target}: {shape.rule}, {shape.template}, degree {job.attempt.degree}, k = {shape.k}"
