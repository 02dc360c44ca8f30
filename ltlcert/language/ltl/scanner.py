"""Cutting a formula's text into words, numbers, signs and quotations, with its brackets matched."""

import re
from enum import Enum
from typing import NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.ltl.spelling import NAME, OPERATORS, plain


class Kind(Enum):
    WORD = "word"
    NUMBER = "number"
    QUOTATION = "quotation"
    SIGN = "sign"
    END = "end"


class Piece(NamedTuple):
    """`text` is in plain spelling; `start:end` is its place in the formula's span."""

    kind: Kind
    text: str
    start: int
    end: int


_LONG_SIGNS = [s for s in OPERATORS if len(s) > 1 and not s.isalpha()] + ["<=", ">=", "==", "!=", "**"]
_SIGN = "|".join(re.escape(s).replace(r"\-", "[-−–]") for s in sorted(_LONG_SIGNS, key=len, reverse=True))
_PIECE = re.compile(
    r"(?P<blank>[\s\u200b\u2060\ufeff]+|#.*)"
    r'|(?P<quotation>["“”„][^"“”„]*["“”]|‘[^‘’"“”„]*’)'
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)"
    rf"|(?P<word>{NAME.pattern})"
    rf"|(?P<sign>\[\s+\]|{_SIGN}|.)"
)
_CLOSER = {"(": ")", "[": "]", "{": "}"}


def scan(span: Span) -> list[Piece]:
    """The pieces of the text, and then one of kind END."""
    pieces: list[Piece] = []
    depth = 0
    for match in _PIECE.finditer(span.content):
        if match.lastgroup == "blank":
            continue
        kind = Kind(match.lastgroup)
        text = match[0] if kind is Kind.QUOTATION else plain(match[0]).replace(" ", "")
        pieces.append(Piece(kind, text, *match.span()))
        depth += (text in _CLOSER) - (text in _CLOSER.values())
        if depth > limits.NESTING:
            raise too_deep(span.part(*match.span()))
        if len(pieces) > 3 * limits.FORMULA_SIZE:
            raise too_large(span)
    end = pieces[-1].end if pieces else 0
    return [*pieces, Piece(Kind.END, "", end, end)]


def match_brackets(pieces: list[Piece], span: Span) -> dict[int, int]:
    """For the index of each opening bracket, the index of the one that closes it."""
    partner: dict[int, int] = {}
    opened: list[int] = []
    for index, (_, text, start, end) in enumerate(pieces):
        if text in _CLOSER:
            opened.append(index)
        elif text in _CLOSER.values():
            if not opened:
                raise InputError(f"this '{text}' closes no bracket", span.part(start, end))
            if text != (wanted := _CLOSER[pieces[opened[-1]].text]):
                raise InputError(f"expected '{wanted}', not '{text}'", span.part(start, end))
            partner[opened.pop()] = index
    if opened:
        _, text, start, end = pieces[opened[-1]]
        raise InputError(f"this '{text}' is never closed", span.part(start, end), f"add '{_CLOSER[text]}'")
    return partner


def too_deep(place: Span) -> LimitError:
    return LimitError(f"the formula is nested more deeply than the limit of {limits.NESTING}", place)


def too_large(place: Span) -> LimitError:
    cause = f"with its bounds written out, the formula is past the limit of {limits.FORMULA_SIZE:,} symbols"
    return LimitError(cause, place)
