"""The names that a formula may use. Declared names win over operators."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.language.ltl.scanner import Kind, Piece
from ltlcert.language.ltl.spelling import GLUED, ORDINARY, operator


@dataclass(frozen=True)
class Vocabulary:
    """A model's labels and its numeric names. With `labels` None, any name is a proposition.

    Among the `values`, the `states` may take a prime, and the `constants` never change.
    """

    labels: frozenset[str] | None
    values: frozenset[str]
    states: frozenset[str]
    constants: Mapping[str, fmpq]

    def declares(self, word: str) -> bool:
        return word in self.values or word in (self.labels or ())

    def is_state(self, word: str) -> bool:
        return word in self.states or (self.labels is None and word not in self.values)

    def varies(self, word: str) -> bool:
        return self.could_be_a_name(word) and word not in self.constants

    def could_be_a_name(self, word: str) -> bool:
        return self.labels is None or self.declares(word)

    def is_label(self, word: str) -> bool:
        if self.labels is not None:
            return word in self.labels
        return word not in self.values and (operator(word) is None or word.lower() in ORDINARY)

    def spelled(self, word: str) -> str:
        """The declared name that `word` is another Unicode form of, or else `word`."""
        forms = (word, unicodedata.normalize("NFC", word), unicodedata.normalize("NFKC", word))
        return next(filter(self.declares, forms), word)

    def unglue(self, piece: Piece) -> Iterator[Piece]:
        """The piece itself, or `G`, `F` and `a` for a word `GFa` that is not a name."""
        if piece.kind is not Kind.WORD:
            yield piece
            return
        word = self.spelled(piece.text)
        count = self._glued_operators(word)
        for i in range(count):
            yield Piece(Kind.WORD, word[i], piece.start + i, piece.start + i + 1)
        if word[count:]:
            yield Piece(Kind.WORD, word[count:], piece.start + count, piece.end)

    def _glued_operators(self, word: str) -> int:
        most = min(len(word) - len(word.lstrip("FGX")), limits.NESTING + 1)
        for count in range(most + 1):
            if self.declares(word[count:]):
                return count
        return most if most == len(word) or (self.labels is None and GLUED.fullmatch(word)) else 0

    def not_a_label(self, word: str, place: Span) -> InputError:
        """The error for a word that stands where a label should."""
        if word in self.values:
            return InputError(f"'{word}' is a number, not a condition", place, f"compare it: {word} > 0")
        labels = sorted(self.labels or ())
        hint = did_you_mean(word, labels)
        if word in ("g", "f", "x"):
            hint = f"did you mean the operator '{word.upper()}'?"
        elif word in ("A", "E", "AG", "AF", "AX", "EG", "EF", "EX"):
            hint = "LTL has no path quantifiers: a formula speaks of every run"
        elif hint is None and labels:
            hint = f"the labels are {', '.join(labels[:10])}{', ...' if labels[10:] else ''}"
        return InputError(f"unknown label '{word[:60]}'", place, hint or "declare it: label NAME = CONDITION")
