"""The ways in which the system can step from a region: where each leads, and how quantities drift on it.

The quantities are the states and then the measures, which are polynomials in the states.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, join
from ltlcert.kernel.arithmetic.piecewise import pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System

_FEW_BRANCHES = 16  # Past this many, they make one move, in which each update is bounded apart.
_SUM = Polynomial.variable(0) + Polynomial.variable(1)

Pieces = Sequence[tuple[Region, Polynomial]]


class Drift(NamedTuple):
    """Bit 2i stands for quantity i rising, and bit 2i + 1 for its falling."""

    weak: int
    """No step goes the other way."""
    strict: int
    """Every step goes this way by at least some fixed amount, from a set that is bounded that way."""


class Move:
    """Some of the steps from a region. For each quantity in turn, the pieces of its next value."""

    def __init__(self, quantities: Sequence[Polynomial], states: int, after: Sequence[Pieces]) -> None:
        self._quantities, self._after = quantities, after
        box = tuple(join([part.range_of(p) for part, p in own]) for own in after[:states])
        limits = (_limits(m, *own[0]) for m, own in zip(quantities[states:], after[states:]))
        self.image = Region(box, tuple(limit for own in limits for limit in own))

    @cached_property
    def drift(self) -> Drift:
        weak = strict = 0
        for i, (quantity, own) in enumerate(zip(self._quantities, self._after)):
            values = join(part.range_of(quantity) for part, _ in own)
            change = join(part.range_of(_difference(p, quantity)) for part, p in own)
            weak |= ((change.lo >= 0) + 2 * (change.hi <= 0)) << 2 * i
            rises, falls = change.lo > 0 and values.hi < INFINITY, change.hi < 0 and values.lo > -INFINITY
            strict |= (rises + 2 * falls) << 2 * i
        return Drift(weak, strict)


def moves(system: System, region: Region, inputs: Box, measures: Sequence[Polynomial] = ()) -> list[Move]:
    """Moves that cover all steps from the region under the inputs. Raises `Undefined`."""
    n, quantities = system.dimension, (*_states(system.dimension), *measures)
    branches = list(islice(system.branches(region, inputs), _FEW_BRANCHES + 1))
    if len(branches) <= _FEW_BRANCHES:
        following = ((part, (*f, *(_composed(m, f) for m in measures))) for part, f in branches)
        return [Move(quantities, n, [[(part, p)] for p in after]) for part, after in following]
    whole = system.lift(region, inputs)
    apart = [list(pieces(update, whole)) if whole else [] for update in system.updates]
    return [Move(quantities, n, apart)] if all(apart) else []


def _limits(measure: Polynomial, part: Region, after: Polynomial) -> Iterator[Inequality]:
    """A measure's next value is bounded both directly, and as its present value plus its change."""
    stepwise = bound(_SUM, [part.range_of(measure), part.range_of(_difference(after, measure))])
    values = stepwise.meet(part.range_of(after)) or stepwise
    yield Inequality(measure, values.lo, True, values.lo_open)
    yield Inequality(measure, values.hi, False, values.hi_open)


@lru_cache(maxsize=8)
def _states(count: int) -> tuple[Polynomial, ...]:
    return variables(0, count)


_difference = lru_cache(maxsize=4096)(Polynomial.__sub__)
_composed = lru_cache(maxsize=1024)(Polynomial.compose)
