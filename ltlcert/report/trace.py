"""A run written out step by step, for tables and plots."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import count, islice
from typing import NamedTuple

from ltlcert.geometry.points import holds_at
from ltlcert.kernel.arithmetic.interval import Interval, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.proof.data import Claim, Escape, Loop, Point, Run
from ltlcert.search.outcome import Outcome

_LONGEST_UNPROVED = 4096
_GLIMPSE = 200
_LARGEST_BITS = 1000  # Beyond this a float can't show the value.


class Ending(StrEnum):
    PREFIX = "prefix"
    """The requirement fails at the last step, whatever follows."""
    CYCLE = "cycle"
    """The letters from `loop_start` on repeat for ever."""
    TAIL = "tail"
    """No way of going on from `loop_start` meets the requirement, by a proof on a product graph."""
    UNPROVED = "unproved"


class Row(NamedTuple):
    step: int
    state: tuple[float, ...]
    inputs: Point
    labels: tuple[str, ...]


@dataclass(frozen=True)
class Trace:
    run: Run
    ending: Ending
    rows: tuple[Row, ...]
    last_step: int
    loop_start: int | None = None
    period: int | None = None


def trace_of(outcome: Outcome) -> Trace | None:
    """The violating run of a proof, or for `unknown` one that looked violating in simulation."""
    proof, suspect = outcome.proof, outcome.journal.suspect
    if proof is None and suspect is not None:
        length = max(1, min(suspect.steps, _LONGEST_UNPROVED))
        return Trace(suspect.run, Ending.UNPROVED, rows_of(outcome.claim, suspect.run, length), length - 1)
    if proof is None or proof.run is None:
        return None
    start, period = proof.lead.steps, proof.tail.period if isinstance(proof.tail, Loop | Escape) else None
    ending = Ending.PREFIX if proof.tail is None else Ending.CYCLE if period else Ending.TAIL
    length = max(1, start if proof.tail is None else start + (period or _GLIMPSE))
    rows = rows_of(outcome.claim, proof.run, length, 2 * proof.lead.bits)
    return Trace(proof.run, ending, rows, length - 1, start if proof.tail else None, period)


def rows_of(claim: Claim, run: Run, length: int, bits: int = 128) -> tuple[Row, ...]:
    """Up to `length` steps, computed to `bits` binary places. They end early if the run overflows."""
    return tuple(islice(_rows(claim, run, bits), length))


def _rows(claim: Claim, run: Run, bits: int) -> Iterator[Row]:
    state = run.initial
    for step in count():
        if any(abs(value).ceil().bit_length() > _LARGEST_BITS for value in state):
            return
        labels = tuple(name for name, label in claim.labels.items() if holds_at(label, state))
        yield Row(step, tuple(map(float, state)), run.input_at(step), labels)
        (image,) = claim.system.image(Region(point_box(state)), point_box(run.input_at(step)))
        state = tuple(Interval(side.lo, side.lo).rounded_out(bits).middle for side in image)
