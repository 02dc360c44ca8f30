"""The dynamical system x' = f(x, w), and exact enclosures of one step of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import (
    TRUE,
    Condition,
    Inequality,
    Junction,
    inequalities,
    positive,
    settle,
)
from ltlcert.kernel.arithmetic.functions import BITS, Function
from ltlcert.kernel.arithmetic.interval import Box, Interval, join
from ltlcert.kernel.arithmetic.piecewise import Expression, parts, pieces
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.arithmetic.signs import signed_bound
from ltlcert.kernel.claim.notation import Notation
from ltlcert.kernel.clock import tick

_FEW_BRANCHES = 16  # Past this many, each update is bounded apart from the others.


@dataclass(frozen=True)
class Node:
    """A value z = function(argument). The argument reads states, inputs and earlier nodes."""

    function: Function
    argument: Expression
    text: str = field(default="", compare=False)
    """The expression as its author wrote it, for messages."""
    line: int = field(default=0, compare=False)


class Undefined(Exception):
    """The node of this index is not shown to be defined and bounded on all of a set."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node


class Branch(NamedTuple):
    """A region of states, inputs and nodes on which the updates are polynomials."""

    region: Region
    updates: tuple[Polynomial, ...]


@dataclass(frozen=True)
class System:
    """A run starts where `initial` holds, and steps by `updates` with any inputs in `input_box`.

    Variable i is `states[i]`. The inputs follow, and then the nodes. Every node is evaluated at every step,
    and a step is undefined if an argument is outside its function's domain. `initial` and the labels read
    no input, not even through a node. Runs live in all of ℝⁿ: `ranges` only tell the search where to look.
    """

    states: tuple[str, ...]
    inputs: tuple[str, ...]
    input_box: Box
    initial: Condition
    updates: tuple[Expression, ...]
    ranges: tuple[Interval | None, ...]
    nodes: tuple[Node, ...] = ()
    notation: Notation = field(default=Notation(), compare=False)

    @property
    def dimension(self) -> int:
        return len(self.states)

    @property
    def first_node(self) -> int:
        """The variable of `nodes[0]`."""
        return len(self.states) + len(self.inputs)

    @cached_property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """Every piece of every update, in order, repeats included."""
        return tuple(
            part for update in self.updates for part in parts(update) if isinstance(part, Polynomial)
        )

    @cached_property
    def tests(self) -> tuple[Condition, ...]:
        """The conditions on which the updates and the nodes' arguments switch."""
        expressions = (*self.updates, *(node.argument for node in self.nodes))
        every = (part for expression in expressions for part in parts(expression))
        return tuple(dict.fromkeys(part for part in every if not isinstance(part, Polynomial)))

    @cached_property
    def constants(self) -> dict[int, Interval]:
        """Bounds on the variables of the nodes that depend on no state and no input, such as π."""
        box = [Interval(ZERO, ZERO)] * (self.first_node + len(self.nodes))
        known: dict[int, Interval] = {}
        for v, node in enumerate(self.nodes, self.first_node):
            a = node.argument
            fixed = isinstance(a, Polynomial) and known.keys() >= set(a.variables)
            if fixed and isinstance(a, Polynomial) and (values := node.function.image(bound(a, box))):
                box[v] = known[v] = values
        return known

    @cached_property
    def around_initial(self) -> Condition:
        """A condition on the states alone that `initial` implies. Without nodes, it is `initial`."""
        return self._weakened(self.initial)

    def nodes_read(self, conditions: Iterable[Condition]) -> int:
        """How many nodes, from the first, it takes to evaluate the conditions."""
        read = (i.form.variables for c in conditions for i in inequalities(c)) if self.nodes else ()
        return max([0, *(variables[-1] + 1 - self.first_node for variables in read if variables)])

    def lift(self, states: Region, inputs: Box, count: int | None = None, bits: int = BITS) -> Region | None:
        """A region around `states` × `inputs` with the values of the first `count` nodes, or of all.

        None if the set is shown to be empty. Raises `Undefined`.
        """
        region = Region(states.box + inputs, states.constraints)
        for index, node in enumerate(self.nodes[:count]):
            tick()
            sides = []
            for part, p in pieces(node.argument, region):
                values = node.function.image(part.range_of(p), bits)
                if values is None:
                    raise Undefined(index)
                sides.append(values)
            if not sides:
                return None
            region = Region((*region.box, join(sides).rounded_out(bits)), region.constraints)
        return region

    def starts_in(self, states: Region) -> bool:
        """True only if `initial` holds all over the region."""
        try:
            lifted = self.lift(states, self.input_box, self.nodes_read([self.initial]))
        except Undefined:
            return False
        return lifted is not None and settle(self.initial, lifted.decide) is True

    def branches(self, states: Region, inputs: Box) -> Iterator[Branch]:
        """Branches that cover `states` × `inputs`. Raises `Undefined`."""
        return self._branches(self.lift(states, inputs))

    def image(self, states: Region, inputs: Box, bits: int = BITS) -> list[Box]:
        """Boxes that hold f(x, w) for all x in `states` and w in `inputs`. Raises `Undefined`."""
        whole = self.lift(states, inputs, bits=bits)
        branches = list(islice(self._branches(whole), _FEW_BRANCHES + 1))
        if whole is None or len(branches) <= _FEW_BRANCHES:
            return [tuple(signed_bound(p, region.box) for p in updates) for region, updates in branches]
        sides = [[bound(p, part.box) for part, p in pieces(update, whole)] for update in self.updates]
        return [tuple(map(join, sides))] if all(sides) else []

    def _branches(self, whole: Region | None) -> Iterator[Branch]:
        stack = [Branch(whole, ())] if whole else []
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

    def _weakened(self, condition: Condition) -> Condition:
        """Terms in constant nodes give way to their bound. An inequality with any other node is dropped."""
        if not self.nodes_read([condition]):
            return condition
        if not isinstance(condition, Inequality):
            return Junction(condition.every, tuple(map(self._weakened, condition.parts)))
        slack = condition.slack
        fixed = Polynomial({m: c for m, c in slack.terms.items() if self.constants.keys() >= set(m)})
        rest = slack - fixed
        if any(v >= self.dimension for v in rest.variables):
            return TRUE
        box = [self.constants.get(v, Interval(ZERO, ZERO)) for v in range(self.first_node + len(self.nodes))]
        return positive(rest + bound(fixed, box).hi, condition.strict)
