"""Where an argument on cells begins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ltlcert.kernel.arithmetic.interval import Box, Interval, closure, hull, inside, join
from ltlcert.kernel.arithmetic.polynomial import ZERO
from ltlcert.kernel.proof.data import Lead
from ltlcert.kernel.rules.product import Start
from ltlcert.search.enclose.hints import fixed_states
from ltlcert.search.task import Task

_NARROW, _WIDE = 0.6, 1.5  # Of the width of all runs: enough of a gain to repay new cells, and too much blur.


@dataclass
class Origin:
    """The runs at the end of a lead-in. All working boxes for them share one origin."""

    task: Task
    lead: Lead
    starts: Sequence[Start]
    traps: list[Box] = field(default_factory=list)
    """The working boxes that these runs are known never to leave."""

    def around(self, box: Box) -> Box:
        """`box`, widened to hold the starts, and with no room to spare for a finite state or a parameter."""
        sides = list(box)
        for axis, values in self.task.finite.items():
            sides[axis] = join(values)
        for axis in fixed_states(self.task.system):
            sides[axis] = self.starts[0].region.box[axis]
        for axis in self.task.ignored:
            sides[axis] = Interval(ZERO, ZERO)
        return closure(hull([tuple(sides), *(start.region.box for start in self.starts)]))

    @property
    def drifting(self) -> list[int]:
        """The continuous states whose range is still growing when the simulated runs end."""
        return [axis for axis in self.task.behaviour.drifting if axis in self.task.continuous]

    @property
    def has_narrowed(self) -> bool:
        """Whether the lead-in ends in a box that is much narrower than that of all runs, and nowhere wide."""
        behaviour = self.task.behaviour
        before, after = behaviour.box(), behaviour.box(self.lead.steps)
        if before is None or after is None:
            return False
        shares = [float(a.radius / b.radius) for a, b in zip(self.around(after), before) if b.radius]
        return bool(shares) and max(shares) < _WIDE and min(shares) < _NARROW

    def may_assume(self, box: Box) -> bool:
        """Whether "runs stay in the box" is worth stating: the simulated ones have settled inside it."""
        if self.lead.steps or self.task.replay.run or self.task.ignored:
            return False
        behaviour = self.task.behaviour
        late = behaviour.box(behaviour.horizon)
        return not behaviour.diverges and not self.drifting and (late is None or inside(late, box))

    @property
    def ranges(self) -> Box | None:
        """The model's ranges, widened to hold the starts, if every continuous state has one."""
        hints = self.task.system.ranges
        if not all(hints[axis] for axis in self.task.continuous):
            return None
        return self.around(tuple(hint or Interval(ZERO, ZERO) for hint in hints))
