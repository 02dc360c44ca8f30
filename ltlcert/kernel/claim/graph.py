"""The form that automata take while they are worked on: generalised Büchi, with marks on edges.

An edge has a set of *debts*, as bits. A run accepts if no debt is on all its edges from some point
on. A Büchi automaton is the case of one debt, which is on the edges out of non-accepting states.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.bdd import NEVER, Guard, Guards, too_intricate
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

    def components(self) -> Iterator[list[int]]:
        """The strongly connected components, each after all those that it reaches."""
        return components(range(len(self.rows)), lambda state: [arc.target for arc in self.rows[state]])

    def arcs_within(self, component: Iterable[int]) -> list[Arc]:
        inside = dict.fromkeys(component)
        return [arc for state in inside for arc in self.rows[state] if arc.target in inside]


def explore(
    guards: Guards, initial: Iterable[State], steps: Callable[[State], Iterable[tuple[Guard, int, State]]]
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
        check_size(len(states), arcs)
    return Graph(guards, starts, rows)


def check_size(states: int, edges: int) -> None:
    hint = "shorten the deadlines, or split a conjunction into several specs"
    if states > limits.AUTOMATON_STATES:
        raise LimitError(f"the automaton is past the limit of {limits.AUTOMATON_STATES:,} states", hint=hint)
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


def from_automaton(automaton: Automaton, guards: Guards, names: Sequence[str]) -> Graph:
    """The automaton over the variables `names`, which include its propositions."""
    variables = [names.index(name) for name in automaton.propositions]

    def letters(cube: Cube) -> Guard:
        tick()
        known = cube.true | cube.false
        return guards.conjunction(
            {v: bool(cube.true >> i & 1) for i, v in enumerate(variables) if known >> i & 1}
        )

    rows: list[list[Arc]] = [[] for _ in range(automaton.size)]
    for source, cubes, target in automaton.edges:
        if cubes:
            debts = int(source not in automaton.accepting)
            rows[source].append(Arc(guards.union(map(letters, cubes)), debts, target))
    return Graph(guards, automaton.initial, rows)


def is_state_based(graph: Graph) -> bool:
    return all({arc.debts for arc in row} in (set(), {0}, {1}) for row in graph.rows)


def is_weak(graph: Graph) -> bool:
    """Whether the arcs within each component all have the same debts."""
    return all(len({arc.debts for arc in graph.arcs_within(part)}) <= 1 for part in graph.components())


def is_deterministic(graph: Graph) -> bool:
    for row in graph.rows:
        taken = NEVER
        for arc in row:
            if graph.guards.both(taken, arc.guard) != NEVER:
                return False
            taken = graph.guards.either(taken, arc.guard)
    return len(graph.initial) <= 1


def to_automaton(graph: Graph, names: Sequence[str]) -> Automaton:
    """The automaton of a state-based graph that has no parallel arcs."""
    if not is_state_based(graph):
        raise ValueError("the graph must be degeneralised first")
    edges, cubes = [], 0
    for source, row in enumerate(graph.rows):
        for arc in sorted(row, key=lambda arc: arc.target):
            edges.append(Edge(source, graph.guards.cubes(arc.guard), arc.target))
            cubes += len(edges[-1].guard)
            if cubes > limits.GUARD_CUBES:
                raise too_intricate()
    accepting = frozenset(state for state, row in enumerate(graph.rows) if row and not row[0].debts)
    return Automaton(tuple(names), len(graph.rows), graph.initial, accepting, tuple(edges))
