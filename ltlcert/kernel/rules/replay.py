"""Following enclosures of the system's runs, together with the states that an automaton may be in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Box, hull, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube, accepts_lasso
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.data import Lead, Run
from ltlcert.kernel.rules.letters import letter_of, letters_of
from ltlcert.kernel.rules.product import Start
from ltlcert.kernel.rules.rays import UnboundedBox
from ltlcert.kernel.rules.tube import Enclosure, halved


class Strand(NamedTuple):
    """Some of the runs at one step: the automaton's states, and an enclosure of the system's."""

    states: frozenset[int]
    enclosure: Enclosure


@dataclass(frozen=True)
class Replay:
    """All runs of the system, or just `run`, as `automaton` reads them.

    With `certain`, a strand has the states that the automaton surely can be in. Without it, it has every
    state that the automaton might be in.
    """

    system: System
    labels: Sequence[Condition]
    automaton: Automaton
    run: Run | None
    certain: bool

    def inputs(self, step: int) -> Box:
        return self.system.input_box if self.run is None else point_box(self.run.input_at(step))

    @property
    def lasting_inputs(self) -> Box:
        """A box around the inputs that come after the run's prefix."""
        return self.system.input_box if self.run is None else self.run.loop_inputs

    def begin(self, lead: Lead) -> list[Strand]:
        regions = initial_regions(self.system) if self.run is None else [Region(point_box(self.run.initial))]
        _check_starts(len(regions) << lead.halvings)
        states = frozenset(self.automaton.initial)
        parts = [part for region in regions for part in halved(region, lead.halvings)] if states else []
        return [Strand(states, Enclosure(part, lead.bits, lead.zonotope)) for part in parts]

    def advance(self, strands: Sequence[Strand], step: int) -> list[Strand]:
        """The strands at `step` + 1. A strand ends where the automaton has no state left."""
        following = []
        for states, enclosure in strands:
            after = self._moved(states, enclosure.outline(self.labels))
            if after and (image := enclosure.step(self.system, self.inputs(step))):
                following.append(Strand(after, image))
        return following

    def lead_in(self, lead: Lead) -> list[Strand]:
        strands = self.begin(lead)
        for step in range(lead.steps):
            strands = strands and self.advance(strands, step)
        return strands

    def circuit(self, start: Enclosure, step: int, period: int) -> tuple[list[Cube], Box] | None:
        """The letters of `period` steps from `start`, and the core that `start` needs to hold their end."""
        letters, enclosure = [], start
        for offset in range(period):
            letters.append(letter_of(enclosure.outline(self.labels), self.labels))
            image = enclosure.step(self.system, self.inputs(step + offset))
            if image is None:
                return None
            enclosure = image
        return letters, enclosure.core_needed_in(start)

    def flight(self, start: UnboundedBox, period: int, bits: int) -> tuple[list[Cube], UnboundedBox]:
        """The letters of `period` steps from an unbounded box, and such a box around their end."""
        letters = []
        for _ in range(period):
            letters.append(letter_of(start, self.labels))
            start = start.image(self.system, self.lasting_inputs, bits)
        return letters, start

    def accepts(self, strands: Sequence[Strand], loop: Sequence[Cube]) -> bool:
        """Whether the automaton accepts when the strands go on with the letters of `loop` for ever."""
        states = tuple(sorted({state for strand in strands for state in strand.states}))
        return accepts_lasso(replace(self.automaton, initial=states), [], loop, self.certain)

    def _moved(self, states: frozenset[int], region: Region) -> frozenset[int]:
        if self.certain:
            letter = letter_of(region, self.labels)
            return frozenset(q for state in states for q in self.automaton.certain(state, letter))
        moves = product(states, letters_of(region, self.labels))
        return frozenset(q for state, letter in moves for q in self.automaton.possible(state, letter))


def merged(strands: Sequence[Strand]) -> Enclosure:
    """One enclosure around those of the strands."""
    first = strands[0].enclosure
    if len(strands) == 1:
        return first
    return Enclosure(Region(hull(s.enclosure.region.box for s in strands)), first.bits, first.zonotope)


def starts_of(strands: Sequence[Strand]) -> list[Start]:
    _check_starts(sum(len(strand.states) for strand in strands))
    return [Start(state, strand.enclosure.region) for strand in strands for state in sorted(strand.states)]


def _check_starts(count: int) -> None:
    if count > limits.STARTS:
        raise LimitError(f"the lead-in follows more than the limit of {limits.STARTS:,} sets of runs")
