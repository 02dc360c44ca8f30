"""The first partition of a working box: by modes, by labels and by the branches of the dynamics."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from flint import fmpq

from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, all_of, inequalities, positive, settle
from ltlcert.kernel.arithmetic.interval import Box, Interval, join, with_side
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.cone import sources
from ltlcert.kernel.rules.product import Start
from ltlcert.search.refine.choices import of_states

# Past these, refinement makes the remaining cuts, and only in the cells that matter.
_MOST_MODE_CELLS, _MOST_LABEL_CELLS, _MOST_BRANCH_CELLS = 400, 600, 64
_SHARPNESS = 12  # Halvings that locate where a comparison through nodes changes its truth.
_MOST_CHANGES = 8  # One that changes more often than this is left to refinement.


class Boundaries:
    """The inequalities on states along which a cell's mode, letter or branch changes."""

    def __init__(
        self,
        abstraction: Abstraction,
        box: Box,
        finite: Mapping[int, list[Interval]],
        starts: Sequence[Start] = (),
    ) -> None:
        self.abstraction, self.system, self.finite = abstraction, abstraction.system, finite
        system = self.system
        self.modes: list[Condition] = [
            face for axis, values in self.finite.items() for side in values for face in _faces(axis, side)
        ]
        self.modes += [
            face
            for axis, side in enumerate(box)
            if side != abstraction.box[axis]
            for face in _faces(axis, side)
        ]
        self.labels = [*self._on_states(abstraction.labels, box), *_levels(starts, abstraction.measures)]
        self.tests = [*_flags(system), *self._on_states(system.tests, box)]

    def cut_first(self) -> None:
        partition = self.abstraction.partition
        self._cut_by(self.modes, _MOST_MODE_CELLS)
        spare = len(partition) - 1
        self._cut_by(self.labels, spare + _MOST_LABEL_CELLS)
        self._cut_by(self.tests, spare + _MOST_BRANCH_CELLS)

    def crossing(self, region: Region) -> Inequality | None:
        """A boundary that may pass through the region."""
        return _undecided(region, (*self.modes, *self.labels, *self.tests))

    def _cut_by(self, conditions: Sequence[Condition], most: int) -> None:
        partition = self.abstraction.partition
        waiting = deque(partition.leaves())
        while waiting and len(partition) < most:
            tick()
            cell = waiting.popleft()
            region = partition.region(cell)
            real = all(any(map(region.box[axis].meet, values)) for axis, values in self.finite.items())
            if real and (cut := _undecided(region, conditions)) is not None:
                waiting += partition.split(cell, cut)

    def _on_states(self, conditions: Sequence[Condition], box: Box) -> list[Condition]:
        """A condition that reads more than states gives way to its comparisons, or to where they change."""
        system, found = self.system, list[Condition]()
        for condition in conditions:
            own = list(inequalities(condition))
            found += [condition] if all(of_states(system, i) for i in own) else own
        kept = []
        for condition in dict.fromkeys(found):
            if not isinstance(condition, Inequality) or of_states(system, condition):
                kept.append(condition)
                continue
            read = [v for v in sources(system, condition.form.variables) if v < system.first_node]
            if len(read) == 1 and read[0] < system.dimension:
                x = Polynomial.variable(read[0])
                kept += [Inequality(x, t, True, False) for t in _changes(system, condition, box, read[0])]
        return kept


def _undecided(region: Region, conditions: Iterable[Condition]) -> Inequality | None:
    outcomes = (settle(condition, region.decide) for condition in conditions)
    return next((outcome for outcome in outcomes if not isinstance(outcome, bool)), None)


def _changes(system: System, inequality: Inequality, box: Box, axis: int) -> list[fmpq]:
    """The ends of the stretches of one state on which the inequality is true, false or in doubt."""
    count = system.nodes_read([inequality])

    def truth(side: Interval) -> bool | None:
        with suppress(Undefined):
            lifted = system.lift(Region(with_side(box, axis, side)), system.input_box, count)
            return lifted.decide(inequality) if lifted else None
        return None

    stretches = [(box[axis], truth(box[axis]))]
    for _ in range(_SHARPNESS):
        finer = []
        for side, known in stretches:
            if known is not None or not side.radius:
                finer.append((side, known))
                continue
            cut = near_middle(side)
            for half in (side._replace(hi=cut, hi_open=True), side._replace(lo=cut, lo_open=False)):
                finer.append((half, truth(half)))
        stretches = finer
        if sum(known is None for _, known in stretches) > 2 * _MOST_CHANGES:
            return []
    return [side.lo for (_, before), (side, known) in pairwise(stretches) if known != before]


def near_middle(side: Interval) -> fmpq:
    """A short number, so that proofs stay small and cuts land on round thresholds."""
    return shortest_between(side.middle - side.radius / 8, side.middle + side.radius / 8)


def _faces(axis: int, side: Interval) -> list[Inequality]:
    x = Polynomial.variable(axis)
    return [Inequality(x, side.lo, True, side.lo_open), Inequality(x, side.hi, False, side.hi_open)]


def _levels(starts: Sequence[Start], measures: Sequence[Polynomial]) -> Iterator[Inequality]:
    """Each measure's extremes over the starts. Where it moves one way only, runs never cross one of them."""
    for measure in measures:
        if values := [start.region.range_of(measure) for start in starts]:
            lo, hi, _, _ = join(values)
            yield from (Inequality(measure, lo, True, False), Inequality(measure, hi, False, False))


def _flags(system: System) -> Iterator[Condition]:
    """x = c for each value of a state that is only ever set to one of a few constants."""
    for axis, update in enumerate(system.updates):
        own = Polynomial.variable(axis)
        values = [part for part in parts(update) if isinstance(part, Polynomial) and part != own]
        if not isinstance(update, Polynomial) and all(value.degree == 0 for value in values):
            for value in dict.fromkeys(values):
                yield all_of([positive(own - value, strict=False), positive(value - own, strict=False)])
