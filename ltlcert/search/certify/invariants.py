"""Facts about the system alone that need no solver.

They are quantities that no step changes or that none raises, and boxes that hold their image. Such facts
leave no margin, so no rounded solution of a numerical program could show them.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from flint import fmpq

from ltlcert.geometry.equations import cancelling
from ltlcert.kernel.arithmetic.conditions import Condition, inequalities
from ltlcert.kernel.arithmetic.interval import Interval, halves, join, point_box
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.cases import Case, stepping
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import INVARIANT, Invariant, invariant_constraints, invariant_duties
from ltlcert.kernel.rules.equations import Variety
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.product import Start
from ltlcert.search.certify.solvers.exact import exact_witness
from ltlcert.search.certify.solvers.family import Family

_MOST_MONOMIALS = 260  # About the states to the power of the degree. The null space is exact, and so slow.
_MOST_BRANCHES, _MOST_TERMS = 8, 60  # Past these, composing a quantity with the updates takes too long.
_HALVINGS = 4  # Of a start, for the range of a quadratic over it.
_ROOM = fmpq(1, 256)  # Of that range, added so that a subdivision can show the start to be inside.
_FEW_QUANTITIES = 2  # A step that keeps more quadratics than these is close to doing nothing.
_MOST_CANDIDATES = 6
_PROBES = 6  # Points of each branch at which a candidate is tried first.


def conserved(
    setting: Setting,
    starts: Sequence[Start],
    labels: Sequence[Condition] = (),
    earlier: Sequence[Invariant] = (),
) -> tuple[Invariant, ...]:
    """Bounds on each quantity that no step changes, or else on a quadratic one that moves only one way.

    Quadratic ones are sought only if no linear one ties states together. What `earlier` fixes is left out.
    """
    cases = list(islice(stepping(setting.system, Region(setting.box), setting.inputs), _MOST_BRANCHES + 1))
    if len(cases) > _MOST_BRANCHES or any(len(p.terms) > _MOST_TERMS for c in cases for p in c.updates):
        return ()
    n, branches = setting.system.dimension, [case.updates for case in cases]
    known = Variety.of([invariant.barrier for invariant in earlier if invariant.equation], n)
    quantities = _kept(branches, n, 1)
    fixed = {v for V in quantities for v in V.variables}
    if all(len(V.terms) == 1 for V in quantities) and not earlier:
        quantities += [V for V in _kept(branches, n, 2) if not fixed.issuperset(V.variables)]
    signed = [V * sign for V in quantities if known.reduced(V).degree for sign in (-1, 1)]
    if all(len(V.terms) == 1 for V in quantities):
        candidates = islice(dict.fromkeys(_candidates(setting, cases, labels)), _MOST_CANDIDATES)
        either = (V * sign for V in candidates if not fixed.issuperset(V.variables) for sign in (-1, 1))
        signed += [V for V in either if all(_may_fall(V, case) for case in cases)]
    barriers = (V - top for V in signed if (top := _highest(V, starts)) is not None)
    return tuple(filter(None, (_shown(setting, starts, earlier, B, confining=False) for B in barriers)))


def face_by_face(setting: Setting, starts: Sequence[Start], earlier: Sequence[Invariant]) -> Invariant | None:
    """That the box holds its own image. It is the barrier −1, which no state that leaves can satisfy."""
    return _shown(setting, starts, earlier, Polynomial.constant(-1), confining=True)


def _shown(
    setting: Setting,
    starts: Sequence[Start],
    earlier: Sequence[Invariant],
    barrier: Polynomial,
    confining: bool,
) -> Invariant | None:
    draft, witnesses = Invariant(barrier, ONE, confining, ()), []
    duties = invariant_duties(setting, starts, Region(setting.box, invariant_constraints(earlier)), draft)
    for duty in duties:
        witness = exact_witness(duty, duty.polynomial({INVARIANT: barrier}))
        if witness is None:
            return None
        witnesses.append(witness)
    return replace(draft, evidence=evidence_for(duties, witnesses))


def _highest(V: Polynomial, starts: Sequence[Start]) -> fmpq | None:
    """A bound on V over the starts."""
    parts = [start.region for start in starts]
    for _ in range(_HALVINGS * (V.degree - 1)):
        parts = [Region(half, p.constraints) for p in parts for half in halves(p.box, _widest(V, p))]
    if not (ranges := [values for part in parts if (values := part.range_of(V))]):
        return None
    values = join(ranges)
    return values.hi + (_ROOM * max(values.radius, abs(values.hi) / 8) if V.degree > 1 else ZERO)


def _widest(V: Polynomial, region: Region) -> int:
    return max(V.variables, key=lambda v: region.box[v].radius)


def _candidates(setting: Setting, cases: Sequence[Case], labels: Sequence[Condition]) -> Iterator[Polynomial]:
    """The labels' quadratics, the squared norm, and what one branch keeps under an extreme input."""
    n = setting.system.dimension
    forms = (i.form for label in labels for i in inequalities(label))
    yield from (form for form in forms if form.degree == 2 and form.variables[-1] < n)
    if setting.system.nodes or not (setting.inputs or len(cases) > 1):
        return
    yield Polynomial({(v, v): ONE for v in range(n)})
    point = [*variables(0, n), *(Polynomial.constant(side.hi) for side in setting.inputs)]
    for case in cases:
        kept = _kept([tuple(p.compose(point) for p in case.updates)], n, 2)
        yield from (V for V in kept if V.degree == 2 and len(kept) <= _FEW_QUANTITIES)


def _may_fall(V: Polynomial, case: Case) -> bool:
    """Whether V does not rise at some points of the case. Nodes take any value in their ranges."""
    dice = random.Random(0)
    for _ in range(_PROBES):
        z = [_somewhere(side, dice) for side in case.region.box]
        inside = all(Region(point_box(z)).decide(c) for c in case.region.constraints)
        if inside and V([p(z) for p in case.updates]) > V(z):
            return False
    return True


def _somewhere(side: Interval, dice: random.Random) -> fmpq:
    return side.middle + side.radius * fmpq(dice.randint(-99, 99), 100) ** dice.choice((1, 3))


def _kept(branches: Sequence[Sequence[Polynomial]], n: int, degree: int) -> list[Polynomial]:
    """A basis of the polynomials V with V(f(x, w)) = V(x) on every branch."""
    if n**degree >= _MOST_MONOMIALS:
        return []
    basis = Family(degree).basis(n)[1:]
    monomials = [Polynomial({monomial: ONE}) for monomial in basis]
    changes = ([m.compose(f) - m for m in monomials] for f in branches)
    return [Polynomial(dict(zip(basis, vector))) for vector in cancelling(changes, len(basis))]
