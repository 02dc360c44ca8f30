"""Finite bounds on variables from inequalities p ≥ 0, by how p falls far from the origin.

An ellipsoid has its exact box. For any other p, let u be a group of its unbounded variables, and
write u = s·d with s = ‖u‖∞, so that d lies on a face of the unit cube. The terms of degree k in u are
at most c_k·s^k there, where c_k bounds them on that face. If the last c_k is negative, p ≥ 0 bounds s.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_mat

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.contraction import root_above
from ltlcert.kernel.arithmetic.interval import Box, Interval, halves, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Monomial, Polynomial
from ltlcert.kernel.clock import tick

_T = TypeVar("_T")
_SPLITS = 400  # in showing that a form is negative on one face
_FINE = 256  # a part of a face this many times smaller is not split
_MATRIX_SIZE = 200
_UNIT = Interval(-ONE, ONE)


class Bounds:
    """`ends[v, sign]` is an upper bound on sign·v, for each side of a variable that has one."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.ends: dict[tuple[int, int], fmpq] = {}

    def add(self, v: int, sign: int, end: fmpq) -> None:
        self.ends[v, sign] = min(end, self.ends.get((v, sign), end))

    def side(self, v: int) -> Interval | None:
        both = (v, -1) in self.ends and (v, 1) in self.ends
        return Interval(-self.ends[v, -1], self.ends[v, 1]) if both else None

    def sides(self) -> list[Interval | None]:
        return [self.side(v) for v in range(self.count)]

    def slacks(self) -> list[Polynomial]:
        """The bounds as polynomials that are nonnegative."""
        return [Polynomial({(): end, (v,): fmpq(-sign)}) for (v, sign), end in self.ends.items()]

    def conflict(self, variables: Iterable[int]) -> bool:
        return any(side is not None and side.lo > side.hi for side in map(self.side, variables))


class _Face(NamedTuple):
    """Where sign·v is the largest |u|, a group's terms sum to at most Σ growth[k]·s^k, and s ≤ `end`."""

    v: int
    sign: int
    growth: dict[int, fmpq]
    end: fmpq | None

    def reach(self, rest: fmpq) -> fmpq | None:
        """A bound on s where the group's terms plus `rest` are nonnegative."""
        return self.end if self.end is not None else _last_root({**self.growth, 0: rest})

    def peak(self) -> fmpq | None:
        """An upper bound on the group's terms. Past the reach they are negative."""
        if all(c <= 0 for c in self.growth.values()):
            return ZERO
        s = self.reach(ZERO)
        return None if s is None else sum((c * s**k for k, c in self.growth.items() if c > 0), ZERO)


def groups(items: Iterable[tuple[Sequence[int], _T]]) -> list[tuple[list[int], list[_T]]]:
    """Items, each with some variables, in the smallest groups that share none; and each group's variables."""
    items = list(items)
    group_of: dict[int, list[int]] = {}
    for variables, _ in items:
        for v in variables:
            small, large = sorted((group_of.setdefault(u, [u]) for u in (v, variables[0])), key=len)
            if small is not large:
                large += small
                group_of.update(dict.fromkeys(small, large))
    members: dict[int, list[_T]] = {}
    for variables, item in items:
        members.setdefault(group_of[variables[0]][0], []).append(item)
    return [(sorted(group_of[first]), found) for first, found in members.items()]


def narrow(bounds: Bounds, slacks: Sequence[Polynomial]) -> bool:
    """Add bounds that hold wherever every slack is nonnegative. False means that there is no such point."""
    if not all(_plain_bounds(bounds, p) for p in slacks) or bounds.conflict(range(bounds.count)):
        return False
    pending, known = list(slacks), -1
    while known < len(bounds.ends):
        known = len(bounds.ends)
        pending = [p for p in reversed(pending) if not all(map(bounds.side, p.variables))]
        for p in pending:
            tick()
            _growth_bounds(bounds, p)
            if bounds.conflict(p.variables):
                return False
    return True


def _plain_bounds(bounds: Bounds, p: Polynomial) -> bool:
    """Add the bounds of a half-line or an ellipsoid. False means that p is negative everywhere."""
    if p.degree == 0:
        return p.offset >= 0
    if p.degree == 1 and len(p.variables) == 1:
        slope = p.terms[p.variables]
        bounds.add(p.variables[0], 1 if slope < 0 else -1, p.offset / abs(slope))
    elif p.degree == 2 and len(p.variables) <= _MATRIX_SIZE:
        return _ellipsoid_bounds(bounds, p)
    return True


