"""Whether an automaton accepts every word that violates a requirement, or every word that meets it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, reduce

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import Guards
from ltlcert.kernel.claim.complement import Complement, Slice
from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.claim.formula import Formula, Op, apply, negate, propositions, subformulas
from ltlcert.kernel.claim.graph import Graph, can_accept, explore, from_automaton, trim, with_one_debt
from ltlcert.kernel.claim.simulation import Pair, check_pairs, fair_simulation, likeliest
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.claim.terms import Terms
from ltlcert.kernel.errors import LimitError

_QUICK_PAIRS = 2_000  # beyond a few for each state: about a tenth of a second
_MOST_LIMITS = 4  # each doubles the cases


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
    """Try simulation with the likeliest answers and then with all, on each reference; then the complement."""
    names = tuple(dict.fromkeys(propositions(requirement) + automaton.propositions))
    for small in map(with_one_debt, _references(requirement, bad)):
        large = from_automaton(automaton, small.guards, names)
        most = _QUICK_PAIRS + 4 * len(small.rows) if quick else limits.INCLUSION_STATES
        starts, simulated = [(p, q) for p in small.initial for q in large.initial], set[Pair]()
        for choose in (likeliest(small, large), None):
            with suppress(LimitError):
                simulated |= fair_simulation(small, large, starts, most, choose)
            if all(any((p, q) in simulated for q in large.initial) for p in small.initial):
                return True
    return not _share_a_word(small, Complement(large), simulated, most if quick else 5 * most)


def _references(requirement: Formula | Automaton, bad: bool) -> Iterator[Graph]:
    """Graphs of the same words. The second says at once which of the G F and F G hold, as Spot's do."""
    yield words(requirement, bad)
    if isinstance(requirement, Formula):
        parts = (f for f in subformulas(requirement) if f.operands and not (f.bounds or f.operands[0].bounds))
        limiting = dict.fromkeys(f for f in parts if {f.op, f.operands[0].op} == {Op.EVENTUALLY, Op.ALWAYS})
        if 0 < len(limiting) <= _MOST_LIMITS:
            with suppress(LimitError):
                cases = reduce(_by_cases, limiting, negate(requirement) if bad else requirement)
                same_order = apply(Op.AND, apply(Op.FALSE), requirement)  # of the propositions
                yield trim(tableau(apply(Op.OR, same_order, cases), Terms()))


def _by_cases(formula: Formula, limit: Formula) -> Formula:
    """An equal formula, since G F a and F G a have one value at all the steps of a word."""

    def given(f: Formula, value: Op) -> Formula:
        return apply(value) if f == limit else replace(f, operands=tuple(given(g, value) for g in f.operands))

    cases = ((limit, Op.TRUE), (negate(limit), Op.FALSE))
    return apply(Op.OR, *(apply(Op.AND, fact, given(formula, value)) for fact, value in cases))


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
        arcs += 1 + len(rows[node])
        check_pairs(arcs, most)
        return [target for _, target in rows[node]]

    parts = map(set, components([(state, rejector.initial) for state in small.initial], successors))
    return any(can_accept(debts for node in part for debts, to in rows[node] if to in part) for part in parts)
