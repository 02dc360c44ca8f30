"""Deterministic automata for the weak languages that have one, such as those of `F a -> b U c`.

They are often smaller than the tableau's, and they reach their sink at the earliest letter.
"""

from collections.abc import Iterator

from ltlcert.kernel.claim.bdd import ALWAYS, Guard
from ltlcert.kernel.claim.complement import Complement
from ltlcert.kernel.claim.graph import Graph, explore
from ltlcert.translation.graphs import is_deterministic, is_weak
from ltlcert.translation.reduction import settle_debts, small_buchi

# The attempt is exponential, and optional.
_MOST_STATES = 64
_MOST_PROPOSITIONS = 10
_MOST_ARCS = 2_000

_Runs = tuple[frozenset[int], frozenset[int]]  # the watched runs' states, and the others'


class _TooLarge(Exception):
    pass


def prefer_deterministic(graph: Graph, propositions: int) -> Graph:
    """A deterministic graph of the same language and no more states, if one is found; else this one.

    The complement of a weak graph is deterministic. If it is weak too, then each word has one run,
    which ends among accepting states or among others, so that swapping the two complements it again.
    """
    if len(graph.rows) > _MOST_STATES or propositions > _MOST_PROPOSITIONS:
        return graph
    if is_deterministic(graph) or not is_weak(graph):
        return graph
    try:
        opposite = settle_debts(_complete_complement(graph), by_state=True, passing_owes=True)
    except _TooLarge:
        return graph
    if not (is_weak(opposite) and is_deterministic(opposite)):
        return graph
    swapped = [[arc._replace(debts=1 - arc.debts) for arc in row] for row in opposite.rows]
    candidate = small_buchi(Graph(graph.guards, opposite.initial, swapped))
    return candidate if len(candidate.rows) <= len(graph.rows) else graph


def _complete_complement(graph: Graph) -> Graph:
    """Miyano and Hayashi's complement of a weak graph, with a state None for the words that reach a sink.

    It follows all runs, and watches those that have stayed in accepting states. A word is rejected if the
    watched runs die out infinitely often. A state gives way to one that directly simulates it.
    """
    subsets, arcs = Complement(graph), 0
    above, greatest = subsets.above, subsets.greatest

    def steps(here: _Runs | None) -> Iterator[tuple[Guard, int, _Runs | None]]:
        nonlocal arcs
        if here is None:
            yield ALWAYS, 1, None
            return
        watched, others = here
        for guard in subsets.classes(watched | others, ALWAYS):
            if (arcs := arcs + 1) > _MOST_ARCS:
                raise _TooLarge
            reached = subsets.image(watched | others, guard)
            staying = (subsets.image(watched, guard) if watched else reached) & subsets.accepting
            rest = frozenset(state for state in reached if above[state].isdisjoint(staying))
            after = None if reached & subsets.sinks else (greatest(staying), greatest(rest))
            yield guard, int(bool(watched)), after

    initial: list[_Runs | None] = [(frozenset(), greatest(frozenset(graph.initial)))]
    return explore(graph.guards, initial, steps)
