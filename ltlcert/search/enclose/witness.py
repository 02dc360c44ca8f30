"""One run, read by an automaton of the bad words through the moves that its letters make certain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube, accepts_lasso
from ltlcert.kernel.rules.lead import Loop
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.kernel.rules.replay import Part, Replay


class Witness(Replay):
    """It tells the search when to stop. The checker needs no automaton for a violation."""

    def moved(self, states: frozenset[int], seen: Region) -> frozenset[int]:
        letter = letter_of(seen, self.labels)
        return frozenset(q for state in states for q in self.automaton.certain(state, letter))

    def settles(self, states: frozenset[int], loop: Sequence[Cube], prefix: Sequence[Cube] = ()) -> bool:
        return accepts_lasso(replace(self.automaton, initial=tuple(sorted(states))), prefix, loop, True)

    def ends_in(self, part: Part, loops: Sequence[Loop], index: int) -> bool:
        (prefix, cycle), delay = self.word(loops, index, part.enclosure, part.step), loops[index].delay
        later = self.advance(part, delay)
        return later is not None and self.settles(later.states, cycle, prefix[delay:])
