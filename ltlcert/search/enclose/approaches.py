"""Boxes on the way to a loop. Runs draw together long before they settle, so many parts can share one."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box, Interval, inside
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import LimitError, Rejected
from ltlcert.kernel.rules.enclosure import Enclosure
from ltlcert.kernel.rules.lead import Loop
from ltlcert.kernel.rules.replay import Part, Replay
from ltlcert.search.enclose.hints import Costs, Hints, fixed_states
from ltlcert.search.enclose.loops import widened

_SHORTEST = 4  # Steps. A shorter approach saves less than it costs to try it.
_INVESTED = 0.5  # Of the steps that parts take, what may be spent before approaches have saved any.
_PATIENCE = 3  # A box gets this many times the steps that the part inside it needed.
_RETREAT, _ADVANCE = fmpq(1, 3), fmpq(3, 2)  # Of a box's reach, after a failure and after a success.
_TRIES = 2


@dataclass
class Approaches:
    """Adds approaches to `loops`, backwards along parts that have found their way into one."""

    replay: Replay
    hints: Hints
    costs: Costs
    loops: list[Loop]
    _credit: float = 0.0
    _reach: dict[int, fmpq] = field(default_factory=dict)
    """For each octave of steps, how far a box extends from its part towards all other runs."""

    def extend(self, trail: Sequence[Part], entered: int) -> Generator[float, None, None]:
        """`trail` has a part at each of its steps, up to the one at which it entered that loop."""
        self._credit += _INVESTED * len(trail) + self._length(entered)
        end, tries = len(trail) - 1, _TRIES
        while end >= 2 * _SHORTEST and tries and self._credit > 0:
            part = trail[end // 2]
            octave = part.step.bit_length()
            reach = self._reach.get(octave, fmpq(1))
            box = self._box(part, reach)
            if box and (yield from self._approaching(part, box, _PATIENCE * (end - end // 2))):
                self._reach[octave], end, tries = min(fmpq(1), reach * _ADVANCE), end // 2, _TRIES
            else:
                self._reach[octave], tries = reach * _RETREAT, tries - 1
                if box == self._box(part, reach * _RETREAT):  # The part itself is too wide to be boxed.
                    self._credit -= len(trail)
                    return

    def _length(self, index: int) -> int:
        loop = self.loops[index]
        return 0 if loop.into is None else loop.period + self._length(loop.into)

    def _box(self, part: Part, reach: fmpq) -> Box | None:
        own, spread = part.enclosure.region.box, self.hints.spread(part.step)
        if spread is None:
            return None
        wanted = tuple(
            Interval(a.lo - reach * (a.lo - min(a.lo, b.lo)), a.hi + reach * (max(a.hi, b.hi) - a.hi))
            for a, b in zip(own, spread)
        )
        return widened(own, wanted, self.replay)

    def _approaching(self, part: Part, box: Box, most: int) -> Generator[float, None, bool]:
        replay, (generators, bits) = self.replay, (part.enclosure.generators, part.enclosure.bits)
        fixed, letters = fixed_states(replay.system), list[Cube]()
        plain = [(i, loop.box) for i, loop in enumerate(self.loops) if not loop.conserved]
        hopeful = [i for i, own in plain if all(box[v].within(own[v]) for v in fixed)]
        try:
            for enclosure, letter in replay.tube(Enclosure(Region(box), generators, bits), 0):
                if len(letters) > most or self.hints.is_blurred(enclosure):
                    break
                for index in hopeful if letters else ():
                    if inside(enclosure.region.box, target := self.loops[index].region.box):
                        approach = Loop(box, len(letters), 0, generators, into=index)
                        replay.turns[approach, target, 0, bits] = letters[:]
                        if replay.ends_in(part, [*self.loops, approach], len(self.loops)):
                            self.loops.append(approach)
                            return True
                letters.append(letter)
                self._credit -= 1
                yield self.costs.of_step(enclosure)
        except (Undefined, LimitError, Rejected):
            pass
        return False
