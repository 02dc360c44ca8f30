"""What the system and the formula say about which strategies suit them."""

from __future__ import annotations

from typing import NamedTuple

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.search.task import Task

_FEW_STATES = 3  # Halving every side of a cell makes 2ⁿ cells, which past this is seldom affordable.
_FEW_SOLVED = 8  # With more states than this, equations will hardly leave only a few of them free.


class Traits(NamedTuple):
    states: int
    """How many take refining: a mode adds only a few cells, and a state that an equation fixes none."""
    modes: bool
    functions: bool
    """Whether there are nodes that vary. They make cells and certificates several times dearer."""
    bounded_horizon: bool
    """Whether a fixed number of steps settles the formula."""

    @property
    def many_states(self) -> bool:
        return self.states > _FEW_STATES

    @property
    def suit_enclosures(self) -> bool:
        """Whether enclosures are so much the best bet that cells and solvers should wait."""
        smooth = not self.modes and (self.bounded_horizon or (self.functions and self.states == _FEW_STATES))
        return self.many_states or smooth


def traits_of(task: Task) -> Traits:
    system, states = task.system, len(task.continuous)
    if _FEW_STATES < states <= _FEW_SOLVED:
        states = len(task.free)
    functions = len(system.nodes) > len(system.constants)
    return Traits(states, bool(task.finite), functions, _acyclic(task.replay.automaton))


def _acyclic(automaton: Automaton) -> bool:
    """Whether the only cycles are the loops of accepting sinks."""
    edges = [edge for edge in automaton.edges if edge.source not in automaton.sinks]
    entering = [0] * automaton.size
    for edge in edges:
        entering[edge.target] += 1
    free = [state for state in range(automaton.size) if not entering[state]]
    for state in free:
        for edge in () if state in automaton.sinks else automaton.outgoing[state]:
            entering[edge.target] -= 1
            if not entering[edge.target]:
                free.append(edge.target)
    return len(free) == automaton.size
