"""Signs that mean one thing in arithmetic and another in Spot, SPIN or NuSMV.

A chain of comparisons that also reads as two conditions, joined by such a sign, is refused.
"""

from collections.abc import Sequence

from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.ltl.scanner import Kind, Piece
from ltlcert.language.ltl.spelling import RELATIONS, plain

_CONNECTIVES = {"^": "xor", "==": "<->", "=": "<->", "!=": "xor", "*": "&", "+": "|"}
_EQUALITIES = ("==", "=", "!=")
_TRUTHS = ("0", "1", "true", "false")


def refuse_two_readings(span: Span, pieces: Sequence[Piece], start: int, end: int, joints: list[int]) -> None:
    """`pieces[start:end]` is a comparison, and `joints` are its signs outside brackets."""
    relations = [joint for joint in joints if pieces[joint].text.lower() in RELATIONS]
    passed = 0
    for joint in joints:
        sign, after = pieces[joint : joint + 2]
        is_relation = sign.text.lower() in RELATIONS
        sides, passed = (passed, len(relations) - passed - is_relation), passed + is_relation
        if sign.text in _EQUALITIES:  # In SPIN, `x < 1 == 0` is `!(x < 1)`.
            lone = [pieces[i].text.lower() for i in (start, end - 1) if abs(i - joint) == 1]
            ordered = any(pieces[i].text not in _EQUALITIES for i in relations) if lone else False
            ambiguous = min(sides) > 0 or (ordered and not set(lone).isdisjoint(_TRUTHS))
        elif sign.text == "^":  # Only spacing, or a base that is a name, shows a power.
            cramped = pieces[joint - 1].kind is Kind.NUMBER and not _is_spaced(pieces, relations[0])
            ambiguous = min(sides) > (0 if _is_spaced(pieces, joint) or cramped else 1)
            ambiguous &= _is_spaced(pieces, joint) or pieces[joint - 1].kind is Kind.NUMBER
        else:  # Spot's `+` and `*` are taken for connectives only between two ranges.
            ambiguous = sign.text in _CONNECTIVES and min(sides) > 1
        if ambiguous:
            raise _two_readings(span, pieces[start : joint + 1], pieces[joint:end])
        if sign.text == after.text == "-" and sign.end == after.start and after.end < pieces[joint + 2].start:
            cause = "'--' has two readings: minus a negative number, and NuSMV's comment"
            raise InputError(cause, span.part(sign.start, after.end), "write + or, for a comment, #")
    if pieces[end].text == "=>" and pieces[end + 1].text in ("0", "1") and pieces[end + 2].text in (")", ""):
        left, right = plain(span.content[pieces[start].start : pieces[end].start]), pieces[end + 1].text
        cause = f"this has two readings: `{left} >= {right}`, and `({left}) -> {_TRUTHS[3 - int(right)]}`"
        raise InputError(cause, span.part(pieces[end].start, pieces[end].end), "write the one that you mean")


def _is_spaced(pieces: Sequence[Piece], index: int) -> bool:
    before, sign, after = pieces[index - 1 : index + 2]
    return before.end < sign.start or sign.end < after.start


def _two_readings(span: Span, left: Sequence[Piece], right: Sequence[Piece]) -> InputError:
    """The sign is the last of `left`, and the first of `right`."""
    sign = right[0]

    def text(first: Piece, last: Piece) -> str:
        return plain(span.content[first.start : last.end])

    logical = f"({text(left[0], left[-2])}) {_CONNECTIVES[sign.text]} ({text(right[1], right[-1])})"
    if sign.text in _EQUALITIES:
        numeric = f'the chain `"{text(left[0], right[-1])}"`'
    else:
        kind = {"^": "power", "*": "product", "+": "sum"}[sign.text]
        numeric = f'the chain `"{text(left[0], right[-1])}"` with a {kind} in it'
    cause = f"'{sign.text}' has two readings here: `{logical}`, and {numeric}"
    return InputError(cause, span.part(sign.start, sign.end), "write the one that you mean, as it is shown")
