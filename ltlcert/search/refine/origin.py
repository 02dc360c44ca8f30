"""Where an argument on cells begins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ltlcert.kernel.arithmetic.interval import Box, closure, hull
from ltlcert.kernel.proof.data import Lead
from ltlcert.kernel.rules.product import Start
from ltlcert.search.task import Task


@dataclass
class Origin:
    """The runs at the end of a lead-in. All working boxes for them share one origin."""

    task: Task
    lead: Lead
    starts: Sequence[Start]
    traps: list[Box] = field(default_factory=list)
    """The working boxes that these runs are known never to leave."""

    def around(self, box: Box) -> Box:
        """`box`, widened to hold the starts."""
        return closure(hull([box, *(start.region.box for start in self.starts)]))

    @property
    def ranges(self) -> Box | None:
        """The model's ranges, widened to hold the starts, if every state has one."""
        hints = tuple(filter(None, self.task.system.ranges))
        return self.around(hints) if len(hints) == self.task.system.dimension else None
