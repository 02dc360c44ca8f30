"""The form that automata take while they are worked on: generalised Büchi, with marks on edges.

An edge has a set of *debts*, as bits. A run accepts if no debt is on all its edges from some point
on. A Büchi automaton is the case of one debt, which is on the edges out of non-accepting states.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import NEVER, Guard, Guards
from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

State = TypeVar("State", bound=Hashable)


class Arc(NamedTuple):
    guard: Guard
    debts: int
    target: int


@dataclass(frozen=True)
class Graph:
    """`rows[s]` are the arcs out of state s. No guard is empty."""

    guards: Guards
    initial: tuple[int, ...]
    rows: Sequence[Sequence[Arc]]

    def targets(self, state: int) -> list[int]:
        return [arc.target for arc in self.rows[state]]

    def sources(self) -> dict[int, list[int]]:
        result: dict[int, list[int]] = {state: [] for state in range(len(self.rows))}
        for state, row in enumerate(self.rows):
            for arc in row:
                result[arc.target].append(state)
        return result

    def components(self) -> Iterator[list[int]]:
        """The strongly connected components, each after all those that it reaches."""
        return components(range(len(self.rows)), self.targets)

    def arcs_within(self, component: Iterable[int]) -> list[Arc]:
        inside = dict.fromkeys(component)
        return [arc for state in inside for arc in self.rows[state] if arc.target in inside]


def explore(
    guards: Guards,
    initial: Iterable[State],
    steps: Callable[[State], Iterable[tuple[Guard, int, State]]],
    most: int = limits.AUTOMATON_STATES,
) -> Graph:
    """The graph of what `steps` reaches, numbered breadth first, with parallel arcs joined."""
    states = list(dict.fromkeys(initial))
    number = {state: i for i, state in enumerate(states)}
    starts, arcs = tuple(number.values()), 0
    rows: list[list[Arc]] = []
    for state in states:
        tick()
        row: dict[tuple[int, int], Guard] = {}
        for guard, debts, target in steps(state):
            if guard == NEVER:
                continue
            if target not in number:
                number[target] = len(states)
                states.append(target)
            key = (debts, number[target])
            row[key] = guards.either(guard, row.get(key, NEVER))
        rows.append([Arc(guard, *key) for key, guard in row.items()])
        arcs += len(row)
        check_size(len(states), arcs, most)
    return Graph(guards, starts, rows)


def check_size(states: int, edges: int, most: int = limits.AUTOMATON_STATES) -> None:
    hint = "shorten the deadlines, or split a conjunction into several specs"
    if states > most:
        raise LimitError(f"the automaton is past the limit of {most:,} states", hint=hint)
    if edges > limits.AUTOMATON_EDGES:
        raise LimitError(f"the automaton is past the limit of {limits.AUTOMATON_EDGES:,} edges", hint=hint)


def can_accept(cycle_debts: Iterable[int]) -> bool:
    """Whether a component with these debts on its inner arcs has an accepting cycle."""
    common = -1
    for debts in cycle_debts:
        common &= debts
    return common == 0


def trim(graph: Graph) -> Graph:
    """The same language, with only the states that lie on an accepting run."""
    useful: set[int] = set()
    for component in graph.components():
        leads_on = any(arc.target in useful for state in component for arc in graph.rows[state])
        if leads_on or can_accept(arc.debts for arc in graph.arcs_within(component)):
            useful.update(component)
    initial = [state for state in graph.initial if state in useful]
    return explore(graph.guards, initial, lambda s: [arc for arc in graph.rows[s] if arc.target in useful])


def with_one_debt(graph: Graph) -> Graph:
    """The same language. A run waits for an arc without each debt in turn, and then owes nothing."""
    count = max((arc.debts for row in graph.rows for arc in row), default=0).bit_length()

    def steps(node: tuple[int, int]) -> Iterator[tuple[Guard, int, tuple[int, int]]]:
        state, awaited = node
        for guard, debts, target in graph.rows[state]:
            owed = debts >> awaited << awaited
            yield guard, int(owed > 0), (target, (owed & -owed).bit_length() - 1 if owed else 0)

    starts = [(state, 0) for state in graph.initial]
    return graph if count <= 1 else explore(graph.guards, starts, steps, limits.INCLUSION_STATES)


def from_automaton(automaton: Automaton, guards: Guards, names: Sequence[str]) -> Graph:
    """The automaton over the variables `names`, which include its propositions."""
    variables = [names.index(name) for name in automaton.propositions]
    rows: list[list[Arc]] = [[] for _ in range(automaton.size)]
    for source, cubes, target in automaton.edges:
        tick()
        if cubes:
            debts = int(source not in automaton.accepting)
            rows[source].append(
                Arc(guards.union(guards.conjunction(cube, variables) for cube in cubes), debts, target)
            )
    return Graph(guards, automaton.initial, rows)
