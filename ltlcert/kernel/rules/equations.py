"""Polynomial equations that hold on every run: they hold at the start, and every branch keeps them.

They are identities, so they need neither a margin nor a box. Inputs and nodes count as free variables.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, settle
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import require

_Point = tuple[Polynomial, ...]


def check_equations(system: System, equations: Sequence[Polynomial]) -> None:
    """Each V is 0 at every start, and on each branch V(f(x)) is a sum of multiples of the equations."""
    start = general_start(system)
    require(not any(V.compose(start).terms for V in equations), "an equation is not shown at the start")
    for f in every_branch(system.updates):
        kept = not any(remainder(V.compose(f), equations).terms for V in equations)
        require(kept, "an equation is not kept by every branch")


def general_start(system: System) -> _Point:
    """Polynomials s with s(x) = x for every initial state x.

    Each equality h = 0 among the conjuncts of the initial set eliminates the last variable by which the
    derivative of h is constant, if it has one.
    """
    conjuncts = [c for c in _conjuncts(system.around_initial) if not c.strict]
    below = {(c.form, c.threshold) for c in conjuncts if not c.above}
    start = x = variables(0, system.dimension)
    for equality in (c for c in conjuncts if c.above and (c.form, c.threshold) in below):
        h = equality.slack.compose(start)
        if solvable := [v for v, slope in h.gradient.items() if slope.degree == 0]:
            v = solvable[-1]
            solved = (*x[:v], x[v] - h * (1 / h.gradient[v].offset), *x[v + 1 :])
            start = tuple(p.compose(solved) for p in start)
    return start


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


def remainder(p: Polynomial, divisors: Sequence[Polynomial]) -> Polynomial:
    """p less multiples of the divisors, with no term left that the leading term of one of them divides."""
    leads = [(Counter(d.sorted_terms[0][0]), d * (1 / d.sorted_terms[0][1])) for d in divisors if d.terms]
    while True:
        tick()
        terms = ((Counter(monomial), c) for monomial, c in p.sorted_terms)
        found = next(((m - lead, c, d) for m, c in terms for lead, d in leads if lead <= m), None)
        if found is None:
            return p
        quotient, c, divisor = found
        p -= divisor * Polynomial({tuple(quotient.elements()): c})


def _conjuncts(condition: Condition) -> Iterator[Inequality]:
    if isinstance(condition, Inequality):
        yield condition
    elif condition.every:
        for part in condition.parts:
            yield from _conjuncts(part)
