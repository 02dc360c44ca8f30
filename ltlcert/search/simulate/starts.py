"""Exact starts that lie far in a given direction."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.equations import Point, between
from ltlcert.geometry.points import initial_points, inner_ends, is_start
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.interval import Box, hull
from ltlcert.kernel.claim.system import System
from ltlcert.search.simulate.numeric import Array

_KNOWN = 32  # points from which to set out, where the initial set is not a box
_HALVINGS = 12  # in finding the initial set's boundary on a segment
_GRID = 2**20  # A start is a multiple of one over this of the way across its box, so that it is short.


class Starts:
    def __init__(self, system: System) -> None:
        self.system, self.regions = system, initial_regions(system)
        self._is_box = not (
            self.regions[1:] or self.regions[0].constraints or system.nodes_read([system.initial])
        )
        self.box = hull(region.box for region in self.regions)
        self.widths = 2 * floats(tuple(side.radius for side in self.box))

    def box_of(self, start: Point) -> Box:
        """The box of a part of the initial set that holds the start."""
        parts = (r.box for r in self.regions if all(s.lo <= c <= s.hi for c, s in zip(start, r.box)))
        return next(parts, self.box) if self.regions[1:] else self.box

    def moved(self, start: Point, shares: Array) -> Point:
        """A start that is moved by these shares of its box's widths, or as far as the initial set allows."""
        box = self.box_of(start)
        target = list(start)
        for axis in np.flatnonzero(shares):
            lo, hi = inner_ends(box[axis])
            move = from_float(round(shares[axis] * _GRID) / _GRID) * (box[axis].hi - box[axis].lo)
            target[axis] = max(lo, min(hi, start[axis] + move))
        return tuple(target) if self._is_box else self.toward(start, tuple(target))

    def furthest(self, direction: Array) -> Point | None:
        """A start at which direction·x is large: the largest, if the initial set is a box."""
        if self._is_box:
            return tuple(values[side] for values, side in zip(self._sides, np.sign(direction).astype(int)))
        if not self._known:
            return None
        anchor = max(self._known, key=lambda point: direction @ floats(point))
        box = self.box_of(anchor)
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
