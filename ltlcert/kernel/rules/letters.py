"""What the labels say about a region."""

from collections.abc import Sequence

from ltlcert.kernel.arithmetic.conditions import Condition, settle
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import System

ANY_LETTER = Cube(0, 0)
_MOST_CUTS = 16  # Enough for four labels that all straddle the region.


def letter_of(region: Region, labels: Sequence[Condition]) -> Cube:
    """The labels shown to hold all over the region, and those shown to hold nowhere in it."""
    true = false = 0
    for bit, label in enumerate(labels):
        truth = settle(label, region.decide)
        if truth is True:
            true |= 1 << bit
        elif truth is False:
            false |= 1 << bit
    return Cube(true, false)


def letter_at(system: System, states: Region, labels: Sequence[Condition]) -> Cube:
    """The letter of a region of states, whose labels may read nodes. Raises `Undefined`."""
    lifted = system.lift(states, system.input_box, system.nodes_read(labels))
    return letter_of(lifted, labels) if lifted else ANY_LETTER


def letters_of(region: Region, labels: Sequence[Condition]) -> set[Cube]:
    """Partial letters, of which each point of the region has one.

    Where the region straddles a boundary, one partial letter would allow both of `x > 0` and `x <= 0` to
    be false. So the region is cut, a few times at most.
    """
    letters, parts, cuts = set(), [region], 0
    while parts:
        part = parts.pop()
        letter = letter_of(part, labels)
        unknown = [label for bit, label in enumerate(labels) if not (letter.true | letter.false) >> bit & 1]
        cut = settle(unknown[0], part.decide) if len(unknown) > 1 and cuts < _MOST_CUTS else True
        if isinstance(cut, bool):
            letters.add(letter)
        else:
            parts += filter(None, (part.cut(cut), part.cut(cut.negation)))
            cuts += 1
    return letters
