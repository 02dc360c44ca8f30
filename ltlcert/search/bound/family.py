"""A claim for each value of a constant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.proof.data import Claim

_AS_GOOD_AS_ZERO = fmpq(1, 10**8)  # Of the range. Around 0 a relative tolerance would never end the search.


@dataclass(frozen=True)
class Family:
    name: str
    claim_at: Callable[[fmpq], Claim]
    lo: fmpq
    hi: fmpq
    whole: bool
    """Whether only integers make sense, as for a number of steps."""
    tolerance: fmpq

    def width(self, at: fmpq) -> fmpq:
        """The gap to aim for between two values near this one."""
        span = self.hi - self.lo
        if self.whole:
            return fmpq(1)
        return self.tolerance * (abs(at) if abs(at) > _AS_GOOD_AS_ZERO * span else self.tolerance * span)

    def close(self, a: fmpq, b: fmpq) -> bool:
        return abs(a - b) <= max(self.tolerance * max(abs(a), abs(b)), fmpq(int(self.whole)))

    def near(self, value: fmpq, slack: fmpq) -> fmpq:
        """A short number of the range, within `slack` of the value if that is in the range."""
        value = min(max(value, self.lo), self.hi)
        if self.whole:
            return fmpq((value + fmpq(1, 2)).floor())
        return shortest_between(max(self.lo, value - slack), min(self.hi, value + slack))
