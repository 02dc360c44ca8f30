"""Simulation: one state answers another's every step, and so accepts all of its words."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from ltlcert.kernel.claim.bdd import NEVER, Guard
from ltlcert.kernel.claim.digraph import components, depths, shrink
from ltlcert.kernel.claim.graph import Arc, Graph, can_accept
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

Pair = tuple[int, int]
Choice = Callable[[Arc, list[Arc]], list[Arc]]  # some of the answers to a step

_MOST_COMPARISONS = 300_000  # about a quarter of a second


def direct_simulation(graph: Graph) -> list[frozenset[int]] | None:
    """For each state, those that can match its every step, for ever, with no more debts. None if costly."""
    guards, rows, work, before = graph.guards, graph.rows, 0, None
    above = [frozenset(range(len(rows)))] * len(rows)
    arcs = [(state, arc) for part in graph.components() for state in reversed(part) for arc in rows[state]]

    @cache
    def letters(state: int, targets: frozenset[int], debts: int) -> Guard:
        return guards.union(
            arc.guard for arc in rows[state] if arc.target in targets and not arc.debts & ~debts
        )

    while above != before:
        before = list(above)
        for state, (guard, debts, target) in arcs:
            tick()
            if (work := work + len(above[state])) > _MOST_COMPARISONS:
                return None
            able = (q for q in above[state] if guards.implies(guard, letters(q, above[target], debts)))
            above[state] = frozenset(able)
    return above


def fair_simulation(
    small: Graph, large: Graph, starts: Iterable[Pair], most: int, choose: Choice | None = None
) -> set[Pair]:
    """Pairs (p, q), of the `most` that `starts` may reach, in which q fairly simulates p.

    That is, q can answer p's steps one by one, so that if p's run has infinitely many arcs without
    debts then so has q's. If `small` has one debt, q then accepts every word of p. To `choose` among
    the answers can lose pairs, but adds none.
    """
    guards, won = small.guards, set[Pair]()
    watchers: dict[Pair, list[Pair]] = defaultdict(list)
    options: dict[Pair, list[tuple[Arc, list[Arc]]]] = {}
    mine, theirs = ([guards.union(arc.guard for arc in row) for row in g.rows] for g in (small, large))

    @cache
    def answers(step: Arc, state: int) -> list[Arc]:
        able = (arc for arc in large.rows[state] if guards.both(step.guard, arc.guard) != NEVER)
        lasting = [arc for arc in able if guards.implies(mine[step.target], theirs[arc.target])]
        return choose(step, lasting) if choose else lasting

    def successors(pair: Pair) -> set[Pair]:
        options[pair] = [(step, answers(step, pair[1])) for step in small.rows[pair[0]]]
        found = {(step.target, answer.target) for step, arcs in options[pair] for answer in arcs}
        for successor in found:
            watchers[successor].append(pair)
        check_pairs(len(watchers), most)
        return found

    def answerable(pair: Pair, z: set[Pair], y: set[Pair], x: set[Pair]) -> bool:
        """Each step has an answer: into Z if the answer accepts, else Y if the step does, else X."""
        for (left, debts, target), arcs in options[pair]:
            for answer in arcs:
                goal = z if not answer.debts else x if debts else y
                after = (target, answer.target)
                if (after in goal or after in won) and (left := guards.without(left, answer.guard)) == NEVER:
                    break
            else:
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


def likeliest(small: Graph, large: Graph) -> Choice:
    """Answer with the states that lie most like the step's. All answers are quadratic in a deadline."""
    mine, theirs = _places(small), _places(large)

    def choose(step: Arc, answers: list[Arc]) -> list[Arc]:
        gap = {arc: sum(abs(a - b) for a, b in zip(mine[step.target], theirs[arc.target])) for arc in answers}
        left, enough = step.guard, 0
        for arc in sorted(answers, key=gap.__getitem__):
            if left != NEVER:
                left, enough = small.guards.without(left, arc.guard), gap[arc]
        return [arc for arc in answers if gap[arc] <= enough]

    return choose


def _places(graph: Graph) -> list[tuple[int, int]]:
    """Each state's distance from the start, and to a component that can accept."""
    parts = (part for part in graph.components() if can_accept(a.debts for a in graph.arcs_within(part)))
    down = depths(graph.initial, graph.targets)
    up = depths([state for part in parts for state in part], graph.sources().__getitem__)
    return [(down.get(state, 0), up.get(state, 0)) for state in range(len(graph.rows))]


def check_pairs(count: int, most: int) -> None:
    if count > most:
        raise LimitError(f"comparing the automata takes more than the limit of {most:,} steps")
