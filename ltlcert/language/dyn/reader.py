"""Reading a model from a `.dyn` file or a text. Any fault in it is an `InputError` with its place."""

from __future__ import annotations

import graphlib
import os
import unicodedata
from collections.abc import Mapping
from typing import Any

from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, LimitError, Span, did_you_mean
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.elaboration import Elaborator, placed
from ltlcert.language.dyn.expansion import expression
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.outline import Outline, outline
from ltlcert.language.dyn.scope import Scope
from ltlcert.language.dyn.syntax import Tree, names_in, span_of
from ltlcert.language.files import as_text, read_text
from ltlcert.language.model import Model

# Editors show these as line breaks, so a comment must not hide what follows one.
_LINE_BREAKS = str.maketrans(dict.fromkeys("\v\f\x85\u2028\u2029", "\n"))


def load(path: str | os.PathLike[str], *, constants: Mapping[str, Any] | None = None) -> Model:
    """The model in a file. `constants` replace the values of its `const` lines."""
    return _read(read_text(path), constants or {})


def loads(text: str, name: str = "<model>", *, constants: Mapping[str, Any] | None = None) -> Model:
    """The model in a text. `constants` replace the values of its `const` lines."""
    if len(text) > limits.TEXT_BYTES:
        raise LimitError(f"{name}: the text is longer than the limit of {limits.TEXT_BYTES:,} characters")
    return _read(as_text(name, text), constants or {})


def _read(file: Span, constants: Mapping[str, Any]) -> Model:
    source = Span.whole(file.name, unicodedata.normalize("NFC", file.text.translate(_LINE_BREAKS)))
    parts = outline(source)
    with budget.allowance():
        scope = _scope(parts, _overrides(parts, constants))
        system = System(
            states=scope.states,
            inputs=tuple(parts.inputs),
            input_box=tuple(filter(None, _ranges(parts, scope, parts.inputs))),
            initial=_initial(parts, scope),
            updates=tuple(_update(parts, scope, name) for name in scope.states),
            ranges=_ranges(parts, scope, parts.states),
        )
    with placed(span_of(source, parts.initial[0])):
        initial_regions(system)
    values = {name: scope.values[name] for name in parts.named("label")}
    labels = {name: value for name, value in values.items() if isinstance(value, Condition)}
    return Model(source.name, system, labels, parts.specs, scope)


def _overrides(parts: Outline, constants: Mapping[str, Any]) -> dict[str, fmpq]:
    declared = parts.named("const")
    for name in map(str, constants):
        if name not in declared:
            hint = did_you_mean(name, declared) or f"its constants are: {', '.join(declared[:20]) or 'none'}"
            raise InputError(f"{parts.source.name} has no constant '{name}'", hint=hint)
    return {str(name): exact(value) for name, value in constants.items()}


def _scope(parts: Outline, overrides: dict[str, fmpq]) -> Scope:
    """The variables, and each definition evaluated after those that it uses."""
    scope = Scope.of(list(parts.states), list(parts.inputs))
    uses = {name: list(map(str, names_in(body))) for name, (_, body) in parts.definitions.items()}
    # Until it has its value, each name is there for the hints on misspelt ones.
    scope.values.update(dict.fromkeys(uses, Polynomial.constant(0)))
    for name in _in_order(parts, uses):
        keyword, body = parts.definitions[name]
        elaborator = Elaborator(parts.source, scope, inputs_allowed=keyword != "label")
        if keyword == "const":
            value = overrides[name] if name in overrides else elaborator.number(body)
            scope.values[name] = Polynomial.constant(value)
        elif keyword == "label":
            scope.values[name] = elaborator.condition(body)
        else:
            scope.values[name] = elaborator.value(body)
            if inputs := [scope.inputs_behind[used] for used in uses[name] if used in scope.inputs_behind]:
                scope.inputs_behind[name] = inputs[0]
    return scope


def _in_order(parts: Outline, uses: dict[str, list[str]]) -> list[str]:
    try:
        return [name for name in graphlib.TopologicalSorter(uses).static_order() if name in uses]
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        shown = " → ".join(cycle if len(cycle) <= 8 else [*cycle[:6], "…", cycle[-1]])
        hint = "a definition can't use itself; a value that is kept from step to step is a state"
        cause = f"the definition of '{cycle[0]}' is cyclic: {shown}"
        raise InputError(cause, parts.declared[cycle[0]], hint) from None


def _ranges(parts: Outline, scope: Scope, variables: dict[str, Tree | None]) -> tuple[Interval | None, ...]:
    shared = {id(bounds): bounds for bounds in variables.values() if bounds is not None}
    intervals = {key: Elaborator(parts.source, scope).interval(bounds) for key, bounds in shared.items()}
    return tuple(intervals.get(id(bounds)) for bounds in variables.values())


def _initial(parts: Outline, scope: Scope) -> Condition:
    elaborator = Elaborator(parts.source, scope, inputs_allowed=False)
    with placed(span_of(parts.source, parts.initial[0])):
        return budget.joined(True, (elaborator.condition(line.children[0]) for line in parts.initial))


def _update(parts: Outline, scope: Scope, state: str) -> Expression:
    body = parts.updates[state].children[1]
    with placed(span_of(parts.source, body)):
        return expression(Elaborator(parts.source, scope).term(body))
