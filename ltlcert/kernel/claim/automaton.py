"""Büchi automata with accepting states and symbolic guards."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import NamedTuple

from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.claim.formula import quoted
from ltlcert.kernel.clock import tick

_Front = frozenset[tuple[int, bool]]  # the states that runs are in, and whether they made a good move


class Cube(NamedTuple):
    """A conjunction of literals, or a partly known letter. Bit i is proposition i."""

    true: int
    false: int


class Edge(NamedTuple):
    """`guard` is a disjunction of cubes."""

    source: int
    guard: tuple[Cube, ...]
    target: int


@dataclass(frozen=True)
class Automaton:
    """States are 0 to size − 1. A run accepts if it visits `accepting` infinitely often.

    A pair of states has at most one edge. The automaton of no word may have no state at all.
    """

    propositions: tuple[str, ...]
    size: int
    initial: tuple[int, ...]
    accepting: frozenset[int]
    edges: tuple[Edge, ...]

    def __post_init__(self) -> None:
        if len(set(self.propositions)) != len(self.propositions):
            raise ValueError("a proposition of the automaton is listed twice")
        if type(self.size) is not int or self.size < 0:
            raise ValueError("the automaton's size is not a natural number")
        pairs = {(edge.source, edge.target) for edge in self.edges}
        if len(pairs) != len(self.edges):
            raise ValueError("two edges of the automaton join the same pair of states")
        for state in (*self.initial, *self.accepting, *(state for pair in pairs for state in pair)):
            if type(state) is not int or not 0 <= state < self.size:
                raise ValueError(f"the automaton has no state {state!r}")
        for true, false in (cube for edge in self.edges for cube in edge.guard):
            if type(true) is not int or type(false) is not int or (true | false) >> len(self.propositions):
                raise ValueError("a guard names a proposition that the automaton lacks")
            if true & false:
                raise ValueError("a guard has a proposition both true and false")

    def __reduce__(self) -> tuple[type[Automaton], tuple[object, ...]]:
        """A pickle leaves the memos behind."""
        return Automaton, (self.propositions, self.size, self.initial, self.accepting, self.edges)

    def possible(self, state: int, letter: Cube) -> tuple[int, ...]:
        """The targets that some completion of the letter enables, in order."""
        return self._targets(state, letter, False)

    def certain(self, state: int, letter: Cube) -> tuple[int, ...]:
        """The targets that every completion of the letter enables, in order."""
        return self._targets(state, letter, True)

    @cached_property
    def sinks(self) -> frozenset[int]:
        """The accepting states with a self-loop on true. They accept every word."""
        loops = (edge for edge in self.edges if edge.source == edge.target and edge.source in self.accepting)
        return frozenset(edge.source for edge in loops if _covers(edge.guard, Cube(0, 0)))

    def guard_text(self, guard: Sequence[Cube]) -> str:
        """The guard in the syntax of formulas."""
        names = [quoted(name) for name in self.propositions]
        return " | ".join(" & ".join(literals(cube, names)) or "true" for cube in guard) or "false"

    @cached_property
    def outgoing(self) -> tuple[tuple[Edge, ...], ...]:
        """For each state its edges, in the order of their targets."""
        rows: list[list[Edge]] = [[] for _ in range(self.size)]
        for edge in sorted(self.edges, key=lambda edge: edge.target):
            rows[edge.source].append(edge)
        return tuple(map(tuple, rows))

    @cached_property
    def _targets(self) -> Callable[[int, Cube, bool], tuple[int, ...]]:
        outgoing = self.outgoing

        @cache
        def targets(state: int, letter: Cube, certain: bool) -> tuple[int, ...]:
            enabled = _covers if certain else _meets
            return tuple(edge.target for edge in outgoing[state] if enabled(edge.guard, letter))

        return targets


def literals(cube: Cube, names: Sequence[str]) -> list[str]:
    """The cube's literals, such as `a` and `!b`."""
    known = cube.true | cube.false
    return [name if cube.true >> i & 1 else f"!{name}" for i, name in enumerate(names) if known >> i & 1]


def _meets(guard: Sequence[Cube], letter: Cube) -> bool:
    return any(not (true & letter.false or false & letter.true) for true, false in guard)


def _covers(guard: Sequence[Cube], letter: Cube) -> bool:
    """Whether every completion of the letter satisfies the guard.

    It splits only on propositions that occur with both signs. If none does, and no cube is
    satisfied already, the completion that contradicts every open literal fails the guard.
    """
    cases = [letter]
    while cases:
        tick()
        true, false = cases.pop()
        rest = [(t & ~true, f & ~false) for t, f in guard if not (t & false or f & true)]
        if (0, 0) in rest:
            continue
        positive = negative = 0
        for t, f in rest:
            positive, negative = positive | t, negative | f
        if not (both := positive & negative):
            return False
        bit = both & -both
        cases += [Cube(true | bit, false), Cube(true, false | bit)]
    return True


def accepts_lasso(automaton: Automaton, prefix: Sequence[Cube], loop: Sequence[Cube], certain: bool) -> bool:
    """Whether some run on prefix·loop^ω accepts, taking only certain steps, or else possible ones.

    With certain steps, True means that every completion of the word is accepted. With possible
    steps, False means that none is.
    """
    targets = automaton.certain if certain else automaton.possible

    def moves(state: int, letter: Cube) -> list[tuple[int, bool]]:
        return [(target, target in automaton.accepting) for target in targets(state, letter)]

    return has_accepting_run(automaton.initial, moves, prefix, loop)


def has_accepting_run(
    initial: Iterable[int],
    moves: Callable[[int, Cube], Iterable[tuple[int, bool]]],
    prefix: Sequence[Cube],
    loop: Sequence[Cube],
) -> bool:
    """Whether a run on prefix·loop^ω has infinitely many good moves. A move is (target, is good)."""
    if not loop:
        raise ValueError("the loop of a lasso can't be empty")

    @cache
    def step(front: _Front, letter: Cube) -> _Front:
        return frozenset((to, good or before) for state, before in front for to, good in moves(state, letter))

    def read(states: Iterable[int], word: Sequence[Cube]) -> _Front:
        tick()
        return reduce(step, word, frozenset((state, False) for state in states))

    turn = cache(lambda state: read([state], loop))
    starts = [state for state, _ in read(initial, prefix)]
    for component in map(set, components(starts, lambda state: [to for to, _ in turn(state)])):
        if any(good and to in component for state in component for to, good in turn(state)):
            return True
    return False
