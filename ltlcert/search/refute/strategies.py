"""The strategies that look for a violating run in simulation."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import fmpq

from ltlcert.geometry.points import is_start
from ltlcert.kernel import limits
from ltlcert.search.refute.confirmation import TIE, Confirmation
from ltlcert.search.refute.sharpen import neighbours
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.simulate.equilibria import equilibria
from ltlcert.search.simulate.monitor import Reading, deciding
from ltlcert.search.simulate.runs import Sample
from ltlcert.search.task import Task

ROUNDS = ((64, 64), (256, 256), (32, 2048), (2048, 64), (16, 16_384), (1024, 1024), (4, 131_072))
"""How many runs are simulated, and for how many steps."""

_CLIMBS = 10


class Refuter:
    def __init__(self, task: Task) -> None:
        self.task, self.simulator, self.monitor = task, task.simulator, task.monitor
        self.confirmation, self._cost = Confirmation(task), task.simulation_cost

    def sampling(self) -> Strategy:
        """The first round at once, and each later one when the search has lasted a few times its cost."""
        yield from self._round(0, *ROUNDS[0])
        behaviour, delay = self.task.behaviour, 0.0
        if behaviour.stride > 1:
            yield from self._leaping()
        elif len(behaviour.states) > 2 * ROUNDS[1][1]:  # The system is slow, so short runs say little.
            yield from self._round(len(ROUNDS), 24, len(behaviour.states))
        for number, (count, steps) in enumerate(ROUNDS[1:], 1):
            if steps > 16 * behaviour.horizon and number > 2:
                count, steps = 4 * count, steps // 16  # The runs have long since settled.
            delay += 2 * self._cost(count, steps)
            yield Fork("simulation", self._round(number, count, steps), delay)

    def _round(self, number: int, count: int, steps: int) -> Strategy:
        steps = max(steps, min(2 * self.monitor.automaton.size, 4096))
        self.task.journal.say(f"simulating runs of {steps:,} steps")
        samples = self.simulator.samples(count, steps, self.task.options.seed + number)
        if number == 1:
            samples += self._resting()
        if not samples:
            self.task.journal.note("no exact point of the initial set was found, so no run was simulated")
            return
        reading = self.monitor.read(self.simulator.trace(samples, steps))
        yield from self.confirmation.confirm(samples, reading, steps)
        if 0 < number < 3:
            yield Fork("simulation", self._climbing(samples, reading, steps), price=1.5)
        yield self._cost(len(samples), steps)

    def _leaping(self) -> Strategy:
        """Take many steps at once. A violation too late to replay may still have a proof on a graph."""
        stride, steps = self.task.behaviour.stride, len(self.task.behaviour.states)
        samples = self.simulator.samples(48, steps, self.task.options.seed)
        steady = [sample for sample in samples if len(sample.prefix) + len(sample.loop) == 1]
        reading = self.monitor.read(self.simulator.trace(steady, steps, stride))
        sinks = reading.prefix > TIE
        if sinks.any():
            index = int(np.where(sinks, reading.fails_at, steps + 1).argmin())
            run, length = self.simulator.exact(steady[index]), stride * int(reading.fails_at[index] + 1)
            delay = 0.0
            if 2 * length <= limits.STEPS:  # A replay tells the step, so it gets a head start.
                yield self.confirmation.replaying(run, 2 * length, price=0.3)
                delay = min(2.0, 8 * length * self.task.step_cost)
            yield Fork("witness", self.confirmation.by_prover(run, 0), delay)
        elif reading.lasting.max(initial=0.0) > TIE:
            run = self.simulator.exact(steady[int(reading.lasting.argmax())])
            yield Fork("witness", self.confirmation.by_prover(run, 0))
        yield 3 * self._cost(len(steady), steps)

    def _climbing(self, samples: list[Sample], reading: Reading, steps: int) -> Strategy:
        rng = np.random.default_rng(self.task.options.seed)
        for kind in ("prefix", "lasting"):
            scores = getattr(reading, kind)
            for index in np.argsort(-scores, kind="stable")[:2]:
                sample, score = samples[index], float(scores[index])
                _, critical = deciding(reading.labels[:, :, index], score)
                horizon = steps if kind == "lasting" else min(steps, 64 + 2 * critical)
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
                        yield from self.confirmation.confirm(near, own, horizon)
                    if score > 0 or gain < 0.01 * abs(score):
                        break

    def _resting(self) -> list[Sample]:
        """Rational equilibria in the initial set."""
        system, found = self.task.system, []
        steady = np.full((1, len(system.inputs)), 0.5)
        for column in equilibria(self.simulator.step, self.simulator.start_box, system.input_box).T:
            point = tuple(fmpq(*Fraction(x).limit_denominator(10_000).as_integer_ratio()) for x in column)
            if is_start(system, point):
                found.append(Sample(point, steady[:0], steady))
        return found
