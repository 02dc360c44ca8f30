"""The dynamical system x' = f(x, w), and exact enclosures of one step of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Box, Interval, join
from ltlcert.kernel.arithmetic.piecewise import Expression, parts, pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick

_FEW_BRANCHES = 16


class Branch(NamedTuple):
    """A region of states and inputs on which the system is one polynomial map."""

    region: Region
    updates: tuple[Polynomial, ...]


@dataclass(frozen=True)
class System:
    """A run starts where `initial` holds, and steps by `updates` with any inputs in `input_box`.

    Variable i is `states[i]`, and the inputs follow. Runs live in all of ℝⁿ: `ranges` only tell the
    search where to look.
    """

    states: tuple[str, ...]
    inputs: tuple[str, ...]
    input_box: Box
    initial: Condition
    updates: tuple[Expression, ...]
    ranges: tuple[Interval | None, ...]

    @property
    def dimension(self) -> int:
        return len(self.states)

    @cached_property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """Every piece of every update, in order, repeats included."""
        return tuple(
            part for update in self.updates for part in parts(update) if isinstance(part, Polynomial)
        )

    @cached_property
    def tests(self) -> tuple[Condition, ...]:
        """The conditions on which the updates switch."""
        every = (part for update in self.updates for part in parts(update))
        return tuple(dict.fromkeys(part for part in every if not isinstance(part, Polynomial)))

    def branches(self, states: Region, inputs: Box) -> Iterator[Branch]:
        """Branches that cover `states` × `inputs`."""
        stack = [Branch(Region(states.box + inputs, states.constraints), ())]
        while stack:
            tick()
            region, known = stack.pop()
            chosen = list(known)
            for update in self.updates[len(known) :]:
                if not isinstance(update, Polynomial):
                    stack.extend(Branch(part, (*chosen, p)) for part, p in pieces(update, region))
                    break
                chosen.append(update)
            else:
                yield Branch(region, tuple(chosen))

    def image(self, states: Region, inputs: Box) -> list[Box]:
        """Boxes that hold f(x, w) for all x in `states` and w in `inputs`."""
        branches = list(islice(self.branches(states, inputs), _FEW_BRANCHES + 1))
        if len(branches) <= _FEW_BRANCHES:
            return [tuple(bound(p, region.box) for p in updates) for region, updates in branches]
        whole = Region(states.box + inputs, states.constraints)
        sides = [[bound(p, part.box) for part, p in pieces(update, whole)] for update in self.updates]
        return [tuple(map(join, sides))] if all(sides) else []
