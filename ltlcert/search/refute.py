"""The lanes that look for a violating run in simulation, and then for its proof."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from ltlcert.base import limits
from ltlcert.logic.automaton import Automaton
from ltlcert.model.points import holds_at
from ltlcert.proof.checker import bad_words, good_words
from ltlcert.proof.data import Lead, Run
from ltlcert.proof.replay import Replay
from ltlcert.search.equilibria import equilibria
from ltlcert.search.journal import Suspect
from ltlcert.search.lanes import Fork, Lane
from ltlcert.search.monitor import Reading
from ltlcert.search.numeric import Array
from ltlcert.search.options import Method
from ltlcert.search.prove import proving
from ltlcert.search.quest import Quest
from ltlcert.search.sharpen import neighbours
from ltlcert.search.simulation import Sample, period_of
from ltlcert.search.tubes import follow

ROUNDS = ((64, 64), (256, 256), (32, 2048), (2048, 64), (16, 16_384), (1024, 1024), (4, 131_072))
"""How many runs are simulated, and for how many steps."""

_TIE = 1e-12  # A score this near to zero may be a boundary case, which only exact arithmetic can decide.
_CLIMBS = 10
_LONGEST_WAIT = 16_384


class Refuter:
    def __init__(self, quest: Quest) -> None:
        self.quest, self.simulator, self.monitor = quest, quest.simulator, quest.monitor
        self.tried: set[Run] = set()
        self.waits = self.endless = self.provers = 0

    def sampling(self) -> Lane:
        """The first round at once, and each later one when the search has lasted a few times its cost."""
        yield from self._round(0, *ROUNDS[0])
        survey, delay = self.quest.survey, 0.0
        if survey.stride > 1:
            yield from self._leaping()
        elif len(survey.states) > 2 * ROUNDS[1][1]:  # The system is slow, so short runs say little.
            yield from self._round(len(ROUNDS), 24, len(survey.states))
        for number, (count, steps) in enumerate(ROUNDS[1:], 1):
            if steps > 16 * len(survey.states) * survey.stride and number > 2:
                count, steps = 4 * count, steps // 16  # The runs have long since settled.
            delay += 2 * self._cost(count, steps)
            yield Fork("simulation", self._round(number, count, steps), delay)

    def _round(self, number: int, count: int, steps: int) -> Lane:
        steps = max(steps, min(2 * self.monitor.automaton.size, 4096))
        self.quest.journal.say(f"simulating runs of {steps:,} steps")
        samples = self.simulator.samples(count, steps, self.quest.options.seed + number)
        if number == 1:
            samples += self._resting()
        if not samples:
            self.quest.journal.note("no exact point of the initial set was found, so no run was simulated")
            return
        reading = self.monitor.read(self.simulator.trace(samples, steps))
        yield from self._pursue(samples, reading, steps)
        if 0 < number < 3:
            yield Fork("simulation", self._climbing(samples, reading, steps), price=1.5)
        yield self._cost(len(samples), steps)

    def _leaping(self) -> Lane:
        """Take many steps at once. A violation too late to replay may still have a proof on a graph."""
        stride, steps = self.quest.survey.stride, len(self.quest.survey.states)
        samples = self.simulator.samples(48, steps, self.quest.options.seed)
        steady = [sample for sample in samples if len(sample.prefix) + len(sample.loop) == 1]
        reading = self.monitor.read(self.simulator.trace(steady, steps, stride))
        scores = np.maximum(reading.prefix, reading.lasting)
        if scores.max() > _TIE:
            sinks = reading.prefix.max() > _TIE
            index = int(
                np.where(reading.prefix > _TIE, reading.fails_at, steps).argmin()
                if sinks
                else scores.argmax()
            )
            run, length = self.simulator.exact(steady[index]), stride * int(reading.fails_at[index] + 1)
            replayable = sinks and 2 * length <= limits.STEPS
            if replayable:
                yield self._witness(run, Lead(), 2 * length, 0, 0.3)
            yield Fork(
                "witness", self._by_prover(run, 0), min(2.0, 8 * length * self.quest.step_cost) * replayable
            )
        yield 3 * self._cost(len(steady), steps)

    def _climbing(self, samples: list[Sample], reading: Reading, steps: int) -> Lane:
        rng = np.random.default_rng(self.quest.options.seed)
        for kind in ("prefix", "lasting"):
            scores = getattr(reading, kind)
            for index in np.argsort(-scores, kind="stable")[:2]:
                sample, score = samples[index], float(scores[index])
                horizon = (
                    steps if kind == "lasting" else min(steps, 64 + 2 * _critical_step(reading, index, score))
                )
                for _ in range(_CLIMBS if -np.inf < score < 0 else 0):
                    near = neighbours(self.simulator, self.monitor, sample, score, horizon, rng)
                    if not near:
                        break
                    own = self.monitor.read(self.simulator.trace(near, horizon))
                    yield 2 * self._cost(len(near), horizon)
                    best = int(np.argmax(getattr(own, kind)))
                    gain = float(getattr(own, kind)[best]) - score
                    sample, score = near[best], score + gain
                    if score > 0:
                        yield from self._pursue(near, own, horizon)
                    if score > 0 or gain < 0.01 * abs(score):
                        break

    def _pursue(self, samples: list[Sample], reading: Reading, steps: int) -> Lane:
        """Start witness lanes for the most promising of the runs that the automaton seems to accept."""
        clear = reading.prefix > _TIE
        sunk = np.flatnonzero(reading.prefix > -_TIE)
        for index in sorted(
            sunk, key=lambda i: reading.fails_at[i] if clear[i] else steps + reading.fails_at[i]
        )[:3]:
            length = int(reading.fails_at[index])
            run = self.simulator.exact(samples[index], length)
            if self._is_new(run, length, bool(clear[index])):
                yield self._witness(run, Lead(), min(steps, 2 * length) + 1, 0, 0.1 if clear[index] else 1.0)
        lasting = np.flatnonzero(reading.lasting > 0)
        by_score = sorted(lasting, key=lambda i: -reading.lasting[i])
        picks = sorted(by_score, key=lambda i: len(samples[i].prefix) + len(samples[i].loop))
        if picks and not clear.any():
            chosen = dict.fromkeys([picks[0], lasting[0], by_score[0], picks[len(picks) // 2]])
            self.waits += 1
            yield Fork("witness", self._waiting([samples[i] for i in chosen], steps), price=self.waits**2)

    def _waiting(self, samples: list[Sample], steps: int) -> Lane:
        """Follow runs that look bad for ever until they settle, since they may only be slow."""
        while samples:
            steps = max(steps, 8 * max(len(s.prefix) + len(s.loop) for s in samples))
            states = self.simulator.trace(samples, steps)
            reading = self.monitor.read(states)
            yield 2 * self._cost(len(samples), steps)
            unsettled = []
            for index in np.flatnonzero(reading.lasting > 0):
                sample, own = samples[index], states[:, :, index]
                period = period_of(own, len(sample.loop))
                flown = np.abs(own[-1] / self.simulator.scale).max() > 1e3
                if period or flown or steps >= _LONGEST_WAIT or (steps >= 1024 and _recurrent(own)):
                    yield from self._forever(
                        sample, steps, period, bool(flown), reading.lasting[index] > _TIE
                    )
                else:
                    unsettled.append(sample)
            samples, steps = unsettled, 4 * steps

    def _forever(self, sample: Sample, steps: int, period: int | None, flown: bool, clear: bool) -> Lane:
        run = self.simulator.exact(sample)
        if not self._is_new(run, steps, clear):
            return
        self.endless += 1
        price = self.endless**2 * (0.25 if clear else 1.0)
        length = period or len(run.loop)
        for zonotope in (False, True) if length <= 8 else (True,):
            lead = Lead(zonotope=zonotope, bits=128)
            yield self._witness(run, lead, 2 * steps, length, price if period or flown else 16 * price)
        if self.provers < 4 and not flown and (len(run.loop) == 1 or not period):
            self.provers += 1
            lane = self._by_prover(run, max(len(run.prefix), 64))
            yield Fork(
                "witness", lane, delay=0.5 if period else 0.0, price=self.provers**2 * (0.5 if clear else 2)
            )

    def _witness(self, run: Run, lead: Lead, horizon: int, period: int, price: float) -> Fork:
        quest = self._about(run, bad_words(self.quest.claim), certain=True)
        blurred = list(self.simulator.scale) if period else [2.0**999] * len(run.initial)
        return Fork("witness", follow(quest, lead, horizon, period, blurred), price=price)

    def _by_prover(self, run: Run, steps: int) -> Lane:
        """Show that the one run has none of the good behaviours."""
        quest = self._about(run, good_words(self.quest.claim), certain=False)
        yield from proving(quest, Lead(steps=max(steps, len(run.prefix)), bits=128 + 4 * steps))

    def _about(self, run: Run, automaton: Automaton, certain: bool) -> Quest:
        claim, given = self.quest.claim, self.quest.options
        method = Method.GRAPH if given.method in (Method.GRAPH, Method.SCENARIO) else Method.AUTO
        options = replace(
            given, method=method, prune=True, template=None, rule=None, degree=None, k=None, gamma=None
        )
        replay = Replay(claim.system, claim.labels_of(automaton), automaton, run, certain)
        return Quest(claim, replay, options, self.quest.pool, self.quest.journal)

    def _is_new(self, run: Run, steps: int, clear: bool) -> bool:
        if run in self.tried:
            return False
        self.tried.add(run)
        if clear and self.quest.journal.suspect is None:
            self.quest.journal.suspect = Suspect(run, steps)
        return True

    def _resting(self) -> list[Sample]:
        """Rational equilibria in the initial set."""
        system, found = self.quest.system, []
        steady = np.full((1, len(system.inputs)), 0.5)
        for column in equilibria(self.simulator.step, self.simulator.start_box, system.input_box).T:
            point = tuple(fmpq(*Fraction(x).limit_denominator(10_000).as_integer_ratio()) for x in column)
            if holds_at(system.initial, point):
                found.append(Sample(point, steady[:0], steady))
        return found

    def _cost(self, runs: int, steps: int) -> float:
        work = sum(len(p.terms) for p in self.quest.pieces) + 4 * len(self.monitor.automaton.edges)
        return 2e-5 * runs + steps * (2.5e-5 + 3e-6 * len(self.quest.pieces) ** 0.5 + runs * work * 4e-9)


def _critical_step(reading: Reading, index: int, score: float) -> int:
    distance = np.nan_to_num(np.abs(np.abs(reading.labels[:, :, index]) - abs(score)), nan=np.inf)
    return int(distance.min(axis=0, initial=np.inf).argmin())


def _recurrent(states: Array) -> bool:
    """Whether the run's last quarter covers the same ground as its third."""
    third, fourth = np.array_split(states[len(states) // 2 :], 2)
    ends = np.array([third.min(axis=0) - fourth.min(axis=0), third.max(axis=0) - fourth.max(axis=0)])
    return bool((np.abs(ends) <= 0.08 * np.ptp(fourth, axis=0) + 1e-12 * np.abs(states).max(axis=0)).all())
