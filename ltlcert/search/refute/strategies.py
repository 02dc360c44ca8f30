"""The strategies that look for a violating run in simulation."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ltlcert.geometry.points import is_start
from ltlcert.geometry.rounding import fraction_near, from_float
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import point_box
from ltlcert.kernel.rules.affine import is_affine
from ltlcert.search.linear.strategy import affine_violation
from ltlcert.search.refute.confirmation import TIE, Confirmation
from ltlcert.search.refute.frontier import WIDTH, frontier_samples
from ltlcert.search.refute.undefined import note_undefined, seeking_undefined
from ltlcert.search.refute.worst import Batch, climbs, simulated
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.simulate.equilibria import equilibria
from ltlcert.search.simulate.monitor import Reading
from ltlcert.search.simulate.runs import Sample
from ltlcert.search.simulate.starts import floats
from ltlcert.search.task import Task

ROUNDS = ((64, 64), (256, 256), (32, 2048), (2048, 64), (16, 16_384), (1024, 1024), (4, 131_072))
"""How many runs are simulated, and for how many steps."""

_CLOSER_LOOKS = 3  # So many of the first rounds are followed by local search. Later ones are too large.
_FIRST_LOOK = 0.03  # The easiest proofs of `holds` get this long before local search begins.
_LOOK_PRICE = 0.7  # It finds more than another round does.
_UNDEFINED_PRICE = 0.05  # It is short, and what it finds ends the search.
_FRONTIER_STEPS = 512  # Longer sequences are left to the adjoint.
_FRONTIER_COST = 10  # A step of the frontier costs as much as this many of plain simulation.
_TURNS = 8  # of a loop of inputs that are simulated, so that each of the last quarters has a whole one
_FEW_RUNS = 48  # where runs must be long, and differ little
_REPLAY_PRICE, _HEAD_START = 0.3, 2.0  # of the replay of a late violation, over a proof on a graph
_PERIODS = (2, 3)  # of the cycles that Newton's method seeks. Longer ones are seldom at rational points.
_DENOMINATOR = 10**5  # With a larger one, any float would pass for a rational point.


class Refuter:
    def __init__(self, task: Task) -> None:
        self.task, self.simulator, self.monitor = task, task.simulator, task.monitor
        self.confirmation, self._cost = Confirmation(task), task.simulation_cost
        self._affine = is_affine(task.system)

    def sampling(self) -> Strategy:
        """The first round at once, and each later one when the search has lasted a few times its cost."""
        yield from self._round(0, *ROUNDS[0])
        behaviour, delay = self.task.behaviour, 0.0
        if behaviour.stride > 1:
            yield from self._leaping()
        elif len(behaviour.states) > 2 * ROUNDS[1][1]:  # The system is slow, so short runs say little.
            yield from self._round(len(ROUNDS), _FEW_RUNS // 2, len(behaviour.states))
        if behaviour.drifting and not behaviour.diverges and behaviour.stride == 1:
            yield Fork("simulation", self._skipping(), price=_LOOK_PRICE)
        for number, (count, steps) in enumerate(ROUNDS[1:], 1):
            if steps > 16 * behaviour.horizon and number > 2:
                count, steps = 4 * count, steps // 16  # The runs have long since settled.
            delay += 2 * self._cost(count, steps)
            yield Fork("simulation", self._round(number, count, steps), delay)

    def _round(self, number: int, count: int, steps: int) -> Strategy:
        if number:  # A large automaton may be a long deadline. Nothing else runs during the first round.
            steps = max(steps, min(2 * self.monitor.automaton.size, 4096))
        self.task.journal.say(f"simulating runs of {steps:,} steps")
        samples = self.simulator.samples(count, steps, self.task.options.seed + number)
        if number == 1:
            samples += self._resting()
        if not samples:
            self.task.journal.note("no exact point of the initial set was found, so no run was simulated")
            return
        batch = simulated(self.simulator, self.monitor, samples, steps)
        yield from self._examine(batch)
        if number < _CLOSER_LOOKS:
            delay = _FIRST_LOOK if number == 0 else 0.0
            for lasting in (False, True) if number else (False,):
                yield Fork("simulation", self._climbing(batch, lasting), delay, _LOOK_PRICE)
            if self.simulator.choices:
                strategy = self._switching(
                    samples, min(steps, _FRONTIER_STEPS), self.task.options.seed + number
                )
                yield Fork("simulation", strategy, 2 * delay, _LOOK_PRICE)
            if self.simulator.step.partial:
                yield Fork("simulation", seeking_undefined(self.task, batch), price=_UNDEFINED_PRICE)
        yield self._cost(len(samples), steps)

    def _leaping(self) -> Strategy:
        """Take many steps at once."""
        stride, steps = self.task.behaviour.stride, len(self.task.behaviour.states)
        steady = self._steady(steps)
        reading = self.monitor.read(self.simulator.trace(steady, steps, stride))
        yield from self._late(steady, reading, stride * (reading.fails_at + 1))
        yield 3 * self._cost(len(steady), steps)

    def _skipping(self) -> Strategy:
        """Let the states that drift, such as clocks, jump past the last threshold that lies ahead of them."""
        steps, axes = ROUNDS[1][1], list(self.task.behaviour.drifting)
        steady = self._steady(steps)
        before = self.simulator.trace(steady, steps)
        yield self._cost(len(steady), steps)
        x, rates = before[-1].copy(), (before[-1] - before[steps // 2]) / (steps - steps // 2)
        with np.errstate(all="ignore"):
            waits = [(float(c) - x[axis]) / rates[axis] for axis in axes for c in self.task.landmarks[axis]]
        wait = np.nan_to_num(waits, posinf=0.0).max(axis=0, initial=0.0)
        if wait.any():
            x[axes] += wait * rates[axes]
            after = self.simulator.follow(x, self.simulator.inputs(steady, 3 * steps))
            reading = self.monitor.read(np.concatenate([before, after]))
            yield from self._late(steady, reading, wait + reading.fails_at)
            yield 3 * self._cost(len(steady), steps)

    def _steady(self, steps: int) -> list[Sample]:
        samples = self.simulator.samples(_FEW_RUNS, steps, self.task.options.seed)
        return [sample for sample in samples if len(sample.prefix) + len(sample.loop) == 1]

    def _late(self, samples: list[Sample], reading: Reading, lengths: NDArray[np.number]) -> Strategy:
        """A violation that is too late to replay may still have a proof on a graph."""
        sinks = reading.prefix > TIE
        if sinks.any():
            index = int(np.where(sinks, lengths, np.inf).argmin())
            run, length, delay = self.simulator.exact(samples[index]), int(lengths[index]), 0.0
            if 2 * length <= limits.STEPS:  # A replay tells the step, so it gets a head start.
                yield self.confirmation.replaying(run, 2 * length, price=_REPLAY_PRICE)
                delay = min(_HEAD_START, 8 * length * self.task.step_cost)
            yield Fork("witness", self.confirmation.by_prover(run, 0), delay)
        elif reading.lasting.max(initial=0.0) > TIE:
            run = self.simulator.exact(samples[int(reading.lasting.argmax())])
            yield Fork("witness", self.confirmation.by_prover(run, 0))

    def _climbing(self, batch: Batch, lasting: bool) -> Strategy:
        """Improve the best samples, until one is accepted."""
        if batch.scores(lasting).max() > TIE:
            return
        for own in climbs(self.simulator, self.monitor, batch, lasting, self.task.options.seed):
            if own.scores(lasting).max() > 0:
                yield from self._examine(own)
            if own.scores(lasting).max() > TIE:
                return
            yield 2 * self._cost(len(own.samples), own.steps)

    def _switching(self, samples: list[Sample], steps: int, seed: int) -> Strategy:
        found = frontier_samples(self.simulator, self.monitor, samples[:WIDTH], steps, seed)
        yield _FRONTIER_COST * self._cost(WIDTH, steps)
        if found:
            longest = max(len(sample.prefix) + _TURNS * len(sample.loop) for sample in found)
            batch = simulated(self.simulator, self.monitor, found, max(steps, min(longest, _TURNS * steps)))
            yield from self._examine(batch)
            yield self._cost(len(found), batch.steps)
            for lasting in (False, True):
                yield from self._climbing(batch, lasting)

    def _examine(self, batch: Batch) -> Strategy:
        note_undefined(self.task, batch)
        if self._affine and batch.reading.prefix.max() <= TIE < batch.reading.lasting.max():
            bad = (batch.samples[i] for i in np.flatnonzero(batch.reading.lasting > TIE))
            if proof := affine_violation(self.task, min(bad, key=lambda s: len(s.prefix) + len(s.loop))):
                yield proof
        yield from self.confirmation.confirm(batch.samples, batch.reading, batch.steps)

    def _resting(self) -> list[Sample]:
        """Rational starts on equilibria and short cycles, which simulation misses if they are unstable."""
        system, found = self.task.system, {}
        levels = (0.5, 0.0, 1.0) if system.inputs else (0.5,)
        for period, level in [*((1, level) for level in levels), *((period, 0.5) for period in _PERIODS)]:
            inputs = point_box(side.lo + from_float(level) * (side.hi - side.lo) for side in system.input_box)
            steady = np.full((1, len(inputs)), level)
            for column in equilibria(self.simulator.step, self.simulator.start_box, inputs, period).T:
                point = tuple(fraction_near(c, _DENOMINATOR) for c in column)
                if np.allclose(floats(point), column, 1e-11, 1e-11) and is_start(system, point):
                    found[point, level] = Sample(point, steady[:0], steady)
        return list(found.values())
