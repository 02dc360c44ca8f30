"""Fair simulation: one state answers another's every step, and so accepts all of its words."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ltlcert.kernel import limits
from ltlcert.kernel.claim.bdd import NEVER
from ltlcert.kernel.claim.digraph import components, shrink
from ltlcert.kernel.claim.graph import Arc, Graph
from ltlcert.kernel.errors import LimitError

Pair = tuple[int, int]
Answers = Callable[[Arc, Sequence[Arc]], Iterable[Arc]]


def fair_simulation(
    small: Graph, large: Graph, starts: Iterable[Pair], most: int, tried: Answers = lambda _, arcs: arcs
) -> set[Pair]:
    """Pairs (p, q), of the `most` that `starts` may reach, in which q fairly simulates p.

    That is, q can answer p's steps one by one, so that if p's run has infinitely many arcs without
    debts then so has q's. If `small` has one debt, q then accepts every word of p. Only the answers
    that are `tried` are explored, which can lose pairs but adds none.
    """
    guards, won = small.guards, set[Pair]()
    watchers: dict[Pair, list[Pair]] = defaultdict(list)

    def successors(pair: Pair) -> list[Pair]:
        found = [
            (step.target, answer.target)
            for step in small.rows[pair[0]]
            for answer in tried(step, large.rows[pair[1]])
            if guards.both(step.guard, answer.guard) != NEVER
        ]
        for successor in found:
            watchers[successor].append(pair)
        check_pairs(len(watchers), most)
        return found

    def answerable(pair: Pair, z: set[Pair], y: set[Pair], x: set[Pair]) -> bool:
        """Each step has an answer: into Z if the answer accepts, else Y if the step does, else X."""
        for step in small.rows[pair[0]]:
            left = step.guard
            for answer in large.rows[pair[1]]:
                goal = z if not answer.debts else x if step.debts else y
                if (after := (step.target, answer.target)) in goal or after in won:
                    left = guards.without(left, answer.guard)
            if left != NEVER:
                return False
        return True

    def holding(z: set[Pair], y: set[Pair]) -> set[Pair]:
        x = set(z)
        shrink(x, lambda pair: pair in y or answerable(pair, z, y, x), watchers)
        return x

    def winners(z: set[Pair]) -> set[Pair]:
        """νZ. μY. νX. answerable(Z, Y, X) on one component. Those below it are known."""
        while True:
            shrink(z, lambda pair: answerable(pair, z, z, z), watchers)
            y: set[Pair] = set()
            while y != z and (x := holding(z, y)) != y:
                y = x
            if y == z:
                return z
            z.intersection_update(y)

    for component in components(starts, successors):
        won |= winners(set(component))
    return won


def check_pairs(count: int, most: int = limits.INCLUSION_STATES) -> None:
    if count > most:
        raise LimitError(f"comparing the automata takes more than the limit of {most:,} states")
