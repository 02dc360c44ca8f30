"""Speaking of a lowered system as its author declared it: `heat` and `sin(theta)`, not 1 and a node."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.notation import Finite
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.cone import cone, sources
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import variable_names


class Column(NamedTuple):
    """A declared state or input, and the core variable that has its value at the same step."""

    name: str
    variable: int
    finite: Finite | None = None
    is_input: bool = False

    def choice(self, value: fmpq | float) -> int:
        """Which of its finitely many values the core's number stands for."""
        assert self.finite is not None
        starts = sorted((float(number), index) for index, number in enumerate(self.finite.numbers))
        return starts[max(0, bisect_right(starts, float(value), key=lambda start: start[0]) - 1)][1]

    def word(self, value: fmpq | float) -> str | None:
        """The declared value of a mode or a finite input."""
        return self.finite.names[self.choice(value)] if self.finite else None

    def number(self, value: fmpq) -> fmpq:
        """The declared value. A name counts as its place in the declaration."""
        word = self.word(value)
        return value if word is None else fmpq(self.choice(value)) if word.isidentifier() else exact(word)

    def numbers(self, values: Iterable[float]) -> list[float]:
        """As `number`, in floating point."""
        if self.finite is None:
            return list(values)
        declared = [float(self.number(number)) for number in self.finite.numbers]
        return [declared[self.choice(value)] for value in values]

    def words_in(self, side: Interval) -> list[str]:
        """Its values that the core variable stands for somewhere on the interval."""
        assert self.finite is not None
        spans = (Interval(n, n + self.is_input, False, self.is_input) for n in self.finite.numbers)
        return [name for name, span in zip(self.finite.names, spans) if span.meet(side)]


def columns(system: System) -> list[Column]:
    """One for each core state. An input that a label reads is among them."""
    finite, delayed = {f.variable: f for f in system.notation.finite}, system.notation.delayed
    return [Column(name, v, finite.get(name), name in delayed) for v, name in enumerate(system.states)]


def state_columns(system: System) -> list[Column]:
    return [column for column in columns(system) if not column.is_input]


def input_columns(system: System) -> list[Column]:
    """One for each core input. That which draws u a step ahead gives way to the state that holds u."""
    finite = {f.variable: f for f in system.notation.finite}
    delayed = {f"{column.name}'": column for column in columns(system) if column.is_input}
    return [
        delayed.get(name, Column(name, v, finite.get(name), True))
        for v, name in enumerate(system.inputs, system.dimension)
    ]


def readable_names(system: System) -> list[str]:
    """For a title: a node that is too long to write out is called by its text in the model."""
    names = list(variable_names(system))
    for v, node in enumerate(system.nodes, system.first_node):
        if names[v].isidentifier() and node.text and v not in system.constants:
            names[v] = node.text if node.text.isidentifier() else f"‹{node.text}›"
    return names


def place_text(system: System, node: int) -> str:
    """A node as it stands in the model."""
    text, line = system.nodes[node].text, system.nodes[node].line
    return (text or variable_names(system)[system.first_node + node]) + f" on line {line}" * bool(line)


def states_read(system: System, polynomial: Polynomial) -> set[int]:
    """The states that a polynomial depends on, directly or through nodes."""
    return {v for v in sources(system, polynomial.variables) if v < system.dimension}


def telling_axes(claim: Claim) -> list[int]:
    """All core states, those that the labels speak of most first, and params last among equals."""
    system, forms = claim.system, Counter(i.form for c in claim.labels.values() for i in inequalities(c))
    uses: dict[int, float] = defaultdict(float)
    for form, count in forms.items():
        read = states_read(system, form)
        for axis in read:
            uses[axis] += count / len(read)
    fixed = system.notation.parameters
    return sorted(range(system.dimension), key=lambda axis: (-uses[axis], system.states[axis] in fixed))


def relevant_axes(claim: Claim) -> list[int]:
    """As `telling_axes`, without the states that no label depends on. A proof may ignore those."""
    needed = cone(claim)
    return [axis for axis in telling_axes(claim) if axis in needed]


def choice_text(column: Column, words: Sequence[str]) -> str:
    return f"{column.name} == {words[0]}" if len(words) == 1 else f"{column.name} in {{{', '.join(words)}}}"
