"""Direct simulation: one state matches another's every step, with no more debts."""

from ltlcert.kernel.claim.bdd import Guard
from ltlcert.kernel.claim.graph import Graph
from ltlcert.kernel.clock import tick

_MOST_COMPARISONS = 300_000  # about a quarter of a second


def direct_simulation(graph: Graph) -> list[frozenset[int]] | None:
    """For each state, those that can match its every step, for ever, with no more debts.

    None if that takes too many comparisons, as it may on the long chains that deadlines give.
    """
    guards, rows = graph.guards, graph.rows
    above = [frozenset(range(len(rows)))] * len(rows)
    order = [state for component in graph.components() for state in reversed(component)]
    answers: dict[tuple[int, frozenset[int], int], Guard] = {}

    def answer(state: int, targets: frozenset[int], debts: int) -> Guard:
        key = (state, targets, debts)
        if key not in answers:
            answers[key] = guards.union(
                a.guard for a in rows[state] if a.target in targets and not a.debts & ~debts
            )
        return answers[key]

    comparisons = 0
    while True:
        before = list(above)
        for state in order:
            tick()
            for guard, debts, target in rows[state]:
                comparisons += len(above[state])
                if comparisons > _MOST_COMPARISONS:
                    return None
                able = (q for q in above[state] if guards.implies(guard, answer(q, above[target], debts)))
                above[state] = frozenset(able)
        if above == before:
            return above
