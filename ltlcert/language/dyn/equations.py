"""Matching the equations of a model with the entries of its states."""

from __future__ import annotations

from typing import Any

from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn import arrays
from ltlcert.language.dyn.elaboration import Elaborator
from ltlcert.language.dyn.evaluation import Evaluation
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.outline import Equation, no_update
from ltlcert.language.dyn.syntax import span_of
from ltlcert.language.dyn.variables import Scalar

Slots = list[tuple[Equation, list[Scalar]]]


def slots_of(model: Evaluation) -> Slots:
    """Each equation with the entries that it is for. Every entry of a state has just one."""
    source, slots = model.parts.source, []
    given: dict[int, Equation] = {}
    for equation in model.parts.equations:
        entries, place = model.entries[equation.name], span_of(source, equation.target)
        if equation.position is not None:
            if model.parts.variables[equation.name].size is None:
                raise InputError(f"'{equation.name}' takes no index here: it is not a vector", place)
            entries = [entries[model.elaborator.position(equation.position, equation.name, len(entries))]]
        for entry in entries:
            if (first := given.setdefault(entry.number, equation)) is not equation:
                hint = "give each state one update or one der; use if C then A else B for cases"
                line = span_of(source, first.target).line
                raise InputError(f"{entry.name}' is given twice, first on line {line}", place, hint)
        slots.append((equation, entries))
    for name, entries in model.entries.items():
        for entry in entries:
            if entry.keyword in ("state", "mode") and entry.number not in given:
                raise no_update(entry.name, model.parts.declared[name])
    return slots


def right_side(elaborator: Elaborator, equation: Equation, entries: list[Scalar]) -> tuple[list[Any], int]:
    words = elaborator.scope.words.get(equation.name)
    value, need = elaborator.value(equation.body) if words else elaborator.array(equation.body)
    values = list(arrays.leaves(value))
    if words and not all(isinstance(entry, Word) for entry in values):
        cause = f"the next value of '{equation.name}' must be one of {', '.join(words[:12])}"
        raise elaborator.error(cause, equation.body)
    if len(values) != len(entries) or len(arrays.shape(value)) > 1:
        wanted = () if equation.position is not None else arrays.shape(elaborator.scope.values[equation.name])
        target, found = span_of(elaborator.source, equation.target).content, arrays.shape(value)
        cause = f"{target} is {arrays.described(wanted)}, and this is {arrays.described(found)}"
        raise elaborator.error(f"the shapes don't fit: {cause}", equation.body)
    return values, need
