"""A model: a system with its labels and named properties."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.dyn import editing
from ltlcert.language.dyn.elaboration import placed, read_condition
from ltlcert.language.dyn.lowering import lowered
from ltlcert.language.dyn.meaning import Meaning, meaning_of
from ltlcert.language.dyn.scope import PI_NAMES, check_name
from ltlcert.language.dyn.writer import variable_names
from ltlcert.language.files import as_text, write_atomically
from ltlcert.language.python.script import Script
from ltlcert.language.python.sets import LabelLike, condition_source


@dataclass(frozen=True, repr=False, eq=False)
class Model:
    """What `load`, `loads` and the builders return. It never changes, and can be pickled.

    Attributes:
        name: The file's name, for messages.
        system: The states, inputs, initial set and updates.
        labels: The atomic propositions. One that reads more than polynomials in the states is over variables
            that `system` need not have: a claim has its own system, and its labels over that.
        specs: The text of each named formula, in the file's order.
    """

    name: str
    system: System
    labels: Mapping[str, Condition]
    specs: Mapping[str, Span]
    meaning: Meaning

    @property
    def states(self) -> tuple[str, ...]:
        """The states, params and modes, with an entry such as `x[2]` for each of a vector's."""
        return self.system.states

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.system.inputs

    @property
    def constants(self) -> tuple[str, ...]:
        """The names on the `const` lines."""
        return self.meaning.constants

    @property
    def value_names(self) -> tuple[str, ...]:
        """The names that a comparison may use: of variables, constants, `let`s and the values of modes."""
        scope = self.meaning.scope
        declared = (name for name in scope.declared if name not in self.labels)
        pi = (name for name in PI_NAMES if name not in self.labels)
        return tuple(dict.fromkeys((*declared, *scope.all_words, *pi)))

    def condition(self, span: Span) -> Condition:
        """The label's name, or other condition, that stands at this place in a text."""
        return read_condition(span, self.meaning.scope.copy())[0]

    def condition_of(self, text: str) -> Condition:
        """A condition in the model language, such as `"hot and x <= 2*T"`."""
        return self.condition(as_text("<condition>", text))

    def relabel(self, labels: Mapping[str, LabelLike] | None = None, /, **more: LabelLike) -> Model:
        """A copy with these labels added or replaced.

        Each is a `Box`, `Ball` or `Polytope`, a sympy relation, a function of the state, or a text in the
        model language. A text may use the labels so far. A label that was defined from a replaced one keeps
        its old meaning.
        """
        given = {**(labels or {}), **more}
        if not given:
            return self
        script = self.script()
        successors = {name: script.fresh() for name in given if name in self.labels}
        add_labels(script, given, successors)
        model = script.read(self.name, model_of)
        return (
            model_of(editing.with_labels_replaced(model.meaning.source, successors)) if successors else model
        )

    def with_constants(self, values: Mapping[str, Any]) -> Model:
        """A copy with these values for its `const` lines. A name that is new gets a line of its own."""
        known = {name: value for name, value in values.items() if name in self.constants}
        script = Script((), text=editing.with_constants(self.meaning.source, known).text)
        for name, value in values.items():
            if name not in known:
                check_name(name)
                if name in self.meaning.scope.declared or name in self.value_names:
                    raise InputError(f"'{name}' is a name in {self.name}, but not that of a const")
                script.line(f"const {name} = {editing.constant_text(name, value)}")
        return script.read(self.name, model_of)

    def to_dyn(self) -> str:
        """The text of a `.dyn` file that loads as this model."""
        return self.script().text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.dyn` file that loads as this model."""
        write_atomically(path, self.to_dyn())

    def script(self) -> Script:
        """The model's text, ready for more statements."""
        scope, states = self.meaning.scope, variable_names(self.system).first(len(self.states))
        script = Script(states, (*scope.declared, *self.inputs), self.meaning.source.text)
        script.inputs, script.words = self.inputs, scope.words
        return script

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self.system)

    def _content(self) -> tuple[object, ...]:
        specs = {name: span.content for name, span in self.specs.items()}
        return self.system, self.system.notation, self.labels, self.meaning.scope.table.nodes, specs

    def __repr__(self) -> str:
        groups = {"states": self.system.states, "inputs": self.system.inputs}
        groups |= {"labels": tuple(self.labels), "specs": tuple(self.specs)}
        listed = [
            f"{kind} {', '.join(names[:8])}{', …' * (len(names) > 8)}"
            for kind, names in groups.items()
            if names
        ]
        return f"<Model {self.name}: {'; '.join(listed)}>"


def model_of(source: Span, in_full: bool = False) -> Model:
    """The model in a text that has bare newlines and composed characters."""
    meaning = meaning_of(source, in_full)
    with placed(meaning.initial_place):
        system, _ = lowered(meaning, meaning.scope.table, {})
        initial_regions(system)
    values = {name: meaning.scope.values[name] for name in meaning.labels}
    labels = {name: value for name, value in values.items() if isinstance(value, Condition)}
    return Model(source.name, system, labels, meaning.specs, meaning)


def add_labels(script: Script, labels: Mapping[str, LabelLike], stand_ins: Mapping[str, str] = {}) -> None:
    """Add a statement for each label, under the name of its stand-in if it has one."""
    for name in labels:
        check_name(name)
        if name in script.names and name not in stand_ins:
            raise InputError(f"'{name}' can't be a label: it names a state, input, constant or let")
    script.names.update(labels)
    for name, label in labels.items():
        written = partial(condition_source, label, script, f"<label {name}>")
        script.state(f"label {stand_ins.get(name, name)} = ", f"label {name}", label, written)
