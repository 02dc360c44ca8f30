"""Fitting the parts of a model or a proof into a few lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.dyn.writer import box_text, condition_text, number_text

Block = str | list[str]

DIGITS = 4
_MOST_SIDES = 3


def shortened(text: str, width: int = 160) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def some_of(lines: Sequence[str], most: int = 12) -> list[str]:
    """The first lines, and a count of the rest."""
    return (
        list(lines) if len(lines) <= most else [*lines[: most - 1], f"… and {len(lines) - most + 1:,} more"]
    )


def telling_axes(claim: Claim) -> list[int]:
    """All states, those that the labels speak of most first."""
    uses = Counter(
        v for label in claim.labels.values() for i in inequalities(label) for v in i.form.variables
    )
    return sorted(range(claim.system.dimension), key=lambda axis: -uses[axis])


def rounded_box(box: Box, claim: Claim) -> str:
    """The most telling sides, to a few digits. A side that these can't tell from a point shows as one."""
    if not box:
        return ""
    sides = []
    for axis in sorted(telling_axes(claim)[:_MOST_SIDES]):
        name, side = claim.system.states[axis], box[axis]
        lo, hi = number_text(side.lo, DIGITS), number_text(side.hi, DIGITS)
        sign = "=" if side.lo == side.hi and lo == number_text(side.lo) else "≈"
        sides.append(f"{name} {sign} {lo}" if lo == hi else box_text((side,), [name], DIGITS))
    return ", ".join(sides) + ", …" * (len(box) > _MOST_SIDES)


def rounded_region(region: Region, claim: Claim) -> str:
    constraints = [shortened(condition_text(c, claim.system.states, DIGITS), 50) for c in region.constraints]
    return ", ".join([rounded_box(region.box, claim), *some_of(constraints, 3)])


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The rows as a table with its columns flush left."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class Section(NamedTuple):
    """One step of an explanation. A block is a paragraph, or else lines to be shown as they are."""

    title: str
    blocks: Sequence[Block]
