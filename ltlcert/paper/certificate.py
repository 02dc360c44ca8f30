"""Functions together with the definition that they are meant to satisfy."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ltlcert.api.function import Function
from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError
from ltlcert.language.model import Model
from ltlcert.paper.clauses import Clause, Key, clauses
from ltlcert.paper.definition import Definition, Kind, define


@dataclass(frozen=True, repr=False)
class Certificate:
    """A claim, not a proof, that `functions` satisfy `definition`.

    Attributes:
        functions: B_i(x) or T_i(x, y) under the key i, and for LTL T_i((x, n), (y, p)) under (i, n, p).
        in_parts: Whether they answer only for each of `definition.parts()`, which needs fewer functions.
    """

    definition: Definition
    k: int
    functions: Mapping[Key, Any] = field(hash=False)
    in_parts: bool = False

    def clauses(self) -> list[Clause]:
        parts = self.definition.parts() if self.in_parts else [self.definition]
        return [clause for part in parts for clause in clauses(part, self.k)]

    def __repr__(self) -> str:
        return f"<Certificate for {self.definition.kind}, k = {self.k}, functions: {len(self.functions)}>"


def certificate(
    kind: str,
    model: Model,
    subject: Any,
    functions: Sequence[Callable[..., Any]] | Mapping[Key, Callable[..., Any]],
    *,
    box: Any = None,
) -> Certificate:
    """A certificate from anywhere, ready for `audit`.

    Args:
        kind: "barrier", or the closure certificates "safety", "persistence" and "ltl".
        subject: The unsafe or finitely visited set, or a formula, or an automaton of the bad behaviours.
        functions: One for each level, or for "ltl" a mapping from (i, n, p). Each is a `Function`, or takes
            x (and y) as arrays with a state in each row, and returns a value for each row.
        box: The state set X as a pair (lo, hi) for each state, if it is not the model's ranges.
    """
    if kind not in tuple(Kind):
        raise InputError(f"kind must be one of {', '.join(Kind)}, not {kind!r}")
    if not isinstance(functions, Mapping | Sequence) or not functions:
        raise InputError("functions must be a list with one function for each level, or a mapping")
    given: dict[Any, Any] = dict(
        functions.items() if isinstance(functions, Mapping) else enumerate(functions)
    )
    levels = [key[0] if isinstance(key, tuple) and key else key for key in given]
    if not all(isinstance(level, int) and 0 <= level <= limits.LEVELS for level in levels):
        raise InputError(f"each key must be a level from 0 to {limits.LEVELS}, or for ltl a triple (i, n, p)")
    made = Certificate(define(Kind(kind), model, subject, box), max(levels), given)
    count = len(argument_names(model.system.states, pair=kind != Kind.BARRIER))
    for key in dict.fromkeys(use.key for clause in made.clauses() for use in clause.uses):
        if not callable(given.get(key)):
            raise InputError(f"the function {key} is missing, or can't be called")
        if isinstance(given[key], Function) and len(given[key].variables) != count:
            raise InputError(
                f"the function {key} has {len(given[key].variables)} variables, and needs {count}"
            )
    return made


def argument_names(states: Sequence[str], pair: bool) -> tuple[str, ...]:
    """The states, and for a `pair` new names after them: y1 for x1, and otherwise v_y for v."""
    if not pair:
        return tuple(states)
    plain = all(re.fullmatch(r"x\d*", name) for name in states)
    later = ["y" + name[1:] if plain else name + "_y" for name in states]
    while not set(later).isdisjoint(states):
        later = [name + "y" for name in later]
    return (*states, *later)
