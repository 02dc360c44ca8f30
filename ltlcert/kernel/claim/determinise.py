"""Deterministic automata for the weak languages that have one, such as those of `F a -> b U c`.

They are often smaller than the tableau's, and they reach their sink at the earliest letter.
"""

from collections.abc import Iterator

from ltlcert.kernel.claim.bdd import ALWAYS, Guard
from ltlcert.kernel.claim.complement import Complement, Slice
from ltlcert.kernel.claim.graph import Graph, explore, is_deterministic, is_weak
from ltlcert.kernel.claim.reduction import settle_debts, small_buchi

# The attempt is exponential, and optional.
_MOST_STATES = 64
_MOST_PROPOSITIONS = 10
_MOST_ARCS = 2_000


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
    """The complement, with a rejecting state None for the letters on which it has no arc."""
    guards, rejector, arcs = graph.guards, Complement(graph), 0

    def steps(here: Slice | None) -> Iterator[tuple[Guard, int, Slice | None]]:
        nonlocal arcs
        left, debts = ALWAYS, 1
        for guard, debts, after in rejector.steps(here) if here is not None else ():
            if (arcs := arcs + 1) > _MOST_ARCS:
                raise _TooLarge
            left = guards.without(left, guard)
            yield guard, debts, after
        yield left, debts, None

    initial: list[Slice | None] = [rejector.initial]
    return explore(guards, initial, steps)
