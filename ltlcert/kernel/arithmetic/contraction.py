"""Shrinking a box to the part in which a polynomial can be nonnegative."""

from functools import lru_cache

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.interval import Box, Interval, nonempty
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial

_BITS = 96


def contract(box: Box, p: Polynomial) -> Box | None:
    """A box that holds every point of `box` with p ≥ 0, or None if there is shown to be no such point.

    Only a variable v that occurs in p as a·v² + b·v with a ≤ 0 is narrowed. That covers half-spaces
    and balls.
    """
    own_terms, rest = _separated(p)
    if not own_terms or not all(box[v].bounded for v in p.variables):
        return box
    peaks = {v: _peak(a, b, box[v]) for v, (a, b) in own_terms.items()}
    top = sum(peaks.values(), bound(rest, box).hi)
    if top < 0:
        return None
    sides = list(box)
    for v, (a, b) in own_terms.items():
        allowed = _solutions(a, b, top - peaks[v], box[v])
        side = allowed and box[v].meet(allowed.rounded_out(_BITS))
        if side is None:
            return None
        sides[v] = side
    return tuple(sides)


def root_above(value: fmpq) -> fmpq:
    """A rational at or just above √value, and equal to it if that is rational."""
    product = value.p * value.q
    if product.isqrt() ** 2 == product:
        return fmpq(product.isqrt(), value.q)
    scale = fmpq(2) ** (20 - (value.p.bit_length() - value.q.bit_length()) // 2)
    return ((value * scale * scale).floor().isqrt() + 1) / scale


@lru_cache(maxsize=1024)
def _separated(p: Polynomial) -> tuple[dict[int, tuple[fmpq, fmpq]], Polynomial]:
    """p as Σ (a·v² + b·v), over the variables that occur in no other way, plus a rest."""
    mixed = {v for monomial in p.terms if len(monomial) > 2 or len(set(monomial)) > 1 for v in monomial}
    own = {v: (p.terms.get((v, v), ZERO), p.terms.get((v,), ZERO)) for v in p.variables if v not in mixed}
    return own, Polynomial({m: c for m, c in p.terms.items() if not m or m[0] in mixed})


def _peak(a: fmpq, b: fmpq, side: Interval) -> fmpq:
    """The maximum of a·v² + b·v on the closure of `side`."""
    if a < 0 and side.lo < -b / (2 * a) < side.hi:
        return -b * b / (4 * a)
    return max((a * v + b) * v for v in (side.lo, side.hi))


def _solutions(a: fmpq, b: fmpq, c: fmpq, side: Interval) -> Interval | None:
    """An interval around the v in `side` with a·v² + b·v + c ≥ 0, given that the closure has one."""
    if a > 0:
        return side
    if a == 0:
        return nonempty(-c / b, side.hi, False, False) if b > 0 else nonempty(side.lo, -c / b, False, False)
    centre = -b / (2 * a)
    reach = root_above(centre * centre - c / a)
    return Interval(centre - reach, centre + reach)
