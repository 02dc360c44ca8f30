"""The system seen through a partition: each cell's letter, image, successors and drift."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import pairwise, product
from operator import and_
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside
from ltlcert.kernel.arithmetic.piecewise import pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.rules.letters import letter_at
from ltlcert.kernel.rules.partition import ROOT, Partition

_SUM = Polynomial.variable(0) + Polynomial.variable(1)


class Drift(NamedTuple):
    """Bit 2i stands for quantity i rising, and bit 2i + 1 for its falling: the states, then the measures."""

    weak: int
    """No step from the cell goes the other way."""
    strict: int
    """Every step from the cell goes this way by at least some fixed amount, and the cell ends that way."""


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
        self._images: dict[int, list[Region] | None] = {}
        self._targets: dict[int, list[list[int]]] = {}
        self._escapes: dict[int, bool] = {}
        self._drifts: dict[int, Drift] = {}

    def letter(self, cell: int) -> Cube | None:
        """None unless the labels are shown to be defined all over the cell."""
        if cell not in self._letters:
            self._letters[cell] = None
            with suppress(Undefined):
                self._letters[cell] = letter_at(self.system, self.partition.region(cell), self.labels)
        return self._letters[cell]

    def defined(self, cell: int) -> bool:
        """True only if every step from the cell is defined."""
        return not self.system.nodes or self._next(cell) is not None

    def images(self, cell: int) -> list[Box]:
        """Boxes that hold every next state of a defined cell."""
        return [image.box for image in self._next(cell) or ()]

    def successors(self, cell: int) -> list[int]:
        """Leaves that hold every next state of a defined cell that the partition covers."""
        partition, images = self.partition, self._next(cell) or ()
        known = self._targets.setdefault(cell, [])
        known += [partition.meeting(image.box, [ROOT], image.constraints) for image in images[len(known) :]]
        for image, targets in zip(images, known):
            if stale := [target for target in targets if not partition.is_leaf(target)]:
                finer = partition.meeting(image.box, stale, image.constraints)
                targets[:] = [*filter(partition.is_leaf, targets), *finer]
        return sorted({target for targets in known for target in targets})

    def escapes(self, cell: int) -> bool:
        """Whether a step from a defined cell might leave the box."""
        if cell not in self._escapes:
            self._escapes[cell] = not all(inside(image, self.box) for image in self.images(cell))
        return self._escapes[cell]

    def drift(self, cell: int) -> Drift:
        """That of a defined cell."""
        if cell not in self._drifts:
            own = [drift_of(self.system, self.partition.region(cell), w, self.measures) for w in self.slices]
            self._drifts[cell] = Drift(*(reduce(and_, bits) for bits in zip(*own)))
        return self._drifts[cell]

    def _next(self, cell: int) -> list[Region] | None:
        if cell not in self._images:
            region = self.partition.region(cell)
            try:
                self._images[cell] = [image for w in self.slices for image in self._stepped(region, w)]
            except Undefined:
                self._images[cell] = None
        return self._images[cell]

    def _stepped(self, states: Region, inputs: Box) -> Iterator[Region]:
        """A measure's next value is bounded both directly, and as its present value plus its change."""
        if not self.measures:
            yield from map(Region, self.system.image(states, inputs))
            return
        for region, updates in self.system.branches(states, inputs):
            limits = []
            for measure in self.measures:
                now, change, after = map(region.range_of, (measure, *_change(measure, updates)))
                for values in filter(None, (after, now and change and bound(_SUM, [now, change]))):
                    limits.append(Inequality(measure, values.lo, True, values.lo_open))
                    limits.append(Inequality(measure, values.hi, False, values.hi_open))
            yield Region(tuple(bound(p, region.box) for p in updates), tuple(limits))


def drift_of(system: System, region: Region, inputs: Box, measures: Sequence[Polynomial] = ()) -> Drift:
    """How each state and measure moves, all over the region and under all the inputs. Raises `Undefined`."""
    whole = system.lift(region, inputs)
    moves: list[list[Interval | None]] = [
        [bound(_displacement(p, axis), part.box) for part, p in (pieces(update, whole) if whole else ())]
        for axis, update in enumerate(system.updates)
    ]
    branches = list(system.branches(region, inputs)) if measures else []
    moves += [[b.region.range_of(_change(m, b.updates)[0]) for b in branches] for m in measures]
    weak = strict = 0
    for i, (values, own) in enumerate(zip((*region.box, *map(region.range_of, measures)), moves)):
        least = min((move.lo for move in own if move), default=INFINITY)
        most = max((move.hi for move in own if move), default=-INFINITY)
        weak |= ((least >= 0) + 2 * (most <= 0)) << 2 * i
        if values:
            rises, falls = least > 0 and values.hi < INFINITY, most < 0 and values.lo > -INFINITY
            strict |= (rises + 2 * falls) << 2 * i
    return Drift(weak, strict)


@lru_cache(maxsize=4096)
def _displacement(update: Polynomial, axis: int) -> Polynomial:
    return update - Polynomial.variable(axis)


@lru_cache(maxsize=1024)
def _change(measure: Polynomial, updates: tuple[Polynomial, ...]) -> tuple[Polynomial, Polynomial]:
    """m(f) − m, and m(f)."""
    after = measure.compose(updates)
    return after - measure, after


def _sliced(side: Interval, cuts: Iterable[fmpq]) -> list[Interval]:
    """The nonempty parts of a range. A cut belongs to the part above it."""
    parts = (Interval(lo, hi, False, True) for lo, hi in pairwise([-INFINITY, *sorted(set(cuts)), INFINITY]))
    return list(filter(None, map(side.meet, parts)))
