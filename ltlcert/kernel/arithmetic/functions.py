"""The table of functions g, and exact bounds on g(a) − s·a over an interval.

A continuous function takes its extremes at the ends of the interval or where it turns. So a row lists the
points at which g has the slope s or a kink, and Arb evaluates g there and at the exact ends. A ball around
the whole interval would reach outside it, and so perhaps outside the domain.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpz

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval, join
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO

BITS = 64
"""The binary places to which an irrational bound is rounded outward, unless a proof asks for more."""

_GUARD_BITS = 32  # Arb works with this many more, so that its own error seldom shows in a rounded bound.
_HUGE = fmpq(2) ** limits.PRECISION_BITS

Number = fmpq | arb


class Row(NamedTuple):
    value: Callable[[Number], Number]
    turns: Callable[[fmpq, Interval], Iterable[Number]]
    """Given s and an interval: the points, besides the ends, at which g(a) − s·a may have an extreme."""
    domain: Callable[[Interval], bool] = lambda _: True
    """True only if g is defined and continuous on all of the interval."""
    values: Interval = Interval(-_HUGE, _HUGE)
    limits: tuple[fmpq, fmpq] | None = None
    """At −∞ and +∞, or a little beyond, if the domain reaches either."""


@dataclass(frozen=True)
class Function:
    """A row of `TABLE`, `floor`, or `power` with its exponent."""

    name: str
    exponent: fmpq = ONE

    @cached_property
    def _row(self) -> Row:
        return _power(self.exponent) if self.name == "power" else TABLE[self.name]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Function, (self.name, self.exponent)

    def image(self, over: Interval, bits: int = BITS) -> Interval | None:
        """An interval around g(a) for all a in `over`. None unless g is shown defined and bounded there."""
        if not over.bounded:
            return self._far(over, bits)
        values = self.residual(ZERO, over, bits)
        return values if values is None or self.name == "floor" else values.meet(self._row.values)

    def residual(self, slope: fmpq, over: Interval, bits: int = BITS) -> Interval | None:
        """As `image`, for g(a) − slope·a."""
        if self.name == "floor":
            return _floor_residual(slope, over)
        row, lows, highs = self._row, [], []
        size = max(abs(over.lo), abs(over.hi))
        if size >= _HUGE:
            return None
        with ctx.workprec(bits + _GUARD_BITS + int(size.ceil().bit_length())):
            if not row.domain(over):
                return None
            turns = row.turns(slope, over) if over.lo < over.hi else ()
            # A comparison with a ball is true only if it is sure, so a doubtful turn is kept.
            for a in (over.lo, over.hi, *(a for a in turns if not (a < over.lo or a > over.hi))):
                ends = _ends(row.value(a) - a * slope, bits)
                if ends is None:
                    return None
                lows.append(ends[0])
                highs.append(ends[1])
        return Interval(min(lows), max(highs))

    def slope(self, over: Interval, bits: int) -> fmpq:
        """That of the secant, or 0 if there is none. For `floor`, 1 across a whole step and else 0."""
        if self.name == "floor" or over.lo == over.hi or max(-over.lo, over.hi) >= _HUGE:
            return fmpq(int(self.name == "floor" and over.hi - over.lo >= 1))
        with ctx.workprec(bits + _GUARD_BITS):
            defined = self._row.domain(over)
            rise = _ends(self._row.value(over.hi) - self._row.value(over.lo), bits) if defined else None
        return rise[0] / (over.hi - over.lo) if rise else ZERO

    def _far(self, over: Interval, bits: int) -> Interval | None:
        """Beyond ±1 a function with limits is monotone, so they bound it with its values nearer in."""
        reach = max([ONE, *(abs(end) for end in over[:2] if abs(end) != INFINITY)])
        near = self.image(Interval(max(over.lo, -reach), min(over.hi, reach)), bits)
        limits = (-INFINITY, INFINITY) if self.name == "floor" else self._row.limits
        if self.name in ("sin", "cos"):
            return _UNIT
        if near is None or limits is None:
            return None
        return join([near, *(Interval(v, v) for end, v in zip(over[:2], limits) if abs(end) == INFINITY)])


def _ends(value: Number, bits: int) -> tuple[fmpq, fmpq] | None:
    """Rationals around a number, or None if it is NaN or too large."""
    if isinstance(value, fmpq):
        return (value, value) if abs(value) < _HUGE else None
    if not (value.is_finite() and abs(value) < _HUGE):
        return None
    return _below(value, bits), -_below(-value, bits)


def _below(value: arb, bits: int) -> fmpq:
    mantissa, exponent = value.lower().man_exp()
    shift = max(int(exponent) + bits, -1 - int(mantissa.bit_length()))
    return fmpq(mantissa << shift if shift >= 0 else mantissa >> -shift, fmpz(1) << bits)


def _floor_residual(slope: fmpq, over: Interval) -> Interval:
    """The extremes lie at the ends, or on either side of the first jump or the last."""
    first, last = over.lo.floor(), over.hi.ceil() - 1 if over.hi_open else over.hi.floor()
    points = [(over.lo, first), (over.hi, last)]
    if first < last:
        points += [(fmpq(k), k - drop) for k in (first + 1, last) for drop in (0, 1)]
    values = [value - slope * a for a, value in points]
    return Interval(min(values), max(values))


def _repeated(points: Iterable[arb], period: arb, over: Interval) -> list[arb]:
    """Of each point + k·period, at least the first and the last that lie in the interval.

    At these points g takes one value, so g(a) − s·a is affine in k.
    """
    found = []
    for point in points:
        first, last = (((arb(end) - point) / period) for end in (over.lo, over.hi))
        low, high = _below(first, 1).ceil(), (-_below(-last, 1)).floor()
        if not (first < low + 1 and last > high - 1):  # Arb's precision is shared with other threads.
            return [arb.nan()]
        found += [point + k * period for k in {low, low + 1, high - 1, high} if low <= k <= high]
    return found


def _both(point: Number) -> list[Number]:
    return [point, -point]


def _sine_turns(shift: int) -> Callable[[fmpq, Interval], list[arb]]:
    """For sin(a + shift·π/2)."""

    def turns(s: fmpq, over: Interval) -> list[arb]:
        if abs(s) >= 1:
            return []
        turn, pi = 2 * arb((1 - s) / (1 + s)).sqrt().atan(), arb.pi()  # acos(s), but finite next to ±1
        return _repeated([turn - shift * pi / 2, -turn - shift * pi / 2], 2 * pi, over)

    return turns


def _tangent_turns(s: fmpq, over: Interval) -> list[arb]:
    if s <= 1:
        return []
    turn = arb(s - 1).sqrt().atan()
    return _repeated([turn, -turn], arb.pi(), over)


def _between_poles(over: Interval) -> bool:
    if 2 * max(-over.lo, over.hi) <= 3:  # π/2 is above 3/2.
        return True
    cosine = Function("cos").image(over)
    return cosine is not None and (cosine.lo > 0 or cosine.hi < 0)


def _arcsine_turns(s: fmpq) -> list[Number]:
    return _both(arb(1 - 1 / s**2).sqrt()) if s > 1 else []


def _power(e: fmpq) -> Row:
    """aᵉ. A whole power is exact and takes negative a; any other needs a ≥ 0. A negative one needs a ≠ 0."""
    whole = e.q == 1

    def value(a: Number) -> Number:
        if whole:
            return a ** int(e)
        if e.q == 2 and isinstance(a, fmpq) and a.p.is_square() and a.q.is_square():
            return fmpq(a.p.isqrt(), a.q.isqrt()) ** int(e.p)
        return ZERO if a == 0 else arb(a) ** arb(e)

    def turns(s: fmpq, _: Interval) -> list[Number]:
        if s == 0 or e in (0, 1):
            return [ZERO]
        return [ZERO, *_both(arb(abs(s / e)) ** arb(1 / (e - 1)))]

    def domain(over: Interval) -> bool:
        if e < 0:
            return over.lo > 0 or (whole and over.hi < 0)
        return whole or over.lo >= 0

    limits = (-INFINITY if e.p % 2 else INFINITY, INFINITY) if e > 0 else (ZERO, ZERO)
    return Row(value, turns, domain, Interval(-_HUGE if whole else ZERO, _HUGE), limits)


_UNIT = Interval(-ONE, ONE)

TABLE: dict[str, Row] = {
    "identity": Row(lambda a: a, lambda s, _: [], limits=(-INFINITY, INFINITY)),
    "require": Row(lambda a: ZERO, lambda s, _: [], lambda over: over.lo >= 0, limits=(ZERO, ZERO)),
    "relu": Row(lambda a: max(a, ZERO), lambda s, _: [ZERO], limits=(ZERO, INFINITY)),
    "saturate": Row(lambda a: max(-ONE, min(a, ONE)), lambda s, _: [-ONE, ONE], limits=(-ONE, ONE)),
    "sin": Row(lambda a: arb(a).sin(), _sine_turns(0), values=_UNIT),
    "cos": Row(lambda a: arb(a).cos(), _sine_turns(1), values=_UNIT),
    "tan": Row(lambda a: arb(a).tan(), _tangent_turns, _between_poles),
    "asin": Row(lambda a: arb(a).asin(), lambda s, _: _arcsine_turns(s), lambda over: over.within(_UNIT)),
    "acos": Row(lambda a: arb(a).acos(), lambda s, _: _arcsine_turns(-s), lambda over: over.within(_UNIT)),
    "atan": Row(
        lambda a: arb(a).atan(),
        lambda s, _: _both(arb(1 / s - 1).sqrt()) if 0 < s < 1 else [],
        limits=(-fmpq(11, 7), fmpq(11, 7)),
    ),
    "exp": Row(
        lambda a: arb(a).exp(),
        lambda s, _: [arb(s).log()] if s > 0 else [],
        values=Interval(ZERO, _HUGE, True),
        limits=(ZERO, INFINITY),
    ),
    "log": Row(
        lambda a: arb(a).log(),
        lambda s, _: [1 / s] if s > 0 else [],
        lambda over: over.lo > 0,
        limits=(-INFINITY, INFINITY),
    ),
    "tanh": Row(
        lambda a: arb(a).tanh(),
        lambda s, _: _both(arb(1 / s).sqrt().acosh()) if 0 < s < 1 else [],
        values=Interval(-ONE, ONE, True, True),
        limits=(-ONE, ONE),
    ),
}
"""`require` is 0 where a ≥ 0 and undefined elsewhere, `relu` is max(a, 0), and `saturate` clips to ±1."""

NAMES = frozenset({*TABLE, "power", "floor"})
