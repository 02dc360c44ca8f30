"""Intervals with exact ends, each open or closed, and boxes of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpz

from ltlcert.kernel.arithmetic.infinity import Infinity
from ltlcert.kernel.arithmetic.polynomial import Polynomial


class Interval(NamedTuple):
    """A nonempty interval. An operation that could give an empty one returns None instead."""

    lo: fmpq
    hi: fmpq
    lo_open: bool = False
    hi_open: bool = False

    @property
    def bounded(self) -> bool:
        """Only cells and diverging runs have an end at ±`INFINITY`, and then no middle and no radius."""
        return not (isinstance(self.lo, Infinity) or isinstance(self.hi, Infinity))

    @property
    def middle(self) -> fmpq:
        return (self.lo + self.hi) / 2

    @property
    def radius(self) -> fmpq:
        return (self.hi - self.lo) / 2

    def meet(self, other: Interval) -> Interval | None:
        lo, hi, lo_open, hi_open = self
        if other.lo > lo or (other.lo_open and other.lo == lo):
            lo, lo_open = other.lo, other.lo_open
        if other.hi < hi or (other.hi_open and other.hi == hi):
            hi, hi_open = other.hi, other.hi_open
        return nonempty(lo, hi, lo_open, hi_open)

    def within(self, other: Interval) -> bool:
        return self.meet(other) == self

    def rounded_out(self, bits: int) -> Interval:
        """An interval around this one in which no end has a denominator above 2^bits."""
        lo, hi, lo_open, hi_open = self
        if isinstance(lo, fmpq) and lo.q.bit_length() > bits:
            scale = fmpz(1) << bits
            lo = fmpq((lo * scale).floor(), scale)
        if isinstance(hi, fmpq) and hi.q.bit_length() > bits:
            scale = fmpz(1) << bits
            hi = fmpq((hi * scale).ceil(), scale)
        return Interval(lo, hi, lo_open, hi_open)


Box = tuple[Interval, ...]


def nonempty(lo: fmpq, hi: fmpq, lo_open: bool, hi_open: bool) -> Interval | None:
    if lo < hi or (lo == hi and not lo_open and not hi_open):
        return Interval(lo, hi, lo_open, hi_open)
    return None


def join(intervals: Iterable[Interval]) -> Interval:
    """The smallest interval around all of them."""
    intervals = list(intervals)
    if len(intervals) == 1:
        return intervals[0]
    lo, hi = min(i.lo for i in intervals), max(i.hi for i in intervals)
    lo_open = all(i.lo_open for i in intervals if i.lo == lo)
    hi_open = all(i.hi_open for i in intervals if i.hi == hi)
    return Interval(lo, hi, lo_open, hi_open)


def hull(boxes: Iterable[Box]) -> Box:
    return tuple(join(side) for side in zip(*boxes))


def intersection(first: Box, second: Box) -> Box | None:
    sides = []
    for a, b in zip(first, second, strict=True):
        side = a.meet(b)
        if side is None:
            return None
        sides.append(side)
    return tuple(sides)


def inside(inner: Box, outer: Box) -> bool:
    return all(a.within(b) for a, b in zip(inner, outer, strict=True))


def closure(box: Box) -> Box:
    return tuple(Interval(side.lo, side.hi) for side in box)


def point_box(point: Iterable[fmpq]) -> Box:
    return tuple(Interval(value, value) for value in point)


def with_side(box: Box, axis: int, side: Interval) -> Box:
    return (*box[:axis], side, *box[axis + 1 :])


def halves(box: Box, axis: int) -> tuple[Box, Box]:
    """Two boxes that cover `box` and share the plane through its middle."""
    lo, hi, lo_open, hi_open = box[axis]
    middle = box[axis].middle
    return (
        with_side(box, axis, Interval(lo, middle, lo_open, False)),
        with_side(box, axis, Interval(middle, hi, False, hi_open)),
    )


def from_unit(side: Interval, index: int) -> Polynomial:
    """The affine map of variable `index` from [-1, 1] onto the closure of `side`."""
    return Polynomial({(): side.middle, (index,): side.radius})
