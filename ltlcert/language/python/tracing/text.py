"""A trace in the model language."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ltlcert.language.python.script import Script
from ltlcert.language.python.tracing.graph import VARIABLE, Operation, Value, in_order

_DEEPEST = 12  # Brackets within one line. The reader limits them, and so does a person's patience.
_FEW_TERMS = 12  # A longer weighted sum is written with `dot`, which is shorter and quicker to read.
_LEVELS = {"if": 0, "or": 1, "and": 2, "not": 3, "<": 4, "<=": 4, "==": 4, "!=": 4, "+": 5, "-": 5}
_LEVELS |= {"*": 6, "/": 6, "^": 8}
_SIGNED, _ATOM = 7, 9


class _Text(NamedTuple):
    text: str
    level: int = _ATOM
    """How tightly its outermost sign binds."""
    depth: int = 0
    terms: tuple[tuple[str, str], ...] = ()
    """Each weight and its factor, if this is a weighted sum."""

    def at(self, level: int) -> _Text:
        return self if self.level >= level else _Text(f"({self.text})", _ATOM, self.depth + 1)


def written(results: Sequence[Value], script: Script) -> list[str]:
    """An expression for each result. What is shared or deep gets a `let` in the script."""
    variables = [*script.states, *script.inputs]
    steps = in_order(results)
    uses = Counter(id(value) for value in (*results, *(o for step in steps for o in step.operands)))
    texts: dict[int, _Text] = {}

    def text_of(value: Value) -> _Text:
        if isinstance(value, Operation):
            return texts[id(value)] if uses[id(value)] > 1 else texts.pop(id(value))
        text = repr(value).lower().removesuffix(".0")
        return _Text(text, _SIGNED if text.startswith("-") else _ATOM)

    @cache
    def stacked(factors: tuple[str, ...]) -> str:
        return script.let(f"[{', '.join(factors)}]")

    def packed(text: _Text) -> _Text:
        if len(text.terms) <= _FEW_TERMS:
            return text
        weights, factors = zip(*text.terms)
        return _Text(f"dot([{', '.join(weights)}], {stacked(factors)})", depth=2)

    for step in steps:
        if step.name == VARIABLE:
            texts[id(step)] = _Text(_as_number(variables[step.operands[0]], script))
            continue
        operands = [text_of(operand) for operand in step.operands]
        terms = _terms(step, operands)
        text = _operation(step.name, operands if terms else [*map(packed, operands)])._replace(terms=terms)
        if uses[id(step)] > 1 or text.depth > _DEEPEST:
            text = _Text(script.let(packed(text).text))
        texts[id(step)] = text
    return [packed(text_of(result)).text for result in results]


def _terms(step: Operation, operands: list[_Text]) -> tuple[tuple[str, str], ...]:
    if step.name == "+" and all(operand.terms for operand in operands):
        return operands[0].terms + operands[1].terms
    if step.name == "*":
        for value, weight, factor in zip(step.operands, operands, operands[::-1]):
            if isinstance(value, float) and factor.level == _ATOM and not factor.depth:
                return ((weight.text, factor.text),)
    return ()


def _as_number(variable: str, script: Script) -> str:
    """A value with a name counts as its place in the set, as it does in a simulated run."""
    if not (words := script.words.get(variable)):
        return variable
    tests = "".join(f"if {variable} == {word} then {place} else " for place, word in enumerate(words[:-1]))
    return script.let(f"{tests}{len(words) - 1}")


def _operation(name: str, operands: list[_Text]) -> _Text:
    level, depth = _LEVELS.get(name, _ATOM), 0
    if level == _ATOM:
        text, depth = f"{name}({', '.join(operand.text for operand in operands)})", 1
    elif name == "if":
        operands = [operand.at(1) for operand in operands]
        text = "if {} then {} else {}".format(*(operand.text for operand in operands))
    elif name == "not":
        operands = [operands[0].at(_ATOM)]
        text = f"not {operands[0].text}"
    else:
        chains = name in ("+", "-", "*", "/", "and", "or")
        operands = [operands[0].at(level if chains else level + 1), operands[1].at(level + 1)]
        text = (name if name in "*/^" else f" {name} ").join(operand.text for operand in operands)
    return _Text(text, level, depth + max(operand.depth for operand in operands))
