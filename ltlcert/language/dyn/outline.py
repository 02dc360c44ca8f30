"""A model's statements, sorted by kind and checked for missing and repeated ones."""

from __future__ import annotations

import graphlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import lark

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span, did_you_mean
from ltlcert.language.dyn import finite, names
from ltlcert.language.dyn.scope import PI_NAMES
from ltlcert.language.dyn.syntax import Node, Tree, parse_statements, span_of


class Variable(NamedTuple):
    """A name on a `state`, `input`, `param` or `mode` line. `bounds` is a range or a set of values."""

    keyword: str
    size: Node | None
    bounds: Tree | None

    @property
    def is_finite(self) -> bool:
        return self.bounds is not None and self.bounds.data == "values"


class Definition(NamedTuple):
    keyword: str
    body: Node
    statement: Tree


class Equation(NamedTuple):
    """`x[i]' = body`, or `der(x[i]) = body`."""

    name: str
    position: Node | None
    body: Node
    is_derivative: bool
    target: Tree


@dataclass(frozen=True)
class Outline:
    """Each table is in the file's order."""

    source: Span
    declared: dict[str, Span] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    initial: list[Tree] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    schemes: list[Tree] = field(default_factory=list)
    specs: dict[str, Span] = field(default_factory=dict)
    words: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The values of each mode and input that has names for values."""
    mentions: dict[int, list[lark.Token]] = field(default_factory=dict)
    """The names in each expression, by the `id` of its tree."""

    def named(self, keyword: str) -> list[str]:
        """The names defined by `const`, `let`, `hold` or `label`."""
        return [name for name, definition in self.definitions.items() if definition.keyword == keyword]

    def used_in(self, *roots: Node | None) -> list[lark.Token]:
        return [token for root in roots for token in self.mentions.get(id(root), ())]

    def used_by(self, name: str) -> list[lark.Token]:
        """The names that must have their values before this one can."""
        if name in self.definitions:
            return self.used_in(self.definitions[name].body)
        if name not in self.variables:
            return []
        keyword, size, bounds = self.variables[name]
        return self.used_in(size, bounds if keyword in ("input", "mode") else None)


def outline(source: Span) -> Outline:
    """The outline of a model with distinct names, an initial set, an equation for each state and no cycle."""
    parts = Outline(source)
    for statement in parse_statements(source):
        _enter(parts, statement)
    _check_equations(parts)
    _check_schemes(parts)
    if all(variable.keyword == "input" for variable in parts.variables.values()):
        raise InputError("the model declares no state", source.part(0, 0), "add a line such as: state x")
    for name, variable in parts.variables.items():
        if variable.keyword == "state" and not parts.initial:
            hint = f"add a line such as: init {name} in [0, 1]"
            raise InputError("the model has no initial set", parts.declared[name], hint)
    _resolve(parts)
    _check_acyclic(parts)
    return parts


def _enter(parts: Outline, statement: Tree) -> None:
    children: list[Any] = statement.children
    match statement.data:
        case "definition":
            parts.definitions[_declare(parts, children[1])] = Definition(
                str(children[0]), children[3], statement
            )
        case "variables":
            _enter_variables(parts, str(children[0]), children[1].children)
        case "initial":
            parts.initial.append(statement)
        case "update" | "derivative":
            name, index = _target(children[0])
            parts.equations.append(
                Equation(name, index, children[1], statement.data == "derivative", children[0])
            )
        case "scheme":
            parts.schemes.append(statement)
        case "spec":
            name = str(children[0])
            if name in parts.specs:
                cause = f"the spec '{name}' is given twice, first on line {parts.specs[name].line}"
                raise InputError(cause, span_of(parts.source, children[0]))
            parts.specs[name] = span_of(parts.source, children[1])


def _target(tree: Tree) -> tuple[str, Node | None]:
    return str(tree.children[0]), tree.children[1] if len(tree.children) > 1 else None


def _enter_variables(parts: Outline, keyword: str, children: list[Any]) -> None:
    bounds = None if children[-1].data == "target" else children[-1]
    for target in children if bounds is None else children[:-1]:
        name = _declare(parts, target.children[0])
        place, variable = parts.declared[name], Variable(keyword, _target(target)[1], bounds)
        if keyword == "mode" and not variable.is_finite:
            raise InputError(
                f"the mode '{name}' has no set of values", place, f"write: mode {name} in {{off, on}}"
            )
        if keyword != "state" and bounds is None:
            raise InputError(
                f"the {keyword} '{name}' has no range", place, f"write: {keyword} {name} in [lo, hi]"
            )
        if keyword in ("state", "param") and variable.is_finite:
            hint = f"write: mode {name} in {{...}}" + f", with {name}' = {name}" * (keyword == "param")
            raise InputError(f"a {keyword} takes a range [lo, hi], not a set of values", place, hint)
        parts.variables[name] = variable
        check_variable_count(len(parts.variables), place)


def check_variable_count(count: int, place: Span) -> None:
    if count > limits.VARIABLES:
        raise LimitError(f"there are more than the limit of {limits.VARIABLES:,} states and inputs", place)


def _declare(parts: Outline, token: lark.Token) -> str:
    name, place = str(token), span_of(parts.source, token)
    if name in parts.declared:
        raise InputError(f"'{name}' is declared twice, first on line {parts.declared[name].line}", place)
    parts.declared[name] = place
    return name


def _check_equations(parts: Outline) -> None:
    given = {equation.name for equation in parts.equations}
    missing = [n for n, v in parts.variables.items() if v.keyword in ("state", "mode") and n not in given]
    for name, _, _, is_derivative, target in parts.equations:
        place = span_of(parts.source, target.children[0])
        if name not in parts.variables:
            hint = did_you_mean(name, missing) or f"declare it with: state {name}"
            raise InputError(f"'{name}' has an update, but is not a state", place, hint)
        match parts.variables[name].keyword:
            case "input":
                hint = "an input takes any value in its range at each step"
                raise InputError(f"'{name}' is an input, so it has no update", place, hint)
            case "param":
                raise InputError(f"'{name}' is a param, so it has no update", place, "declare it as a state")
            case "mode" if is_derivative:
                raise InputError(
                    f"'{name}' is a mode, so it has no derivative", place, f"write {name}' = ..."
                )
    for name in missing:
        raise no_update(name, parts.declared[name])


def no_update(state: str, place: Span) -> InputError:
    hint = f"add {state}' = ..., or {state}' = {state} if it never changes"
    return InputError(f"the state '{state}' has no update: {state}' is missing", place, hint)


def _check_schemes(parts: Outline) -> None:
    derivatives = [equation for equation in parts.equations if equation.is_derivative]
    places = [span_of(parts.source, scheme) for scheme in parts.schemes]
    if derivatives and not places:
        hint = "add a line with the method and the time step, such as: discretize rk4 0.1"
        raise InputError(
            "'der' needs a 'discretize' line", span_of(parts.source, derivatives[0].target), hint
        )
    if places and not derivatives:
        hint = "x' is the next value of x; write a differential equation as der(x) = ..."
        raise InputError("there is no 'der' to discretize", places[0], hint)
    if len(places) > 1:
        raise InputError(f"'discretize' is given twice, first on line {places[0].line}", places[1])


def _resolve(parts: Outline) -> None:
    numbers = {*parts.named("const"), *PI_NAMES}
    roots: list[Node | None] = [line.children[-1] for line in (*parts.initial, *parts.schemes)]
    for name, variable in parts.variables.items():
        items: list[Any] = variable.bounds.children if variable.bounds and variable.is_finite else []
        if all(getattr(item, "type", "") == "NAME" for item in items) and not numbers.issuperset(items):
            parts.words[name] = tuple(map(str, items))
        roots += [variable.size, None if name in parts.words else variable.bounds]
    roots += [definition.body for definition in parts.definitions.values()]
    for equation in parts.equations:
        roots += [equation.position, equation.body]
        if words := parts.words.get(equation.name):
            _mark_next_values(parts, equation.body, words)
    for root in roots:
        if root is not None and id(root) not in parts.mentions:
            parts.mentions[id(root)] = names.resolve(root, parts.words, parts.declared)


def _mark_next_values(parts: Outline, body: Node, words: tuple[str, ...]) -> None:
    names.mark_words(body, words, parts.declared)
    for token in names.results(body):
        if token.type == "WORD" and token not in words:
            error = finite.unknown_value(str(token), words)
            raise InputError(error.cause, span_of(parts.source, token), error.hint)


def _check_acyclic(parts: Outline) -> None:
    uses = {name: list(map(str, parts.used_by(name))) for name in parts.declared}
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        shown = " → ".join(cycle if len(cycle) <= 8 else [*cycle[:6], "…", cycle[-1]])
        hint = "a definition can't use itself; a value that is kept from step to step is a state"
        cause = f"the definition of '{cycle[0]}' is cyclic: {shown}"
        raise InputError(cause, parts.declared[cycle[0]], hint) from None
