"""What the strategies that work on one statement share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from ltlcert.geometry.bounding import start_steps
from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.proof.data import Claim, Lead, Proof, Stage, Tail, Verdict
from ltlcert.kernel.rules.cone import cone
from ltlcert.kernel.rules.discharge import Invariant
from ltlcert.kernel.rules.equations import Variety
from ltlcert.kernel.rules.replay import Replay
from ltlcert.search.certify.equations import equations
from ltlcert.search.enclose.witness import Witness
from ltlcert.search.journal import Journal
from ltlcert.search.options import Options
from ltlcert.search.schedule.turns import failing_alone
from ltlcert.search.workers import Pool

if TYPE_CHECKING:
    from ltlcert.search.simulate.behaviour import Behaviour
    from ltlcert.search.simulate.monitor import Monitor
    from ltlcert.search.simulate.numeric import Array
    from ltlcert.search.simulate.runs import Simulator


def ignorable(claim: Claim) -> tuple[int, ...]:
    """The states outside the claim's cone of influence."""
    needed = cone(claim)
    return tuple(axis for axis in range(claim.system.dimension) if axis not in needed)


@dataclass
class Task:
    """To show that the claim holds, or that the run of `replay` violates it.

    Simulation is imported on first use, so that a problem which the labels alone settle never loads numpy.
    """

    claim: Claim
    replay: Replay
    options: Options
    pool: Pool
    journal: Journal

    @property
    def system(self) -> System:
        return self.claim.system

    def proof(self, lead: Lead, tail: Tail) -> Proof:
        run, automaton = self.replay.run, None if isinstance(self.replay, Witness) else self.replay.automaton
        assumed = isinstance(tail, Stage) and tail.assumed
        verdict = Verdict.VIOLATED if run else Verdict.CONDITIONAL if assumed else Verdict.HOLDS
        start = () if run else start_steps(self.system)
        return Proof(self.claim, verdict, automaton, run, lead, tail, start)

    @cached_property
    def degree(self) -> int:
        """That of the dynamics."""
        return max(1, *(p.degree for p in self.system.polynomials))

    @cached_property
    def ignored(self) -> tuple[int, ...]:
        return ignorable(self.claim)

    @cached_property
    def finite(self) -> dict[int, list[Interval]]:
        """For each mode its values, and for each state that is a finite input the stretch of each value."""
        system, found = self.system, {}
        for variable in system.notation.finite:
            if variable.variable in system.states:
                axis, numbers = system.states.index(variable.variable), variable.numbers
                found[axis] = [Interval(number, number) for number in numbers]
                if variable.variable in system.notation.delayed:
                    found[axis] = [
                        Interval(number, number + 1, False, number < numbers[-1]) for number in numbers
                    ]
        return {axis: values for axis, values in found.items() if axis not in self.ignored}

    @cached_property
    def continuous(self) -> list[int]:
        """The states that are neither finite nor ignored."""
        return [
            axis
            for axis, update in enumerate(self.system.updates)
            if axis not in self.finite and axis not in self.ignored
        ]

    @cached_property
    def equations(self) -> tuple[Invariant, ...]:
        """Polynomial equations that every run keeps, but for those that only list a mode's values."""
        with failing_alone("the search for equations", self.journal):
            found = equations(self.system, self.replay.labels)
            plain = {((axis,), len(values)) for axis, values in self.finite.items()}
            return tuple(e for e in found if (e.barrier.variables, e.barrier.degree) not in plain)
        return ()

    @cached_property
    def free(self) -> list[int]:
        """The continuous states that no equation fixes in terms of the others."""
        point = Variety.of([equation.barrier for equation in self.equations], self.system.dimension).point
        return [axis for axis in self.continuous if point[axis] == Polynomial.variable(axis)]

    @cached_property
    def step_cost(self) -> float:
        """About the seconds that one exact image of a box takes."""
        arguments = [
            p for node in self.system.nodes for p in parts(node.argument) if isinstance(p, Polynomial)
        ]
        terms = 8e-5 * len(arguments) + sum(
            len(p.terms) * (1.5e-6 if p.degree <= 1 else 4e-6 * p.degree)
            for p in (*self.system.polynomials, *arguments)
        )
        tests = (
            len(self.system.polynomials)
            - self.system.dimension
            + sum(1 for c in self.replay.labels for _ in inequalities(c))
        )
        return 1.5e-5 + terms + 1e-5 * tests

    def simulation_cost(self, runs: int, steps: int) -> float:
        """About the seconds that it takes to simulate and score a batch."""
        return 2e-5 * runs + steps * (self.simulator.cost(runs) + self.monitor.cost(runs))

    @cached_property
    def landmarks(self) -> list[list[fmpq]]:
        """For each state, the values at which the face of a box is likely to belong."""
        marks = [{ZERO, *(hint[:2] if hint else ())} for hint in self.system.ranges]
        for label in self.replay.labels:
            for inequality in inequalities(label):
                if inequality.axis is not None and inequality.axis < len(marks):
                    marks[inequality.axis].add(inequality.threshold)
        return [sorted(values) for values in marks]

    @cached_property
    def simulator(self) -> Simulator:
        from ltlcert.search.simulate.runs import Simulator

        return Simulator(self.system)

    @cached_property
    def monitor(self) -> Monitor:
        from ltlcert.search.simulate.monitor import Monitor

        return Monitor(self.replay.automaton, self.replay.labels, self.simulator.scale, self.system)

    @cached_property
    def behaviour(self) -> Behaviour:
        import numpy as np

        from ltlcert.search.simulate.behaviour import behaviour

        simulator, run = self.simulator, self.replay.run

        def batch(steps: int) -> tuple[Array, Array]:
            if run is not None:
                return np.array([[float(c)] for c in run.initial]), simulator.inputs_of(run, steps)
            samples = simulator.samples(64 if steps <= 1024 else 24, steps, self.options.seed, exact=False)
            return simulator.starts(samples), simulator.inputs(samples, steps)

        return behaviour(simulator, self.monitor, batch)
