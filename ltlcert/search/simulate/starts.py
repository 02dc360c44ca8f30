"""Exact starts that lie far in a given direction."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.equations import Point, between
from ltlcert.geometry.points import initial_points, inner_ends, is_start
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.claim.system import System
from ltlcert.search.simulate.numeric import Array

_KNOWN = 32  # points from which to set out, where the initial set is not a box
_HALVINGS = 12  # in finding the initial set's boundary on a segment
_GRID = 2**16  # A start is a multiple of one over this of the way across its box, so that it is short.


class Starts:
    def __init__(self, system: System) -> None:
        self.system, self.regions = system, initial_regions(system)
        self._is_box = not (
            self.regions[1:] or self.regions[0].constraints or system.nodes_read([system.initial])
        )

    def furthest(self, direction: Array) -> Point | None:
        """A start at which direction·x is large: the largest, if the initial set is a box."""
        if self._is_box:
            return tuple(values[side] for values, side in zip(self._sides, np.sign(direction).astype(int)))
        if not self._known:
            return None
        anchor = max(self._known, key=lambda point: direction @ floats(point))
        box = next((r.box for r in self.regions if _within(anchor, r.box)), self.regions[0].box)
        along = direction * floats(tuple(side.radius for side in box))
        centre = placed(box, 0 * along + 0.5)
        inner = centre if is_start(self.system, centre) else anchor
        # A box is left soonest toward a corner, and a ball along the direction itself.
        targets = [
            placed(box, (1 + move) / 2) for move in (np.sign(along), along / (np.abs(along).max() or 1))
        ]
        found = [anchor, *(self.toward(origin, end) for origin in {inner, anchor} for end in targets)]
        return max(found, key=lambda point: direction @ floats(point)) if direction.any() else inner

    def toward(self, start: Point, target: Point) -> Point:
        """The target if it is a start, or else a start on the way there."""
        if is_start(self.system, target):
            return target
        share = fmpq(0)
        for halving in range(1, _HALVINGS + 1):
            if is_start(self.system, between(start, target, share + fmpq(1, 2**halving))):
                share += fmpq(1, 2**halving)
        return between(start, target, share)

    @cached_property
    def _sides(self) -> list[tuple[fmpq, fmpq, fmpq]]:
        """For each side of the box, its value for the signs 0, 1 and −1."""
        return [(side.middle, *inner_ends(side)[::-1]) for side in self.regions[0].box]

    @cached_property
    def _known(self) -> list[Point]:
        return initial_points(self.system, _KNOWN, 0)


def floats(point: Point) -> Array:
    return np.array([float(c) for c in point])


def placed(box: Box, shares: Array) -> Point:
    """The point that lies about these shares of the way across the box."""
    rounded = np.round(np.clip(shares, 0, 1) * _GRID) / _GRID
    return tuple(side.lo + from_float(share) * (side.hi - side.lo) for side, share in zip(box, rounded))


def _within(point: Point, box: Box) -> bool:
    return all(side.lo <= c <= side.hi for c, side in zip(point, box))