def _ellipsoid_bounds(bounds: Bounds, p: Polynomial) -> bool:
    """If p = r − (x − c)ᵀA(x − c) with A positive definite, then p ≥ 0 gives |xᵢ − cᵢ|² ≤ r·(A⁻¹)ᵢᵢ."""
    vs = p.variables
    if any(p.terms.get((v, v), ZERO) >= 0 for v in vs):
        return True
    a = fmpq_mat(
        [[-p.terms.get((min(u, v), max(u, v)), ZERO) / (1 if u == v else 2) for v in vs] for u in vs]
    )
    # det(t + A) has only real roots, so they are all negative just if its coefficients are all positive.
    if not all(c > 0 for c in (-a).charpoly().coeffs()):
        return True
    inverse = a.inv()
    centre = (inverse * fmpq_mat([[p.terms.get((v,), ZERO) / 2] for v in vs])).entries()
    top = p(dict(zip(vs, centre)))
    if top < 0:
        return False
    for at, v in enumerate(vs):
        for sign in (-1, 1):
            bounds.add(v, sign, sign * centre[at] + root_above(top * inverse[at, at]))
    return True


def _growth_bounds(bounds: Bounds, p: Polynomial) -> None:
    """Bound each group of p's unbounded variables, if the other groups' terms have upper bounds."""
    free = {v for v in p.variables if bounds.side(v) is None}
    box = tuple(side or _UNIT for side in bounds.sides())
    settled = Polynomial({m: c for m, c in p.terms.items() if free.isdisjoint(m)})
    found = groups(([v for v in m if v in free], m) for m in p.terms if not free.isdisjoint(m))
    faces = [_faces({m: p.terms[m] for m in monomials}, vs, bounds, box) for vs, monomials in found]
    peaks = [_largest([face.peak() for face in group]) for group in faces]
    total = sum(filter(None, peaks), bound(settled, box).hi)
    unlimited = sum(peak is None for peak in peaks)
    for (variables, _), group, peak in zip(found, faces, peaks):
        if unlimited > (peak is None):
            continue
        reaches = [face.reach(total - (peak or ZERO)) for face in group]
        for face, own in zip(group, reaches):
            # A lone variable is at its own face. In a larger group, any face may hold the largest |u|.
            end = own if len(variables) == 1 else _largest(reaches)
            if end is not None:
                bounds.add(face.v, face.sign, end)


def _faces(terms: dict[Monomial, fmpq], variables: list[int], bounds: Bounds, box: Box) -> list[_Face]:
    """All faces for a group; or some, among them one on which the terms have no upper bound."""
    by_degree: dict[int, dict[Monomial, fmpq]] = {}
    members = set(variables)
    for monomial, c in terms.items():
        by_degree.setdefault(sum(v in members for v in monomial), {})[monomial] = c
    forms = {k: Polynomial(part) for k, part in by_degree.items()}
    top, faces = max(forms), []
    for v in variables:
        for sign in (-1, 1):
            face = with_side(box, v, Interval(fmpq(sign), fmpq(sign)))
            growth = {
                k: _ceiling(form, face) if k == top else bound(form, face).hi for k, form in forms.items()
            }
            end = bounds.ends.get((v, sign))
            faces.append(_Face(v, sign, growth, None if end is None else max(end, ZERO)))
            if len(variables) > 1 and faces[-1].peak() is None:
                return faces
    return faces


def _ceiling(form: Polynomial, box: Box) -> fmpq:
    """An upper bound on the box, which is negative if some splitting shows that the form is."""
    parts = [(bound(form, box).hi, box)]
    for _ in range(_SPLITS):
        tick()
        highest, part = parts[-1]
        if highest < 0 or form({v: part[v].middle for v in form.variables}) >= 0:
            break
        axis = max(form.variables, key=lambda v: part[v].radius / (box[v].radius or ONE))
        if part[axis].radius * _FINE <= box[axis].radius:
            break
        parts[-1:] = [(bound(form, half).hi, half) for half in halves(part, axis)]
        parts.sort(key=lambda entry: entry[0])
    return parts[-1][0]


def _last_root(coefficients: dict[int, fmpq]) -> fmpq | None:
    """An r ≥ 0 with Σ c_k·s^k < 0 for all s > r, if the leading coefficient is negative."""
    degree = max((k for k, c in coefficients.items() if c), default=0)
    lead = -coefficients[degree]
    if lead <= 0:
        return None
    rising = {k: c for k, c in coefficients.items() if c > 0}
    if not rising or degree == 1:
        return rising.get(0, ZERO) / lead

    def suffices(r: fmpq) -> bool:
        # Each c·s^(k − degree) falls strictly as s grows, so past such an r the leading term wins.
        return bool(sum(c * r ** (k - degree) for k, c in rising.items()) <= lead)

    r = fmpq(2) ** max(
        ((c / lead).p.bit_length() - (c / lead).q.bit_length()) // (degree - k) for k, c in rising.items()
    )
    while not suffices(r):
        r *= 2
    step = r / 2
    for _ in range(10):
        r, step = r - step if suffices(r - step) else r, step / 2
    return r


def _largest(values: list[fmpq | None]) -> fmpq | None:
    """The maximum, where None stands for infinity."""
    finite = [value for value in values if value is not None]
    return max(finite) if len(finite) == len(values) else None
