"""A model's statements, sorted by kind and checked for missing and repeated ones."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import lark

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span, did_you_mean
from ltlcert.language.dyn.syntax import Node, Tree, parse_statements, span_of


@dataclass(frozen=True)
class Outline:
    """Each table is in the file's order. A variable has its range; a definition, its keyword and body."""

    source: Span
    declared: dict[str, Span] = field(default_factory=dict)
    states: dict[str, Tree | None] = field(default_factory=dict)
    inputs: dict[str, Tree | None] = field(default_factory=dict)
    definitions: dict[str, tuple[str, Node]] = field(default_factory=dict)
    initial: list[Tree] = field(default_factory=list)
    updates: dict[str, Tree] = field(default_factory=dict)
    specs: dict[str, Span] = field(default_factory=dict)

    def named(self, keyword: str) -> list[str]:
        """The names defined by `const`, `let` or `label`."""
        return [name for name, (kind, _) in self.definitions.items() if kind == keyword]


def outline(source: Span) -> Outline:
    """The outline of a model with distinct names, an `init`, and one update for each state."""
    parts = Outline(source)
    for statement in parse_statements(source):
        _enter(parts, statement)
    _check_updates(parts)
    if not parts.states:
        raise InputError("the model declares no state", source.part(0, 0), "add a line such as: state x")
    if not parts.initial:
        first = next(iter(parts.states))
        hint = f"add a line such as: init {first} in [0, 1]"
        raise InputError("the model has no initial set", parts.declared[first], hint)
    return parts


def _enter(parts: Outline, statement: Tree) -> None:
    children: list[Any] = statement.children
    match statement.data:
        case "definition":
            parts.definitions[_declare(parts, children[1])] = (str(children[0]), children[3])
        case "variables":
            _enter_variables(parts, children[0] == "input", children[1].children)
        case "initial":
            parts.initial.append(statement)
        case "update":
            name = str(children[0])
            if name in parts.updates:
                cause = (
                    f"{name}' is given twice, first on line {span_of(parts.source, parts.updates[name]).line}"
                )
                hint = "give each state one update; use if C then A else B for cases"
                raise InputError(cause, span_of(parts.source, children[0]), hint)
            parts.updates[name] = statement
        case "spec":
            name = str(children[0])
            if name in parts.specs:
                cause = f"the spec '{name}' is given twice, first on line {parts.specs[name].line}"
                raise InputError(cause, span_of(parts.source, children[0]))
            parts.specs[name] = span_of(parts.source, children[1])


def _enter_variables(parts: Outline, are_inputs: bool, children: list[Any]) -> None:
    bounds = children[-1] if isinstance(children[-1], lark.Tree) else None
    for token in children if bounds is None else children[:-1]:
        name = _declare(parts, token)
        if are_inputs and bounds is None:
            hint = f"write: input {name} in [lo, hi]"
            raise InputError(f"the input '{name}' has no range", parts.declared[name], hint)
        (parts.inputs if are_inputs else parts.states)[name] = bounds
        if len(parts.states) + len(parts.inputs) > limits.VARIABLES:
            cause = f"there are more than the limit of {limits.VARIABLES:,} states and inputs"
            raise LimitError(cause, parts.declared[name])


def _declare(parts: Outline, token: lark.Token) -> str:
    name, place = str(token), span_of(parts.source, token)
    if name in parts.declared:
        raise InputError(f"'{name}' is declared twice, first on line {parts.declared[name].line}", place)
    parts.declared[name] = place
    return name


def _check_updates(parts: Outline) -> None:
    missing = [name for name in parts.states if name not in parts.updates]
    for name, update in parts.updates.items():
        place = span_of(parts.source, update.children[0])
        if name in parts.inputs:
            hint = "an input takes any value in its range at each step"
            raise InputError(f"'{name}' is an input, so it has no update", place, hint)
        if name not in parts.states:
            hint = did_you_mean(name, missing) or f"declare it with: state {name}"
            raise InputError(f"'{name}' has an update, but is not a state", place, hint)
    for name in missing:
        hint = f"add {name}' = ..., or {name}' = {name} if it never changes"
        raise InputError(f"the state '{name}' has no update: {name}' is missing", parts.declared[name], hint)
