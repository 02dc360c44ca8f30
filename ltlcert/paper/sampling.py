"""All that is learnt about a black box by calling it: a grid of samples, and some runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltlcert.geometry.points import initial_points
from ltlcert.kernel.arithmetic.conditions import Condition, positive
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.paper.lipschitz import values_at
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.numeric import Array, Gauge

Label = Condition | Callable[[Array], Any]
Mask = NDArray[np.bool_]

_RUNS = 16


@dataclass(frozen=True)
class BlackBox:
    """A step function with the labels of an automaton's propositions.

    In `system` the next state is an input that ranges over `box`. So the proof rules give obligations in
    x and x', and the samples say which pairs of the two can occur.
    """

    step: Callable[[Array], Any]
    system: System
    automaton: Automaton
    labels: Sequence[Label]

    @property
    def box(self) -> Box:
        return self.system.input_box

    @cached_property
    def ends(self) -> Array:
        """The box's lower and upper corner."""
        return np.array([(float(side.lo), float(side.hi)) for side in self.box]).T

    def images(self, points: Array) -> Array:
        values = values_at(self.step, points)
        if values.shape != points.shape:
            raise InputError(f"the step function must return {len(self.box)} numbers, not {values.shape[1]}")
        return values

    def truths(self, points: Array) -> Mask:
        """A row for each point, and a column for each label."""
        columns = [_truth(label, points) for label in self.labels]
        return np.array(columns, dtype=bool).reshape(len(columns), len(points)).T


class Runs:
    """Simulated runs. `objection` says what they show against a conditional verdict, if anything."""

    def __init__(self, box: BlackBox, steps: int, seed: int) -> None:
        starts = initial_points(box.system, _RUNS, seed)
        if not starts:
            raise InputError("no point of the initial set was found to simulate from")
        history, (lo, hi) = [np.array([[float(c) for c in start] for start in starts])], box.ends
        while len(history) < steps and not ((history[-1] < lo) | (history[-1] > hi)).any():
            history.append(box.images(history[-1]))
        self.points = np.concatenate(history)
        self.objection: str | None = None
        if (outside := ((history[-1] < lo) | (history[-1] > hi)).any(axis=1)).any():
            run = history[0][outside.argmax()].tolist()
            self.objection = f"the run from {run} leaves the ranges at step {len(history) - 1}"
            return
        self.truths = box.truths(self.points)
        if (bad := _accepted(box.automaton, self.truths.reshape(steps, len(starts), -1))).any():
            run = history[0][bad.argmax()].tolist()
            self.objection = f"over {steps:,} steps, the run from {run} appears to violate the formula"


class Grid:
    """Equal cells that cover the box, each within `epsilon` of its centre in the ∞-norm."""

    def __init__(self, box: BlackBox, counts: tuple[int, ...]) -> None:
        self.box, self.counts = box, counts
        lo, hi = box.ends
        self.places = np.indices(counts).reshape(len(counts), -1).T
        self.sides = (hi - lo) / counts
        self.epsilon = float(self.sides.max() / 2)
        centres = lo + (self.places + 0.5) * self.sides
        self.images = box.images(centres)
        self.letters = self._letters(centres)

    def steepest(self) -> float:
        """The largest slope between neighbouring centres, which no Lipschitz constant is below."""
        images = self.images.reshape(*self.counts, -1)
        slopes = (
            np.abs(np.diff(images, axis=v)).max(initial=0.0) / side for v, side in enumerate(self.sides)
        )
        return float(max(slopes))

    def edges(self) -> dict[tuple[int, int], Mask]:
        """Each edge of the automaton that some cell enables, with those cells."""
        automaton, masks = self.box.automaton, dict[tuple[int, int], Mask]()
        for letter in sorted(set(self.letters)):
            cells = np.array([other == letter for other in self.letters])
            for edge in ((n, m) for n in range(automaton.size) for m in automaton.possible(n, letter)):
                masks[edge] = masks.get(edge, cells) | cells
        return masks

    def contradicts(self, runs: Runs) -> bool:
        """Whether some run has a letter that its cell rules out. Points between cells are passed over."""
        position = (runs.points - self.box.ends[0]) / self.sides
        clear = (np.abs(position - position.round()) > 1e-9).all(axis=1)
        cells = np.ravel_multi_index(tuple(position[clear].astype(int).T), self.counts)
        for cell, truths in zip(cells, runs.truths[clear]):
            if self.letters[cell].true & _bits(~truths) or self.letters[cell].false & _bits(truths):
                return True
        return False

    def _letters(self, centres: Array) -> list[Cube]:
        """A set is decided on a whole cell exactly, and a callable if its centre and corners agree."""
        cuts = [
            [
                Interval(side.lo + side.radius * 2 * j / count, side.lo + side.radius * 2 * (j + 1) / count)
                for j in range(count)
            ]
            for side, count in zip(self.box.box, self.counts)
        ]
        regions = [Region(cell) for cell in product(*cuts)]
        true, false = (np.zeros((len(centres), len(self.box.labels)), dtype=bool) for _ in range(2))
        for bit, label in enumerate(self.box.labels):
            true[:, bit], false[:, bit] = (
                self._sampled(label, centres) if callable(label) else _decided(label, regions)
            )
        return [Cube(_bits(a), _bits(b)) for a, b in zip(true, false)]

    def _sampled(self, label: Label, centres: Array) -> tuple[Mask, Mask]:
        shape = tuple(count + 1 for count in self.counts)
        corners = (self.box.ends[0] + np.indices(shape).reshape(len(shape), -1).T * self.sides).clip(
            *self.box.ends
        )
        at_corners = _truth(label, corners).reshape(shape)
        seen = [at_corners[tuple((self.places + shift).T)] for shift in product((0, 1), repeat=len(shape))]
        seen.append(_truth(label, centres))
        return np.all(seen, axis=0), ~np.any(seen, axis=0)


def _decided(label: Condition, regions: list[Region]) -> tuple[Mask, Mask]:
    letters = []
    for region in regions:
        tick()
        letters.append(letter_of(region, [label]))
    true, false = np.array(letters, dtype=bool).T
    return true, false


def _truth(label: Label, points: Array) -> Mask:
    if not callable(label):
        return Gauge([label], np.ones(points.shape[1]))(points.T)[0] > 0
    values = values_at(label, points)
    if values.shape[1] != 1 or not np.isin(values, (0, 1)).all():
        raise InputError("a label that is a callable must return True or False")
    return values[:, 0] > 0


def _accepted(automaton: Automaton, truths: Mask) -> Mask:
    """For truths by step, run and label: the runs that reach a sink, or still accept towards their end."""
    count = truths.shape[2]
    signs = np.where(truths, 1.0, -1.0) if count else np.ones((*truths.shape[:2], 1))
    labels = [positive(v, strict=True) for v in variables(0, signs.shape[2])]
    reading = Monitor(automaton, labels, np.ones(len(labels))).read(signs.transpose(0, 2, 1))
    return (reading.prefix > 0) | (reading.lasting > 0)


def _bits(truths: Mask) -> int:
    return sum(1 << bit for bit, truth in enumerate(truths) if truth)
