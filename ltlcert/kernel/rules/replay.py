"""Following a lead: enclosures of the runs, with their letters or the states that an automaton may be in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice, product
from typing import NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Box, inside, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube, accepts_lasso
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import LimitError, Rejected, require
from ltlcert.kernel.rules.enclosure import Enclosure, Step
from ltlcert.kernel.rules.lead import Lead, Leg, Loop, Run
from ltlcert.kernel.rules.letters import ANY_LETTER, letter_of, letters_of
from ltlcert.kernel.rules.product import Start

Word = tuple[list[Cube], list[Cube]]
"""A prefix and a loop of partly known letters."""

_NO_RETURN = "the loop's set does not return into itself"
_NO_ARRIVAL = "an approach does not lead into its loop's box"


@dataclass(frozen=True)
class Runs:
    """All runs from the regions of `initial`, or just `run`, as the labels show them."""

    system: System
    labels: Sequence[Condition]
    initial: Sequence[Region]
    run: Run | None
    turns: dict[tuple[Loop, Box, int, int], list[Cube]] = field(
        default_factory=dict, init=False, compare=False
    )
    """What `turn` has returned, by its arguments."""

    def inputs(self, step: int) -> Box:
        return self.system.input_box if self.run is None else point_box(self.run.input_at(step))

    @property
    def lasting_inputs(self) -> Box:
        """A box around the inputs that come after the run's prefix."""
        return self.system.input_box if self.run is None else self.run.loop_inputs

    def roots(self, lead: Lead) -> list[Enclosure]:
        regions = self.initial if self.run is None else [Region(point_box(self.run.initial))]
        return [Enclosure(region, lead.generators, lead.bits) for region in regions]

    def tube(self, enclosure: Enclosure, first: int) -> Iterator[tuple[Enclosure, Cube]]:
        """The enclosures from that of step `first` on, each with its letter. The set must not be empty."""
        for step in count(first):
            move = Step(self.system, enclosure, self.inputs(step))
            if seen := move.seen_by(self.labels):
                yield enclosure, letter_of(seen, self.labels)
            if seen is None or (image := move.image()) is None:
                raise Rejected("a set that is followed is empty")
            enclosure = image

    def word(self, loops: Sequence[Loop], index: int, entry: Enclosure, step: int) -> Word:
        """The letters of the runs that are in `entry` at `step`, read off the loops from `index` on."""
        loop, prefix = loops[index], list[Cube]()
        enters = inside(loop.coordinates(entry.region.box), loop.region.box)
        require(enters, "the loop's box does not hold the end of the lead-in")
        self.require_lasting(step)
        while True:
            target = loop if loop.into is None else loops[loop.into]
            key = loop, target.target, step if self.run else 0, entry.bits
            if key not in self.turns:
                self.turns[key] = self.turn(*key)
            if loop.into is None:
                return prefix + self.turns[key][: loop.delay], self.turns[key][loop.delay :]
            loop, prefix = target, prefix + self.turns[key]

    def lasso(self, lead: Lead) -> Word:
        """The word of the one run."""
        require(len(lead.legs) == 1 and lead.legs[0].cut is None, "a violating run has not just one leg")
        (leg,), (root,) = lead.legs, self.roots(lead)
        tube = self.tube(root, 0)
        prefix = [letter for _, letter in islice(tube, leg.steps)]
        if leg.loop is None:
            return prefix, [ANY_LETTER]
        (entry, letter), delay = next(tube), lead.loops[leg.loop].delay
        if delay:
            prefix += [letter, *(letter for _, letter in islice(tube, delay - 1))]
        before, cycle = self.word(lead.loops, leg.loop, entry, leg.steps)
        return prefix + before[delay:], cycle

    def require_lasting(self, step: int) -> None:
        require(self.run is None or step >= len(self.run.prefix), "the tail begins before the inputs repeat")

    def turn(self, loop: Loop, target: Box, step: int, bits: int) -> list[Cube]:
        """The letters of the delay and one period from `step`, if a period takes the box into `target`."""
        repeats = self.run is None or loop.period % len(self.run.loop) == 0
        require(repeats, "the loop's period is not a multiple of the inputs'")
        tube = self.tube(loop.enclosure(bits), step)
        letters: list[Cube] = []
        failure = _NO_RETURN if loop.into is None else _NO_ARRIVAL
        for enclosure, letter in islice(tube, loop.period + max(1, loop.delay)):
            require(len(letters) != loop.period or inside(enclosure.region.box, target), failure)
            letters.append(letter)
        return letters[: loop.delay + loop.period]


class Part(NamedTuple):
    """Some of the runs at one step: every state that the automaton may be in, and an enclosure."""

    step: int
    states: frozenset[int]
    enclosure: Enclosure


@dataclass(frozen=True)
class Replay(Runs):
    """The runs as `automaton` reads them. A part ends where the automaton has no state left."""

    automaton: Automaton

    def begin(self, lead: Lead) -> list[Part]:
        states = frozenset(self.automaton.initial)
        return [Part(0, states, root) for root in self.roots(lead)] if states else []

    def advance(self, part: Part | None, steps: int = 1) -> Part | None:
        for _ in range(steps):
            if part is None:
                break
            move = Step(self.system, part.enclosure, self.inputs(part.step))
            seen = move.seen_by(self.labels)
            states = self.moved(part.states, seen) if seen else frozenset()
            image = move.image() if states else None
            part = Part(part.step + 1, states, image) if image else None
        return part

    def moved(self, states: frozenset[int], seen: Region) -> frozenset[int]:
        moves = product(states, letters_of(seen, self.labels))
        return frozenset(q for state, letter in moves for q in self.automaton.possible(state, letter))

    def settles(self, states: frozenset[int], loop: Sequence[Cube], prefix: Sequence[Cube] = ()) -> bool:
        """True only if, from these states, the automaton accepts no word that ends by repeating `loop`."""
        return not accepts_lasso(replace(self.automaton, initial=tuple(sorted(states))), prefix, loop, False)

    def ends_in(self, part: Part, loops: Sequence[Loop], index: int) -> bool:
        """By the loop's letters, or else by the part's own for the length of the delay."""
        (prefix, cycle), delay = self.word(loops, index, part.enclosure, part.step), loops[index].delay
        if self.settles(part.states, cycle, prefix):
            return True
        later = self.advance(part, delay)
        return later is None or self.settles(later.states, cycle, prefix[delay:])

    def starts(self, lead: Lead) -> list[Start]:
        """Follow the lead, and return what it leaves open."""
        legs, waiting, left = iter(lead.legs), self.begin(lead)[::-1], []
        while waiting:
            leg = next(legs, Leg())
            part = self.advance(waiting.pop(), leg.steps)
            if part is None:
                continue
            if leg.cut is not None:
                waiting += cut(part, leg.cut)[::-1]
            elif leg.loop is not None:
                ends = self.ends_in(part, lead.loops, leg.loop)
                require(ends, "the enclosures' letters allow a bad behaviour")
            else:
                self.require_lasting(part.step)
                left += [Start(state, part.enclosure.region) for state in sorted(part.states)]
            if len(waiting) + len(left) > limits.STARTS:
                raise LimitError(f"the lead-in follows more than the limit of {limits.STARTS:,} sets of runs")
        return left


def cut(part: Part, inequality: Inequality) -> list[Part]:
    """The runs for which the inequality holds, and the others, unless they are shown to be none."""
    regions = (part.enclosure.region.cut(side) for side in (inequality, inequality.negation))
    return [part._replace(enclosure=replace(part.enclosure, region=region)) for region in regions if region]
