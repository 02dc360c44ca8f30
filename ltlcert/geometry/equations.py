"""Moving a point onto the equations of a thin region, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from flint import fmpq, fmpq_mat, fmpq_poly

from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region

Point = tuple[fmpq, ...]

_MOST_DEGREE = 16  # of an equation after substitution


class Equations:
    """A region's equations: those solved for a variable once and for all, and the rest."""

    def __init__(self, region: Region) -> None:
        weak = {(c.form, c.threshold, c.above) for c in region.constraints if not c.strict}
        pairs = [c for c in region.constraints if c.above and (c.form, c.threshold, False) in weak]
        self.box = region.box
        self.forms = {c.form for c in pairs}
        self.solved: dict[int, Polynomial] = {}  # Each uses no variable that was solved before it.
        self.rest: list[Polynomial] = []
        pending = sorted((c.slack for c in pairs), key=lambda p: -p.degree)
        while pending:
            equation = pending.pop()
            v = self._lone_variable(equation)
            users = [p for p in pending + self.rest if v in p.variables]
            if v is None or any(p.degree * equation.degree > _MOST_DEGREE for p in users):
                self.rest.append(equation)
                continue
            value = self.solved[v] = Polynomial.variable(v) - equation * (1 / equation.terms[v,])
            pending, self.rest = ([_replaced(p, v, value) for p in group] for group in (pending, self.rest))

    def substitute(self, point: Point) -> Point:
        """The point with each solved variable set from the others."""
        values = list(point)
        for v, value in reversed(self.solved.items()):
            values[v] = value(values)
        return tuple(values)

    def solve(self, point: Point, anchor: Point | None, random: Random) -> Point | None:
        """A point near this one that may satisfy every equation. The caller checks it."""
        used: set[int] = set()
        for equation in self.rest:
            if equation(point):
                lines = [
                    (_with(point, v, self.box[v].lo), _with(point, v, self.box[v].hi))
                    for v in equation.variables[-3:]
                    if v not in used
                ]
                # A chord from a rational point of a quadric meets it again in a rational point.
                lines += [(anchor, point)] if anchor and not used else []
                crossing = next(
                    filter(None, (self._crossing(equation, *line, random) for line in lines)), None
                )
                if crossing is None:
                    return None
                point = crossing
            used.update(equation.variables)
        return self.substitute(point)

    def _crossing(self, equation: Polynomial, start: Point, end: Point, random: Random) -> Point | None:
        """A rational solution in the box, on the line through two points. `start` is the last resort."""
        line = along(equation, start, end)
        roots = sorted(root for root, _ in line.roots()) if line.degree() > 0 else []
        points = [between(start, end, t) for t in ([t for t in roots if t] or roots)]
        points = [p for p in points if all(side.lo <= value <= side.hi for side, value in zip(self.box, p))]
        return random.choice(points) if points else None

    def _lone_variable(self, equation: Polynomial) -> int | None:
        """The widest variable that occurs only in a linear term of its own, if any does."""
        mixed = {v for monomial in equation.terms if len(monomial) > 1 for v in monomial}
        lone = [v for v in reversed(equation.variables) if v not in mixed and self.box[v].radius]
        return max(lone, key=lambda v: abs(equation.terms[v,]) * self.box[v].radius, default=None)


def between(start: Point, end: Point, t: fmpq) -> Point:
    return tuple(a + t * (b - a) for a, b in zip(start, end))


def along(p: Polynomial, start: Point, end: Point) -> fmpq_poly:
    """t ↦ p(between(start, end, t))."""
    if p.degree <= 2:
        first, last = p(start), p(end)
        bend = 2 * (first + last) - 4 * p(between(start, end, ONE / 2)) if p.degree == 2 else 0
        return fmpq_poly([first, last - first - bend, bend])
    lines = {v: fmpq_poly([start[v], end[v] - start[v]]) for v in p.variables}
    total = fmpq_poly([])
    for c, factors in p.powers:
        term = fmpq_poly([c])
        for v, exponent in factors:
            term *= lines[v] ** exponent
        total += term
    return total


def _with(point: Point, v: int, value: fmpq) -> Point:
    return (*point[:v], value, *point[v + 1 :])


def _replaced(p: Polynomial, v: int, value: Polynomial) -> Polynomial:
    if v not in p.variables:
        return p
    return p.compose({u: value if u == v else Polynomial.variable(u) for u in p.variables})


def cancelling(groups: Iterable[Sequence[Polynomial]], width: int) -> Iterator[list[fmpq]]:
    """A basis of the weights with which the `width` polynomials of each group sum to 0.

    Each vector's last entry that is not 0 is 1, and there the other vectors have 0.
    """
    rows = [
        [p.terms.get(monomial, ZERO) for p in group]
        for group in groups
        for monomial in dict.fromkeys(monomial for p in group for monomial in p.terms)
    ]
    reduced, rank = fmpq_mat(rows or [[ZERO] * width]).rref()
    pivots = {next(j for j in range(width) if reduced[i, j]): i for i in range(rank)}
    for free in (j for j in range(width) if j not in pivots):
        yield [-reduced[pivots[j], free] if j in pivots else fmpq(int(j == free)) for j in range(width)]
