"""The lead-in and the tails that enclosures close, and one run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import settle
from ltlcert.kernel.arithmetic.interval import Box, hull, inside, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.errors import Rejected, require
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.kernel.rules.rays import UnboundedBox

if TYPE_CHECKING:
    from ltlcert.kernel.rules.replay import Replay, Strand


Point = tuple[fmpq, ...]


@dataclass(frozen=True)
class Loop:
    """With its core widened to `box`, the enclosure returns into itself after `period` steps."""

    box: Box
    period: int


@dataclass(frozen=True)
class Escape:
    """An unbounded box that holds the enclosures, and returns into itself after `period` steps."""

    unbounded: UnboundedBox
    period: int


@dataclass(frozen=True)
class Lead:
    """The first `steps` steps, followed by enclosures from the initial set, halved `halvings` times."""

    steps: int = 0
    halvings: int = 0
    zonotope: bool = False
    bits: int = 64


@dataclass(frozen=True)
class Run:
    """One run: its initial state, its first inputs, and the inputs that then repeat for ever."""

    initial: Point
    prefix: tuple[Point, ...] = ()
    loop: tuple[Point, ...] = ((),)

    def input_at(self, step: int) -> Point:
        if step < len(self.prefix):
            return self.prefix[step]
        return self.loop[(step - len(self.prefix)) % len(self.loop)]

    @property
    def loop_inputs(self) -> Box:
        return hull(map(point_box, self.loop))


def check_run(claim: Claim, run: Run, steps: int, tail: object) -> None:
    system = claim.system
    require(len(run.initial) == system.dimension, "the run does not start with one value for each state")
    starts_well = settle(system.initial, Region(point_box(run.initial)).decide) is True
    require(starts_well, "the run does not start in the initial set")
    require(len(run.loop) > 0, "the run's inputs do not go on for ever")
    for point in run.prefix + run.loop:
        require(inside(point_box(point), system.input_box), "an input of the run is outside its range")
    if tail is not None:
        require(steps >= len(run.prefix), "the tail begins before the inputs repeat")
    if isinstance(tail, Loop):
        require(tail.period % len(run.loop) == 0, "the loop's period is not a multiple of the inputs'")


def loop_letters(
    replay: Replay, strands: Sequence[Strand], step: int, loop: Loop | Escape | None
) -> list[Cube]:
    """Letters, perhaps partly unknown, that the strands' runs repeat for ever from `step` on."""
    from ltlcert.kernel.rules.replay import merged

    if loop is None or not strands:
        return [ANY_LETTER]
    require(loop.period > 0, "the loop's period is not positive")
    start, misfit = merged(strands), "the loop's box does not hold the end of the lead-in"
    if isinstance(loop, Escape):
        require(loop.unbounded.holds(UnboundedBox.around(start.region.box)), misfit)
        letters, end = replay.flight(loop.unbounded, loop.period, start.bits)
        require(loop.unbounded.holds(end), "the loop's set does not return into itself")
        return letters
    widened = start.widened(loop.box)
    if widened is None:
        raise Rejected(misfit)
    circuit = replay.circuit(widened, step, loop.period)
    if circuit is None or not inside(circuit[1], loop.box):
        raise Rejected("the loop's set does not return into itself")
    return circuit[0]
