"""Strategies that take turns.

A strategy is a generator. It yields an estimate of the seconds that its last piece of work cost, a new
strategy, or a proof. The stage that is furthest behind its share goes next, and within it the strategy that
has spent least. Since the estimates count operations and never read a clock, the same input gives the same
proof on a busy machine as on an idle one.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.data import Proof
from ltlcert.search.journal import Journal

SHARES = {
    "graph": 2.0,
    "refinement": 1.0,
    "certificates": 1.0,  # Mostly spent in a worker, beside the other stages.
    "witness": 1.5,
    "enclosures": 0.5,
    "simulation": 0.35,
}
TIRING = {"enclosures": 1.5, "simulation": 3.0}
"""These mostly succeed at once or not at all, so their shares are soon divided by this much."""


class Fork(NamedTuple):
    """A new strategy. It waits `delay`, and within its stage its costs count `price` times its parent's."""

    stage: str
    strategy: Strategy
    delay: float = 0.0
    price: float = 1.0


Strategy = Iterator[float | Fork | Proof]

_Queue = list[tuple[float, int, Fork]]


def take_turns(forks: Iterable[Fork], journal: Journal) -> Iterator[Proof | float]:
    """Each proof that a strategy proposes, and between them the estimated time so far."""
    order, now = count(), 0.0
    delayed: _Queue = sorted((fork.delay, next(order), fork) for fork in forks)
    queues: dict[str, _Queue] = {stage: [] for stage in SHARES}
    clocks, levels = dict.fromkeys(SHARES, 0.0), dict.fromkeys(SHARES, 0.0)
    while delayed or any(queues.values()):
        tick()
        stage = min((stage for stage in SHARES if queues[stage]), key=clocks.__getitem__, default=None)
        if delayed and (stage is None or delayed[0][0] <= clocks[stage]):
            due, _, fork = heapq.heappop(delayed)
            clocks[fork.stage] = max(clocks[fork.stage], due)
            heapq.heappush(queues[fork.stage], (levels[fork.stage], next(order), fork))
            continue
        assert stage is not None
        levels[stage], _, fork = heapq.heappop(queues[stage])
        now, spent = max(now, clocks[stage]), levels[stage]
        event = _next_event(fork, journal)
        if event is None:
            continue
        if isinstance(event, Fork):
            own = (
                "witness" if stage == "witness" else event.stage
            )  # A proof about one run stays in its stage.
            child = event._replace(stage=own, price=event.price * fork.price)
            heapq.heappush(delayed, (now + event.delay, next(order), child))
        elif isinstance(event, Proof):
            yield event
        else:
            yield now
            slowdown = min(TIRING.get(stage, 1.0), 1 + now)
            if journal.suspect and stage not in ("witness", "simulation"):
                slowdown *= 6  # The requirement is most likely false.
            clocks[stage] += event * slowdown / SHARES[stage]
            spent += event * fork.price
        heapq.heappush(queues[stage], (spent, next(order), fork))


def _next_event(fork: Fork, journal: Journal) -> float | Fork | Proof | None:
    try:
        with journal.stage(fork.stage):
            return next(fork.strategy, None)
    except LimitError as limit:
        journal.note(f"{fork.stage} stopped: {limit.cause}")
    except OverflowError:
        journal.note(f"{fork.stage} stopped: a number is too large for floating point")
    except (ArithmeticError, ValueError) as error:  # Such as a NaN. Other strategies may not mind it.
        journal.note(f"{fork.stage} stopped on numerical trouble: {error}")
    return None
