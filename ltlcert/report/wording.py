"""Fitting the parts of a model or a proof into a few lines."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.errors import printable
from ltlcert.language.dyn.writer import box_text, condition_text, number_text, variable_names
from ltlcert.report.names import Column, choice_text, columns, relevant_axes

Block = str | list[str]

DIGITS = 4
COLUMN = 50
"""The characters to which an entry of a table is cut."""

_MOST_SIDES, _SIDES_IN_A_ROW = 6, 3  # of a box in a sentence, and in a row of a table
_LONGEST_NUMBER = 10  # characters, past which an end of a box is rounded


def shortened(text: str, width: int = 160) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def some_of(lines: Sequence[str], most: int = 12) -> list[str]:
    """The first lines, and a count of the rest."""
    return (
        list(lines) if len(lines) <= most else [*lines[: most - 1], f"… and {len(lines) - most + 1:,} more"]
    )


def short_box_text(box: Box, claim: Claim) -> str:
    """The box as a condition, cut short if it has many sides. A long number is rounded outward."""
    every = columns(claim.system)
    axes = [axis for axis in relevant_axes(claim) if not _is_whole(every[axis], box[axis])]
    if len(axes) > _MOST_SIDES and len({box[axis] for axis in axes}) == 1:
        return _side_text(Column("every state", 0), _outward(box[axes[0]]), None)
    shown = axes if len(axes) <= _MOST_SIDES else axes[:_SIDES_IN_A_ROW]
    sides = [_side_text(every[axis], _outward(box[axis]), None) for axis in sorted(shown)]
    return " and ".join(sides + [f"{len(axes) - len(shown)} more"] * (shown != axes)) or "any state"


def rounded_box(box: Box, claim: Claim) -> str:
    """The most telling sides, to a few digits. A side that these can't tell from a point shows as one."""
    if not box:
        return ""
    every, axes = columns(claim.system), relevant_axes(claim)
    shown = sorted(axes[:_SIDES_IN_A_ROW])
    sides = [_side_text(every[axis], box[axis], DIGITS) for axis in shown]
    return ", ".join(sides) + ", …" * (len(axes) > _SIDES_IN_A_ROW)


def rounded_region(region: Region, claim: Claim) -> str:
    names = variable_names(claim.system) if region.constraints else ()
    constraints = [_short_comparison(condition_text(c, names, DIGITS)) for c in region.constraints]
    return ", ".join([rounded_box(region.box, claim), *some_of(constraints, 3)])


def _short_comparison(text: str) -> str:
    """Cut in its left side, since a threshold that is cut short reads as another number."""
    form, relation, threshold = text.rsplit(" ", 2) if text.count(" ") > 1 else (text, "", "")
    return f"{shortened(form, COLUMN)} {relation} {threshold}".rstrip()


def _is_whole(column: Column, side: Interval) -> bool:
    """Whether the side allows all the values of a mode, which goes without saying."""
    return column.finite is not None and len(column.words_in(side)) == len(column.finite.names)


def _side_text(column: Column, side: Interval, digits: int | None) -> str:
    if column.finite:
        words = column.words_in(side)
        return choice_text(column, words) if words else f"{column.name} at none of its values"
    if not side.bounded:
        lo, hi = (number_text(end, digits) if isinstance(end, fmpq) else "" for end in side[:2])
        if lo:
            return f"{column.name} {'>' if side.lo_open else '>='} {lo}"
        return f"{column.name} {'<' if side.hi_open else '<='} {hi}" if hi else f"any {column.name}"
    if digits and (lo := number_text(side.lo, digits)) == number_text(side.hi, digits):
        return f"{column.name} {'=' if side.lo == side.hi and lo == number_text(side.lo) else '≈'} {lo}"
    return box_text((side,), [column.name], digits)


def _outward(side: Interval) -> Interval:
    def end(value: fmpq, rounding: str) -> fmpq:
        if not isinstance(value, fmpq) or len(number_text(value)) <= _LONGEST_NUMBER:
            return value
        rounded = Context(DIGITS, rounding).divide(Decimal(int(value.p)), Decimal(int(value.q)))
        return fmpq(*rounded.as_integer_ratio())

    return side._replace(lo=end(side.lo, ROUND_FLOOR), hi=end(side.hi, ROUND_CEILING))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The rows as a table with its columns flush left."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class Section(NamedTuple):
    """One step of an explanation. A block is a paragraph, or else lines to be shown as they are."""

    title: str
    blocks: Sequence[Block]
