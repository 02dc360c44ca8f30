"""Short exact numbers near given floats. The search uses them to keep proofs small and readable."""

import math
from fractions import Fraction

from flint import fmpq


def dyadic(value: float, tolerance: float) -> fmpq:
    """The nearest multiple of the largest power of two that is at most `tolerance`."""
    step = fmpq(2) ** (math.frexp(tolerance)[1] - 1)
    return _nearest_multiple(from_float(value), step)


def shortest_between(lo: fmpq, hi: fmpq) -> fmpq:
    """A decimal in [lo, hi] with as few digits as possible."""
    if lo <= 0 <= hi:
        return fmpq(0)
    if lo == hi:
        return lo
    size = max(abs(lo), abs(hi))
    step = fmpq(10) ** math.ceil((size.p.bit_length() - size.q.bit_length() + 1) * math.log10(2))
    while True:
        candidate = _nearest_multiple((lo + hi) / 2, step)
        if lo <= candidate <= hi:
            return candidate
        step /= 10


def fraction_near(value: float, most: int) -> fmpq:
    """The nearest fraction whose denominator is at most `most`."""
    return fmpq(*Fraction(value).limit_denominator(most).as_integer_ratio())


def from_float(value: float) -> fmpq:
    return fmpq(*float(value).as_integer_ratio())


def _nearest_multiple(value: fmpq, step: fmpq) -> fmpq:
    return (value / step + fmpq(1, 2)).floor() * step
