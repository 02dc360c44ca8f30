"""The tableau of a formula: a state is a set of terms, and accepts the words that satisfy them all.

A term unfolds into *moves*. A move has a guard on the current letter, the terms that must hold
from the next letter on, and a debt for each `a U b` whose b it puts off. No run may put off one b
for ever, which is the acceptance condition of `graph`.

A verdict needs only that no word is missed. On a word that satisfies a term, some move is enabled, has
true terms, and puts off only b's that are false now and true later. That stays so if a state drops
terms, and if a move gives way to one that asks for no more and owes no more.
"""

from collections.abc import Iterable
from functools import cache, reduce

from ltlcert.kernel import limits
from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard
from ltlcert.kernel.claim.formula import Formula, propositions
from ltlcert.kernel.claim.graph import Graph, check_size, explore
from ltlcert.kernel.claim.past import without_past
from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Term, Terms
from ltlcert.kernel.clock import tick

_State = frozenset[Term]
_Moves = dict[tuple[int, _State], Guard]  # (debts, next state) -> guard

_DONE: _Moves = {(0, frozenset()): ALWAYS}
_MOST_COMPARED = 300  # moves; comparing them is quadratic, and optional


def tableau(formula: Formula, terms: Terms, most: int = limits.AUTOMATON_STATES) -> Graph:
    """A graph of exactly the formula's words, over its propositions in their order, or a LimitError."""
    unfolder, count = _Unfolder(terms, most), len(propositions(formula))

    def steps(state: _State) -> list[tuple[Guard, int, _State]]:
        first_the_guard = sorted(state, key=lambda term: (terms.nodes[term].kind is not Kind.NOW, term))
        moves = reduce(unfolder.product, map(unfolder.unfold, first_the_guard), _DONE)
        return [(terms.guards.projected(guard, count), debts, to) for (debts, to), guard in moves.items()]

    start = terms.split(Kind.AND, terms.of(*without_past(formula))[0])
    return explore(terms.guards, [unfolder.state(frozenset(start))], steps, most)


class _Unfolder:
    def __init__(self, terms: Terms, most: int) -> None:
        self._terms, self._guards, self._most = terms, terms.guards, most
        self._moves: dict[Term, _Moves] = {}
        self._debt: dict[Term, int] = {}
        self.state, self._entails = cache(self._state), cache(self._implies_each)
        self._unfolded = cache(self._always_unfolded)

    def _state(self, members: _State) -> _State:
        """An equal set, with one guard, one EVERY for each term, and no deadline that another term meets.

        Not every implied term may go: X F a implies F a, but G X F a would never run into its debt.
        """
        terms = self._terms
        every: dict[Term, int] = {}
        some = set()
        for term in sorted(members.difference(*map(self._unfolded, members))):
            kind, steps, inner = terms.as_window(term)
            if kind is Kind.SOME:
                some.add(term)
            else:
                every[inner] = every.get(inner, 0) | steps
        kept = [terms.plain_window(Kind.EVERY, steps, inner) for inner, steps in every.items()]
        for term in sorted(some):
            some.remove(term)
            if not any(Terms.implies(terms, other, term) for other in (*kept, *some)):
                kept.append(term)
        guards = [term for term in kept if terms.nodes[term].kind is Kind.NOW]
        guard = terms.now(reduce(self._guards.both, (terms.nodes[term].number for term in guards), ALWAYS))
        return frozenset(kept).difference(guards).union([guard] if guard != TRUE else [])

    def _always_unfolded(self, term: Term) -> _State:
        """The terms that every move of this one unfolds too, as G F a does F a."""
        kind, parts, steps = self._terms.nodes[term]
        now = kind is Kind.RELEASE or (kind is Kind.EVERY and steps & 1)
        inner = self._terms.split(Kind.AND, parts[-1]) if now else ()
        return frozenset(inner).union(*map(self._unfolded, inner))

    def unfold(self, term: Term) -> _Moves:
        if term not in self._moves:
            kind, parts, number = self._terms.nodes[term]
            waits = kind in (Kind.EVERY, Kind.SOME) and not number & 1
            self._moves[term] = self._combine(term, [] if waits else list(map(self.unfold, parts)))
        return self._moves[term]

    def _combine(self, term: Term, inner: list[_Moves]) -> _Moves:
        """The term's moves, from those of the parts that count at this step."""
        kind, parts, number = self._terms.nodes[term]
        if kind in (Kind.EVERY, Kind.SOME):
            inner.append(self._later(self._terms.plain_window(kind, number >> 1, parts[0])))
        match kind:
            case Kind.NOW:
                return {(0, frozenset()): number} if number != NEVER else {}
            case Kind.AND | Kind.EVERY:
                return reduce(self.product, inner)
            case Kind.OR | Kind.SOME:
                return self._choice(inner)
            case Kind.UNTIL:  # a U b = b | a & X (a U b)
                debt = self._debt.setdefault(term, 1 << len(self._debt))
                return self._choice([inner[1], self.product(inner[0], self._later(term, debt))])
            case Kind.RELEASE:  # a R b = b & (a | X (a R b))
                return self.product(inner[1], self._choice([inner[0], self._later(term)]))

    def _later(self, term: Term, debts: int = 0) -> _Moves:
        return {(debts, self.state(frozenset(self._terms.split(Kind.AND, term)))): ALWAYS}

    def _choice(self, options: Iterable[_Moves]) -> _Moves:
        moves: _Moves = {}
        for key, guard in (move for option in options for move in option.items()):
            moves[key] = self._guards.either(guard, moves.get(key, NEVER))
        return self._pruned(moves)

    def product(self, left: _Moves, right: _Moves) -> _Moves:
        if left is _DONE:
            return right
        moves: _Moves = {}
        for (debts, state), guard in left.items():
            tick()
            for (more_debts, more), other in right.items():
                both = self._guards.both(guard, other)
                if both != NEVER and FALSE not in (target := self.state(state | more)):
                    key = (debts | more_debts, target)
                    moves[key] = self._guards.either(both, moves.get(key, NEVER))
            check_size(len(moves), 0, self._most)
        return self._pruned(moves)

    def _pruned(self, moves: _Moves) -> _Moves:
        """Take from each move the letters on which an easier one is enabled, one move at a time."""
        for key in moves if 1 < len(moves) <= _MOST_COMPARED else ():
            tick()
            debts, state = key
            for (other_debts, other), guard in moves.items():
                if other_debts & ~debts or (other_debts, other) == key:
                    continue
                if self._guards.both(moves[key], guard) != NEVER and self._entails(state, other):
                    moves[key] = self._guards.without(moves[key], guard)
        return {key: guard for key, guard in moves.items() if guard != NEVER}

    def _implies_each(self, state: _State, other: _State) -> bool:
        known = state.union(*map(self._unfolded, state))
        return all(any(self._terms.implies(f, g) for f in known) for g in other - known)
