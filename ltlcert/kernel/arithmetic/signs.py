"""Keeping a sign that `bound` would lose. A population that dies out must be seen not to go negative."""

from collections import defaultdict
from collections.abc import Sequence

from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ZERO, Monomial, Polynomial


def signed_bound(p: Polynomial, box: Sequence[Interval]) -> Interval:
    """As `bound`, but never below 0 if p = Σ m·qₘ with every qₘ ≥ 0, each m a monomial in sides from 0 up."""
    values = bound(p, box)
    if p.degree <= 1 or not values.lo < 0 <= values.hi:
        return values
    at_zero = {v for v in p.variables if box[v].lo == 0}
    factors: dict[Monomial, dict[Monomial, fmpq]] = defaultdict(dict)
    for monomial, c in p.terms.items() if at_zero else ():
        rest = tuple(v for v in monomial if v not in at_zero)
        factors[tuple(v for v in monomial if v in at_zero)][rest] = c
    if factors and all(bound(Polynomial(q), box).lo >= 0 for q in factors.values()):
        return Interval(ZERO, values.hi)
    return values
