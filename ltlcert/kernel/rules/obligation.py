"""The one type between proof rules, solvers and the checker."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import from_unit
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.nodes import Facts, Reading, identity
from ltlcert.kernel.rules.shape import Component


class Term(NamedTuple):
    """weight · component(arguments)."""

    weight: fmpq
    component: Component
    arguments: tuple[Polynomial, ...]


class Key(NamedTuple):
    """Which condition of a rule an obligation is, and for which arc of the flow, level, branch and places."""

    condition: str
    arc: int = 0
    level: int = 0
    branch: tuple[int, ...] = ()
    place: tuple[int, ...] = ()


@dataclass(frozen=True)
class Obligation:
    """`constant` + Σ terms is at least some η > 0 on `domain` if `strict`, and else at least 0.

    It is affine in the components' coefficients. Solvers and witnesses see it in unit variables u, which
    range over [-1, 1] as the domain's variables range over its box. It is about the points at which each of
    `nodes` has its value, and `facts` is what the search has chosen to assume of these.
    """

    name: str
    domain: Region
    terms: tuple[Term, ...]
    strict: bool
    constant: fmpq = ZERO
    key: Key = Key("")  # noqa: RUF009 (immutable)
    nodes: tuple[Reading, ...] = ()
    facts: tuple[Facts, ...] = ()

    @cached_property
    def readings(self) -> dict[int, Reading]:
        return {node.variable: node for node in self.nodes}

    @cached_property
    def scaling(self) -> tuple[Polynomial, ...]:
        """Each variable of the domain in terms of the unit variables."""
        fits = {facts.variable: facts.fit for facts in self.facts if facts.fit}
        scaled: list[Polynomial] = []
        for v, side in enumerate(self.domain.box):
            if v not in fits:
                scaled.append(from_unit(side, v))
                continue
            argument = self.readings[v].argument.compose(scaled)
            self._check_degree(fits[v].centre.degree * argument.degree)
            scaled.append(fits[v].centre.compose([argument]) + from_unit(fits[v].band, v))
        return tuple(scaled)

    @cached_property
    def unit_terms(self) -> tuple[Term, ...]:
        return tuple(
            term._replace(arguments=tuple(a.compose(self.scaling) for a in term.arguments))
            for term in self.terms
        )

    @cached_property
    def unit_constraints(self) -> tuple[Inequality, ...]:
        """The domain's constraints and then the facts, in unit variables, each as g > 0 or g ≥ 0."""
        own = [(c.slack, c.strict) for c in self.domain.constraints]
        given = [*own, *((fact, False) for facts in self.facts for fact in self._assumed(facts))]
        return tuple(Inequality(g.compose(self.scaling), ZERO, True, strict) for g, strict in given)

    def polynomial(self, components: Mapping[Component, Polynomial]) -> Polynomial:
        """What has to be positive, in unit variables."""
        parts = [(weight, components[name].compose(arguments)) for weight, name, arguments in self.unit_terms]
        return Polynomial.combination(parts) + self.constant

    def check_size(self, components: Mapping[Component, Polynomial]) -> None:
        """Refuse, before `polynomial` is tried, a degree or a power of a number that is past the limits."""
        ends = [end for side in self.domain.box for end in (side.lo, side.hi)]
        for _, name, arguments in self.terms:
            degree = components[name].degree * max((a.degree for a in arguments), default=0)
            numbers = [*ends, *(c for a in arguments for c in a.terms.values())]
            self._check_degree(degree)
            if degree * max(map(fmpq.height_bits, numbers), default=0) > limits.POWER_BITS:
                raise LimitError(f"`{self.name}` has numbers past the limit of {limits.POWER_BITS:,} bits")

    def generator(self, index: int) -> Polynomial:
        """A polynomial that is nonnegative on the domain: 1 + u₀, 1 − u₀, 1 + u₁, …, then each constraint."""
        faces = 2 * len(self.domain.box)
        if index < faces:
            return Polynomial.variable(index // 2) * (-1 if index % 2 else 1) + 1
        return self.unit_constraints[index - faces].form

    @property
    def generator_count(self) -> int:
        return 2 * len(self.domain.box) + len(self.unit_constraints)

    def _assumed(self, facts: Facts) -> Iterator[Polynomial]:
        node = self.readings[facts.variable]
        for fact in facts.inequalities:
            yield fact.compose([node.argument, Polynomial.variable(node.variable)])
        if facts.exact and (zero := identity(node, self.nodes)) is not None:
            yield from (zero, -zero)

    def _check_degree(self, degree: int) -> None:
        if degree > limits.OBLIGATION_DEGREE:
            raise LimitError(f"`{self.name}` has a degree above the limit of {limits.OBLIGATION_DEGREE}")


def arities(obligations: Sequence[Obligation]) -> dict[Component, int]:
    """Each component that occurs, with the number of its arguments."""
    return {term.component: len(term.arguments) for obligation in obligations for term in obligation.terms}
