"""Facts about the system alone that need no solver: conserved quantities, and boxes that hold their image."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from flint import fmpq, fmpq_mat

from ltlcert.geometry.halving import halved
from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.interval import join
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import INVARIANT, Invariant, invariant_constraints, invariant_duties
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.product import Start
from ltlcert.kernel.rules.witness import Multiplier, Squares, Witness, lower_bound
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.subdivision import subdivide

_MOST_MONOMIALS, _MOST_BRANCHES, _MOST_LEAVES = 130, 8, 200


def conserved(setting: Setting, starts: Sequence[Start]) -> tuple[Invariant, ...]:
    """Bounds on each linear quantity that no step changes, or failing that on each quadratic one.

    Such a quantity leaves no margin, so no rounded solution of a numerical program could show it.
    """
    found = []
    for quantity in _conserved_quantities(setting, 1) or _conserved_quantities(setting, 2):
        probe = positive(quantity, strict=False)
        assert isinstance(probe, Inequality)
        pieces = [part for start in starts for part in halved(start.region, 4 * (quantity.degree - 1))]
        values = [value for part in pieces if (value := part.values(probe))]
        if values:
            span = join(values)
            slack = span.radius / 256 if quantity.degree > 1 else 0
            for barrier in (probe.form - span.hi - slack, -probe.form + span.lo - slack):
                found.append(_by_subdivision(setting, starts, (), barrier, confining=False))
    return tuple(filter(None, found))


def face_by_face(setting: Setting, starts: Sequence[Start], earlier: Sequence[Invariant]) -> Invariant | None:
    """That the box holds its own image. It is the barrier −1, which no state that leaves can satisfy."""
    return _by_subdivision(setting, starts, earlier, Polynomial.constant(-1), confining=True)


def _by_subdivision(
    setting: Setting,
    starts: Sequence[Start],
    earlier: Sequence[Invariant],
    barrier: Polynomial,
    confining: bool,
) -> Invariant | None:
    draft, witnesses = Invariant(barrier, ONE, confining, ()), []
    duties = invariant_duties(setting, starts, Region(setting.box, invariant_constraints(earlier)), draft)
    for duty in duties:
        witness = _plain_witness(duty, duty.polynomial({INVARIANT: barrier}))
        if witness is None:
            return None
        witnesses.append(witness)
    return replace(draft, evidence=evidence_for(duties, witnesses))


def _plain_witness(duty: Obligation, p: Polynomial) -> Witness | None:
    """That p is one of the domain's own constraints, or else a subdivision."""
    for index in range(2 * len(duty.domain.box), duty.generator_count):
        itself = Squares((Multiplier((index,), ((),), ((1,),), ONE),))
        if not duty.strict and lower_bound(duty, p, itself) >= 0:
            return itself
    return subdivide(duty, p, _MOST_LEAVES)


def _conserved_quantities(setting: Setting, degree: int) -> list[Polynomial]:
    """A basis of the polynomials V with V(f(x, w)) = V(x) on every branch."""
    system = setting.system
    basis = (
        Family(degree).basis(system.dimension)[1:] if system.dimension**degree < 2 * _MOST_MONOMIALS else ()
    )
    branches = list(islice(system.branches(Region(setting.box), setting.inputs), _MOST_BRANCHES + 1))
    if (
        not basis
        or len(branches) > _MOST_BRANCHES
        or max(len(p.terms) for b in branches for p in b.updates) > 60
    ):
        return []
    rows: list[list[fmpq]] = []
    for branch in branches:
        changes = [(m := Polynomial({monomial: ONE})).compose(branch.updates) - m for monomial in basis]
        monomials = dict.fromkeys(monomial for change in changes for monomial in change.terms)
        rows += [[change.terms.get(monomial, fmpq(0)) for change in changes] for monomial in monomials]
    return [Polynomial(dict(zip(basis, vector))) for vector in _kernel(rows or [[fmpq(0)] * len(basis)])]


def _kernel(rows: list[list[fmpq]]) -> Iterator[list[fmpq]]:
    reduced, rank = fmpq_mat(rows).rref()
    width = len(rows[0])
    pivots = {next(j for j in range(width) if reduced[i, j]): i for i in range(rank)}
    for free in (j for j in range(width) if j not in pivots):
        yield [-reduced[pivots[j], free] if j in pivots else fmpq(int(j == free)) for j in range(width)]
