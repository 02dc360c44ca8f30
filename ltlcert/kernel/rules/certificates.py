"""The proof rules: from a flow and a shape to obligations. `docs/soundness.md` proves each rule.

With r the target, Y the arrivals, and j = min(i + 1, k), a closure certificate has

    base   T_0^n(x, f(x)) ≥ 0                     on each entry n → r
    step   T_j^n(x, y) − γ·T_i^m(f(x), y) ≥ 0     on each step n → m, for y in Y

so T_i^n(x, y) ≥ 0 whenever (y, r) follows (x, n) after i + 1 steps, or after more if i = k.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from typing import NamedTuple, TypeVar

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import TRUE, positive
from ltlcert.kernel.arithmetic.interval import Box, Interval, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.cases import Case, after, different_pieces, numbered, stepping
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.obligation import Key, Obligation, Term
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template

_T = TypeVar("_T")
_Point = tuple[Polynomial, ...]
_Place = tuple[int, ...]
_Terms = tuple[Term, ...]
_LO, _HI = Component("lo"), Component("hi")


@dataclass(frozen=True)
class Setting:
    """The system, the inputs that it may get, and the working box, which an entry to `EXIT` leaves."""

    system: System
    inputs: Box
    box: Box


def obligations(
    setting: Setting, target: int, shape: Shape, flow: Flow, gammas: Sequence[fmpq]
) -> list[Obligation]:
    """All that a certificate for `target` must satisfy. `gammas` has a γ > 0 for each step of the flow.

    Raises `Undefined` unless every step from the flow's regions is shown to be defined.
    """
    rules = _Rules(setting, target, shape, flow, gammas)
    ending = {Rule.UNREACHABLE: rules.unreachable, Rule.RANKING: rules.ranking, Rule.CLOSURE: rules.closure}
    duties = rules.barrier() if shape.forward else chain(rules.base(), rules.step(), ending[shape.rule]())
    return _at_most(limits.OBLIGATIONS, duties, "obligations in one certificate")


class _Site(NamedTuple):
    """A case of an arc, with the run's place on it and, if a step is taken, its next place."""

    number: int
    arc: Arc
    case: Case
    here: _Place = ()
    there: _Place = ()

    def duty(
        self, condition: str, words: str, level: int, terms: _Terms, strict: bool, *ys: Box
    ) -> Obligation:
        """The obligation on the case's region times the boxes `ys`."""
        region, nodes, _, branch = self.case
        domain = Region(region.box + sum(ys, ()), region.constraints)
        key = Key(condition, self.number, level, branch, self.here + self.there)
        return Obligation(f"{condition} {words}".strip(), domain, terms, strict, ZERO, key, nodes)

    def y(self, count: int, copy: int = 0) -> _Point:
        """The variables of a box that follows the case's own."""
        return variables(len(self.case.region.box) + copy * count, count)


