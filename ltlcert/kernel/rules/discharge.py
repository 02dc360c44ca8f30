"""Certificates and invariants as data, and their checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected, require
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.needs import needed_flow, system_flow
from ltlcert.kernel.rules.obligation import Obligation, arities
from ltlcert.kernel.rules.product import EXIT, Product, Start
from ltlcert.kernel.rules.shape import BARRIER, Component, Rule, Shape
from ltlcert.kernel.rules.witness import Malformed, Witness, lower_bound

INVARIANT = Component("B")


@dataclass(frozen=True)
class Certificate:
    """Polynomials that discharge `target`, with a witness for each obligation, in the rules' order."""

    target: int
    shape: Shape
    degree: int
    flow: Flow
    gammas: tuple[fmpq, ...]
    components: Mapping[Component, Polynomial]
    witnesses: tuple[Witness, ...]


class Patch(NamedTuple):
    """Another γ for the states at which an inequality holds."""

    where: Inequality
    gamma: fmpq


@dataclass(frozen=True)
class Invariant:
    """B ≤ 0 while the run has not yet left the working box. If `confining`, it also never leaves."""

    barrier: Polynomial
    gamma: fmpq
    confining: bool
    witnesses: tuple[Witness, ...]
    patch: Patch | None = None


def check_invariant(setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant) -> None:
    """Check a barrier of the system alone. `region` is the working box under the earlier invariants."""
    duties = invariant_duties(setting, starts, region, invariant)
    _check_obligations("an invariant", duties, {INVARIANT: invariant.barrier}, invariant.witnesses)


def invariant_duties(
    setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant
) -> list[Obligation]:
    sides: list[tuple[Region | None, fmpq]] = [(region, invariant.gamma)]
    if (patch := invariant.patch) is not None:
        sides = [(region.cut(patch.where.negation), invariant.gamma), (region.cut(patch.where), patch.gamma)]
    require(all(gamma > 0 for _, gamma in sides), "an invariant's γ is not positive")
    flow = system_flow(starts, region, [part for part, _ in sides if part], invariant.confining)
    return obligations(setting, EXIT, BARRIER, flow, [gamma for part, gamma in sides if part])


def invariant_constraints(invariants: Sequence[Invariant]) -> tuple[Inequality, ...]:
    conditions = [positive(-invariant.barrier, strict=False) for invariant in invariants]
    return tuple(condition for condition in conditions if isinstance(condition, Inequality))


def check_certificate(setting: Setting, certificate: Certificate) -> fmpq:
    """Check that the polynomials satisfy their rule on the certificate's own flow, and return the margin."""
    shape, flow, name = certificate.shape, certificate.flow, _name(certificate.target)
    _check_shape(shape, name)
    require(len(certificate.gammas) == len(flow.steps), f"{name}: there is not one γ for each edge")
    require(all(gamma > 0 for gamma in certificate.gammas), f"{name}: a γ is not positive")
    require(shape.is_barrier or flow.arrivals is not None, f"{name}: Y is missing")
    degrees = [p.degree for p in certificate.components.values()]
    require(max(degrees, default=0) <= certificate.degree, f"{name}: a component is above the stated degree")
    duties = obligations(setting, certificate.target, shape, flow, certificate.gammas)
    return _check_obligations(name, duties, certificate.components, certificate.witnesses)


def apply_certificate(product: Product, certificate: Certificate) -> None:
    """Discharge the target of a checked certificate, if its flow covers what the graph needs."""
    target, rule, name = certificate.target, certificate.shape.rule, _name(certificate.target)
    terminal = target == EXIT or target in product.automaton.sinks
    require(rule is Rule.UNREACHABLE or not terminal, f"{name}: only the rule `unreachable` applies to it")
    gap = certificate.flow.gap(needed_flow(product, target, certificate.shape))
    require(gap is None, f"{name}: {gap}")
    product.discharge(target, never_entered=rule is Rule.UNREACHABLE)


def _check_shape(shape: Shape, name: str) -> None:
    require(shape.k >= 0, f"{name}: k is negative")
    require(shape.is_barrier or not shape.forward, f"{name}: only a barrier can count forward")
    require(shape.rho1 >= 0 and shape.rho2 >= 0, f"{name}: a ρ is negative")


def _check_obligations(
    name: str,
    duties: list[Obligation],
    components: Mapping[Component, Polynomial],
    witnesses: Sequence[Witness],
) -> fmpq:
    for component, arity in arities(duties).items():
        require(component in components, f"{name}: the component {component} is missing")
        fits = all(0 <= v < arity for v in components[component].variables)
        require(fits, f"{name}: the component {component} has a variable too many")
    require(
        len(witnesses) == len(duties), f"{name}: {len(duties)} obligations have {len(witnesses)} witnesses"
    )
    lows = []
    for duty, witness in zip(duties, witnesses):
        duty.check_size(components)
        try:
            low = lower_bound(duty, duty.polynomial(components), witness)
        except Malformed as error:
            raise Rejected(f"{name}: the witness of `{duty.name}` is malformed: {error}") from None
        require(low > 0 if duty.strict else low >= 0, f"{name}: the witness does not show `{duty.name}`")
        lows.append(low)
    return min(lows, default=fmpq(1))


def _name(target: int) -> str:
    return "the certificate for the exit" if target == EXIT else f"the certificate for state {target}"
