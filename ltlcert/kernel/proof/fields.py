"""A cursor into untrusted JSON, whose errors name the path at which they arise."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

from flint import fmpq, fmpz

from ltlcert.kernel import limits
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, LimitError, Span

T = TypeVar("T")

_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
_DEEPEST = 4 * limits.NESTING


class Field:
    def __init__(self, value: Any, step: str | int, parent: Field | None = None) -> None:
        self.value, self._step, self._parent = value, step, parent
        self._depth: int = parent._depth + 1 if parent else 0
        if self._depth > _DEEPEST:
            raise LimitError(f"the proof is nested more than {_DEEPEST} levels deep")

    @classmethod
    def parse(cls, span: Span) -> Field:
        if sum(map(span.content.count, ",[{")) > limits.PROOF_VALUES:
            raise LimitError(
                f"{span.name}: the file has more than the limit of {limits.PROOF_VALUES:,} values"
            )
        try:
            return cls(json.loads(span.content, object_pairs_hook=_without_repeats), f"{span.name}: $")
        except json.JSONDecodeError as error:
            raise InputError(
                f"this is not JSON: {error.msg.removesuffix(' at').removesuffix(' starting')}",
                span.part(error.pos, error.pos + 1),
            ) from None
        except RecursionError:
            raise LimitError(f"{span.name}: the JSON is nested too deeply") from None
        except ValueError as error:
            raise InputError(f"{span.name}: {str(error).split(';')[0]}") from None

    @property
    def path(self) -> str:
        if self._parent is None:
            return str(self._step)
        return self._parent.path + (
            f"[{self._step}]" if isinstance(self._step, int) else f".{self._step[:40]}"
        )

    def fail(self, expected: str) -> NoReturn:
        raise InputError(f"{self.path} should be {expected}")

    def __getitem__(self, key: str) -> Field:
        if not isinstance(self.value, dict) or key not in self.value:
            self.fail(f"an object with the key '{key}'")
        return Field(self.value[key], key, self)

    def has(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def gives(self, key: str) -> bool:
        """Whether this object has the key, with a value other than null."""
        return self.has(key) and self.value[key] is not None

    def kind(self, *keys: str) -> str:
        """The one key of this object."""
        if not isinstance(self.value, dict) or len(self.value) != 1 or not any(map(self.has, keys)):
            self.fail("an object with just one key, " + " or ".join(f"'{key}'" for key in keys))
        return next(iter(self.value))

    def members(self, most: int) -> dict[str, Field]:
        if not isinstance(self.value, dict):
            self.fail("an object")
        self._check_length(most)
        return {key: self[key] for key in self.value}

    def items(self, exactly: int | None = None, most: int = 2 * limits.CELLS) -> list[Field]:
        if not isinstance(self.value, list) or exactly not in (None, len(self.value)):
            self.fail("a list" if exactly is None else f"a list of {exactly}")
        self._check_length(most)
        return [Field(item, index, self) for index, item in enumerate(self.value)]

    def _check_length(self, most: int) -> None:
        tick()
        if len(self.value) > most:
            raise LimitError(f"{self.path} has more than the limit of {most:,} items")

    def optional(self, read: Callable[[Field], T]) -> T | None:
        return None if self.value is None else read(self)

    def built(self, kind: Callable[..., T], /, *parts: Any, **named: Any) -> T:
        """The value of a type that checks its own parts."""
        try:
            return kind(*parts, **named)
        except ValueError as error:
            self.fail(f"well formed ({error})")

    def text(self, *allowed: str) -> str:
        if not isinstance(self.value, str) or (allowed and self.value not in allowed):
            self.fail("one of " + ", ".join(f"'{word}'" for word in allowed) if allowed else "a string")
        return self.value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.fail("true or false")
        return self.value

    def integer(self) -> int:
        if type(self.value) is not int:
            self.fail("a whole number")
        return self.value

    def whole(self, least: int, most: int) -> int:
        if type(self.value) is not int or not least <= self.value <= most:
            self.fail(f"a whole number from {least:,} to {most:,}")
        return self.value

    def rational(self, text: str | None = None) -> fmpq:
        """The number in this string, or in `text`, which is a part of it."""
        text = self.text() if text is None else text
        if len(text) > 2 * limits.PROOF_DIGITS:
            raise LimitError(f"{self.path} has more than the limit of {limits.PROOF_DIGITS:,} digits")
        match = _RATIONAL.fullmatch(text)
        if match is None or not (denominator := fmpz(match[2] or "1")):
            self.fail('an exact number such as "-3/4"')
        return fmpq(fmpz(match[1]), denominator)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object has the same key twice")
    return members
