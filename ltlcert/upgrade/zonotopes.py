"""The zonotopes of version 1, step for step as they were released. They must not change."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull, inside, join
from ltlcert.kernel.arithmetic.piecewise import pieces
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

_Vector = tuple[int, ...]
"""In units of 2^-bits."""

_Row = list[tuple[int, int]]
"""A sparse row of a Jacobian, as (variable, entry in units of 2^-bits)."""

_Pieces = Sequence[tuple[Region, Polynomial]]

_GENERATORS_PER_STATE = 6
_MOST_PIECES = 16


@dataclass(frozen=True)
class Enclosure:
    """The set of all x + Σ εᵢ·gᵢ with x in `core`, |εᵢ| ≤ 1, and gᵢ among `driven` and `others`.

    `driven` holds what each past input contributes, newest first. Numbers are rounded outward to `bits`
    binary places. Unless `zonotope` is set, there are never any generators.
    """

    core: Region
    bits: int
    zonotope: bool
    driven: tuple[_Vector, ...] = ()
    others: tuple[_Vector, ...] = ()

    @cached_property
    def region(self) -> Region:
        """A region around the set."""
        generators = self.driven + self.others
        return Region(self._padded(self.core.box, _reach(generators))) if generators else self.core

    def outline(self, conditions: Iterable[Condition], inputs: Box = ()) -> Region:
        """A region around the set × `inputs`, tight along each slanted half-space of the conditions."""
        generators, plain = (
            self.driven + self.others,
            Region(self.region.box + inputs, self.region.constraints),
        )
        slanted = (
            i.form for c in conditions for i in inequalities(c) if i.axis is None and i.form.degree == 1
        )
        sides: list[Inequality] = []
        for form in dict.fromkeys(slanted) if generators else ():
            slopes = [(v, slope.offset) for v, slope in form.gradient.items() if v < len(self.core.box)]
            reach = (
                sum((abs(sum((c * g[v] for v, c in slopes), ZERO)) for g in generators), ZERO) / 2**self.bits
            )
            lo, hi, _, _ = bound(form, self.core.box + inputs)
            sides += Inequality(form, lo - reach, True, False), Inequality(form, hi + reach, False, False)
        return Region(plain.box, (*plain.constraints, *sides))

    def step(self, system: System, inputs: Box) -> Enclosure | None:
        """An enclosure of every next state, or None if this set is shown to be empty."""
        tick()
        if (
            max(abs(end).ceil().bit_length() for side in self.region.box for end in side[:2])
            > limits.PRECISION_BITS
        ):
            raise LimitError(f"a state of the run has grown past 2^{limits.PRECISION_BITS}")
        if self.zonotope:
            whole = self.outline(system.tests, inputs)
            updates = [list(islice(pieces(update, whole), _MOST_PIECES + 1)) for update in system.updates]
            if all(0 < len(own) <= _MOST_PIECES for own in updates):
                return self._linearised(updates, inputs)
        boxes = system.image(self.region, inputs)
        if not boxes:
            return None
        box = tuple(side.rounded_out(self.bits) for side in hull(boxes))
        return Enclosure(Region(box), self.bits, self.zonotope)

    def widened(self, box: Box) -> Enclosure | None:
        """The larger set with `box` for its core, or None if `box` is not around the present core."""
        return replace(self, core=Region(box)) if inside(self.core.box, box) else None

    def core_needed_in(self, other: Enclosure) -> Box:
        """A box such that this set lies in `other` if `other`'s core holds the box.

        Inputs of equal age contribute almost equal generators. Only their difference is charged.
        """
        charged = [*self.others, *self.driven[len(other.driven) :]]
        for mine, theirs in zip(self.driven, other.driven):
            charged.append(min(mine, tuple(a - b for a, b in zip(mine, theirs)), key=_length))
        return self._padded(self.core.box, _reach(charged)) if charged else self.core.box

    def _linearised(self, updates: Sequence[_Pieces], inputs: Box) -> Enclosure:
        """Write f(z) = J·(z − c) + rest(z). Map the generators by J, and enclose the rest in the core."""
        n, unit = len(updates), 1 << self.bits
        sides = self.core.box + inputs
        centre = [fmpq((side.middle * unit).floor(), unit) for side in sides]
        radii = [
            int((max(s.hi - c, c - s.lo) * unit).ceil()) if s.radius else 0 for s, c in zip(sides, centre)
        ]
        centre = [c if side.radius else side.lo for side, c in zip(sides, centre)]

        rows, rests = zip(*(_fitted(own, centre, self.bits) for own in updates))

        def mapped(generators: Iterable[_Vector]) -> list[_Vector]:
            return [
                tuple(sum(a * g[v] for v, a in row if v < len(g)) >> self.bits for row in rows)
                for g in generators
            ]

        axes = [(0,) * v + (radius,) for v, radius in enumerate(radii)]
        driven = mapped([*(g for g in axes[n:] if g[-1]), *self.driven])
        others = mapped([*(g for g in axes[:n] if g[-1]), *self.others])
        lost = len(driven) + len(others)  # Each shift above loses less than one unit.
        others.sort(key=lambda g: max(map(abs, g)) - _length(g))  # Last come those that a box holds well.
        keep = _GENERATORS_PER_STATE * n
        core = self._padded(tuple(rests), _reach([(lost,) * n, *others[keep:]]))
        return Enclosure(Region(core), self.bits, True, tuple(driven), tuple(others[:keep]))

    def _padded(self, box: Box, reach: _Vector) -> Box:
        pads = [fmpq(units, 1 << self.bits) for units in reach]
        return tuple(Interval(side.lo - pad, side.hi + pad) for side, pad in zip(box, pads))


def _fitted(update: _Pieces, centre: Sequence[fmpq], bits: int) -> tuple[_Row, Interval]:
    """A row of J, and the range of the rest over all pieces. J is the slope of one piece, or their mean."""
    polynomials, unit = list(dict.fromkeys(p for _, p in update)), 1 << bits
    if len(polynomials) > 1:
        polynomials.append(Polynomial.combination((fmpq(1, len(polynomials)), p) for p in polynomials))
    fits = []
    for model in polynomials:
        row = [(v, int((slope(centre) * unit).floor())) for v, slope in model.gradient.items()]
        linear = Polynomial({(v,): fmpq(entry, unit) for v, entry in row})
        rest = join(_bound_within(p - linear + linear(centre), region) for region, p in update)
        fits.append((row, rest.rounded_out(bits)))
    return min(fits, key=lambda fit: fit[1].radius)


def _bound_within(p: Polynomial, region: Region) -> Interval:
    """Bounds on p = λ·g + (p − λ·g) that use what the region says of each of its linear forms g.

    Two pieces of a saturation differ by a multiple of the form that is tested, so this bounds them exactly.
    """
    best = bound(p, region.box)
    for constraint in {c.form: c for c in region.constraints if c.form.degree == 1}.values():
        monomial, coefficient = constraint.form.sorted_terms[0]
        weight, values = p.terms.get(monomial, ZERO) / coefficient, region.values(constraint)
        if weight and values is not None:
            rest, ends = (
                bound(p - constraint.form * weight, region.box),
                (weight * values.lo, weight * values.hi),
            )
            best = best.meet(Interval(rest.lo + min(ends), rest.hi + max(ends))) or best
    return best


def _reach(generators: Iterable[_Vector]) -> _Vector:
    return tuple(sum(map(abs, coordinate)) for coordinate in zip(*generators))


def _length(generator: _Vector) -> int:
    return sum(map(abs, generator))
