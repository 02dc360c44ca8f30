"""A partition of a region into cells, as a binary tree of cuts.

Each cut keeps both of its sides, so the leaves cover the root whatever the cuts are.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import intersection
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

Cuts = tuple[Inequality | None, ...]
"""The tree in preorder, with None for a leaf. The side on which a cut is false comes first."""

ROOT = 0


class Partition:
    """Cells are numbers. A cell that has been cut stays in the tree, above its two parts."""

    def __init__(self, root: Region | None) -> None:
        self._regions = [root]
        self._cuts: dict[int, Inequality] = {}
        self._first_part: dict[int, int] = {}

    def __len__(self) -> int:
        """The number of leaves, the empty ones included."""
        return len(self._cuts) + 1

    def region(self, cell: int) -> Region:
        region = self._regions[cell]
        assert region is not None, "empty cells are never handed out"
        return region

    def is_leaf(self, cell: int) -> bool:
        return cell not in self._cuts

    def split(self, cell: int, cut: Inequality) -> list[int]:
        """Cut a leaf in two, and return the parts that are not shown to be empty."""
        if len(self) >= limits.CELLS:
            raise LimitError(f"the partition has more than {limits.CELLS:,} cells")
        region, first = self._regions[cell], len(self._regions)
        self._cuts[cell], self._first_part[cell] = cut, first
        self._regions += [region and region.cut(cut.negation), region and region.cut(cut)]
        return [part for part in (first, first + 1) if self._regions[part] is not None]

    def leaves(self, under: int = ROOT) -> list[int]:
        return [cell for cell in self._preorder(under) if self.is_leaf(cell) and self._regions[cell]]

    def meeting(self, other: Region, under: Iterable[int] = (ROOT,)) -> list[int]:
        """All leaves below `under` that share a point with `other`, and perhaps a few that don't."""
        found, stack, box, truths = [], list(under), other.box, dict[Inequality, bool | None]()
        while stack:
            cell = stack.pop()
            if cell not in self._cuts:
                if (region := self._regions[cell]) and _may_meet(region, other):
                    found.append(cell)
                continue
            cut, first = self._cuts[cell], self._first_part[cell]
            if cut.axis is None:
                truth = truths[cut] = truths[cut] if cut in truths else other.decide(cut)
                stack += (first, first + 1) if truth is None else (first + truth,)
                continue
            (lo, hi, lo_open, hi_open), at, above = box[cut.axis], cut.threshold, cut.above
            goes_up = above != cut.strict  # Whether the threshold itself belongs to the upper part.
            if lo < at if lo_open or goes_up else lo <= at:
                stack.append(first + (not above))
            if hi >= at if goes_up and not hi_open else hi > at:
                stack.append(first + above)
        return found

    def cuts(self) -> Cuts:
        return tuple(self._cuts.get(cell) for cell in self._preorder(ROOT))

    def replay(self, cuts: Cuts) -> bool:
        """Make the cuts in a fresh partition. False if they are not a whole tree."""
        stack = [ROOT]
        for cut in cuts:
            tick()
            if not stack:
                return False
            cell = stack.pop()
            if cut is not None:
                self.split(cell, cut)
                stack += (self._first_part[cell] + 1, self._first_part[cell])
        return not stack

    def _preorder(self, top: int) -> Iterator[int]:
        stack = [top]
        while stack:
            cell = stack.pop()
            yield cell
            if cell in self._cuts:
                stack += (self._first_part[cell] + 1, self._first_part[cell])


def _may_meet(region: Region, other: Region) -> bool:
    for (a, b, a_open, b_open), (c, d, c_open, d_open) in zip(region.box, other.box):
        if (b <= c if b_open or c_open else b < c) or (d <= a if d_open or a_open else d < a):
            return False
    if not region.constraints:
        return True
    common = intersection(region.box, other.box)
    return common is not None and False not in map(
        Region(common, other.constraints).decide, region.constraints
    )
