"""A model: a system with its labels and named properties."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.dyn.elaboration import read_condition
from ltlcert.language.dyn.scope import Scope, check_name
from ltlcert.language.files import as_text
from ltlcert.language.python.sets import LabelLike, condition_in


@dataclass(frozen=True, repr=False)
class Model:
    """What `load`, `loads`, `from_sympy` and `from_matrices` return. It never changes, and can be pickled.

    Attributes:
        name: The file's name, for messages.
        system: The states, inputs, initial set and updates.
        labels: The atomic propositions, each a condition over states.
        specs: The text of each named formula, in the file's order.
    """

    name: str
    system: System
    labels: Mapping[str, Condition] = field(hash=False)
    specs: Mapping[str, Span] = field(hash=False)
    _scope: Scope = field(compare=False)

    @property
    def states(self) -> tuple[str, ...]:
        return self.system.states

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.system.inputs

    @property
    def value_names(self) -> tuple[str, ...]:
        """The names of the states, inputs, constants and `let`s."""
        return tuple(name for name in self._scope.values if name not in self.labels)

    def condition(self, span: Span) -> Condition:
        """The label's name, or other condition over states, that stands at this place in a text."""
        return read_condition(span, self._scope)

    def condition_of(self, text: str) -> Condition:
        """A condition over states in the model language, such as `"hot and x <= 2*T"`."""
        return self.condition(as_text("<condition>", text))

    def relabel(self, labels: Mapping[str, LabelLike] | None = None, /, **more: LabelLike) -> Model:
        """A copy with these labels added or replaced.

        Each is a `Box`, `Ball` or `Polytope`, a sympy relation, or a text in the model language. A text
        may use the labels so far. A label that was defined from a replaced one keeps its old meaning.
        """
        scope = replace(self._scope, values=dict(self._scope.values))
        merged = dict(self.labels)
        for name, label in {**(labels or {}), **more}.items():
            check_name(name)
            if name in scope.values and name not in merged:
                raise InputError(f"'{name}' can't be a label: it names a state, input, constant or let")
            merged[name] = scope.values[name] = condition_in(scope, label, f"<label {name}>")
        return replace(self, labels=merged, _scope=scope)

    def __repr__(self) -> str:
        groups = {"states": self.system.states, "inputs": self.system.inputs}
        groups |= {"labels": tuple(self.labels), "specs": tuple(self.specs)}
        listed = [
            f"{kind} {', '.join(names[:8])}{', …' * (len(names) > 8)}"
            for kind, names in groups.items()
            if names
        ]
        return f"<Model {self.name}: {'; '.join(listed)}>"
