"""Strategies that take turns.

A lane is a generator. It yields an estimate of the seconds that its last piece of work cost, a new lane, or
a proof. The lane that has spent least goes next. Since the estimates count operations and never read a
clock, the same input gives the same proof on a busy machine as on an idle one.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ltlcert.base.clock import tick
from ltlcert.base.errors import LimitError
from ltlcert.proof.data import Proof
from ltlcert.search.journal import Journal


class Fork(NamedTuple):
    """A new lane. It waits `delay`, and its costs count `price` times as much as its parent's."""

    stage: str
    lane: Lane
    delay: float = 0.0
    price: float = 1.0


Lane = Iterator[float | Fork | Proof]


def take_turns(forks: Iterable[Fork], journal: Journal) -> Iterator[Proof | float]:
    """Each proof that a lane proposes, and between them the estimated time so far."""
    order = count()
    waiting = [(fork.delay, next(order), fork) for fork in forks]
    heapq.heapify(waiting)
    while waiting:
        tick()
        spent, _, fork = heapq.heappop(waiting)
        try:
            with journal.stage(fork.stage):
                event = next(fork.lane, None)
        except LimitError as limit:
            journal.note(f"{fork.stage} stopped: {limit.cause}")
            continue
        except OverflowError:
            journal.note(f"{fork.stage} stopped: a number is too large for floating point")
            continue
        if event is None:
            continue
        if isinstance(event, Fork):
            heapq.heappush(
                waiting, (spent + event.delay, next(order), event._replace(price=event.price * fork.price))
            )
        elif isinstance(event, Proof):
            yield event
        else:
            yield spent
            spent += event * fork.price
        heapq.heappush(waiting, (spent, next(order), fork))
