"""The complement of a Büchi automaton, as steps that can be explored on demand.

A slice is one level of the reduced split tree of Kähler and Wilke: each set's successors are split into
accepting ones and others, in that order, and a state stays only in the first set that has it. A word is
accepted if and only if a branch has infinitely many accepting sets. The tree has finitely many infinite
branches, so it is rejected if and only if, from some level on, every accepting set dies out. The
complement guesses that level, and accepts whenever the sets that it watches have died out.

A state gives way to one that directly simulates it, in the same set or an earlier one.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cache

from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard
from ltlcert.kernel.claim.graph import Graph, check_size
from ltlcert.kernel.claim.simulation import direct_simulation
from ltlcert.kernel.clock import tick


class Role(Enum):
    EARLY = auto()  # The level has not been guessed yet.
    FREE = auto()  # These runs may go on for ever.
    DOOMED = auto()  # These must die out, and will be watched next.
    WATCHED = auto()


Slice = tuple[tuple[Role, frozenset[int]], ...]  # disjoint sets of states, none empty


class Complement:
    """The complement of a graph in which the arcs out of a state all owe the one debt, or none does."""

    def __init__(self, graph: Graph) -> None:
        self._guards, self._rows = graph.guards, graph.rows
        self.accepting = frozenset(state for state, row in enumerate(graph.rows) if row and not row[0].debts)
        self.sinks = frozenset(state for state, row in enumerate(graph.rows) if (ALWAYS, 0, state) in row)
        self.above = direct_simulation(graph) or [frozenset([state]) for state in range(len(graph.rows))]
        self.classes, self.image, self.greatest = (
            cache(self._classes),
            cache(self._image),
            cache(self._greatest),
        )
        self.initial = self._slice([(Role.EARLY, frozenset(graph.initial))])

    def steps(self, here: Slice, letters: Guard = ALWAYS) -> Iterator[tuple[Guard, int, Slice]]:
        """The arcs out of a slice, on these letters."""
        roles = {role for role, _ in here}
        debts = int(Role.EARLY in roles or Role.WATCHED in roles)
        doomed = Role.DOOMED if Role.WATCHED in roles else Role.WATCHED
        for guard in self.classes(frozenset().union(*(states for _, states in here)), letters):
            tick()
            children = []
            for role, states in here:
                image = self.image(states, guard)
                if role in (Role.EARLY, Role.FREE):
                    children.append((doomed if role is Role.FREE else role, image & self.accepting))
                children.append((doomed if role is Role.DOOMED else role, image))
            if all(self.sinks.isdisjoint(states) for _, states in children):
                yield guard, debts, (after := self._slice(children))
                if Role.EARLY in roles and after:
                    yield guard, debts, tuple((Role.FREE, states) for _, states in after)

    def _image(self, states: frozenset[int], letters: Guard) -> frozenset[int]:
        if len(states) > 1:
            return frozenset().union(*(self.image(frozenset([state]), letters) for state in states))
        arcs = (arc for state in states for arc in self._rows[state])
        return frozenset(arc.target for arc in arcs if self._guards.implies(letters, arc.guard))

    def _classes(self, states: frozenset[int], letters: Guard) -> list[Guard]:
        """A partition of the letters, such that no guard out of these states cuts a class."""
        guards, classes = self._guards, [letters]
        for cut in sorted({arc.guard for state in states for arc in self._rows[state]}):
            halves = ((guards.both(part, cut), guards.without(part, cut)) for part in classes)
            classes = [half for pair in halves for half in pair if half != NEVER]
            check_size(0, len(classes))
        return classes

    def _slice(self, sets: Iterable[tuple[Role, frozenset[int]]]) -> Slice:
        """Each state in its first set only. Neighbouring sets that must both die out are as good as one."""
        result: list[tuple[Role, frozenset[int]]] = []
        seen: set[int] = set()
        for role, states in sets:
            if new := frozenset(state for state in states if self.above[state].isdisjoint(seen)):
                seen |= new
                if result and result[-1][0] is role and role in (Role.DOOMED, Role.WATCHED):
                    new |= result.pop()[1]
                result.append((role, self.greatest(new)))
        return tuple(result)

    def _greatest(self, states: frozenset[int]) -> frozenset[int]:
        """Of states that simulate one another, the first stays."""
        above = self.above
        return frozenset(p for p in states if all(p <= q and p in above[q] for q in above[p] & states))