class _Rules:
    def __init__(
        self, setting: Setting, target: int, shape: Shape, flow: Flow, gammas: Sequence[fmpq]
    ) -> None:
        self.setting, self.target, self.shape, self.flow = setting, target, shape, flow
        self.gammas, self.k = gammas, shape.k
        self.guards = {(source, target): condition for source, target, condition in flow.guards}
        self.x = variables(0, setting.system.dimension)
        self.coupled = shape.template is Template.COUPLED
        self.Y: Box = () if shape.is_barrier else flow.arrivals or ()
        self.n = len(self.Y)
        self.pasts: list[_Place] = [()]
        if shape.index is not None:
            switches = range(len(different_pieces(shape.index.switches)))
            self.pasts = _at_most(limits.PIECES, product(switches, repeat=shape.index.memory), "places")

    def T(
        self,
        weight: fmpq,
        level: int,
        state: int,
        x: _Point,
        y: _Point,
        here: _Place = (),
        there: _Place = (),
    ) -> _Terms:
        """weight · T_level^state(x, y), with x in the place `here` and y in `there`."""
        if self.coupled:
            return (Term(weight, Component("T", level, state), x + y),)
        u = Term(weight, Component("U", level, state, here), x)
        return (u,) if self.shape.is_barrier else (u, Term(-weight, Component("R", place=there), y))

    def base(self) -> Iterator[Obligation]:
        for site in self._entering():
            terms = self.T(ONE, 0, site.arc.source, self.x, site.case.updates, site.here, site.there)
            yield site.duty("base", _edge(site.arc), 0, terms, False)

    def step(self) -> Iterator[Obligation]:
        """For T = U − R, y enters only as (γ − 1)·R(y), which a bound on R over Y replaces."""
        bounds = set()
        for site, gamma, i, j in self._stepping():
            (n, m, _), f = site.arc, site.case.updates
            words = f"{_edge(site.arc)}, level {j} from {i}"
            if self.coupled:
                y = site.y(self.n)
                terms = self.T(ONE, j, n, self.x, y) + self.T(-gamma, i, m, f, y)
                yield site.duty("step", words, i, terms, False, self.Y)
                continue
            terms = (
                Term(ONE, Component("U", j, n, site.here), self.x),
                Term(-gamma, Component("U", i, m, site.there), f),
            )
            if gamma != 1 and not self.shape.is_barrier:
                bounds.add(_LO if gamma > 1 else _HI)
                terms += (Term(gamma - 1, _LO if gamma > 1 else _HI, ()),)
            yield site.duty("step", words, i, terms, False)
        for constant, sign in ((_LO, ONE), (_HI, -ONE)):
            for site in self._arriving() if constant in bounds else ():
                terms = (Term(sign, Component("R", place=site.here), self.x), Term(-sign, constant, ()))
                yield site.duty(constant.name, "bounds R on Y", 0, terms, False)

    def unreachable(self) -> Iterator[Obligation]:
        """T_i(x0, y) < 0 at every level."""
        for site, i in product(self._starting(), range(self.k + 1)):
            terms = self.T(-ONE, i, site.arc.source, self.x, site.y(self.n), site.here)
            yield site.duty("unreachable", f"from {site.arc.source}, level {i}", i, terms, True, self.Y)

    def ranking(self) -> Iterator[Obligation]:
        """R(y) − R(y') − T_k^r(y, y') > 0, in which R(y') cancels for T = U − R."""
        for site in self._arriving():
            y, later, R = self.x, site.y(self.n), Component("R", place=site.here)
            if self.coupled:
                terms = (Term(ONE, R, y), Term(-ONE, R, later), *self.T(-ONE, self.k, self.target, y, later))
                yield site.duty("ranking", "", 0, terms, True, self.Y)
            else:
                terms = (Term(ONE, R, y), Term(-ONE, Component("U", self.k, self.target, site.here), y))
                yield site.duty("ranking", "", 0, terms, True)

    def closure(self) -> Iterator[Obligation]:
        """(1 − ρ1)·T_k(x0, y) − T_k(x0, y') − ρ2·T_k^r(y, y') > 0."""
        for site in self._starting():
            q, y, later = site.arc.source, site.y(self.n), site.y(self.n, 1)
            terms = (
                *self.T(1 - self.shape.rho1, self.k, q, self.x, y),
                *self.T(-ONE, self.k, q, self.x, later),
                *self.T(-self.shape.rho2, self.k, self.target, y, later),
            )
            yield site.duty("closure", f"from {q}", 0, terms, True, self.Y, self.Y)

    def barrier(self) -> Iterator[Obligation]:
        """B_0 ≤ 0 at the start, B_i(x) − γ·B_j(f(x)) ≥ 0 on each step, and every B_i > 0 on each entry."""
        for site in self._starting():
            terms: _Terms = (Term(-ONE, Component("B", 0, site.arc.source, site.here), self.x),)
            yield site.duty("start", f"in {site.arc.source}", 0, terms, False)
        for site, gamma, i, j in self._stepping():
            terms = (
                Term(ONE, Component("B", i, site.arc.source, site.here), self.x),
                Term(-gamma, Component("B", j, site.arc.target, site.there), site.case.updates),
            )
            yield site.duty("step", f"{_edge(site.arc)}, level {i} to {j}", i, terms, False)
        for site, i in product(self._entering(), range(self.k + 1)):
            terms = (Term(ONE, Component("B", i, site.arc.source, site.here), self.x),)
            yield site.duty("barrier", f"{_edge(site.arc)}, level {i}", i, terms, True)

    def _starting(self) -> Iterator[_Site]:
        """Every run starts with the same past, the first. A start's number is its state, in any order."""
        sites = (_Site(arc.source, arc, Case(arc.region)) for arc in self.flow.starts)
        return self._placed(sites, self.pasts[:1])

    def _arriving(self) -> Iterator[_Site]:
        Y = Region(self.Y)
        return self._placed(iter([_Site(0, Arc(self.target, self.target, Y), Case(Y))]), self.pasts)

    def _stepping(self) -> Iterator[tuple[_Site, fmpq, int, int]]:
        for site in self._moved(self._placed(self._sites(self.flow.steps, True), self.pasts)):
            for i in range(self.k + 1):
                yield site, self.gammas[site.number], i, min(i + 1, self.k)

    def _entering(self) -> Iterator[_Site]:
        """For a barrier, where the step leads matters only if that is out of the box."""
        steps = self.target == EXIT or not self.shape.is_barrier
        sites = self._placed(self._sites(self.flow.entries, steps), self.pasts)
        for site in sites if self.shape.is_barrier else self._moved(sites):
            regions = _leaving(site.case, self.setting.box) if self.target == EXIT else [site.case.region]
            yield from (site._replace(case=site.case._replace(region=region)) for region in regions)

    def _sites(self, arcs: Sequence[Arc], steps: bool) -> Iterator[_Site]:
        """The arcs' cases in which their guards hold. Without `steps` or a guard, an arc is one case."""
        for number, arc in enumerate(arcs):
            guard, cases = self.guards.get(arc[:2], TRUE), iter([Case(arc.region)])
            if steps or guard != TRUE:
                cases = stepping(self.setting.system, arc.region, self.setting.inputs)
            taken = (c._replace(region=part) for c in cases for part, truth in c.region.cases(guard) if truth)
            for case in _at_most(limits.PIECES, taken, "branches of the system on one region"):
                yield _Site(number, arc, case)

    def _placed(self, sites: Iterator[_Site], pasts: Sequence[_Place]) -> Iterator[_Site]:
        """The sites, cut by the index's cells, with each of the pasts."""
        if (index := self.shape.index) is None:
            return sites
        return (
            site._replace(case=site.case._replace(region=part), here=(cell, *past))
            for site in sites
            for part, _, cell in numbered(index.cells, site.case.region)
            for past in pasts
        )

    def _moved(self, sites: Iterator[_Site]) -> Iterator[_Site]:
        """The sites, cut by the switch that the step makes and by the cell that it leads to."""
        if (index := self.shape.index) is None:
            return sites
        return (
            site._replace(case=site.case._replace(region=part), there=(cell, switch, *site.here[1:])[:-1])
            for site in sites
            for switched, _, switch in numbered(index.switches, site.case.region)
            for part, _, cell in numbered(after(index.cells, site.case.updates), switched)
        )


def _leaving(case: Case, box: Box) -> Iterator[Region]:
    """Regions that cover the part of the case whose next state is outside `box`, one for each face."""
    region = case.region
    for axis, (update, side) in enumerate(zip(case.updates, box, strict=True)):
        move, own = bound(update - Polynomial.variable(axis), region.box), region.box[axis]
        for excess, is_open, near in (
            (update - side.hi, side.hi_open, Interval(min(side.hi - move.hi, own.hi), own.hi)),
            (-update + side.lo, side.lo_open, Interval(own.lo, max(side.lo - move.lo, own.lo))),
        ):
            shell = region.meet(Region(with_side(region.box, axis, near)))
            if shell is not None:
                yield from (part for part, outside in shell.cases(positive(excess, not is_open)) if outside)


def _at_most(limit: int, items: Iterable[_T], what: str) -> list[_T]:
    found = list(islice(items, limit + 1))
    if len(found) > limit:
        raise LimitError(f"there are more than the limit of {limit:,} {what}")
    return found


def _edge(arc: Arc) -> str:
    return f"{arc.source} → {'exit' if arc.target == EXIT else arc.target}"
