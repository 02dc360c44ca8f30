"""Cutting a model's text into tokens, and the tokens into statements."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.errors import LimitError, Span

_KEYWORDS = ("const", "state", "input", "let", "init", "label", "spec")
# These are plain names too, so each starts a statement only where a name could not stand.
_SOFT_KEYWORDS = ("param", "mode", "hold", "der", "discretize")
STATEMENTS = _KEYWORDS + _SOFT_KEYWORDS
OPENERS, CLOSERS = ("(", "[", "{"), (")", "]", "}")
RESERVED = ("if", "then", "else", "and", "or", "not", "in", "true", "false")

# Each sign's usual spelling, and the others that are read as it.
_SPELLINGS = {
    "-": "− – ‐ ‑ ‒",
    "*": "× · ⋅ ∙ ∗",
    "/": "÷ ∕ ⁄",
    "^": "** ˆ",
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "!=": "≠ ~=",
    "'": "′ ’ ‘ ʹ ʼ ´",
    "and": "& && ∧ /\\",
    "or": "| || ∨ \\/",
    "not": "! ~ ¬",
    "in": "∈",
    "true": "⊤",
    "false": "⊥",
    "->": "=> → ⇒",
    "<->": "<=> ↔ ⇔",
}
_USUAL = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}
_KINDS = {
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), "RELATION"),
    **dict.fromkeys("+-", "SIGN"),
    **dict.fromkeys("*/", "SCALE"),
    **dict.fromkeys(("true", "false"), "TRUTH"),
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_RAISED + "⁻−–‐‑‒", "0123456789------")
_NOT_LETTERS = _RAISED + "ʹʼˆ¼½¾⅐-⅞"
_NAME = rf"[^\W\d{_NOT_LETTERS}](?:[^\W{_NOT_LETTERS}]|[\u0300-\u036f])*+"
_TOKEN = re.compile(
    rf"""(?P<NEWLINE>\n)
       | (?P<SPACE>(?:[^\S\n]|[\u200b\u200e\u200f\u2060\ufeff])++|\#[^\n]*)
       | (?P<NUMBER>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–‐‑‒]?[0-9]+)?)
       | (?P<NAME>{_NAME})
       | (?P<SUPERSCRIPT>⁻?[{_RAISED}]+)
       | (?P<QUOTED>"[^"\n]*")
       | (?P<OTHER><[-=]>|[-=]>|[<>=!~]=|\*\*|&&|\|\||/\\|\\/|.)""",
    re.VERBOSE,
)

# A line goes on after one of these kinds of token, or when the next starts with one of those.
_UNFINISHED = {"RELATION", "SIGN", "SCALE", "^", "=", ",", "->", "<->", *RESERVED}
_CONTINUING = {"then", "else", "and", "or", "->", "<->"}
_FORMULA_OPERATORS = {"U", "R", "W", "M", "V", "S", "xor", "XOR", "⊕", "iff", "unless"}


class Token(NamedTuple):
    """`text` is the usual spelling of what stands at `start:end` in the source's whole text."""

    kind: str
    text: str
    start: int
    end: int


def is_name(text: str) -> bool:
    """Whether a model may declare this name."""
    well_formed = re.fullmatch(_NAME, text) and unicodedata.is_normalized("NFC", text)
    return bool(well_formed) and text.lower() not in RESERVED


def place(source: Span, start: int, end: int) -> Span:
    """The span between two positions of tokens."""
    return Span(source.name, source.text, start, end)


def tokens(source: Span) -> list[Token]:
    """The tokens of one expression, which may be spread over lines."""
    return [token for line in _lines(source) for token in line]


def statements(source: Span) -> Iterator[list[Token]]:
    """The tokens of each statement. A spec's formula is one token, of the kind FORMULA.

    The words in `_KEYWORDS` are keywords only at the start of a line, where they always begin a
    statement. So a missing bracket or operand can't swallow the statements after it.
    """
    current: list[Token] = []
    depth = 0
    for line in _lines(source):
        first = line[0]
        goes_on = bool(current) and (depth > 0 or _goes_on(current, first))
        after = primed_end(line)
        is_update = after is not None and (not goes_on or _kind_at(line, after) == "=")
        keyword = None if after else _keyword(line, goes_on)
        if keyword:
            line[0] = first._replace(kind=keyword, text=keyword)
        if current and (is_update or keyword or not goes_on):
            yield _with_formula(current)
            current, depth = [], 0
        current += line
        depth += sum((token.kind in OPENERS) - (token.kind in CLOSERS) for token in line)
    if current:
        yield _with_formula(current)


def primed_end(line: list[Token]) -> int | None:
    """The position after the `x'` or `x[2]'` that the line starts with, if it does."""
    at = 1
    if _kind_at(line, 1) == "[":
        at = next((i + 1 for i, token in enumerate(line) if token.kind == "]"), 0)
    return at + 1 if line[0].kind == "NAME" and _kind_at(line, at) == "'" else None


def _keyword(line: list[Token], goes_on: bool) -> str | None:
    word = line[0].text.lower().replace("discretise", "discretize")
    if line[0].kind != "NAME" or word not in STATEMENTS:
        return None
    second, third = _kind_at(line, 1), _kind_at(line, 2)
    if word == "der":
        return word if second == "(" else None
    if word in _KEYWORDS or (not goes_on and second not in ("=", "(", "[")):
        return word
    declares = third in ("in", ",", "[", "=") or (word == "discretize" and third != "RELATION")
    return word if second == "NAME" and declares else None


def _kind_at(line: list[Token], at: int) -> str | None:
    return line[at].kind if at < len(line) else None


def _goes_on(statement: list[Token], following: Token) -> bool:
    # A leading minus does not join lines: `init 0 <= x <= 1` above `-1 <= y <= 1` would be misread.
    last = statement[-1]
    if last.kind in _UNFINISHED or following.kind in _CONTINUING:
        return True
    return statement[0].kind == "spec" and not _FORMULA_OPERATORS.isdisjoint((last.text, following.text))


def _with_formula(statement: list[Token]) -> list[Token]:
    if statement[0].kind == "spec" and len(statement) > 3 and statement[2].kind == "=":
        return [*statement[:3], Token("FORMULA", "", statement[3].start, statement[-1].end)]
    return statement


def _lines(source: Span) -> Iterator[list[Token]]:
    """The tokens of each line that has any."""
    line: list[Token] = []
    depth = count = 0
    for match in _TOKEN.finditer(source.text, source.start, source.end):
        if match.lastgroup == "NEWLINE":
            if line:
                yield line
            line = []
        elif match.lastgroup != "SPACE":
            token = Token(*_classified(str(match.lastgroup), match.group()), *match.span())
            line.append(token)
            count += 1
            if count > limits.MODEL_TOKENS:
                cause = f"there are more than the limit of {limits.MODEL_TOKENS:,} names, numbers and signs"
                raise LimitError(cause, place(source, token.start, token.end))
            depth = max(0, depth + (token.kind in OPENERS) - (token.kind in CLOSERS))
            if depth > limits.NESTING:
                cause = f"brackets are nested deeper than the limit of {limits.NESTING}"
                raise LimitError(cause, place(source, token.start, token.end))
    if line:
        yield line


def _classified(group: str, text: str) -> tuple[str, str]:
    """The kind and the usual spelling of a token."""
    if group == "NAME" and text.lower() not in RESERVED:
        return group, unicodedata.normalize("NFC", text)
    if group in ("NAME", "OTHER"):
        usual = _USUAL.get(text, text.lower())
        return _KINDS.get(usual, usual), usual
    return group, text.translate(_PLAIN)
