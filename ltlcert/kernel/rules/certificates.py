"""The proof rules: from a flow and a shape to obligations. `docs/soundness.md` proves each rule.

With r the target, Y the arrivals, and j = min(i + 1, k), a closure certificate has

    base   T_0^n(x, f(x)) ≥ 0                     on each entry n → r
    step   T_j^n(x, y) − γ·T_i^m(f(x), y) ≥ 0     on each step n → m, for y in Y

so T_i^n(x, y) ≥ 0 whenever (y, r) follows (x, n) after i + 1 steps, or after more if i = k.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import positive
from ltlcert.kernel.arithmetic.interval import Box, Interval, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Branch, System
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template

_T = TypeVar("_T")
_Point = tuple[Polynomial, ...]
_R, _LO, _HI = Component("R"), Component("lo"), Component("hi")


@dataclass(frozen=True)
class Setting:
    """The system, the inputs that it may get, and the working box, which an entry to `EXIT` leaves."""

    system: System
    inputs: Box
    box: Box


def obligations(
    setting: Setting, target: int, shape: Shape, flow: Flow, gammas: Sequence[fmpq]
) -> list[Obligation]:
    """All that a certificate for `target` must satisfy. `gammas` has a γ > 0 for each step of the flow."""
    rules = _Rules(setting, target, shape, flow, gammas)
    ending = {Rule.UNREACHABLE: rules.unreachable, Rule.RANKING: rules.ranking, Rule.CLOSURE: rules.closure}
    duties = rules.barrier() if shape.forward else chain(rules.base(), rules.step(), ending[shape.rule]())
    return _at_most(limits.OBLIGATIONS, duties, "obligations in one certificate")


class _Rules:
    def __init__(
        self, setting: Setting, target: int, shape: Shape, flow: Flow, gammas: Sequence[fmpq]
    ) -> None:
        self.setting, self.target, self.shape, self.flow = setting, target, shape, flow
        self.gammas, self.k = gammas, shape.k
        self.n = setting.system.dimension
        self.x = variables(0, self.n)
        self.coupled = shape.template is Template.COUPLED
        self.Y: Box = () if shape.is_barrier else flow.arrivals or ()

    def T(self, weight: fmpq, level: int, state: int, x: _Point, y: _Point) -> tuple[Term, ...]:
        """weight · T_level^state(x, y)."""
        if self.coupled:
            return (Term(weight, Component("T", level, state), x + y),)
        u = Term(weight, Component("U", level, state), x)
        return (u,) if self.shape.is_barrier else (u, Term(-weight, _R, y))

    def base(self) -> Iterator[Obligation]:
        for arc, (region, f) in self._entering():
            yield Obligation(f"base {_edge(arc)}", region, self.T(ONE, 0, arc.source, self.x, f), False)

    def step(self) -> Iterator[Obligation]:
        """For T = U − R, y enters only as (γ − 1)·R(y), which a bound on R over Y replaces."""
        bounds = set()
        for arc, gamma, (region, f), i, j in self._stepping():
            name = f"step {_edge(arc)}, level {j} from {i}"
            if self.coupled:
                domain, y = self._with_y(region)
                terms = self.T(ONE, j, arc.source, self.x, y) + self.T(-gamma, i, arc.target, f, y)
                yield Obligation(name, domain, terms, False)
                continue
            terms = (
                Term(ONE, Component("U", j, arc.source), self.x),
                Term(-gamma, Component("U", i, arc.target), f),
            )
            if gamma != 1 and not self.shape.is_barrier:
                bounds.add(_LO if gamma > 1 else _HI)
                terms += (Term(gamma - 1, _LO if gamma > 1 else _HI, ()),)
            yield Obligation(name, region, terms, False)
        for constant, sign in ((_LO, ONE), (_HI, -ONE)):
            if constant in bounds:
                terms = (Term(sign, _R, self.x), Term(-sign, constant, ()))
                yield Obligation(f"{constant} bounds R on Y", Region(self.Y), terms, False)

    def unreachable(self) -> Iterator[Obligation]:
        """T_i(x0, y) < 0 at every level."""
        for start in self.flow.starts:
            domain, y = self._with_y(start.region)
            for i in range(self.k + 1):
                terms = self.T(-ONE, i, start.source, self.x, y)
                yield Obligation(f"unreachable from {start.source}, level {i}", domain, terms, True)

    def ranking(self) -> Iterator[Obligation]:
        """R(y) − R(y') − T_k^r(y, y') > 0, in which R(y') cancels for T = U − R."""
        domain, y = Region(self.Y), self.x
        if self.coupled:
            domain, later = self._with_y(domain)
            terms = (Term(-ONE, _R, later), *self.T(-ONE, self.k, self.target, y, later))
        else:
            terms = (Term(-ONE, Component("U", self.k, self.target), y),)
        yield Obligation("ranking", domain, (Term(ONE, _R, y), *terms), True)

    def closure(self) -> Iterator[Obligation]:
        """(1 − ρ1)·T_k(x0, y) − T_k(x0, y') − ρ2·T_k^r(y, y') > 0."""
        for start in self.flow.starts:
            domain, y = self._with_y(start.region)
            domain, later = self._with_y(domain)
            terms = (
                *self.T(1 - self.shape.rho1, self.k, start.source, self.x, y),
                *self.T(-ONE, self.k, start.source, self.x, later),
                *self.T(-self.shape.rho2, self.k, self.target, y, later),
            )
            yield Obligation(f"closure from {start.source}", domain, terms, True)

    def barrier(self) -> Iterator[Obligation]:
        """B_0 ≤ 0 at the start, B_i(x) − γ·B_j(f(x)) ≥ 0 on each step, and every B_i > 0 on each entry."""
        for start in self.flow.starts:
            terms: tuple[Term, ...] = (Term(-ONE, Component("B", 0, start.source), self.x),)
            yield Obligation(f"start in {start.source}", start.region, terms, False)
        for arc, gamma, (region, f), i, j in self._stepping():
            terms = (
                Term(ONE, Component("B", i, arc.source), self.x),
                Term(-gamma, Component("B", j, arc.target), f),
            )
            yield Obligation(f"step {_edge(arc)}, level {i} to {j}", region, terms, False)
        for arc, (region, _) in self._entering():
            for i in range(self.k + 1):
                terms = (Term(ONE, Component("B", i, arc.source), self.x),)
                yield Obligation(f"barrier {_edge(arc)}, level {i}", region, terms, True)

    def _with_y(self, region: Region) -> tuple[Region, _Point]:
        """The region times Y, and the new variables."""
        return Region(region.box + self.Y, region.constraints), variables(len(region.box), len(self.Y))

    def _branches(self, arc: Arc) -> list[Branch]:
        branches = self.setting.system.branches(arc.region, self.setting.inputs)
        return _at_most(limits.PIECES, branches, "branches of the system on one region")

    def _stepping(self) -> Iterator[tuple[Arc, fmpq, Branch, int, int]]:
        for arc, gamma in zip(self.flow.steps, self.gammas, strict=True):
            for branch in self._branches(arc):
                for i in range(self.k + 1):
                    yield arc, gamma, branch, i, min(i + 1, self.k)

    def _entering(self) -> Iterator[tuple[Arc, Branch]]:
        for arc in self.flow.entries:
            if self.target != EXIT and self.shape.is_barrier:
                yield arc, Branch(arc.region, ())  # Where the step leads plays no part.
                continue
            for branch in self._branches(arc):
                regions = _leaving(branch, self.setting.box) if self.target == EXIT else [branch.region]
                yield from ((arc, Branch(region, branch.updates)) for region in regions)


def _leaving(branch: Branch, box: Box) -> Iterator[Region]:
    """Regions that cover the part of the branch whose next state is outside `box`, one for each face."""
    for axis, (update, side) in enumerate(zip(branch.updates, box)):
        move = bound(update - Polynomial.variable(axis), branch.region.box)
        own = branch.region.box[axis]
        for excess, is_open, near in (
            (update - side.hi, side.hi_open, Interval(min(side.hi - move.hi, own.hi), own.hi)),
            (-update + side.lo, side.lo_open, Interval(own.lo, max(side.lo - move.lo, own.lo))),
        ):
            shell = branch.region.meet(Region(with_side(branch.region.box, axis, near)))
            if shell is not None:
                yield from (part for part, outside in shell.cases(positive(excess, not is_open)) if outside)


def _at_most(limit: int, items: Iterable[_T], what: str) -> list[_T]:
    found = list(islice(items, limit + 1))
    if len(found) > limit:
        raise LimitError(f"there are more than the limit of {limit:,} {what}")
    return found


def _edge(arc: Arc) -> str:
    return f"{arc.source} → {'exit' if arc.target == EXIT else arc.target}"
