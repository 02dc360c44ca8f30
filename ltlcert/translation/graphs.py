"""Kinds of graph, and the way from a graph back to an automaton."""

from collections.abc import Sequence

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Edge
from ltlcert.kernel.claim.bdd import NEVER, too_intricate
from ltlcert.kernel.claim.graph import Graph
from ltlcert.translation.cubes import Covers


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
    edges, cubes, covers = [], 0, Covers(graph.guards)
    for source, row in enumerate(graph.rows):
        for arc in sorted(row, key=lambda arc: arc.target):
            edges.append(Edge(source, covers.cubes(arc.guard), arc.target))
            cubes += len(edges[-1].guard)
            if cubes > limits.GUARD_CUBES:
                raise too_intricate()
    accepting = frozenset(state for state, row in enumerate(graph.rows) if row and not row[0].debts)
    return Automaton(tuple(names), len(graph.rows), graph.initial, accepting, tuple(edges))
