"""Whether an automaton accepts every word that violates a requirement, or every word that meets it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import NEVER, Guards
from ltlcert.kernel.claim.complement import Complement, Slice
from ltlcert.kernel.claim.digraph import components, depths
from ltlcert.kernel.claim.formula import Formula, negate, propositions
from ltlcert.kernel.claim.graph import Arc, Graph, can_accept, explore, from_automaton, trim, with_one_debt
from ltlcert.kernel.claim.simulation import Pair, check_pairs, fair_simulation
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.claim.terms import Terms
from ltlcert.kernel.errors import LimitError

_QUICK_PAIRS = 2_000  # beyond a few for each state: about a tenth of a second


def covers(automaton: Automaton, requirement: Formula | Automaton, bad: bool) -> bool:
    """Whether the automaton accepts all the bad words, or all the good ones.

    Propositions are matched by name. A comparison that is too hard is a LimitError.
    """
    return covers_quickly(automaton, requirement, bad) or _included(automaton, requirement, bad, quick=False)


@lru_cache(maxsize=16)
def covers_quickly(automaton: Automaton, requirement: Formula | Automaton, bad: bool) -> bool:
    """The same, but False where it takes long to tell."""
    with suppress(LimitError):
        return (bad and automaton == requirement) or _included(automaton, requirement, bad, quick=True)
    return False


@lru_cache(maxsize=4)
def words(requirement: Formula | Automaton, bad: bool) -> Graph:
    """A graph of the bad words or of the good ones, over the requirement's propositions."""
    if isinstance(requirement, Formula):
        return trim(tableau(negate(requirement) if bad else requirement, Terms()))
    graph = trim(from_automaton(requirement, Guards(), requirement.propositions))
    rejector = Complement(graph)
    return graph if bad else trim(explore(graph.guards, [rejector.initial], rejector.steps))


def _included(automaton: Automaton, requirement: Formula | Automaton, bad: bool, quick: bool) -> bool:
    """Try simulation with the likeliest answers, then with all, and then the complement."""
    small = with_one_debt(words(requirement, bad))
    names = tuple(dict.fromkeys(propositions(requirement) + automaton.propositions))
    large = from_automaton(automaton, small.guards, names)
    most = _QUICK_PAIRS + 4 * len(small.rows) if quick else limits.INCLUSION_STATES
    small_depth, large_depth = (depths(graph.initial, graph.targets) for graph in (small, large))

    def likeliest(step: Arc, answers: Sequence[Arc]) -> Iterator[Arc]:
        """The answers as far from the start as the step. All would be quadratic in a deadline."""
        gaps = [abs(large_depth[answer.target] - small_depth[step.target]) for answer in answers]
        left = step.guard
        for gap in sorted(set(gaps)):
            if left != NEVER:
                yield from (nearest := [answer for answer, its in zip(answers, gaps) if its == gap])
                left = small.guards.without(left, small.guards.union(answer.guard for answer in nearest))

    starts, simulated = [(p, q) for p in small.initial for q in large.initial], set[Pair]()
    for tried in (likeliest, lambda _, answers: answers):
        with suppress(LimitError):
            simulated |= fair_simulation(small, large, starts, most, tried)
        if all(any((p, q) in simulated for q in large.initial) for p in small.initial):
            return True
    return not _share_a_word(small, Complement(large), simulated, most)


def _share_a_word(small: Graph, rejector: Complement, simulated: set[Pair], most: int) -> bool:
    """No word is shared beyond a slice with a state that simulates the small one."""
    rows: dict[tuple[int, Slice], set[tuple[int, tuple[int, Slice]]]] = {}
    arcs = 0

    def successors(node: tuple[int, Slice]) -> list[tuple[int, Slice]]:
        nonlocal arcs
        settled = any((node[0], q) in simulated for _, states in node[1] for q in states)
        rows[node] = {
            (arc.debts | debts << 1, (arc.target, after))
            for arc in (() if settled else small.rows[node[0]])
            for _, debts, after in rejector.steps(node[1], arc.guard)
        }
        arcs += len(rows[node])
        check_pairs(max(len(rows), arcs // 5), most)
        return [target for _, target in rows[node]]

    parts = map(set, components([(state, rejector.initial) for state in small.initial], successors))
    return any(can_accept(debts for node in part for debts, to in rows[node] if to in part) for part in parts)
