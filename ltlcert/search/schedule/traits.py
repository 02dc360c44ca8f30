"""What the system and the formula say about which strategies suit them."""

from __future__ import annotations

from typing import NamedTuple

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.search.task import Task

_FEW_STATES = 3  # Halving every side of a cell makes 2ⁿ cells, which past this is seldom affordable.
_FEW_SOLVED = 8  # Equations are not worth seeking in advance in the hope of leaving few of more states free.


class Traits(NamedTuple):
    switching: bool
    many_states: bool
    """A mode adds only a few cells, and a state that an equation fixes none."""
    bounded_horizon: bool
    """Whether a fixed number of steps settles the formula."""

    @property
    def suit_enclosures(self) -> bool:
        """Whether enclosures are so much the best bet that cells and solvers should wait."""
        return self.many_states or (self.bounded_horizon and not self.switching)


def traits_of(task: Task) -> Traits:
    many = len(task.continuous) > _FEW_STATES and (
        len(task.continuous) > _FEW_SOLVED or len(task.free) > _FEW_STATES
    )
    return Traits(bool(task.system.tests), many, _acyclic(task.replay.automaton))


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
