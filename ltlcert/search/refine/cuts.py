"""Where to cut a partition that is too coarse."""

from __future__ import annotations

from collections.abc import Iterable

from ltlcert.geometry.rounding import from_float, shortest_between
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.cone import read_by, sources
from ltlcert.kernel.rules.product import ANYWHERE, Product
from ltlcert.search.refine.first_cuts import Boundaries, near_middle
from ltlcert.search.task import Task

_FAR_SMALLER = 2.5  # A cell this many times smaller than the usual one waits for the others.
_GROWTH = 8  # A round makes at least one cut for this many nodes, or rebuilding the graph would dominate.
_LEVELS, _FEWEST_CUTS = 3, 8  # A round halves the halves too, this often, until it has made enough cuts.
_FEW_AGAINST = 0.7  # Of the cells on cycles. With more against it, a drift is unlikely to be real.
_MOST_ZOOM = 32  # Or cells along a line would be halved only across it.
_PROBES, _LEAST_EFFECT = (
    32,
    1 / 8,
)  # Where slopes are sampled, and the least that is believed: tests have none.
_FINEST = 1e-12  # Of a state's spread. Nothing is gained by halving a thinner side.


class Refiner:
    """Halves the cells that keep a product from being empty."""

    def __init__(self, task: Task, boundaries: Boundaries) -> None:
        self.boundaries, self.partition = boundaries, boundaries.abstraction.partition
        self.axes, self.spreads = task.free, _spreads(task)
        self.widths, self._seen = list(self.spreads), task.behaviour.widths.tolist()
        self.rounds = 0
        self._forms = [Polynomial.variable(axis) for axis in range(len(self.widths))]

    def refine(self, product: Product) -> int:
        """Split some cells, and return how many.

        Rounds alternate between the accepting cycles and all that leads to a target: a cycle may be an
        artefact of large cells, or real and out of reach.
        """
        self.rounds += 1
        cells = {cell for _, cell in product.live()} - {ANYWHERE}
        self._rescale(cells)
        cycling = {cell for cycle in product.cycles for _, cell in cycle}
        least, made = max(len(product.graph) // _GROWTH, _FEWEST_CUTS), 0
        if cycling and self.rounds % 2:
            made = self._clear_the_way(product.abstraction, cycling, 2 * least)
            if not made and 2 * len(cycling) < len(cells):
                made = self._halve(self._largest(cycling), least)
        return made or self._halve(self._largest(cells), least)

    def _clear_the_way(self, abstraction: Abstraction, cells: set[int], most: int) -> int:
        """If a measure moves one way on most of the cells, halve just the others until it does there too."""

        def against(bit: int, among: Iterable[int]) -> list[int]:
            return [c for c in among if not all(move.drift.weak >> bit & 1 for move in abstraction.moves(c))]

        first, made = 2 * abstraction.system.dimension, 0
        bits = range(first, first + 2 * len(abstraction.measures))
        blocking, bit = min(
            ((against(bit, sorted(cells)), bit) for bit in bits), key=lambda own: len(own[0]), default=([], 0)
        )
        if len(blocking) > _FEW_AGAINST * len(cells):
            return 0
        for _ in range(2 * _LEVELS):
            cuts = [(cell, cut) for cell in blocking if (cut := self._cut_for(cell))]
            parts = [part for cell, cut in cuts for part in self.partition.split(cell, cut)]
            if (made := made + len(cuts)) >= most:
                break
            blocking = against(bit, parts)
        return made

    def _rescale(self, cells: Iterable[int]) -> None:
        """Measure each state by its spread over the runs, or over the cells that matter if that is less."""
        boxes = [self.partition.region(cell).box for cell in cells]
        for axis in self.axes:
            if sides := [box[axis] for box in boxes if box[axis].bounded]:
                spread = float(max(side.hi for side in sides) - min(side.lo for side in sides))
                shrunk = spread / self._seen[axis]
                self.widths[axis] = self.spreads[axis] * min(1.0, max(shrunk, 1 / _MOST_ZOOM))

    def _largest(self, cells: Iterable[int]) -> list[int]:
        """All but those far smaller than the usual, so that one spot does not soak up the budget."""
        sizes = {cell: max(self._extents(self.partition.region(cell)), default=0.0) for cell in sorted(cells)}
        usual = sorted(sizes.values())[len(sizes) * 3 // 4] if sizes else 0.0
        return [cell for cell, size in sizes.items() if size >= usual / _FAR_SMALLER]

    def _halve(self, cells: list[int], least: int) -> int:
        made = 0
        for _ in range(_LEVELS):
            cuts = [(cell, cut) for cell in cells if (cut := self._cut_for(cell))]
            cells = [part for cell, cut in cuts for part in self.partition.split(cell, cut)]
            made += len(cuts)
            if made >= least:
                break
        return made

    def _cut_for(self, cell: int) -> Inequality | None:
        tick()
        region = self.partition.region(cell)
        if (boundary := self.boundaries.crossing(region)) is not None:
            return boundary
        extents = self._extents(region)
        if max(extents, default=0.0) < _FINEST:
            return None
        axis = self.axes[extents.index(max(extents))]
        side = region.box[axis]
        if side.bounded:
            return Inequality(self._forms[axis], near_middle(side), True, False)
        end, outward = (side.lo, 1) if side.hi == INFINITY else (side.hi, -1)
        reach = outward * (abs(end) + from_float(self.widths[axis]))
        return Inequality(
            self._forms[axis], shortest_between(*sorted((end + reach, end + 2 * reach))), True, False
        )

    def _extents(self, region: Region) -> list[float]:
        return [_extent(region.box[axis], self.widths[axis]) for axis in self.axes]


def _spreads(task: Task) -> list[float]:
    """The unit in which each state's side is measured: its spread over the simulated runs.

    A parameter that no label reads matters only through the states that it moves, so it gets the length
    that moves one of them by its spread.
    """
    import numpy as np

    system, behaviour = task.system, task.behaviour
    spreads, x = np.array(behaviour.widths), behaviour.points[:, :: 1 + behaviour.points.shape[1] // _PROBES]
    read = sources(system, (v for label in task.replay.labels for v in read_by(label)))
    fixed = [a for a in task.free if system.updates[a] == Polynomial.variable(a) and a not in read]
    if fixed and x.size:
        w = np.array([[float(side.middle)] * x.shape[1] for side in task.replay.lasting_inputs])
        with np.errstate(all="ignore"):
            slopes = np.abs(task.simulator.step.jacobians(x, w.reshape(-1, x.shape[1])))
        effects = np.nan_to_num(slopes).max(axis=0) / spreads[:, None] / min(1.0, behaviour.briskness)
        effects[fixed] = 0.0
        for axis in fixed:
            spreads[axis] /= np.clip(effects[:, axis].max() * spreads[axis], _LEAST_EFFECT, 1.0)
    return spreads.tolist()


def _extent(side: Interval, width: float) -> float:
    """A side's length in units of the state's spread. A half-line counts for less the further out it is."""
    if side.bounded:
        return float(side.hi - side.lo) / width
    return width / (width + float(min(abs(side.lo), abs(side.hi))))
