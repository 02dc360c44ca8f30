"""Certificates and invariants as data, and their checks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities, positive
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.errors import Rejected, require
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.equations import check_equations
from ltlcert.kernel.rules.evidence import Evidence, check_obligations
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.needs import needed_flow, system_flow
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.product import EXIT, Product, Start
from ltlcert.kernel.rules.shape import BARRIER, Component, Rule, Shape
from ltlcert.kernel.rules.start.steps import definite_part

INVARIANT = Component("B")


@dataclass(frozen=True)
class Certificate:
    """Polynomials that discharge `target`, with evidence for each obligation."""

    target: int
    shape: Shape
    degree: int
    flow: Flow
    gammas: tuple[fmpq, ...]
    components: Mapping[Component, Polynomial]
    evidence: tuple[Evidence, ...]


class Patch(NamedTuple):
    """Another γ for the states at which an inequality holds."""

    where: Inequality
    gamma: fmpq


@dataclass(frozen=True)
class Invariant:
    """B ≤ 0 while the run has not yet left the working box. If `confining`, it also never leaves.

    An `equation` says that B = 0 on every run, wherever it goes. Only its `barrier` is read.
    """

    barrier: Polynomial
    gamma: fmpq
    confining: bool
    evidence: tuple[Evidence, ...]
    patch: Patch | None = None
    equation: bool = False
    ellipsoid: bool = False
    """Whether B ≤ 0 is an ellipsoid inside the box, so that no obligation has to show that it confines."""


def check_invariants(setting: Setting, starts: Sequence[Start], invariants: Sequence[Invariant]) -> None:
    """Check the equations together, and each barrier under the invariants before it."""
    n = setting.system.dimension
    fits = all(0 <= v < n for invariant in invariants for v in invariant.barrier.variables)
    require(fits, "an invariant has a variable too many")
    if equations := [invariant for invariant in invariants if invariant.equation]:
        require(not any(equation.confining for equation in equations), "an equation can't confine")
        check_equations(setting.system, [equation.barrier for equation in equations])
    for index, invariant in enumerate(invariants):
        if not invariant.equation:
            region = Region(setting.box, invariant_constraints(invariants[:index]))
            check_invariant(setting, starts, region, invariant)


def check_invariant(setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant) -> None:
    """Check a barrier of the system alone. `region` is the working box under the earlier invariants."""
    require(not invariant.equation, "an equation is not a barrier")
    if invariant.ellipsoid:
        require(
            _within(invariant.barrier, setting.box), "an invariant is not an ellipsoid inside the working box"
        )
    with _defined("an invariant"):
        duties = invariant_duties(setting, starts, region, invariant)
    check_obligations("an invariant", duties, {INVARIANT: invariant.barrier}, invariant.evidence)


def invariant_duties(
    setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant
) -> list[Obligation]:
    sides: list[tuple[Region | None, fmpq]] = [(region, invariant.gamma)]
    if (patch := invariant.patch) is not None:
        require(_reads_below(len(region.box), [patch.where]), "an invariant's patch has a variable too many")
        sides = [(region.cut(patch.where.negation), invariant.gamma), (region.cut(patch.where), patch.gamma)]
    require(all(gamma > 0 for _, gamma in sides), "an invariant's γ is not positive")
    flow = system_flow(
        starts, region, [part for part, _ in sides if part], invariant.confining and not invariant.ellipsoid
    )
    return obligations(setting, EXIT, BARRIER, flow, [gamma for part, gamma in sides if part])


def invariant_constraints(invariants: Sequence[Invariant]) -> tuple[Inequality, ...]:
    signed = (i.barrier * sign for i in invariants for sign in ((-1, 1) if i.equation else (-1,)))
    conditions = [positive(p, strict=False) for p in signed]
    return tuple(condition for condition in conditions if isinstance(condition, Inequality))


def check_certificate(setting: Setting, certificate: Certificate) -> fmpq:
    """Check that the polynomials satisfy their rule on the certificate's own flow, and return the margin."""
    duties = certificate_duties(setting, certificate)
    return check_obligations(title(certificate.target), duties, certificate.components, certificate.evidence)


