"""The initial condition, multiplied out into cases. The proof's steps bound each, or show it to be empty."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import product
from math import prod

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError, require
from ltlcert.kernel.rules.start.growth import Peak, Reach
from ltlcert.kernel.rules.start.steps import Ellipsoid, Empty, Known, Split, Sum

Step = Sum | Ellipsoid | Split | Reach | Peak
Cover = tuple[tuple[Step, ...], ...]
"""The steps for each case. It may be empty if no case needs any."""


@lru_cache(maxsize=16)
def start_regions(system: System, cover: Cover) -> tuple[Region, ...]:
    """Regions over the states whose union holds the initial set. They may overlap."""
    every = cases(system)
    require(len(cover) in (0, len(every)), "there is not one list of steps for each case of the initial set")
    found = (_region(system, case, cover[at] if cover else ()) for at, case in enumerate(every))
    regions = tuple(dict.fromkeys(filter(None, found)))
    require(len(regions) > 0, "the initial set is empty")
    return regions


def cases(system: System) -> list[list[Inequality]]:
    """The disjunctive normal form of `around_initial`."""
    most = min(limits.PIECES, limits.TERMS // max(1, system.dimension))
    if _count(system.around_initial) > most:
        raise LimitError(f"multiplied out, the initial set has more than the limit of {most:,} cases")
    return _conjunctions(system.around_initial)


def _region(system: System, case: Sequence[Inequality], steps: Sequence[Step]) -> Region | None:
    with suppress(Empty):
        known = Known(case, system.dimension)
        for step in steps:
            tick()
            step.apply(known)
        box = known.box(range(system.dimension))
        return Region(box, tuple(c for c in case if c.axis is None)).meet(Region(box))
    return None


def _count(condition: Condition) -> int:
    if isinstance(condition, Inequality):
        return 1
    counts = [_count(part) for part in condition.parts]
    return min(prod(counts) if condition.every else sum(counts), limits.PIECES + 1)


def _conjunctions(condition: Condition) -> list[list[Inequality]]:
    tick()
    if isinstance(condition, Inequality):
        return [[condition]]
    parts = [_conjunctions(part) for part in condition.parts]
    if not condition.every:
        return [conjunction for part in parts for conjunction in part]
    return [[inequality for chosen in choice for inequality in chosen] for choice in product(*parts)]
