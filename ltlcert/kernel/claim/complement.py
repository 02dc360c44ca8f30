"""The complement of a Büchi automaton, as steps that can be explored on demand.

Both constructions follow all runs at once, in sets of states, and *watch* some of the runs. The
complement accepts when the watched runs have died out infinitely often.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cache

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard, Guards, too_intricate
from ltlcert.kernel.claim.graph import Graph, explore, from_automaton, is_weak, to_automaton
from ltlcert.kernel.claim.reduction import small_buchi, tidy
from ltlcert.kernel.claim.simulation import direct_simulation
from ltlcert.kernel.clock import tick


class Role(Enum):
    EARLY = auto()  # The complement has not yet guessed that only doomed runs accept from now on.
    FREE = auto()  # These runs may go on for ever.
    DOOMED = auto()  # These must die out, and will be watched next.
    WATCHED = auto()


Slice = tuple[tuple[Role, frozenset[int]], ...]  # disjoint sets of states, none empty


def complement(automaton: Automaton) -> Automaton:
    """An automaton of exactly the words that this one rejects, or a LimitError."""
    guards, names = Guards(), automaton.propositions
    rejector = Complement(tidy(from_automaton(automaton, guards, names)))
    return to_automaton(small_buchi(explore(guards, [rejector.initial], rejector.steps)), names)


class Complement:
    """The complement of a state-based graph, which is best made `tidy` first.

    In a *weak* graph every cycle is all accepting or all not, so a word is rejected if each run
    leaves the accepting states infinitely often. That is Miyano and Hayashi's construction.

    Otherwise a slice is one level of the reduced split tree of Kähler and Wilke: each set's
    successors are split into accepting ones and others, in that order, and a state stays only in
    the first set that has it. The word is accepted if and only if a branch has infinitely many
    accepting sets. The tree has finitely many infinite branches, so the word is rejected if and
    only if, from some level on, every accepting set has finitely many descendants.

    Both stay exact when a state gives way to one that directly simulates it: the latter accepts
    at the same steps, and is in the same set or an earlier one.
    """

    def __init__(self, graph: Graph) -> None:
        self._guards, self._rows = graph.guards, graph.rows
        self._accepting = frozenset(state for state, row in enumerate(graph.rows) if row and not row[0].debts)
        self._sinks = frozenset(s for s, row in enumerate(graph.rows) if (ALWAYS, 0, s) in row)
        self._weak = is_weak(graph)
        self._above = direct_simulation(graph) or [frozenset([state]) for state in range(len(graph.rows))]
        self._classes = cache(self._letter_classes)
        self.initial = self._slice([(Role.FREE if self._weak else Role.EARLY, frozenset(graph.initial))])

    def steps(self, here: Slice, letters: Guard = ALWAYS) -> Iterator[tuple[Guard, int, Slice]]:
        """The arcs out of a slice, on these letters."""
        roles = {role for role, _ in here}
        debts = int(Role.EARLY in roles or Role.WATCHED in roles)
        for guard in self._classes(frozenset().union(*(states for _, states in here)), letters):
            tick()
            images = [(role, self._image(states, guard)) for role, states in here]
            if any(states & self._sinks for _, states in images):
                continue
            if self._weak:
                yield guard, debts, self._weak_step(images)
                continue
            yield guard, debts, (after := self._split_step(images))
            if Role.EARLY in roles and after:
                yield guard, debts, tuple((Role.FREE, states) for _, states in after)

    def _weak_step(self, images: list[tuple[Role, frozenset[int]]]) -> Slice:
        reached = frozenset().union(*(states for _, states in images))
        watched = next((states for role, states in images if role is Role.WATCHED), reached)
        return self._slice([(Role.WATCHED, watched & self._accepting), (Role.FREE, reached)])

    def _split_step(self, images: list[tuple[Role, frozenset[int]]]) -> Slice:
        doomed = Role.DOOMED if any(role is Role.WATCHED for role, _ in images) else Role.WATCHED
        children = []
        for role, states in images:
            if role in (Role.EARLY, Role.FREE):
                children += [
                    (doomed if role is Role.FREE else role, states & self._accepting),
                    (role, states),
                ]
            else:
                children.append((doomed if role is Role.DOOMED else role, states))
        return self._slice(children)

    def _image(self, states: frozenset[int], letters: Guard) -> frozenset[int]:
        arcs = (arc for state in states for arc in self._rows[state])
        return frozenset(arc.target for arc in arcs if self._guards.implies(letters, arc.guard))

    def _letter_classes(self, states: frozenset[int], letters: Guard) -> list[Guard]:
        """A partition of the letters, such that no guard out of these states cuts a class."""
        guards, classes = self._guards, [letters]
        for cut in sorted({arc.guard for state in states for arc in self._rows[state]}):
            halves = ((guards.both(part, cut), guards.without(part, cut)) for part in classes)
            classes = [half for pair in halves for half in pair if half != NEVER]
            if len(classes) > limits.AUTOMATON_EDGES:
                raise too_intricate()
        return classes

    def _slice(self, sets: Iterable[tuple[Role, frozenset[int]]]) -> Slice:
        """Drop each state that another simulates, in its own set or an earlier one.

        Neighbouring sets that must both die out are as good as one.
        """
        result: list[tuple[Role, frozenset[int]]] = []
        seen: set[int] = set()
        for role, states in sets:
            if new := frozenset(state for state in states if self._above[state].isdisjoint(seen)):
                seen |= new
                if result and result[-1][0] is role and role in (Role.DOOMED, Role.WATCHED):
                    new |= result.pop()[1]
                result.append((role, self._greatest(new)))
        return tuple(result)

    def _greatest(self, states: frozenset[int]) -> frozenset[int]:
        """Of states that simulate one another, the first stays."""
        above = self._above
        return frozenset(p for p in states if all(p <= q and p in above[q] for q in above[p] & states))
