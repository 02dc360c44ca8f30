"""Boxes that may reach to infinity, for runs that diverge."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality, settle
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import ZERO, Monomial, Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick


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

    def decide(self, inequality: Inequality) -> bool | None:
        for truth, candidate in ((True, inequality), (False, inequality.negation)):
            low = self.least(candidate.slack)
            if low is not None and (low > 0 or (low == 0 and not candidate.strict)):
                return truth
        return None

    def least(self, p: Polynomial) -> fmpq | None:
        """A lower bound of p, or None.

        Each half-line is written as its end ± t with t ≥ 0. Then no term that has an unbounded variable may
        be negative, and the other terms give the bound.
        """
        tick()
        whole = {v for v in p.variables if self.sides[v] == (None, None)}
        box = [
            Interval(ZERO, ZERO) if lo is None or hi is None else Interval(lo, hi) for lo, hi in self.sides
        ]
        shifted = p.compose({v: _from_end(self.sides[v], v) for v in p.variables})
        factors: dict[Monomial, dict[Monomial, fmpq]] = defaultdict(dict)
        for monomial, c in shifted.terms.items():
            far = tuple(v for v in monomial if None in self.sides[v])
            factors[far][tuple(v for v in monomial if v not in far)] = c
        for far, terms in factors.items():
            if far and (any(far.count(v) % 2 for v in whole) or bound(Polynomial(terms), box).lo < 0):
                return None
        return bound(Polynomial(factors[()]), box).lo

    def image(self, system: System, inputs: Box, bits: int) -> UnboundedBox:
        """An unbounded that holds every next state."""
        both, sides = UnboundedBox(self.sides + UnboundedBox.around(inputs).sides), []
        for update in system.updates:
            pieces = list(both._pieces(update))
            lo, minus_hi = (_lowest([both.least(p * sign) for p in pieces], bits) for sign in (1, -1))
            sides.append(Ray(lo, None if minus_hi is None else -minus_hi))
        return UnboundedBox(tuple(sides))

    def _pieces(self, expression: Expression) -> Iterator[Polynomial]:
        if isinstance(expression, Polynomial):
            yield expression
            return
        truth = settle(expression.test, self.decide)
        if truth is not False:
            yield from self._pieces(expression.then)
        if truth is not True:
            yield from self._pieces(expression.otherwise)


def _from_end(side: Ray, v: int) -> Polynomial:
    t = Polynomial.variable(v)
    if side.hi is None:
        return t if side.lo is None else t + side.lo
    return -t + side.hi if side.lo is None else t


def _lowest(lows: Sequence[fmpq | None], bits: int) -> fmpq | None:
    """The least of the lower bounds, made short. One of more than `bits` bits is weakened."""
    known = [low for low in lows if low is not None]
    if len(known) < len(lows) or min(known) < -(2**bits):
        return None
    low = min(*known, fmpq(2**bits))
    return Interval(low, low).rounded_out(bits).lo
