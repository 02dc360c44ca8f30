"""Affine arithmetic: values as affine forms in shared unknowns εₖ ∈ [−1, 1], called generators.

A box forgets how its sides depend on one another, so it grows under any rotation. Forms keep the linear part
of that dependence. Every variable has a range as well, and what is not linear is bounded on the ranges.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpz

from ltlcert.kernel.arithmetic import vectors
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Monomial, Polynomial
from ltlcert.kernel.errors import LimitError

_HEADROOM = 48  # A form may be about 2 to this power wide.


class Form(NamedTuple):
    """centre + (Σ gₖ·εₖ ± error)·2^-bits. `row` packs the integers gₖ, and `size` is Σ|gₖ|."""

    centre: fmpq
    row: fmpz = fmpz(0)
    size: int = 0
    error: int = 0


class Forms:
    """The forms of some variables, over `count` generators. Each method that needs another one adds it."""

    def __init__(self, bits: int, count: int = 0) -> None:
        self.bits, self.count, self.unit = bits, count, 1 << bits
        self.width = (2 * bits + _HEADROOM + 7) // 8 * 8
        self.of: list[Form] = []
        self._products: dict[Monomial, Form] = {}
        self._middles: dict[int, fmpq] = {}
        self._radii: dict[int, fmpq] = {}

    def range(self, form: Form) -> Interval:
        radius = fmpq(form.size + form.error, self.unit)
        return Interval(form.centre - radius, form.centre + radius)

    def spanning(self, side: Interval) -> Form:
        """A form that takes every value of the interval, on a generator of its own."""
        return self._named(Form(side.middle, error=int((side.radius * self.unit).ceil())))

    def shared(self, form: Form) -> Form:
        """The form with its error as a generator, so that it can cancel later. Rounding is not worth one."""
        return self._named(form) if form.error * form.error > self.unit else form

    def combination(self, constant: fmpq, parts: Iterable[tuple[fmpq, Form]], spread: fmpq = ZERO) -> Form:
        """constant + Σ weight·form ± spread."""
        unit, row, most, lost = self.unit, fmpz(0), 0, 0
        for weight, (centre, own, size, error) in parts:
            constant += weight * centre
            if size or error:
                factor, remainder = divmod(int(weight.p) * unit, int(weight.q))
                row += own * factor
                most += abs(factor) * size
                lost += abs(factor) * error + (size + error if remainder else 0)
        self._check(most)
        rounded = vectors.shifted(row, self.width, self.bits)
        error = -(-lost // unit) + int((spread * unit).ceil()) + (self.count if rounded * unit != row else 0)
        if constant.q > unit:
            constant, error = fmpq((constant * unit).floor(), unit), error + 1
        return Form(constant, rounded, vectors.norm(rounded, self.width), error)

    def polynomial(self, p: Polynomial, box: Sequence[Interval], spread: fmpq = ZERO) -> Form:
        """p ± spread, by its expansion in dᵥ = xᵥ − mᵥ about the middle of the variables' ranges.

        A term of degree 2 is one generator for all polynomials. Above that, with |u| ≤ 1 and 0 ≤ q ≤ 1, a
        square q is ½ ± ½, u³ is ¾u ± ¼, u·q is ½u ± ½, and anything else is ± 1. A long monomial has too
        many such terms, so it keeps its linear ones, and the others are bounded together by their sizes.
        """
        linear, curved, expansion, long = _expansion(p)
        middles, radii, constant, weights = self._middles, self._radii, p.offset, dict(linear)
        for v in curved:
            if v not in middles:
                middles[v], radii[v] = box[v].middle, box[v].radius
        for monomial, c in long.items():
            # The term of degree 0, and the sizes of those of degree 1 and of more.
            value, first, higher = c, ZERO, ZERO
            for at, v in enumerate(monomial):
                m, r = middles[v], radii[v]
                higher = higher * (abs(m) + r) + first * r
                value, first = value * m, first * abs(m) + abs(value) * r
                slope = prod([middles[u] for u in monomial[:at] + monomial[at + 1 :]], start=c)
                weights[v] = weights.get(v, ZERO) + slope
            constant, spread = constant + value * (1 - len(monomial)), spread + higher
        parts = []
        for monomial, odd, coefficient in expansion:
            reach = prod([radii[v] for v in monomial], start=ONE)
            if not reach:
                continue
            c = coefficient(middles)
            if len(monomial) == 2:
                parts.append((c, self._product(monomial, reach)))
                continue
            share = ONE if len(monomial) < 2 else fmpq(3, 4) if monomial == odd * 3 else fmpq(1, 2)
            if len(odd) > 1:
                share = ZERO
            elif odd:
                (v,) = odd
                slope = c * share * reach / radii[v]
                weights[v], constant = weights.get(v, ZERO) + slope, constant - slope * middles[v]
            else:
                constant += c * share * reach
            spread += abs(c) * (1 - share) * reach
        return self.combination(constant, [*parts, *((w, self.of[v]) for v, w in weights.items())], spread)

    def function(self, g: Function, argument: Form, over: Interval) -> Form | None:
        """g(a) = s·a + the rest, for the slope s that g suggests. None unless g is bounded on `over`."""
        slope = fmpq((g.slope(over, 2 * self.bits) * self.unit).floor(), self.unit)
        rest = g.residual(slope, over, self.bits)
        return rest and self.combination(rest.middle, [(slope, argument)], rest.radius)

    def reduced(self, forms: Sequence[Form], keep: int) -> list[Form]:
        """The forms on fewer generators: the first len(forms), and the `keep` that a box would hold worst."""
        rows = [vectors.unpacked(form.row, self.width, self.count) for form in forms]
        top = max(form.size.bit_length() for form in forms)
        scaled = [[abs(g) << (top - form.size.bit_length()) for g in row] for form, row in zip(forms, rows)]
        losses = [max(column) - sum(column) for column in zip(*scaled)]
        best = sorted(range(len(forms), self.count), key=losses.__getitem__)[:keep]
        kept = [*range(len(forms)), *sorted(best)]
        self.count, smaller = len(kept), []
        for form, row in zip(forms, rows):
            entries = [row[k] for k in kept]
            size = sum(map(abs, entries))
            smaller.append(
                Form(form.centre, vectors.packed(entries, self.width), size, form.error + form.size - size)
            )
        return smaller

    def _product(self, monomial: Monomial, reach: fmpq) -> Form:
        if monomial not in self._products:
            lowest = ZERO if monomial[0] == monomial[1] else -reach
            middle, radius = (lowest + reach) / 2, (reach - lowest) / 2
            self._products[monomial] = self.shared(Form(middle, error=int((radius * self.unit).ceil())))
        return self._products[monomial]

    def _named(self, form: Form) -> Form:
        centre, row, size, error = form
        self._check(size + error)
        self.count += 1
        return Form(centre, row + (fmpz(error) << (self.width * (self.count - 1))), size + error)

    def _check(self, size: int) -> None:
        if size >> (self.width - 2):
            raise LimitError(f"an enclosure has grown wider than 2^{_HEADROOM - 2}")


def is_long(monomial: Monomial) -> bool:
    return len(monomial) > 3 and len(set(monomial)) > 2


_Term = tuple[Monomial, Monomial, Polynomial]


@lru_cache(maxsize=8192)
def _expansion(p: Polynomial) -> tuple[dict[int, fmpq], Monomial, list[_Term], dict[Monomial, fmpq]]:
    """p's linear terms, the variables of its other terms, the expansion of the short ones, and the long ones.

    A term of the expansion is a monomial in d, its variables of odd power, and a coefficient in m.
    """
    curved = Polynomial({m: c for m, c in p.terms.items() if len(m) > 1})
    long = {m: c for m, c in curved.terms.items() if is_long(m)}
    moved = (curved - Polynomial(long)).compose(
        {v: Polynomial({(2 * v,): ONE, (2 * v + 1,): ONE}) for v in curved.variables}
    )
    terms: dict[Monomial, dict[Monomial, fmpq]] = defaultdict(dict)
    for m, c in moved.terms.items():
        terms[tuple(v // 2 for v in m if v % 2)][tuple(v // 2 for v in m if not v % 2)] = c
    expansion = [
        (m, tuple(v for v in sorted(set(m)) if m.count(v) % 2), Polynomial(terms[m])) for m in sorted(terms)
    ]
    return {m[0]: c for m, c in p.terms.items() if len(m) == 1}, curved.variables, expansion, long
