"""The cases of a region: its parts on which the nodes' arguments and the updates are polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction, positive
from ltlcert.kernel.arithmetic.functions import BITS
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression, parts, pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.nodes import Reading


class Case(NamedTuple):
    """A region of states, and perhaps of inputs and nodes, with the pieces that apply on it."""

    region: Region
    nodes: tuple[Reading, ...] = ()
    updates: tuple[Polynomial, ...] = ()
    branch: tuple[int, ...] = ()
    """The number of the piece, for each argument and update that has more than one."""


def stepping(system: System, states: Region, inputs: Box) -> Iterator[Case]:
    """Cases that cover `states` × `inputs`. Raises `Undefined` unless every step is shown to be defined."""
    expressions = [*(node.argument for node in system.nodes), *system.updates]
    stack = [Case(Region(states.box + inputs, states.constraints))]
    while stack:
        tick()
        case = stack.pop()
        index = len(case.nodes) + len(case.updates)
        if index == len(expressions):
            yield case
            continue
        for part, p, number in numbered(expressions[index], case.region):
            branch = (*case.branch, number) if isinstance(expressions[index], Choice) else case.branch
            if index >= len(system.nodes):
                stack.append(Case(part, case.nodes, (*case.updates, p), branch))
                continue
            function = system.nodes[index].function
            values = function.image(part.range_of(p))
            if values is None:
                raise Undefined(index)
            region = Region((*part.box, values.rounded_out(BITS)), part.constraints)
            stack.append(Case(region, (*case.nodes, Reading(len(part.box), function, p)), (), branch))


def numbered(expression: Expression, region: Region) -> Iterator[tuple[Region, Polynomial, int]]:
    """As `pieces`, with each polynomial's number among the different ones of the expression."""
    known = different_pieces(expression)
    return ((part, p, known.index(p)) for part, p in pieces(expression, region))


def different_pieces(expression: Expression) -> list[Polynomial]:
    return list(dict.fromkeys(part for part in parts(expression) if isinstance(part, Polynomial)))


def after(expression: Expression, point: Sequence[Polynomial]) -> Expression:
    """The expression with its tests made at `point`."""

    def moved(test: Condition) -> Condition:
        if isinstance(test, Inequality):
            return positive(test.slack.compose(point), test.strict)
        return Junction(test.every, tuple(map(moved, test.parts)))

    if isinstance(expression, Polynomial):
        return expression
    return Choice(moved(expression.test), after(expression.then, point), after(expression.otherwise, point))
