"""Where to cut the partition."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, all_of, inequalities, positive, settle
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.partition import Partition
from ltlcert.kernel.rules.product import ANYWHERE, Product

_MOST_LABEL_CELLS, _MOST_BRANCH_CELLS = 600, 64


def cut_by_labels(abstraction: Abstraction) -> None:
    """Cut until each cell has one letter and then one branch of the dynamics, or there are too many."""
    _cut_by(abstraction.partition, abstraction.labels, _MOST_LABEL_CELLS)
    _cut_by(abstraction.partition, _state_tests(abstraction.system), _MOST_BRANCH_CELLS)


class Refiner:
    """Halves the cells that keep a product from being empty."""

    def __init__(self, abstraction: Abstraction, widths: Sequence[float]) -> None:
        self.abstraction, self.widths = abstraction, widths
        self.axes = _influential(abstraction.system, abstraction.labels)
        self.conditions = [*abstraction.labels, *_state_tests(abstraction.system)]
        self.rounds = 0
        self._forms = [Polynomial.variable(axis) for axis in range(len(widths))]

    def refine(self, product: Product) -> int:
        """Split some cells, and return how many.

        Rounds alternate between the accepting cycles and all that leads to a target: a cycle may be an
        artefact of large cells, or real and out of reach.
        """
        self.rounds += 1
        cells = {cell for _, cell in product.live()} - {ANYWHERE}
        cycling = {cell for cycle in product.cycles for _, cell in cycle}
        if cycling and self.rounds % 2 and 2 * len(cycling) < len(cells):
            return self._halve(self._largest(cycling), len(product.graph) // 8)
        return self._halve(self._largest(cells), len(product.graph) // 8)

    def _largest(self, cells: Iterable[int]) -> list[int]:
        """All but those far smaller than the usual, so that one spot does not soak up the budget."""
        region_of = self.abstraction.partition.region
        sizes = {cell: max(self._extents(region_of(cell))) for cell in sorted(cells)}
        usual = sorted(sizes.values())[len(sizes) * 3 // 4] if sizes else 0.0
        return [cell for cell, size in sizes.items() if size >= usual / 2.5]

    def _halve(self, cells: list[int], least: int) -> int:
        """Halve each cell, and go on with the halves for a few levels until `least` cuts are made."""
        partition, made = self.abstraction.partition, 0
        for _ in range(3):
            cuts = [(cell, cut) for cell in cells if (cut := self._cut_for(cell))]
            cells = [part for cell, cut in cuts for part in partition.split(cell, cut)]
            made += len(cuts)
            if made >= max(least, 8):
                break
        return made

    def _cut_for(self, cell: int) -> Inequality | None:
        tick()
        region = self.abstraction.partition.region(cell)
        if (undecided := _undecided(region, self.conditions)) is not None:
            return undecided
        extents = self._extents(region)
        if max(extents) < 1e-12:
            return None
        axis = self.axes[extents.index(max(extents))]
        middle, play = region.box[axis].middle, region.box[axis].radius / 8
        return Inequality(self._forms[axis], shortest_between(middle - play, middle + play), True, False)

    def _extents(self, region: Region) -> list[float]:
        return [float(region.box[axis].hi - region.box[axis].lo) / self.widths[axis] for axis in self.axes]


def _cut_by(partition: Partition, conditions: Sequence[Condition], most: int) -> None:
    waiting = deque(partition.leaves())
    while waiting and len(partition) < most:
        tick()
        cell = waiting.popleft()
        if (cut := _undecided(partition.region(cell), conditions)) is not None:
            waiting += partition.split(cell, cut)


def _undecided(region: Region, conditions: Iterable[Condition]) -> Inequality | None:
    outcomes = (settle(condition, region.decide) for condition in conditions)
    return next((outcome for outcome in outcomes if not isinstance(outcome, bool)), None)


def _state_tests(system: System) -> list[Condition]:
    """The values of modes, and the tests of the dynamics that no input enters."""
    plain = [test for test in system.tests if all(v < system.dimension for v in _variables(test))]
    return [*_modes(system), *plain]


def _modes(system: System) -> Iterator[Condition]:
    """x = c for each value of a state that is only ever set to a constant, as a flag or a mode is."""
    for axis, update in enumerate(system.updates):
        own = Polynomial.variable(axis)
        values = [part for part in parts(update) if isinstance(part, Polynomial) and part != own]
        if all(value.degree == 0 for value in values):
            for value in dict.fromkeys(values):
                yield all_of([positive(own - value, strict=False), positive(value - own, strict=False)])


def _influential(system: System, labels: Sequence[Condition]) -> list[int]:
    """The states that can ever affect a label come first, so that they win ties."""
    found = {v for label in labels for v in _variables(label)}
    waiting = list(found)
    while waiting:
        used = {v for part in parts(system.updates[waiting.pop()]) for v in _variables(part)}
        fresh = {v for v in used - found if v < system.dimension}
        found |= fresh
        waiting += fresh
    return sorted(range(system.dimension), key=lambda axis: axis not in found)


def _variables(part: Polynomial | Condition) -> Iterable[int]:
    if isinstance(part, Polynomial):
        return part.variables
    return (v for inequality in inequalities(part) for v in inequality.form.variables)
