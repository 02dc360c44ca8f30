"""The system seen through a partition: each cell's letter, image, successors and drift."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside
from ltlcert.kernel.arithmetic.piecewise import pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.kernel.rules.partition import ROOT, Partition


class Drift(NamedTuple):
    """Bit 2i stands for state i rising, and bit 2i + 1 for its falling."""

    weak: int
    """No step from the cell goes the other way."""
    strict: int
    """Every step from the cell goes this way, by at least some fixed amount."""


class Abstraction:
    """Facts about the cells of a partition of `box`, each computed once.

    The partition covers the points of the box that satisfy the `invariants`. It may be refined
    between calls. Each input's range is cut into `slices`, which keeps images small.
    """

    def __init__(
        self,
        system: System,
        labels: Sequence[Condition],
        box: Box,
        inputs: Box,
        invariants: Sequence[Inequality] = (),
        slices: int = 1,
    ) -> None:
        self.system, self.labels, self.box, self.inputs = system, labels, box, inputs
        self.invariants, self.slices = tuple(invariants), slices
        self.partition = Partition(Region(box).meet(Region(box, self.invariants)))
        self._input_slices = list(product(*(_sliced(side, slices) for side in inputs)))
        self._letters: dict[int, Cube] = {}
        self._images: dict[int, list[Box]] = {}
        self._targets: dict[int, list[list[int]]] = {}
        self._escapes: dict[int, bool] = {}
        self._drifts: dict[int, Drift] = {}

    def letter(self, cell: int) -> Cube:
        if cell not in self._letters:
            self._letters[cell] = letter_of(self.partition.region(cell), self.labels)
        return self._letters[cell]

    def images(self, cell: int) -> list[Box]:
        """Boxes that hold every next state of the cell."""
        if cell not in self._images:
            region = self.partition.region(cell)
            self._images[cell] = [box for w in self._input_slices for box in self.system.image(region, w)]
        return self._images[cell]

    def escapes(self, cell: int) -> bool:
        """Whether a step from the cell might leave the box."""
        if cell not in self._escapes:
            self._escapes[cell] = not all(inside(image, self.box) for image in self.images(cell))
        return self._escapes[cell]

    def successors(self, cell: int) -> list[int]:
        """Leaves that hold every next state of the cell that the partition covers."""
        partition, images = self.partition, self.images(cell)
        if cell not in self._targets:
            self._targets[cell] = [partition.meeting(image, [ROOT]) for image in images]
        for image, targets in zip(images, self._targets[cell]):
            stale = [target for target in targets if not partition.is_leaf(target)]
            if stale:
                targets[:] = [*filter(partition.is_leaf, targets), *partition.meeting(image, stale)]
        return sorted({target for targets in self._targets[cell] for target in targets})

    def drift(self, cell: int) -> Drift:
        if cell not in self._drifts:
            self._drifts[cell] = drift_of(self.system, self.partition.region(cell), self.inputs)
        return self._drifts[cell]


def drift_of(system: System, region: Region, inputs: Box) -> Drift:
    """The ways in which each state moves, all over the region and under all the inputs."""
    whole = Region(region.box + inputs, region.constraints)
    weak = strict = 0
    for axis, update in enumerate(system.updates):
        moves = [bound(_displacement(p, axis), part.box) for part, p in pieces(update, whole)]
        weak |= (all(m.lo >= 0 for m in moves) + 2 * all(m.hi <= 0 for m in moves)) << 2 * axis
        strict |= (all(m.lo > 0 for m in moves) + 2 * all(m.hi < 0 for m in moves)) << 2 * axis
    return Drift(weak, strict)


@lru_cache(maxsize=4096)
def _displacement(update: Polynomial, axis: int) -> Polynomial:
    return update - Polynomial.variable(axis)


def _sliced(side: Interval, slices: int) -> list[Interval]:
    if slices == 1 or side.lo == side.hi:
        return [side]
    ends = [side.lo + (side.hi - side.lo) * i / slices for i in range(slices + 1)]
    return [Interval(lo, hi) for lo, hi in pairwise(ends)]
