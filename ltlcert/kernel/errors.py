"""Errors in what a user supplied, each with its place and a hint, and the rejection of a proof."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_EXCERPT_WIDTH = 100


@dataclass(frozen=True)
class Span:
    """The characters `start:end` of a named text. Lines end in a bare newline."""

    name: str
    text: str
    start: int
    end: int

    @classmethod
    def whole(cls, name: str, text: str) -> Span:
        return cls(name, text, 0, len(text))

    @property
    def content(self) -> str:
        return self.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.text.rfind("\n", 0, self.start)

    def part(self, start: int, end: int) -> Span:
        """The span of `content[start:end]`."""
        return Span(self.name, self.text, self.start + start, self.start + end)

    def excerpt(self) -> str:
        """The span's first line, shortened if need be, above a row of carets."""
        first = max(self.start - self.column + 1, self.start - _EXCERPT_WIDTH // 2)
        shown = self.text[first : first + _EXCERPT_WIDTH].split("\n")[0]
        indent = self.start - first
        carets = "^" * max(1, min(self.end - self.start, len(shown) - indent))
        return f"    {printable(shown)}\n    {' ' * indent}{carets}"


class InputError(ValueError):
    """A model, formula, automaton, proof file or option that can't be used."""

    def __init__(self, cause: str, span: Span | None = None, hint: str | None = None) -> None:
        super().__init__(cause, span, hint)
        self.cause, self.span, self.hint = cause, span, hint

    def __str__(self) -> str:
        lines = [printable(self.cause)]
        if self.span is not None:
            place = f"{printable(self.span.name)}:{self.span.line}:{self.span.column}"
            lines = [f"{place}: {lines[0]}", self.span.excerpt()]
        if self.hint:
            lines.append(f"hint: {printable(self.hint)}")
        return "\n".join(lines)


class LimitError(InputError):
    """The input is past one of the limits in `limits`."""


class Rejected(Exception):
    """The proof does not show its claim. The message names the condition that failed."""


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


def printable(text: str) -> str:
    """`text` with a space for each control character, so that it can't steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A hint that names the known word nearest to `word`, if one is near."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.5)
    return f"did you mean '{by_lower[near[0]]}'?" if near else None
