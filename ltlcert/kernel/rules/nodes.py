"""Nodes in obligations: z = g(a) is one more variable, tied to its argument by facts.

A fact is a polynomial q with q(a, g(a)) ≥ 0 on an interval. Its variable 0 is a, and its variable 1 is z.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import on_unit_box
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval, from_unit, halves
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial, variables
from ltlcert.kernel.clock import tick

A, Z = variables(0, 2)
MOST_INTERVALS = 4_096  # In the proof of one fact. A slack of ε takes about 1/√ε of them at worst.
_HIGHEST_POWER = 8  # An identity of higher degree would be of no use to a solver.


class Reading(NamedTuple):
    """A node on one branch, where its argument is a polynomial."""

    variable: int
    function: Function
    argument: Polynomial


class Fit(NamedTuple):
    """g(a) − centre(a) lies in `band`. The node's unit variable then stands for that difference."""

    centre: Polynomial
    band: Interval


class Facts(NamedTuple):
    """What a witness may assume of the node with this variable, whose argument lies in `over`."""

    variable: int
    over: Interval
    fit: Fit | None = None
    inequalities: tuple[Polynomial, ...] = ()
    exact: bool = False
    """Whether the node's `identity` is used."""

    def claims(self) -> Iterator[Polynomial]:
        """All that has to be shown nonnegative on the graph of g."""
        yield from self.inequalities
        if self.fit is not None:
            yield Z - self.fit.centre - self.fit.band.lo
            yield self.fit.centre + self.fit.band.hi - Z


def identity(node: Reading, nodes: Sequence[Reading]) -> Polynomial | None:
    """A polynomial that is zero wherever the nodes have their values, if the table has one for `node`."""
    z, a, name, e = (
        Polynomial.variable(node.variable),
        node.argument,
        node.function.name,
        node.function.exponent,
    )
    if name == "identity":
        return z - a
    if name == "power" and max(abs(e.p), e.q) <= _HIGHEST_POWER:
        root, power = (Polynomial({(0,) * int(n): ONE}).compose([p]) for n, p in ((e.q, z), (abs(e.p), a)))
        return root - power if e > 0 else root * power - 1
    if name == "cos":
        for sine in (Polynomial.variable(v) for v, g, b in nodes if g.name == "sin" and b == a):
            return z * z + sine * sine - 1
    return None


@lru_cache(maxsize=4_096)
def shown(function: Function, over: Interval, fact: Polynomial) -> bool:
    """True only if fact(a, g(a)) ≥ 0 for every a in `over`, which is halved until that is plain."""
    pending = deque([over])
    for _ in range(MOST_INTERVALS):
        tick()
        side = pending.popleft()
        values = enclosure(function, side, fact)
        if values is None or values.hi < 0:
            return False
        if values.lo < 0:
            pending += [half for (half,) in halves((side,), 0)]
        if not pending:
            return True
    return False


def enclosure(function: Function, side: Interval, fact: Polynomial) -> Interval | None:
    """Bounds on fact(a, g(a)), from z = s·a + r with s the slope of a linear fact, or else the secant's."""
    left, right = (function.image(Interval(end, end)) for end in (side.lo, side.hi))
    if left is None or right is None:
        return None
    slope: fmpq = (right.lo - left.lo) / (side.hi - side.lo) if side.radius else ZERO
    if fact.degree == 1 and (1,) in fact.terms:
        slope = -fact.terms.get((0,), ZERO) / fact.terms[1,]
    rest = function.residual(slope, side)
    if rest is None:
        return None
    a = from_unit(side, 0)
    return Interval(*on_unit_box(fact.compose([a, a * slope + from_unit(rest, 1)])))
