"""The tableau of a term: a state is a set of terms, and accepts the words that satisfy them all.

A term unfolds into *moves*. A move has a guard on the current letter, the terms that must hold
from the next letter on, and a debt for each `a U b` whose b it puts off. No run may put off one b
for ever, which is the acceptance condition of `graph`.

Soundness: a move's guard and terms imply the term that it unfolds. Completeness: on a word that
satisfies the term, some move is enabled, has true terms, and puts off only b's that are false now.
Dropping a move where another asks for no more, and owes no more, keeps both.
"""

from collections.abc import Iterable
from functools import reduce

from ltlcert.kernel import limits
from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard
from ltlcert.kernel.claim.graph import Graph, check_size, explore
from ltlcert.kernel.claim.rewriting import Rewriter
from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Term
from ltlcert.kernel.clock import tick

_State = frozenset[Term]
_Moves = dict[tuple[int, _State], Guard]  # (debts, next state) -> guard

_DONE: _Moves = {(0, frozenset()): ALWAYS}
_MOST_COMPARED = 300  # moves; comparing them is quadratic, and optional
_MOST_MOVES = limits.AUTOMATON_EDGES // 10  # of one state


def tableau(term: Term, build: Rewriter) -> Graph:
    """A graph that accepts exactly the words of the term."""
    unfolder = _Unfolder(build)
    return explore(build.terms.guards, [unfolder.state(build.terms.split(Kind.AND, term))], unfolder.steps)


class _Unfolder:
    def __init__(self, build: Rewriter) -> None:
        self._build, self._terms, self._guards = build, build.terms, build.terms.guards
        self._moves: dict[Term, _Moves] = {}
        self._debt: dict[Term, int] = {}
        self._unfolded: dict[Term, _State] = {}
        self._states: dict[_State, _State] = {}

    def steps(self, state: _State) -> list[tuple[Guard, int, _State]]:
        moves = reduce(self._product, map(self._unfold, sorted(state)), _DONE)
        return [(guard, debts, target) for (debts, target), guard in moves.items()]

    def state(self, members: Iterable[Term]) -> _State:
        """The set, less the terms that the others make redundant.

        Not every implied term may go: G X F a implies F a, but never runs into its debt.
        """
        key = frozenset(members)
        if key not in self._states:
            rest = key.difference(*map(self._always_unfolded, key))
            self._states[key] = self._strongest(rest) - {TRUE}
        return self._states[key]

    def _always_unfolded(self, term: Term) -> _State:
        """The terms that every move of this one unfolds too, as G F a does F a."""
        if term not in self._unfolded:
            kind, parts, _ = self._terms.nodes[term]
            inner = self._terms.split(Kind.AND, parts[-1]) if kind in (Kind.RELEASE, Kind.THROUGHOUT) else ()
            self._unfolded[term] = frozenset(inner).union(*map(self._always_unfolded, inner))
        return self._unfolded[term]

    def _strongest(self, members: _State) -> _State:
        """One guard, the nearest deadline for each goal, and the longest window for each invariant."""
        guard, kept = ALWAYS, []
        windows: dict[tuple[Kind, Term], list[tuple[int, Term]]] = {}
        for term in sorted(members):
            kind, parts, number = self._terms.nodes[term]
            if kind is Kind.NOW:
                guard = self._guards.both(guard, number)
            elif kind in (Kind.WITHIN, Kind.THROUGHOUT):
                windows.setdefault((kind, parts[0]), []).append((number, term))
            else:
                kept.append(term)
        for (kind, inner), found in windows.items():
            if kind is Kind.THROUGHOUT:
                kept.append(max(found)[1])
            elif not members.issuperset(self._terms.split(Kind.AND, inner)):
                kept.append(min(found)[1])
        return frozenset([*kept, self._build.now(guard)])

    def _unfold(self, term: Term) -> _Moves:
        if term not in self._moves:
            node = self._terms.nodes[term]
            inner = [] if node.kind is Kind.NEXT else list(map(self._unfold, node.parts))
            self._moves[term] = self._combine(term, inner)
        return self._moves[term]

    def _combine(self, term: Term, inner: list[_Moves]) -> _Moves:
        """The term's moves, from those of its parts."""
        kind, parts, number = self._terms.nodes[term]
        match kind:
            case Kind.NOW:
                return {(0, frozenset()): number} if number != NEVER else {}
            case Kind.AND:
                return reduce(self._product, inner)
            case Kind.OR:
                return self._choice(*inner)
            case Kind.NEXT:
                return self._later(self._build.next(number - 1, parts[0]))
            case Kind.WITHIN:
                return self._choice(inner[0], self._later(self._build.within(number - 1, parts[0])))
            case Kind.THROUGHOUT:
                return self._product(inner[0], self._later(self._build.throughout(number - 1, parts[0])))
            case Kind.UNTIL:  # a U b = b | a & X (a U b)
                debt = self._debt.setdefault(term, 1 << len(self._debt))
                return self._choice(inner[1], self._product(inner[0], self._later(term, debt)))
            case Kind.RELEASE:  # a R b = b & (a | X (a R b))
                return self._product(inner[1], self._choice(inner[0], self._later(term)))

    def _later(self, term: Term, debts: int = 0) -> _Moves:
        return {(debts, self.state(self._terms.split(Kind.AND, term))): ALWAYS}

    def _choice(self, *options: _Moves) -> _Moves:
        moves: _Moves = {}
        for option in options:
            for key, guard in option.items():
                moves[key] = self._guards.either(guard, moves.get(key, NEVER))
        return self._pruned(moves)

    def _product(self, left: _Moves, right: _Moves) -> _Moves:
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
            if len(moves) > _MOST_MOVES:
                check_size(0, limits.AUTOMATON_EDGES + 1)
        return self._pruned(moves)

    def _pruned(self, moves: _Moves) -> _Moves:
        """Take from each move the letters on which an easier one is enabled, one move at a time."""
        if len(moves) > _MOST_COMPARED:
            return moves
        for key in moves:
            tick()
            debts, state = key
            for (other_debts, other), guard in moves.items():
                if other_debts & ~debts or (other_debts, other) == key:
                    continue
                if self._guards.both(moves[key], guard) != NEVER and self._entails(state, other):
                    moves[key] = self._guards.without(moves[key], guard)
        return {key: guard for key, guard in moves.items() if guard != NEVER}

    def _entails(self, state: _State, other: _State) -> bool:
        return all(any(self._build.implies(f, g) for f in state) for g in other - state)
