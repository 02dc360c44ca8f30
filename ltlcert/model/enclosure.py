"""Exact bounds on the values of a polynomial over a box."""

from collections.abc import Sequence

from flint import fmpq

from ltlcert.model.interval import Interval, from_unit
from ltlcert.model.polynomial import ONE, ZERO, Polynomial

_Range = tuple[fmpq, fmpq]


def bound(p: Polynomial, box: Sequence[Interval]) -> Interval:
    """An interval that holds p(x) for every x in `box`. It is exact where p is monotone."""
    if p.degree <= 1:
        return _affine(p, box)
    slopes = {v: termwise(p.gradient[v], box) for v in p.variables if box[v].lo != box[v].hi}
    if slopes and all(lo < 0 < hi for lo, hi in slopes.values()):
        return Interval(*_around_centre(p, box))
    lo, lo_open = _extreme(p, box, slopes, highest=False)
    hi, hi_open = _extreme(p, box, slopes, highest=True)
    return Interval(lo, hi, lo_open, hi_open)


def termwise(p: Polynomial, box: Sequence[Interval]) -> _Range:
    """Bounds on p over the closure of `box`, by interval arithmetic on each term."""
    total_lo = total_hi = ZERO
    for c, factors in p.powers:
        lo = hi = c
        for v, exponent in factors:
            a, b = box[v][:2]
            if exponent > 1:
                straddles = a < ZERO < b
                a, b = a**exponent, b**exponent
                if exponent % 2 == 0:
                    a, b = ZERO if straddles else min(a, b), max(a, b)
            products = (lo * a, lo * b) if lo is hi else (lo * a, lo * b, hi * a, hi * b)
            lo, hi = min(products), max(products)
        total_lo += lo
        total_hi += hi
    return total_lo, total_hi


def on_unit_box(p: Polynomial) -> _Range:
    """Bounds on p over [-1, 1]ⁿ, where a monomial lies in [-1, 1] and a square in [0, 1]."""
    lo = hi = p.offset
    for monomial, c in p.terms.items():
        if not monomial:
            continue
        if monomial[::2] == monomial[1::2]:
            lo, hi = lo + min(c, ZERO), hi + max(c, ZERO)
        else:
            lo, hi = lo - abs(c), hi + abs(c)
    return lo, hi


def _affine(p: Polynomial, box: Sequence[Interval]) -> Interval:
    lo = hi = ZERO
    lo_open = hi_open = False
    for monomial, c in p.terms.items():
        a, b, a_open, b_open = box[monomial[0]] if monomial else (ONE, ONE, False, False)
        if c < ZERO:
            a, b, a_open, b_open = b, a, b_open, a_open
        lo, hi = lo + c * a, hi + c * b
        lo_open, hi_open = lo_open or a_open, hi_open or b_open
    return Interval(lo, hi, lo_open, hi_open)


def _extreme(
    p: Polynomial, box: Sequence[Interval], slopes: dict[int, _Range], highest: bool
) -> tuple[fmpq, bool]:
    """A bound on one side, and whether it is never attained.

    Where p is monotone in a variable its extreme lies on a face of the box, so the variable is fixed
    there. On that face more variables may turn out monotone.
    """
    face = list(box)
    unattained = False
    while slopes:
        free = []
        for v, (lo, hi) in slopes.items():
            if lo < ZERO < hi:
                free.append(v)
                continue
            side = box[v]
            end, is_open = (side.hi, side.hi_open) if (lo >= ZERO) == highest else (side.lo, side.lo_open)
            face[v] = Interval(end, end)
            unattained = unattained or (is_open and (lo > ZERO or hi < ZERO))
        if len(free) == len(slopes):
            return _around_centre(p, face)[highest], unattained
        slopes = {v: termwise(p.gradient[v], face) for v in free}
    return p({v: face[v].lo for v in p.variables}), unattained


def _around_centre(p: Polynomial, box: Sequence[Interval]) -> _Range:
    """The better of the termwise bounds of p and of its Taylor expansion at the centre of the box."""
    lo, hi = on_unit_box(p.compose({v: from_unit(box[v], v) for v in p.variables}))
    plain_lo, plain_hi = termwise(p, box)
    return max(lo, plain_lo), min(hi, plain_hi)
