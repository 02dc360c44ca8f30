"""Strategies that take turns.

A strategy is a generator. It yields an estimate of the seconds that its last piece of work cost, a new
strategy, or a proof. The stage that is furthest behind its share goes next, and within it the strategy that
has spent least. Since the estimates count operations and never read a clock, the same input gives the same
proof on a busy machine as on an idle one.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple, TypeVar

from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.data import Proof
from ltlcert.search.journal import Journal

Event = TypeVar("Event")
Result = TypeVar("Result")


class Fork(NamedTuple):
    """A new strategy. It waits `delay`, and within its stage its costs count `price` times its parent's."""

    stage: str
    strategy: Strategy
    delay: float = 0.0
    price: float = 1.0


Strategy = Iterator[float | Fork | Proof]

Shares = Callable[[str, float], float]
"""A stage's share of the time, given the estimated seconds so far. A share of 0 ends its strategies."""


def take_turns(forks: Iterable[Fork], journal: Journal, share: Shares) -> Iterator[Proof | float]:
    """Each proof that a strategy proposes, and between them the estimated time so far."""
    order, now = count(), 0.0
    delayed = sorted((fork.delay, next(order), fork) for fork in forks)
    queues: dict[str, list[tuple[float, int, Fork]]] = {}
    clocks: dict[str, float] = {}  # For each stage, its costs divided by its share.
    levels: dict[str, float] = {}  # For each stage, what a strategy that joins it counts as having spent.
    while delayed or any(queues.values()):
        tick()
        stage = min((stage for stage in queues if queues[stage]), key=clocks.__getitem__, default=None)
        if stage is None or (delayed and delayed[0][0] <= clocks[stage]):
            due, _, fork = heapq.heappop(delayed)
            clocks[fork.stage] = max(clocks.get(fork.stage, 0.0), due)
            heapq.heappush(
                queues.setdefault(fork.stage, []), (levels.get(fork.stage, 0.0), next(order), fork)
            )
            continue
        spent, _, fork = heapq.heappop(queues[stage])
        now, levels[stage], event = max(now, clocks[stage]), spent, None
        if portion := share(stage, now):
            with journal.stage(stage), failing_alone(stage, journal):
                event = next(fork.strategy, None)
        if event is None:
            continue
        if isinstance(event, Fork):
            own = "witness" if stage == "witness" else event.stage  # A proof about one run keeps its stage.
            child = event._replace(stage=own, price=event.price * fork.price)
            heapq.heappush(delayed, (now + event.delay, next(order), child))
        elif isinstance(event, Proof):
            yield event
        else:
            yield now
            clocks[stage] += event / portion
            spent += event * fork.price
        heapq.heappush(queues[stage], (spent, next(order), fork))


def side_attempt(
    attempt: Generator[Event, None, Result], journal: Journal, name: str = "an optional step"
) -> Generator[Event, None, Result | None]:
    """Run a part of a strategy that the rest can do without. If it fails, the result is None."""
    with failing_alone(name, journal):
        return (yield from attempt)
    return None


@contextmanager
def failing_alone(name: str, journal: Journal) -> Iterator[None]:
    """Note a failure that other work need not share, and go on after the block."""
    try:
        yield
    except LimitError as limit:
        journal.note(f"{name} stopped: {limit.cause}")
    except Undefined:
        journal.note(f"{name} stopped: a step is not shown to be defined on all of a set")
    except OverflowError:
        journal.note(f"{name} stopped: a number is too large for floating point")
    except MemoryError:
        journal.note(f"{name} stopped: out of memory")
    except (ArithmeticError, ValueError) as error:  # Such as a NaN, or a singular matrix.
        journal.note(f"{name} stopped on numerical trouble: {error}")
