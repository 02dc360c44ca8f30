"""Giving a model's names their values, each after those that it uses."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import lark

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn import algebra, variables
from ltlcert.language.dyn.elaboration import Elaborator, no_next_value
from ltlcert.language.dyn.needs import NOTHING
from ltlcert.language.dyn.outline import Outline
from ltlcert.language.dyn.scope import Scope, Value
from ltlcert.language.dyn.syntax import Node
from ltlcert.language.dyn.variables import Scalar


class Evaluation:
    """A scope that fills as its names are asked for."""

    def __init__(self, parts: Outline) -> None:
        self.parts = parts
        self.scope = Scope(declared=tuple(parts.declared), words=parts.words)
        self.table = self.scope.table
        self.table.compact = bool(parts.schemes) or any(
            variable.size is not None or variable.is_finite for variable in parts.variables.values()
        )
        line_starts = [0, *(match.end() for match in re.finditer("\n", parts.source.text))]
        self.elaborator = Elaborator(parts.source, self.scope, line_starts)
        self._inputs_behind: dict[str, str] = {}
        self._primes_behind: dict[str, str] = {}
        self._are_numbered = False
        self.prepare(*(variable.size for variable in parts.variables.values()))
        self.entries = variables.scalars(parts, self.elaborator)
        self._are_numbered = True
        self.evaluate(parts.variables)

    @property
    def scalars(self) -> list[Scalar]:
        return [entry for entries in self.entries.values() for entry in entries]

    def prepare(self, *roots: Node | None, inputs: bool = True) -> None:
        """Evaluate what these expressions use. They may read no next value, and inputs only if so told."""
        used = self.parts.used_in(*roots)
        for token in used:
            self.evaluate([str(token)], blame=token)
            if token.type == "PRIMED" or token in self._primes_behind:
                raise self._early_prime(token)
            if not inputs and (source := self._inputs_behind.get(token)):
                what = "is an input" if source == token else f"depends on the input '{source}'"
                raise self.elaborator.error(
                    f"'{token}' {what}, but the initial set is over states only", token
                )

    def evaluate(self, names: Iterable[str], blame: lark.Token | None = None) -> None:
        """`blame` is the place from which a next value may not be read."""
        stack = [(name, False) for name in reversed(list(names))]
        while stack:
            name, is_ready = stack.pop()
            if name in self.scope.values or name not in self.parts.declared:
                continue
            used = self.parts.used_by(name)
            if not is_ready:
                stack += [(name, True), *((str(token), False) for token in reversed(used))]
                continue
            for token in used:
                if token in self._inputs_behind:
                    self._inputs_behind.setdefault(name, self._inputs_behind[token])
                if token.type == "PRIMED" or token in self._primes_behind:
                    self._primes_behind[name] = str(token)
            if blame is not None and name in self._primes_behind:
                raise self._early_prime(blame)
            if name in self.parts.definitions:
                self.scope.values[name], self.scope.needs[name] = self.defined(name, self.elaborator)
            elif self._are_numbered:
                self._bind(name)

    def defined(self, name: str, elaborator: Elaborator) -> tuple[Value, int]:
        keyword, body, _ = self.parts.definitions[name]
        if keyword == "const":
            return elaborator.constant(body), NOTHING
        value, need = elaborator.condition(body) if keyword == "label" else elaborator.value(body)
        return algebra.for_reuse(self.table, value) if isinstance(value, Polynomial) else value, need

    def shaped(self, name: str, entries: list[Any]) -> Value:
        """The value of a variable that has these entries."""
        value: Value = entries[0] if self.parts.variables[name].size is None else tuple(entries)
        return value

    def _bind(self, name: str) -> None:
        entries = variables.bind(self.parts, self.elaborator, name, self.entries[name])
        self.scope.values[name] = self.shaped(name, entries)
        if self.parts.variables[name].keyword == "input":
            self._inputs_behind[name] = name

    def _early_prime(self, token: lark.Token) -> InputError:
        if token.type == "PRIMED" and token not in self.parts.variables:
            error = no_next_value(token)
            return self.elaborator.error(error.cause, token, error.hint)
        what = f"{token}' is" if token.type == "PRIMED" else f"'{token}' depends on"
        hint = "all updates apply at once, each on its own line; name a shared expression with let"
        return self.elaborator.error(
            f"{what} a next value, which only labels and formulas may read", token, hint
        )