def certificate_duties(setting: Setting, certificate: Certificate) -> list[Obligation]:
    shape, flow, name = certificate.shape, certificate.flow, title(certificate.target)
    _check_shape(shape, setting.system, name)
    _check_flow(flow, setting.system, name)
    require(len(certificate.gammas) == len(flow.steps), f"{name}: there is not one γ for each edge")
    require(all(gamma > 0 for gamma in certificate.gammas), f"{name}: a γ is not positive")
    if shape.rule is Rule.ATTRACTION:
        shrinks = shape.forward and all(gamma > 1 for gamma in certificate.gammas)
        require(shrinks, f"{name}: `attraction` needs a forward barrier, and every γ above 1")
    require(shape.is_barrier or flow.arrivals is not None, f"{name}: Y is missing")
    degrees = [p.degree for p in certificate.components.values()]
    require(max(degrees, default=0) <= certificate.degree, f"{name}: a component is above the stated degree")
    with _defined(name):
        return obligations(setting, certificate.target, shape, flow, certificate.gammas)


def apply_certificate(product: Product, certificate: Certificate) -> None:
    """Discharge the target of a checked certificate, if its flow covers what the graph needs."""
    target, rule, name = certificate.target, certificate.shape.rule, title(certificate.target)
    terminal = product.is_terminal(target)
    require(rule is Rule.UNREACHABLE or not terminal, f"{name}: only the rule `unreachable` applies to it")
    # Y is compared with the images of the entering cells, and a cell that may be undefined has none.
    entering = (cell for (_, cell), _ in product.graph.in_edges(product.goal(target)))
    known = certificate.shape.is_barrier or all(map(product.abstraction.defined, entering))
    require(known, f"{name}: Y is not shown to hold the image of a cell that may be undefined")
    gap = certificate.flow.gap(needed_flow(product, target, certificate.shape))
    require(gap is None, f"{name}: {gap}")
    product.discharge(target, never_entered=rule is Rule.UNREACHABLE)


def _within(B: Polynomial, box: Box) -> bool:
    """Whether B is (x − c)ᵀA(x − c) − r with A positive definite, and cᵢ ± √(r·(A⁻¹)ᵢᵢ) is inside side i."""
    if len(B.variables) != len(box) or (matrix := definite_part(-B)) is None:
        return False
    inverse = matrix.inv()
    centre = (inverse * fmpq_mat([[-B.terms.get((v,), ZERO) / 2] for v in B.variables])).entries()
    r, rooms = -B(centre), (min(c - side.lo, side.hi - c) for c, side in zip(centre, box))
    return all(room > 0 and room * room > r * inverse[v, v] for v, room in enumerate(rooms))


def _check_shape(shape: Shape, system: System, name: str) -> None:
    require(0 <= shape.k <= limits.LEVELS, f"{name}: k is not from 0 to {limits.LEVELS}")
    require(shape.is_barrier or not shape.forward, f"{name}: only a barrier can count forward")
    require(shape.rho1 >= 0 and shape.rho2 >= 0, f"{name}: a ρ is negative")
    if (index := shape.index) is not None:
        require(shape.takes_index, f"{name}: only a separable `unreachable` or `ranking` can have an index")
        require(0 <= index.memory <= limits.LEVELS, f"{name}: the memory is not from 0 to {limits.LEVELS}")
        everything = system.first_node + len(system.nodes)
        for expression, count in ((index.cells, system.dimension), (index.switches, everything)):
            tests = (part for part in parts(expression) if not isinstance(part, Polynomial))
            require(_reads_below(count, tests), f"{name}: the index has a variable too many")


def _check_flow(flow: Flow, system: System, name: str) -> None:
    n, guards = system.dimension, (guard.condition for guard in flow.guards)
    require(
        _reads_below(system.first_node + len(system.nodes), guards),
        f"{name}: a guard has a variable too many",
    )
    require(flow.arrivals is None or len(flow.arrivals) == n, f"{name}: Y is not a box of states")
    for _, _, region in (*flow.starts, *flow.steps, *flow.entries):
        fits = len(region.box) == n and _reads_below(n, region.constraints)
        require(fits, f"{name}: a region is not one of states")


def _reads_below(count: int, conditions: Iterable[Condition]) -> bool:
    return all(0 <= v < count for c in conditions for i in inequalities(c) for v in i.form.variables)


@contextmanager
def _defined(name: str) -> Iterator[None]:
    try:
        yield
    except Undefined as error:
        raise Rejected(
            f"{name}: node {error.node} is not shown to be defined on one of its regions"
        ) from None


def title(target: int) -> str:
    return "the certificate for the exit" if target == EXIT else f"the certificate for state {target}"
