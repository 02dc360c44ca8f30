"""Boxes that may reach to infinity, for runs that diverge."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System


class Ray(NamedTuple):
    """A closed interval. None stands for an infinite end."""

    lo: fmpq | None
    hi: fmpq | None

    def holds(self, other: Ray) -> bool:
        below = self.lo is None or (other.lo is not None and self.lo <= other.lo)
        return below and (self.hi is None or (other.hi is not None and other.hi <= self.hi))


class UnboundedBox(NamedTuple):
    """A product of rays."""

    sides: tuple[Ray, ...]

    @staticmethod
    def around(box: Box) -> UnboundedBox:
        return UnboundedBox(tuple(Ray(side.lo, side.hi) for side in box))

    def holds(self, other: UnboundedBox) -> bool:
        return all(a.holds(b) for a, b in zip(self.sides, other.sides, strict=True))

    @property
    def box(self) -> Box:
        return tuple(
            Interval(-INFINITY if lo is None else lo, INFINITY if hi is None else hi) for lo, hi in self.sides
        )

    def decide(self, inequality: Inequality) -> bool | None:
        """As `Region.decide`. It knows nothing of a node: `letters.letter_at` does."""
        known = all(v < len(self.sides) for v in inequality.form.variables)
        return Region(self.box).decide(inequality) if known else None

    def image(self, system: System, inputs: Box, bits: int) -> UnboundedBox:
        """A box that holds every next state, with short ends. Raises `Undefined`."""
        sides = hull(system.image(Region(self.box), inputs, bits))
        ends = ((_short(side.lo, bits), _short(-side.hi, bits)) for side in sides)
        return UnboundedBox(tuple(Ray(lo, minus_hi and -minus_hi) for lo, minus_hi in ends))


def _short(low: fmpq, bits: int) -> fmpq | None:
    """A lower bound, weakened to at most `bits` bits on either side of the point."""
    if low < -(2**bits):
        return None
    low = min(low, fmpq(2**bits))
    return Interval(low, low).rounded_out(bits).lo
