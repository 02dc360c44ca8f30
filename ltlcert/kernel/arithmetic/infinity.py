"""The ends of an interval that has no bound. They are never read from a file."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import total_ordering
from typing import cast

from flint import fmpq


@total_ordering
@dataclass(frozen=True)
class Infinity:
    """It compares with rationals, and has the arithmetic that a sum of nonzero multiples of ends needs."""

    sign: int

    def __lt__(self, other: object) -> bool:
        return self.sign < 0 and other != self

    def __neg__(self) -> Infinity:
        return Infinity(-self.sign)

    def __abs__(self) -> Infinity:
        return Infinity(1)

    def __float__(self) -> float:
        return self.sign * math.inf

    def __add__(self, other: object) -> Infinity:
        if other == -self:
            raise ArithmeticError("∞ − ∞")
        return self

    def __mul__(self, factor: fmpq) -> Infinity:
        if factor == 0:
            raise ArithmeticError("0·∞")
        return self if factor > 0 else -self

    __radd__, __rmul__ = __add__, __mul__


INFINITY = cast(fmpq, Infinity(1))
