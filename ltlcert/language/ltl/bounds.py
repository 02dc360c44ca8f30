"""The steps in `X[3]`, `F[2:5]` and `G[0:3]`."""

import re

from ltlcert.kernel import limits
from ltlcert.kernel.claim.spelling import Op, plain
from ltlcert.kernel.errors import InputError, LimitError, Span

_STEP = re.compile(r"\[ ?([0-9]+) ?\]")
_RANGE = re.compile(r"\[ ?([0-9]+) ?(?::|\.\.|,) ?(?:([0-9]+)|\$)? ?\]")


def read_bounds(op: Op, place: Span) -> tuple[int, int | None]:
    """The first and the last step in the square brackets at `place`. `F[2:]` has no last."""
    text, sign = plain(place.content), op.value
    if op is Op.NEXT:
        if not (match := _STEP.fullmatch(text)):
            raise InputError("X takes one whole number of steps", place, "write X[3], or F[2:5] for a range")
        return (steps := _steps(match[1], place)), steps
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(f"{sign} takes a range of whole numbers of steps", place, f"write {sign}[0:3]")
    first, last = _steps(match[1], place), _steps(match[2], place) if match[2] else None
    if last is not None and last < first:
        raise InputError("the bounds are reversed", place, f"did you mean {sign}[{last}:{first}]?")
    return first, last


def _steps(digits: str, place: Span) -> int:
    if len(digits) > limits.DIGITS or int(digits) > limits.BOUND:
        raise LimitError(f"this bound is past the limit of {limits.BOUND:,} steps", place)
    return int(digits)
