"""Making a graph smaller. Each function keeps the language, and keeps a state-based graph so."""

from collections.abc import Iterator, Sequence

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import ALWAYS, Guard, Guards
from ltlcert.kernel.claim.digraph import components, shrink
from ltlcert.kernel.claim.graph import Arc, Graph, can_accept, explore, from_automaton, trim
from ltlcert.kernel.claim.simulation import direct_simulation, fair_simulation
from ltlcert.translation.degeneralise import degeneralise
from ltlcert.translation.graphs import to_automaton

# Simulation is quadratic, and optional. Larger graphs, such as long deadlines give, go without.
_SIMULATED_STATES = 128
_SIMULATED_ARCS = 4_000
_WAITING_WEIGHT = 3  # States more, for one that only counts a step: chains are the simulation's worst case.
_SINK = -1


def small_buchi(graph: Graph) -> Graph:
    """A small state-based graph, with no useless state and at most one sink."""
    graph = _reduce(trim(graph), by_state=False)
    several_debts = any(arc.debts > 1 for row in graph.rows for arc in row)
    orders = (False, True) if several_debts else (False,)
    return tidy(min((_reduce(degeneralise(graph, order), by_state=True) for order in orders), key=_cost))


def tidy(graph: Graph) -> Graph:
    """A state-based graph with no useless state, one sink at most, and acceptance only on cycles."""
    return trim(_merge_sinks(settle_debts(trim(graph), by_state=True, passing_owes=True)))


def tidied(automaton: Automaton) -> Automaton:
    """The same language, with no useless state, and one sink for all that visibly accept any word."""
    names = automaton.propositions
    return to_automaton(tidy(from_automaton(automaton, Guards(), names)), names)


def _cost(graph: Graph) -> tuple[int, int]:
    return len(graph.rows), sum(map(len, graph.rows))


def _reduce(graph: Graph, by_state: bool) -> Graph:
    while True:
        before = _cost(graph)
        graph = _merge_twins(trim(_merge_sinks(graph)))
        for passing_owes in (False, True):
            graph = settle_debts(graph, by_state, passing_owes)
            states, arcs = _cost(graph)
            waiting = sum(len(row) == 1 and row[0].guard == ALWAYS for row in graph.rows)
            if (
                states + _WAITING_WEIGHT * waiting > _SIMULATED_STATES
                or arcs > _SIMULATED_ARCS
                or not (above := direct_simulation(graph))
            ):
                return graph
            graph = trim(_quotient(graph, above))
        if _cost(graph) >= before:
            return graph


def settle_debts(graph: Graph, by_state: bool, passing_owes: bool) -> Graph:
    """Make the debts uniform wherever they can't matter, so that more states look alike.

    A component with no accepting cycle owes everything; one with no other cycle owes nothing. Arcs
    on no cycle owe everything or nothing, as asked, unless `by_state` ties them to their state.
    """
    everything = 1
    for row in graph.rows:
        for arc in row:
            everything |= arc.debts
    passing = everything if passing_owes else 0
    rows = list(graph.rows)
    for component in graph.components():
        inside, arcs = set(component), graph.arcs_within(component)
        uniform = passing if not arcs else _uniform_debts(graph, component, arcs, everything)
        for state in component:
            rows[state] = [
                Arc(guard, passing, target)
                if target not in inside and not by_state
                else Arc(guard, debts if uniform is None else uniform, target)
                for guard, debts, target in rows[state]
            ]
    return Graph(graph.guards, graph.initial, rows)


def _uniform_debts(graph: Graph, component: list[int], arcs: list[Arc], everything: int) -> int | None:
    if not can_accept(arc.debts for arc in arcs):
        return everything
    owed = {
        1 << i for debts in {arc.debts for arc in arcs} for i in range(debts.bit_length()) if debts >> i & 1
    }
    return None if any(_can_owe_for_ever(graph, set(component), debt) for debt in owed) else 0


def _can_owe_for_ever(graph: Graph, inside: set[int], debt: int) -> bool:
    def successors(state: int) -> list[int]:
        return [arc.target for arc in graph.rows[state] if arc.debts & debt and arc.target in inside]

    return any(len(part) > 1 or part[0] in successors(part[0]) for part in components(inside, successors))


def _merge_sinks(graph: Graph) -> Graph:
    """One sink for the states that simulate a sink. A letter that leads there leads nowhere else."""
    guards = graph.guards
    sink = Graph(guards, (0,), [[Arc(ALWAYS, 0, 0)]])
    total = set(range(len(graph.rows)))  # Only states that never lack a step need play the game.
    shrink(
        total,
        lambda s: guards.union(a.guard for a in graph.rows[s] if a.target in total) == ALWAYS,
        graph.sources(),
    )
    universal = {state for _, state in fair_simulation(sink, graph, [(0, s) for s in total], len(graph.rows))}

    def steps(state: int) -> Iterator[tuple[Guard, int, int]]:
        if state == _SINK:
            yield ALWAYS, 0, _SINK
            return
        settled = guards.union(arc.guard for arc in graph.rows[state] if arc.target in universal)
        for guard, debts, target in graph.rows[state]:
            yield (
                (guard, debts, _SINK)
                if target in universal
                else (guards.without(guard, settled), debts, target)
            )

    return explore(guards, graph.initial if universal.isdisjoint(graph.initial) else [_SINK], steps)


def _merge_twins(graph: Graph) -> Graph:
    """Replace each state on no cycle by another with the same guards and targets, whatever they owe."""
    stand_in = list(range(len(graph.rows)))
    seen: dict[frozenset[tuple[int, Guard]], int] = {}
    for component in graph.components():
        passing = not graph.arcs_within(component)
        for state in component:
            letters: dict[int, list[Guard]] = {}
            for arc in graph.rows[state]:
                letters.setdefault(stand_in[arc.target], []).append(arc.guard)
            twin = seen.setdefault(frozenset((t, graph.guards.union(g)) for t, g in letters.items()), state)
            if passing:
                stand_in[state] = twin
    return _redirect(graph, stand_in)


def _redirect(graph: Graph, stand_in: Sequence[int]) -> Graph:
    def steps(state: int) -> list[Arc]:
        return [Arc(guard, debts, stand_in[target]) for guard, debts, target in graph.rows[state]]

    return explore(graph.guards, [stand_in[state] for state in graph.initial], steps)


def _quotient(graph: Graph, above: list[frozenset[int]]) -> Graph:
    """Merge states that simulate each other, and drop a step wherever a strictly better one exists."""
    guards = graph.guards
    leader = [min(q for q in above[p] if p in above[q]) for p in range(len(above))]

    def steps(state: int) -> Iterator[tuple[Guard, int, int]]:
        arcs = [Arc(guard, debts, leader[target]) for guard, debts, target in graph.rows[state]]
        for guard, debts, target in arcs:
            no_worse = (arc for arc in arcs if arc.target in above[target] and not arc.debts & ~debts)
            better = guards.union(arc.guard for arc in no_worse if (arc.debts, arc.target) != (debts, target))
            yield guards.without(guard, better), debts, target

    starts = dict.fromkeys(leader[state] for state in graph.initial)
    return explore(guards, [p for p in starts if not any(q != p and q in above[p] for q in starts)], steps)
