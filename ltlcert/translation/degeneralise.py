"""From debts on arcs to accepting states, one strongly connected component at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from ltlcert.kernel.claim.bdd import Guard
from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.claim.graph import Arc, Graph, can_accept, explore
from ltlcert.kernel.clock import tick


class _Counter(NamedTuple):
    """At level i a run waits for an arc without `debts[i]`. The level after the last is accepting."""

    debts: list[int]

    def after(self, level: int, arc: Arc) -> int:
        level = 0 if level == len(self.debts) else level
        while level < len(self.debts) and not arc.debts & self.debts[level]:
            level += 1
        return level


def degeneralise(graph: Graph, reverse: bool = False) -> Graph:
    """A state-based graph of the same language. `reverse` awaits the debts in the other order.

    A state is paired with a level. Its language is the same at any level, so a run may enter a
    component at whichever level adds no state.
    """
    home: dict[int, int] = {}
    counters: dict[int, _Counter] = {}
    entry = dict.fromkeys(range(len(graph.rows)), 0)
    for index, component in enumerate(graph.components()):
        home.update(dict.fromkeys(component, index))
        arcs = graph.arcs_within(component)
        if can_accept(arc.debts for arc in arcs):
            counters[index] = _Counter(sorted(_needed_debts(arcs), reverse=reverse))
            entry.update(_recurrent_levels(graph, component, counters[index]))

    def steps(node: tuple[int, int]) -> Iterator[tuple[Guard, int, tuple[int, int]]]:
        state, level = node
        counter = counters.get(home[state])
        accepting = counter is not None and level == len(counter.debts)
        for arc in graph.rows[state]:
            if counter is not None and home[arc.target] == home[state]:
                yield arc.guard, int(not accepting), (arc.target, counter.after(level, arc))
            else:
                yield arc.guard, int(not accepting), (arc.target, entry[arc.target])

    return explore(graph.guards, [(state, entry[state]) for state in graph.initial], steps)


def _needed_debts(arcs: list[Arc]) -> list[int]:
    """The debts to wait for. One that never occurs without another is paid whenever that one is."""
    kinds = {arc.debts for arc in arcs}
    needed = [1 << i for i in range(max(kinds).bit_length()) if any(debts >> i & 1 for debts in kinds)]
    for debt in list(needed):
        tick()
        companions = -1
        for debts in kinds:
            companions &= debts if debts & debt else -1
        if any(other & companions for other in needed if other != debt):
            needed.remove(debt)
    return needed


def _recurrent_levels(graph: Graph, component: list[int], counter: _Counter) -> dict[int, int]:
    """A level for each state, all in one bottom component of the product with the counter."""
    inside = set(component)

    def successors(node: tuple[int, int]) -> list[tuple[int, int]]:
        return [
            (arc.target, counter.after(node[1], arc)) for arc in graph.rows[node[0]] if arc.target in inside
        ]

    return dict(sorted(next(components([(component[0], len(counter.debts))], successors))))
