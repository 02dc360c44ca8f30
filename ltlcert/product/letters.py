"""What the labels say about a region."""

from collections.abc import Sequence

from ltlcert.logic.automaton import Cube
from ltlcert.model.conditions import Condition, settle
from ltlcert.model.region import Region
from ltlcert.product.rays import Expanse

ANY_LETTER = Cube(0, 0)


def letter_of(region: Region | Expanse, labels: Sequence[Condition]) -> Cube:
    """The labels shown to hold all over the region, and those shown to hold nowhere in it."""
    true = false = 0
    for bit, label in enumerate(labels):
        truth = settle(label, region.decide)
        if truth is True:
            true |= 1 << bit
        elif truth is False:
            false |= 1 << bit
    return Cube(true, false)
