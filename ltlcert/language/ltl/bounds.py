"""The steps in `X[3]`, `F[2:5]`, `G<=3` and `U[0:N]`."""

import re
from collections.abc import Mapping

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.claim.formula import SHIFTS, Op
from ltlcert.kernel.errors import InputError, LimitError, Span, did_you_mean
from ltlcert.language.ltl.spelling import NAME, plain

Bounds = tuple[int, int | None]  # the first step, and the last if there is one

_COUNT = rf"([0-9]+|{NAME.pattern})"
_STEP = re.compile(rf"\[ ?{_COUNT} ?\]")
_RANGE = re.compile(rf"\[ ?{_COUNT} ?(?::|\.\.|,) ?(?:{_COUNT}|\$|∞)? ?\]")
_LIMIT = re.compile(rf"([<>]=?) ?{_COUNT}")


def read_bounds(op: Op, place: Span, constants: Mapping[str, fmpq]) -> Bounds:
    """The steps in the square brackets at `place`."""
    text, sign = plain(place.content), op.value
    if op in SHIFTS:
        if not (match := _STEP.fullmatch(text)):
            hint = f"write {sign}[3], or {'F' if op is Op.NEXT else 'O'}[2:5] for a range"
            raise InputError(f"{sign} takes one whole number of steps", place, hint)
        return (steps := _steps(match[1], place, constants)), steps
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(f"{sign} takes a range of whole numbers of steps", place, f"write {sign}[0:3]")
    first = _steps(match[1], place, constants)
    if match[2] is None or (match[2] == "inf" and "inf" not in constants):
        return first, None
    if (last := _steps(match[2], place, constants)) < first:
        raise InputError("the bounds are reversed", place, f"did you mean {sign}[{last}:{first}]?")
    return first, last


def read_limit(place: Span, constants: Mapping[str, fmpq]) -> Bounds:
    """The steps that meet the relation at `place`, such as `<=3`."""
    if not (match := _LIMIT.fullmatch(plain(place.content))):
        raise InputError("a bound is a whole number of steps", place, "write F<=3")
    steps = _steps(match[2], place, constants)
    if (match[1], steps) == ("<", 0):
        raise InputError("no step is before step 0", place, "<=0 is the present step")
    if match[1] == ">":
        return _steps(str(steps + 1), place, {}), None
    return {"<=": (0, steps), "<": (0, steps - 1), ">=": (steps, None)}[match[1]]


def _steps(text: str, place: Span, constants: Mapping[str, fmpq]) -> int:
    if text in constants:
        if constants[text].q != 1 or constants[text] < 0:
            raise InputError(f"a bound is a whole number of steps, and {text} is {constants[text]}", place)
        text = str(constants[text])
    elif text[0] not in "0123456789":
        cause = f"a bound is a whole number of steps, or a const: '{text[:60]}' is neither"
        raise InputError(cause, place, did_you_mean(text, constants))
    if len(text) > limits.DIGITS or int(text) > limits.BOUND:
        raise LimitError(f"this bound is past the limit of {limits.BOUND:,} steps", place)
    return int(text)
