"""JSON for any of a proof's types, from its annotations.

A dataclass is an object and a named tuple is a list, both without the values that equal their defaults. A
union of classes is an object whose one key names the class. Reading checks types and nothing more: each
rule checks the lengths and ranges of its own data.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, cast, get_args, get_origin, get_type_hints

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.proof import values
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.values import Json

_REQUIRED = dataclasses.MISSING


class Form(NamedTuple):
    write: Callable[[Any], Json]
    read: Callable[[Field], Any]


_FORMS: dict[Any, Form] = {
    bool: Form(bool, Field.flag),
    str: Form(str, Field.text),
    int: Form(int, Field.integer),
    fmpq: Form(str, Field.rational),
    Interval: Form(values.write_interval, values.read_interval),
    Polynomial: Form(values.write_expression, values.read_polynomial),
    Expression: Form(values.write_expression, values.read_expression),
    Inequality: Form(values.write_condition, values.read_inequality),
    Condition: Form(values.write_condition, values.read_condition),
    Formula: Form(values.write_formula, values.read_formula),
    Automaton: Form(values.write_automaton, values.read_automaton),
}


@cache
def form(kind: Any) -> Form:
    """How to write and read the values of a type."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind in _FORMS:
        return _FORMS[kind]
    if origin in (UnionType, Union):
        return _union(arguments)
    if origin is tuple and arguments[-1] is not ...:
        return _row([(argument, _REQUIRED) for argument in arguments], lambda *parts: parts)
    if origin is tuple:
        return _sequence(arguments[0])
    if origin in (Mapping, dict):
        return _mapping(*arguments)
    if issubclass(kind, Enum):
        return Form(lambda member: member.value, lambda field: kind(field.text(*(m.value for m in kind))))
    if issubclass(kind, tuple):
        return _row(list(members(cast(Any, kind)).values()), kind)
    return Form(write_record, lambda field: read_record(kind, field))


@cache
def members(kind: Any) -> dict[str, tuple[Any, Any]]:
    """The type and the default of each field of a dataclass or a named tuple."""
    hints = get_type_hints(kind)
    if not dataclasses.is_dataclass(kind):
        return {name: (hints[name], kind._field_defaults.get(name, _REQUIRED)) for name in kind._fields}
    return {
        f.name: (hints[f.name], f.default if f.default_factory is _REQUIRED else f.default_factory())
        for f in dataclasses.fields(kind)
    }


def write_record(record: Any, without: tuple[str, ...] = ()) -> dict[str, Json]:
    return {
        name: form(kind).write(value)
        for name, (kind, default) in members(record.__class__).items()
        if name not in without and not _is_default(value := getattr(record, name), default)
    }


def read_record(record: Any, field: Field, **given: Any) -> Any:
    """The dataclass, with the fields that are not `given` from the object."""
    if not isinstance(field.value, dict):
        field.fail("an object")
    for name, (kind, default) in members(record).items():
        if name not in given and (default is _REQUIRED or field.has(name)):
            given[name] = form(kind).read(field[name])
    return field.built(record, **given)


def tag(kind: type) -> str:
    """The class's name in snake case."""
    return re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower()


def _is_default(value: Any, default: Any) -> bool:
    # The texts are compared too, for the fields that equality passes over.
    return default is not _REQUIRED and value == default and repr(value) == repr(default)


def _union(kinds: tuple[Any, ...]) -> Form:
    if NoneType in kinds:
        rest = form(Union[tuple(kind for kind in kinds if kind is not NoneType)])  # noqa: UP007
        return Form(
            lambda value: None if value is None else rest.write(value), lambda f: f.optional(rest.read)
        )
    tags, tagged = {kind: tag(kind) for kind in kinds}, {tag(kind): kind for kind in kinds}

    def read(field: Field) -> Any:
        key = field.kind(*tagged)
        return form(tagged[key]).read(field[key])

    return Form(lambda value: {tags[type(value)]: form(value.__class__).write(value)}, read)


def _row(columns: list[tuple[Any, Any]], build: Callable[..., Any]) -> Form:
    required = sum(default is _REQUIRED for _, default in columns)

    def write(row: tuple[Any, ...]) -> Json:
        kept = len(row)
        while kept and _is_default(row[kept - 1], columns[kept - 1][1]):
            kept -= 1
        return [form(kind).write(value) for value, (kind, _) in zip(row[:kept], columns)]

    def read(field: Field) -> Any:
        parts = field.items()
        if not required <= len(parts) <= len(columns):
            field.fail(f"a list of {required}" + f" to {len(columns)}" * (required < len(columns)))
        return build(*(form(kind).read(part) for part, (kind, _) in zip(parts, columns)))

    return Form(write, read)


def _sequence(kind: Any) -> Form:
    item = form(kind)

    def read(field: Field) -> Any:
        if kind is int and isinstance(field.value, list) and set(map(type, field.value)) <= {int}:
            return tuple(field.value)  # Matrices make up most of a file, so their rows are taken whole.
        return tuple(map(item.read, field.items(most=limits.PROOF_VALUES)))

    return Form(lambda items: [*map(item.write, items)], read)


def _mapping(key: Any, value: Any) -> Form:
    pairs = _sequence(tuple[key, value])

    def read(field: Field) -> Any:
        found = dict(pairs.read(field))
        if len(found) < len(field.value):
            field.fail("a list of pairs with different keys")
        return found

    return Form(lambda mapping: pairs.write(mapping.items()), read)
