"""Simulation: one state matches another's every step, and so accepts all of its words."""

from collections import defaultdict
from collections.abc import Iterable

from ltlcert.kernel import limits
from ltlcert.kernel.claim.bdd import NEVER, Guard
from ltlcert.kernel.claim.digraph import components, shrink
from ltlcert.kernel.claim.graph import Graph
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

Pair = tuple[int, int]

_MOST_COMPARISONS = 300_000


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


def fair_simulation(small: Graph, large: Graph, starts: Iterable[Pair]) -> set[Pair]:
    """The pairs (p, q), of those that `starts` reach, in which q fairly simulates p.

    That is, q can answer p's steps one by one, so that if p's run has infinitely many arcs without
    debts then so has q's. For a state-based `small`, q then accepts every word of p.
    """
    game = _Game(small, large)
    for component in components(starts, game.successors):
        game.solve(component)
    return game.won


class _Game:
    def __init__(self, small: Graph, large: Graph) -> None:
        self._small, self._large, self._guards = small.rows, large.rows, small.guards
        self._watchers: dict[Pair, list[Pair]] = defaultdict(list)
        self.won: set[Pair] = set()

    def successors(self, pair: Pair) -> list[Pair]:
        found = [
            (step.target, answer.target)
            for step in self._small[pair[0]]
            for answer in self._large[pair[1]]
            if self._guards.both(step.guard, answer.guard) != NEVER
        ]
        for successor in found:
            self._watchers[successor].append(pair)
        if len(self._watchers) > limits.INCLUSION_STATES:
            raise too_many_pairs()
        return found

    def solve(self, component: list[Pair]) -> None:
        """Add the component's winners, νZ. μY. νX. answerable(Z, Y, X); those below it are known."""
        z = set(component)
        while True:
            shrink(z, lambda pair: self._answerable(pair, z, z, z), self._watchers)
            y: set[Pair] = set()
            while y != z and (x := self._holding(z, y)) != y:
                y = x
            if y == z:
                self.won |= z
                return
            z.intersection_update(y)

    def _holding(self, z: set[Pair], y: set[Pair]) -> set[Pair]:
        x = set(z)
        shrink(x, lambda pair: pair in y or self._answerable(pair, z, y, x), self._watchers)
        return x

    def _answerable(self, pair: Pair, z: set[Pair], y: set[Pair], x: set[Pair]) -> bool:
        """Each step has an answer: into Z if the answer accepts, else Y if the step does, else X."""
        for step in self._small[pair[0]]:
            left = step.guard
            for answer in self._large[pair[1]]:
                goal = z if not answer.debts else x if step.debts else y
                if (after := (step.target, answer.target)) in goal or after in self.won:
                    left = self._guards.without(left, answer.guard)
            if left != NEVER:
                return False
        return True


def too_many_pairs() -> LimitError:
    return LimitError(
        f"comparing the automata takes more than the limit of {limits.INCLUSION_STATES:,} states"
    )
