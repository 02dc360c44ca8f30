"""The names of a model, and what they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError, LimitError, did_you_mean
from ltlcert.language.dyn.terms import Term
from ltlcert.language.dyn.tokens import is_name

Value = Term | Condition


@dataclass(frozen=True)
class Scope:
    """`values` has every name. `inputs_behind` gives an input for each name that depends on one."""

    states: tuple[str, ...] = ()
    values: dict[str, Value] = field(default_factory=dict)
    inputs_behind: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def of(states: Sequence[str], inputs: Sequence[str] = ()) -> Scope:
        """The scope that has just these variables, numbered in this order."""
        if len(states) + len(inputs) > limits.VARIABLES:
            raise LimitError(f"there are more than the limit of {limits.VARIABLES:,} states and inputs")
        values: dict[str, Value] = {}
        for name in (*states, *inputs):
            check_name(name)
            if name in values:
                raise InputError(f"'{name}' is declared twice")
            values[name] = Polynomial.variable(len(values))
        return Scope(tuple(states), values, {name: name for name in inputs})

    def look_up(self, name: str, inputs_allowed: bool) -> Value:
        if name not in self.values:
            raise InputError(f"unknown name '{name[:60]}'", hint=self._hint(name))
        if not inputs_allowed and name in self.inputs_behind:
            source = self.inputs_behind[name]
            what = f"'{name}' is an input" if source == name else f"'{name}' depends on the input '{source}'"
            hint = "to speak of an input, add a state that records it"
            raise InputError(f"{what}, but initial sets and labels are over states only", hint=hint)
        return self.values[name]

    def _hint(self, name: str) -> str | None:
        if name.lower() in ("inf", "infinity", "oo"):
            return "numbers are finite: leave a state's range out, and write a one-sided bound as x >= 0"
        if name.lower() in ("pi", "π"):
            return f"numbers are rational: declare one, as in: const {name} = 3.14159"
        return did_you_mean(name, self.values)


def check_name(name: object) -> None:
    if not isinstance(name, str) or not is_name(name):
        hint = "a name has letters, digits and _, starts with no digit, and is not a keyword"
        raise InputError(f"{repr(name)[:60]} can't be a name", hint=hint)
