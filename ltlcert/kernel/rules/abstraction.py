"""The system seen through a partition: each cell's letter, moves and successors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise, product

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.rules.letters import letter_at
from ltlcert.kernel.rules.moves import Move, moves
from ltlcert.kernel.rules.partition import Partition


class Abstraction:
    """Facts about the cells of a partition of `box`, each computed once.

    The partition covers the points of the box that satisfy the `invariants`, and may be refined between
    calls. Each input's range is cut at its `input_cuts`, which keeps images small. The `measures` are
    polynomials in the states that images and drift follow as they do a state: a box alone forgets that a
    rotation keeps x² + y².
    """

    def __init__(
        self,
        system: System,
        labels: Sequence[Condition],
        box: Box,
        inputs: Box,
        invariants: Sequence[Inequality] = (),
        input_cuts: Sequence[Sequence[fmpq]] = (),
        measures: Sequence[Polynomial] = (),
    ) -> None:
        self.system, self.labels, self.box, self.inputs = system, labels, box, inputs
        self.invariants, self.measures = tuple(invariants), tuple(measures)
        self.partition = Partition(Region(box).meet(Region(box, self.invariants)))
        self.slices = list(product(*map(_sliced, inputs, input_cuts))) if input_cuts else [inputs]
        self._letters: dict[int, Cube | None] = {}
        self._moves: dict[int, list[Move] | None] = {}
        self._targets: dict[Move, list[int]] = {}
        self._escapes: dict[int, bool] = {}

    def letter(self, cell: int) -> Cube | None:
        """None unless the labels are shown to be defined all over the cell."""
        if cell not in self._letters:
            self._letters[cell] = None
            with suppress(Undefined):
                self._letters[cell] = letter_at(self.system, self.partition.region(cell), self.labels)
        return self._letters[cell]

    def defined(self, cell: int) -> bool:
        """True only if every step from the cell is defined."""
        return not self.system.nodes or self._moves_from(cell) is not None

    def moves(self, cell: int, spent: int = 0) -> list[Move]:
        """The moves from a defined cell, but for those with a strict drift among the bits of `spent`."""
        every = self._moves_from(cell) or []
        return [move for move in every if not move.drift.strict & spent] if spent else every

    def images(self, cell: int) -> list[Box]:
        """Boxes that hold every next state of a defined cell."""
        return [move.image.box for move in self.moves(cell)]

    def escapes(self, cell: int) -> bool:
        """Whether a step from a defined cell might leave the box."""
        if cell not in self._escapes:
            self._escapes[cell] = not all(inside(image, self.box) for image in self.images(cell))
        return self._escapes[cell]

    def successors(self, cell: int, spent: int = 0) -> list[int]:
        """Leaves that hold every state that the partition covers and that one of those moves leads to."""
        partition, found = self.partition, set()
        for move in self.moves(cell, spent):
            targets = self._targets.get(move)
            if targets is None:
                targets = self._targets[move] = partition.meeting(move.image)
            elif stale := [target for target in targets if not partition.is_leaf(target)]:
                targets[:] = [*filter(partition.is_leaf, targets), *partition.meeting(move.image, stale)]
            found.update(targets)
        return sorted(found)

    def _moves_from(self, cell: int) -> list[Move] | None:
        if cell not in self._moves:
            system, region = self.system, self.partition.region(cell)
            try:
                self._moves[cell] = [
                    move for w in self.slices for move in moves(system, region, w, self.measures)
                ]
            except Undefined:
                self._moves[cell] = None
        return self._moves[cell]


def _sliced(side: Interval, cuts: Iterable[fmpq]) -> list[Interval]:
    """The nonempty parts of a range. A cut belongs to the part above it."""
    parts = (Interval(lo, hi, False, True) for lo, hi in pairwise([-INFINITY, *sorted(set(cuts)), INFINITY]))
    return list(filter(None, map(side.meet, parts)))
