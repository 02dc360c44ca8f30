"""The faces of a box. A proof gives a box with infinite sides as a bounded one, and the faces to move out."""

from collections.abc import Collection
from typing import NamedTuple

from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval


class Face(NamedTuple):
    axis: int
    upper: bool


def opened(box: Box, endless: Collection[Face]) -> Box:
    """The box with these faces at infinity."""
    sides = []
    for axis, (lo, hi, lo_open, hi_open) in enumerate(box):
        if Face(axis, False) in endless:
            lo, lo_open = -INFINITY, False
        if Face(axis, True) in endless:
            hi, hi_open = INFINITY, False
        sides.append(Interval(lo, hi, lo_open, hi_open))
    return tuple(sides)
