"""The strategies that turn a run which looks bad in simulation into a proof."""

from __future__ import annotations

import numpy as np

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.data import Lead, Run
from ltlcert.kernel.rules.lead import Leg
from ltlcert.kernel.rules.replay import Replay
from ltlcert.search.enclose.strategies import confirming
from ltlcert.search.enclose.witness import Witness
from ltlcert.search.journal import Journal, Suspect
from ltlcert.search.options import Method, Options
from ltlcert.search.schedule.strategies import proving
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.simulate.monitor import Reading
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, period_of
from ltlcert.search.task import Task
from ltlcert.translation.builtin import bad_words, good_words

TIE = 1e-12  # A score this near to zero may be a boundary case, which only exact arithmetic can decide.
_LONGEST_WAIT = 16_384
_MOST_PROVERS = 4
_GENERATORS_PER_STATE = 12
_LEAST_WAIT, _MOST_WAIT = 0.5, 6.0  # Of the prover, while a loop around a periodic orbit is the better bet.
_LOOP_WORK = 12  # Images of a box that such a loop costs, for each step that the run took to settle.


class Confirmation:
    """Each suspect costs more than the one before, since the first is the likeliest to be provable."""

    def __init__(self, task: Task) -> None:
        self.task, self.simulator = task, task.simulator
        self._tried: set[Run] = set()
        self._waits = self._endless = self._provers = 0

    def confirm(self, samples: list[Sample], reading: Reading, steps: int) -> Strategy:
        """Start strategies for the most promising of the runs that the automaton seems to accept."""
        clear = reading.prefix > TIE
        earliness = reading.fails_at + np.where(clear, 0, steps)
        for index in sorted(np.flatnonzero(reading.prefix > -TIE), key=lambda i: earliness[i])[:3]:
            length = int(reading.fails_at[index])
            run = self.simulator.exact(samples[index], length)
            if self._is_new(run, length, bool(clear[index])):
                yield self.replaying(run, min(steps, 2 * length) + 1, price=0.1 if clear[index] else 1.0)
        lasting = np.flatnonzero(reading.lasting > 0)
        # Scores are compared roughly, so that among like runs one from a plain starting point comes first.
        by_score = sorted(lasting, key=lambda i: -np.round(np.log2(reading.lasting[i])))
        plainest = sorted(by_score, key=lambda i: len(samples[i].prefix) + len(samples[i].loop))
        if plainest and not clear.any():
            chosen = dict.fromkeys([plainest[0], lasting[0], by_score[0], plainest[len(plainest) // 2]])
            self._waits += 1
            yield Fork("witness", self._waiting([samples[i] for i in chosen], steps), price=self._waits**2)

    def replaying(self, run: Run, horizon: int, price: float) -> Fork:
        """A strategy that replays the run until it has failed for certain."""
        task = self._about(run, bad_words(self.task.claim), certain=True)
        return Fork("witness", confirming(task, Lead(), horizon, 0), price=price)

    def by_prover(self, run: Run, steps: int) -> Strategy:
        """Show that the one run has none of the good behaviours, on a graph that starts after `steps`."""
        task = self._about(run, good_words(self.task.claim), certain=False)
        yield from proving(task, Lead((Leg(max(steps, len(run.prefix))),), bits=128 + 4 * steps))

    def _waiting(self, samples: list[Sample], steps: int) -> Strategy:
        """Follow runs that look bad for ever until they settle, since they may only be slow."""
        behaviour = self.task.behaviour
        while samples:
            steps = max(steps, 8 * max(len(s.prefix) + len(s.loop) for s in samples))
            states = self.simulator.trace(samples, steps)
            reading = self.task.monitor.read(states)
            yield 2 * self.task.simulation_cost(len(samples), steps)
            unsettled, long_enough = [], 4 * steps >= behaviour.horizon
            for index in np.flatnonzero(reading.lasting > 0):
                sample, own = samples[index], states[:, :, index]
                period = period_of(own, len(sample.loop))
                flown = not behaviour.settles and bool(np.abs(own[-1] / self.simulator.scale).max() > 1e3)
                if period or flown or steps >= _LONGEST_WAIT or (steps >= 1024 and _recurrent(own)):
                    clear = reading.lasting[index] > TIE and (long_enough or flown)
                    yield from self._for_ever(sample, own, period, flown, clear)
                else:
                    unsettled.append(sample)
            samples, steps = unsettled, 4 * steps

    def _for_ever(self, sample: Sample, own: Array, period: int | None, flown: bool, clear: bool) -> Strategy:
        run, steps = self.simulator.exact(sample), len(own)
        trace = own if period and np.isfinite(own).all() else None
        if not self._is_new(run, steps, clear):
            return
        self._endless += 1
        price = self._endless**2 * (0.25 if clear else 1.0) * (1 if period or flown else 16)
        task, length = self._about(run, bad_words(self.task.claim), certain=True), period or len(run.loop)
        many = _GENERATORS_PER_STATE * len(run.initial)
        for generators in (0, many) if length <= 8 else (many,):
            strategy = confirming(task, Lead(generators=generators, bits=128), 2 * steps, length, trace)
            yield Fork("witness", strategy, price=price)
        if self._provers < _MOST_PROVERS and (len(run.loop) == 1 or not period):
            self._provers += 1
            price = self._provers**2 * (0.5 if clear else 2)
            wait = min(_MOST_WAIT, _LEAST_WAIT + _LOOP_WORK * steps * task.step_cost) if period else 0.0
            yield Fork("witness", self.by_prover(run, 64), wait, price)

    def _about(self, run: Run, automaton: Automaton, certain: bool) -> Task:
        """The task for one run. What the user fixed about certificates was meant for the other direction."""
        claim, given = self.task.claim, self.task.options
        method = Method.GRAPH if given.method in (Method.GRAPH, Method.SCENARIO) else Method.AUTO
        options = Options(seed=given.seed, solver=given.solver, method=method)
        replay = (Witness if certain else Replay)(
            claim.system, claim.labels_of(automaton), (), run, automaton
        )
        return Task(claim, replay, options, self.task.pool, Journal(self.task.journal.progress))

    def _is_new(self, run: Run, steps: int, clear: bool) -> bool:
        if run in self._tried:
            return False
        self._tried.add(run)
        if clear and self.task.journal.suspect is None:
            self.task.journal.suspect = Suspect(run, steps)
        return True


def _recurrent(states: Array) -> bool:
    """Whether the run's last quarter covers the same ground as its third."""
    third, fourth = np.array_split(states[len(states) // 2 :], 2)
    ends = np.array([third.min(axis=0) - fourth.min(axis=0), third.max(axis=0) - fourth.max(axis=0)])
    return bool((np.abs(ends) <= 0.08 * np.ptp(fourth, axis=0) + 1e-12 * np.abs(states).max(axis=0)).all())
