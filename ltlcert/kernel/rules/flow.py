"""Flows: the part of a product graph that one certificate has to answer for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Box, inside
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick


class Arc(NamedTuple):
    """From a state in `region`, the automaton may go from `source` to `target`."""

    source: int
    target: int
    region: Region


class Guard(NamedTuple):
    """The automaton goes from `source` to `target` only where this condition on states and nodes holds."""

    source: int
    target: int
    condition: Condition


@dataclass(frozen=True)
class Flow:
    """Where runs start, how they move, and how they enter the goal."""

    starts: tuple[Arc, ...]
    """Each has its source for its target."""
    steps: tuple[Arc, ...]
    entries: tuple[Arc, ...]
    arrivals: Box | None = None
    """The set Y, which holds every state with which the goal is entered. None where no rule needs it."""
    guards: tuple[Guard, ...] = ()
    """Regions read only states, so these say what the labels that read nodes add."""

    @property
    def states(self) -> list[int]:
        """The automaton states that need a component."""
        sources = {arc.source for arc in (*self.starts, *self.steps, *self.entries)}
        return sorted(sources | {arc.target for arc in self.steps})

    def gap(self, needed: Flow) -> str | None:
        """What `needed` has that this flow does not cover, or None if it covers all."""
        for kind, mine, theirs in (
            ("start", self.starts, needed.starts),
            ("edge", self.steps, needed.steps),
            ("entering edge", self.entries, needed.entries),
        ):
            if arc := _uncovered(mine, theirs):
                return f"no region covers a cell of the {kind} from state {arc.source} to {arc.target}"
        if not set(self.guards) <= set(needed.guards):
            return "a guard is not that of its edge"
        if needed.arrivals is not None and not (self.arrivals and inside(needed.arrivals, self.arrivals)):
            return "Y does not hold every state with which the target is entered"
        return None


def _uncovered(arcs: Iterable[Arc], needed: Iterable[Arc]) -> Arc | None:
    regions = defaultdict(list)
    for source, target, region in arcs:
        regions[source, target].append(region)
    for arc in needed:
        tick()
        if not any(map(arc.region.within, regions[arc.source, arc.target])):
            return arc
    return None
