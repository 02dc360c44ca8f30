"""Polynomial equations that hold on every run: they hold at the start, and every branch keeps them.

They are identities, so they need neither a margin nor a box. Inputs and nodes count as free variables.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, settle
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import require

_Point = tuple[Polynomial, ...]


class Variety(NamedTuple):
    """The common zeros x of some polynomials. Each has `point`(x) = x, and makes each of `rest` zero."""

    point: _Point
    rest: tuple[Polynomial, ...]

    @staticmethod
    def of(zeros: Iterable[Polynomial], n: int) -> Variety:
        """Each in turn eliminates the last variable by which its derivative is constant, if any."""
        point = x = variables(0, n)
        rest = []
        for zero in zeros:
            h = zero.compose(point)
            if solvable := [v for v, slope in h.gradient.items() if slope.degree == 0]:
                v = solvable[-1]
                solved = (*x[:v], x[v] - h * (1 / h.gradient[v].offset), *x[v + 1 :])
                point = tuple(p.compose(solved) for p in point)
            else:
                rest.append(h)
        return Variety(point, tuple(h for zero in rest if (h := zero.compose(point)).terms))

    def reduced(self, p: Polynomial) -> Polynomial:
        """A polynomial that equals p on the variety: p at `point`, less multiples of the `rest`."""
        p = p.compose(
            {v: self.point[v] if v < len(self.point) else Polynomial.variable(v) for v in p.variables}
        )
        leads = [(Counter(h.sorted_terms[0][0]), h * (1 / h.sorted_terms[0][1])) for h in self.rest]
        while True:
            tick()
            terms = ((Counter(monomial), c) for monomial, c in p.sorted_terms)
            found = next(((m - lead, c, h) for m, c in terms for lead, h in leads if lead <= m), None)
            if found is None:
                return p
            quotient, c, divisor = found
            p -= divisor * Polynomial({tuple(quotient.elements()): c})


def check_equations(system: System, equations: Sequence[Polynomial]) -> None:
    """Each V is 0 at every start, and on each branch V(f(x)) is 0 wherever all of them are."""
    start, variety = initial_variety(system), Variety.of(equations, system.dimension)
    require(not any(start.reduced(V).terms for V in equations), "an equation is not shown at the start")
    for f in every_branch(system.updates):
        kept = not any(variety.reduced(V.compose(f)).terms for V in equations)
        require(kept, "an equation is not kept by every branch")


def is_conserved(system: System, V: Polynomial) -> bool:
    """Whether V(f(x)) is V(x) on every branch, whatever the inputs and the functions' values are."""
    for f in every_branch(system.updates):
        change = V.compose(f) - V
        while change.terms:
            change, before = unfolded(system, change), change
            if change == before:
                return False
    return True


def unfolded(system: System, p: Polynomial) -> Polynomial:
    """p, with each of its nodes that only names a polynomial written out once."""
    tick()
    values = {v: Polynomial.variable(v) for v in p.variables}
    for v in values:
        node = system.nodes[v - system.first_node] if v >= system.first_node else None
        if node and node.function.name == "identity" and isinstance(node.argument, Polynomial):
            values[v] = node.argument
    return p.compose(values)


def initial_variety(system: System) -> Variety:
    """That of the equalities among the conjuncts of the initial set."""
    conjuncts = [c for c in _conjuncts(system.around_initial) if not c.strict]
    below = {(c.form, c.threshold) for c in conjuncts if not c.above}
    return Variety.of(
        (c.slack for c in conjuncts if c.above and (c.form, c.threshold) in below), system.dimension
    )


def every_branch(updates: Sequence[Expression]) -> Iterator[_Point]:
    """The updates under each choice of truth values for the inequalities that they test."""
    stack: list[tuple[dict[Inequality, bool], list[Expression]]] = [({}, list(updates))]
    while stack:
        tick()
        truths, pending = stack.pop()
        at = next((i for i, update in enumerate(pending) if isinstance(update, Choice)), None)
        if at is None:
            yield tuple(update for update in pending if isinstance(update, Polynomial))
            continue
        choice = pending[at]
        assert isinstance(choice, Choice)
        outcome = settle(choice.test, truths.get)
        if isinstance(outcome, bool):
            stack.append(
                (truths, [*pending[:at], choice.then if outcome else choice.otherwise, *pending[at + 1 :]])
            )
        else:
            stack += [
                (truths | {outcome: truth, outcome.negation: not truth}, pending) for truth in (True, False)
            ]


def _conjuncts(condition: Condition) -> Iterator[Inequality]:
    if isinstance(condition, Inequality):
        yield condition
    elif condition.every:
        for part in condition.parts:
            yield from _conjuncts(part)
