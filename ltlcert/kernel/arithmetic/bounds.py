"""Exact bounds on the values of a polynomial over a box."""

from collections import defaultdict
from collections.abc import Sequence
from math import comb

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Monomial, Polynomial
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

_Range = tuple[fmpq, fmpq]


def bound(p: Polynomial, box: Sequence[Interval]) -> Interval:
    """An interval that holds p(x) for every x in `box`. It is exact where p is monotone."""
    if p.degree <= 1:
        return _affine(p, box)
    if not all(box[v].bounded for v in p.variables):
        return Interval(_least(p, box), -_least(-p, box))
    slopes = {v: termwise(p.gradient[v], box) for v in p.variables if box[v].lo != box[v].hi}
    if slopes and all(lo < ZERO < hi for lo, hi in slopes.values()):
        return Interval(*_taylor(p, box))
    lo, lo_open = _extreme(p, box, slopes, highest=False)
    hi, hi_open = _extreme(p, box, slopes, highest=True)
    return Interval(lo, hi, lo_open, hi_open)


def termwise(p: Polynomial, box: Sequence[Interval]) -> _Range:
    """Bounds on p over the closure of `box`, by interval arithmetic on each term."""
    total_lo = total_hi = ZERO
    for c, factors in p.powers:
        lo = hi = c
        for v, exponent in factors:
            a, b, _, _ = box[v]
            if exponent % 2 == 0 and a < ZERO:
                a, b = (-b, -a) if b <= ZERO else (ZERO, max(-a, b))
            if exponent > 1:
                a, b = a**exponent, b**exponent
            if a >= ZERO:
                lo, hi = lo * (a if lo >= ZERO else b), hi * (b if hi >= ZERO else a)
            elif b <= ZERO:
                lo, hi = hi * (a if hi >= ZERO else b), lo * (b if lo >= ZERO else a)
            else:
                lo, hi = min(lo * b, hi * a), max(lo * a, hi * b)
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


def _least(p: Polynomial, box: Sequence[Interval]) -> fmpq:
    """A lower bound of p on a box with infinite sides.

    Each half-line is written as its end ± t with t ≥ 0. Then no term that has an unbounded variable may
    be negative, and the other terms give the bound.
    """
    moved, whole = {}, []
    for v in p.variables:
        t, (lo, hi, _, _) = Polynomial.variable(v), box[v]
        if (lo, hi) == (-INFINITY, INFINITY):
            whole.append(v)
        moved[v] = t if box[v].bounded or v in whole else t + lo if hi == INFINITY else -t + hi
    factors: dict[Monomial, dict[Monomial, fmpq]] = defaultdict(dict)
    for monomial, c in p.compose(moved).terms.items():
        far = tuple(v for v in monomial if not box[v].bounded)
        factors[far][tuple(v for v in monomial if v not in far)] = c
    for far, terms in factors.items():
        if far and (any(far.count(v) % 2 for v in whole) or bound(Polynomial(terms), box).lo < 0):
            return -INFINITY
    return bound(Polynomial(factors[()]), box).lo


def _extreme(
    p: Polynomial, box: Sequence[Interval], slopes: dict[int, _Range], highest: bool
) -> tuple[fmpq, bool]:
    """A bound on one side, and whether it is never attained.

    Where p is monotone in a variable its extreme lies on a face of the box, so the variable is fixed
    there. On that face more variables may turn out monotone.
    """
    face, free = list(box), slopes
    unattained = False
    while free:
        turning = []
        for v, (lo, hi) in free.items():
            if lo < ZERO < hi:
                turning.append(v)
                continue
            side = box[v]
            end, is_open = (side.hi, side.hi_open) if (lo >= ZERO) == highest else (side.lo, side.lo_open)
            face[v] = Interval(end, end)
            unattained = unattained or (is_open and (lo > ZERO or hi < ZERO))
        if len(turning) == len(free):
            # The Taylor expansion is costly, and gains little where the turning variables matter little.
            slack = _variation(free, box)
            if 8 * slack > _variation(slopes, box):
                return _taylor(p, face)[highest], unattained
            centre, plain = p({v: face[v].middle for v in p.variables}), termwise(p, face)[highest]
            return (min(centre + slack, plain) if highest else max(centre - slack, plain)), unattained
        free = {v: termwise(p.gradient[v], face) for v in turning}
    return p({v: face[v].lo for v in p.variables}), unattained


def _variation(slopes: dict[int, _Range], box: Sequence[Interval]) -> fmpq:
    """By the mean value theorem, how far a function with these slopes strays from its central value."""
    return sum((max(-lo, hi) * box[v].radius for v, (lo, hi) in slopes.items()), ZERO)


def _taylor(p: Polynomial, box: Sequence[Interval]) -> _Range:
    """The better of the termwise bounds of p and of its expansion around the centre of the box."""
    lo, hi = on_unit_box(_centred(p, box))
    plain_lo, plain_hi = termwise(p, box)
    return max(lo, plain_lo), min(hi, plain_hi)


def _centred(p: Polynomial, box: Sequence[Interval]) -> Polynomial:
    """p(middle + radius·u). One variable at a time, this is several times quicker than `compose`."""
    terms = p.terms
    for v in p.variables:
        tick()
        middle, radius = box[v].middle, box[v].radius
        moved: dict[Monomial, fmpq] = {}
        rows: dict[int, list[tuple[int, fmpq]]] = {}
        for monomial, c in terms.items():
            if not (n := monomial.count(v)):
                moved[monomial] = moved[monomial] + c if monomial in moved else c
                continue
            if n not in rows:
                binomial = ((k, comb(n, k) * middle ** (n - k) * radius**k) for k in range(n + 1))
                rows[n] = [(k, factor) for k, factor in binomial if factor]
            at = monomial.index(v)
            for k, factor in rows[n]:
                lower = monomial[: at + k] + monomial[at + n :]
                moved[lower] = moved[lower] + c * factor if lower in moved else c * factor
        if len(moved) > limits.PRODUCT_WORK:
            raise LimitError(f"an expansion of a polynomial has more than {limits.PRODUCT_WORK:,} terms")
        terms = moved
    return Polynomial(terms)
