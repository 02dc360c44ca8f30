"""The names of a model, and what they stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import functions
from ltlcert.language.dyn.arrays import function_named
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.needs import NOTHING
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.terms import Term
from ltlcert.language.dyn.tokens import is_name

Value = Term | Condition | Word | tuple[Any, ...]

PI_NAMES = ("pi", "π", "Pi", "PI")


@dataclass(frozen=True)
class Scope:
    """`values` has the names evaluated so far, with `x'` for the next value of a state x."""

    table: Table = field(default_factory=Table)
    declared: tuple[str, ...] = ()
    words: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The values of each mode and input that has names for values."""
    values: dict[str, Value] = field(default_factory=dict)
    needs: dict[str, int] = field(default_factory=dict)

    @staticmethod
    def of(states: Sequence[str]) -> Scope:
        """The scope that has just these real states, with `x[0]`, `x[1]`, … as the vector x."""
        values: dict[str, Any] = {}
        for v, name in enumerate(states):
            vector = name.partition("[")[0]
            known = values.get(vector, ())
            if isinstance(known, tuple) and name == f"{vector}[{len(known)}]":
                values[vector] = (*known, Polynomial.variable(v))
            else:
                values[name] = Polynomial.variable(v)
        return Scope(declared=tuple(values), values=values)

    def copy(self) -> Scope:
        """A scope in which more can be read without changing this one."""
        return replace(self, table=self.table.copy())

    @property
    def all_words(self) -> Iterable[str]:
        return dict.fromkeys(word for words in self.words.values() for word in words).keys()

    def look_up(self, name: str) -> tuple[Value, int]:
        """The name's value and need."""
        if name in self.values:
            return self.values[name], self.needs.get(name, NOTHING)
        if name in self.declared:
            raise InputError(f"'{name}' is a variable, but a constant is needed")
        if any(name in words for words in self.words.values()):
            return Word.literal(name), NOTHING
        if name in PI_NAMES:
            return functions.pi(self.table), NOTHING
        raise InputError(f"unknown name '{name[:60]}'", hint=self._hint(name))

    def _hint(self, name: str) -> str | None:
        if name.lower() in ("inf", "infinity", "oo"):
            return "numbers are finite: leave a state's range out, and write a one-sided bound as x >= 0"
        if function_named(name):
            return f"it is a function: write {name}(...)"
        if name == "e":
            return "write exp(x) for e^x"
        return did_you_mean(name, [*self.declared, *self.all_words])


def check_name(name: object) -> None:
    if not isinstance(name, str) or not is_name(name):
        hint = "a name has letters, digits and _, starts with no digit, and is not a keyword"
        raise InputError(f"{repr(name)[:60]} can't be a name", hint=hint)
