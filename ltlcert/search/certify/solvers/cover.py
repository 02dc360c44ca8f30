"""A cover of an obligation's domain by boxes, and the scenario program's test on each, in floating point.

On a cell with centre z and radii ε, Taylor's formula gives p(z + ε·t) = p(z) + Σ q_β·t^β for t in
[-1, 1]ⁿ. The sum is at least −L·ε, with an L that belongs to this cell alone. With δ = −p(z), the cell
passes if L·ε + δ < 0. A cell that fails is halved, or gives the linear program another sample.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from itertools import product
from math import comb, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltlcert.kernel.arithmetic.polynomial import Monomial
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.search.certify.solvers.packed import unpack
from ltlcert.search.certify.solvers.template import Expansion

Array = NDArray[np.float64]

_ROUNDING = 1e-10  # What a cell must pass by, so that it still does once the coefficients are rounded.
_MOST_CELLS, _MOST_ENTRIES = 20_000, 3_000_000  # In one inspection: cells, and cells times monomials.
_NEW_SAMPLES, _FURTHER = 4, 8  # Samples from each level of cells, and levels to go on for after the first.


class Cells(NamedTuple):
    """Boxes in an obligation's unit variables, one in each row."""

    centres: Array
    radii: Array

    def only(self, chosen: NDArray[np.bool_]) -> Cells:
        return Cells(self.centres[chosen], self.radii[chosen])

    def halves(self, axes: NDArray[np.intp]) -> Cells:
        shift = self.radii / 2 * np.eye(self.radii.shape[1])[axes]
        return Cells(
            np.vstack([self.centres - shift, self.centres + shift]), np.vstack([self.radii - shift] * 2)
        )


class Failure(NamedTuple):
    """Why some cell did not pass."""

    samples: Array
    """Points that the linear program should know. There are none if only smaller cells would help."""
    slope: float
    """The largest L of a failing cell."""
    radius: float
    """The ε of that cell."""


class Cover:
    """One obligation, as a function of the coefficients c, on cells that cover its domain."""

    def __init__(self, obligation: Obligation, expansion: Expansion, roots: Cells | None = None) -> None:
        count = len(obligation.domain.box)
        self.roots = roots or Cells(np.zeros((1, count)), np.ones((1, count)))
        self.work = 0
        """Cells times monomials, over all inspections so far."""
        own = [unpack(key) for key in expansion.monomials]
        forms = [constraint.form for constraint in obligation.unit_constraints]
        self._table = table = _table(frozenset([*own, *(m for g in forms for m in g.terms)]), count)
        self._expansion, self._places = expansion, [table.index[monomial] for monomial in own]
        self._constraints = np.zeros((len(forms), len(table.index)))
        for row, g in zip(self._constraints, forms):
            row[[table.index[monomial] for monomial in g.terms]] = [float(c) for c in g.terms.values()]

    def rows(self, points: Array) -> tuple[sparse.csr_array, Array]:
        """A and b such that A·c + b is the obligation's polynomial at the points."""
        matrix = sparse.csr_array(self._table.at(points)[:, self._places]) @ self._expansion.matrix
        return matrix, np.full(len(points), self._expansion.constant)

    def first_samples(self, count: int) -> Array:
        """Up to `count` points of the domain, many on the faces of the roots, and the same on every call."""
        random = np.random.default_rng(0)
        chosen = random.integers(len(self.roots.centres), size=count if len(self.roots.centres) else 0)
        offsets = random.uniform(-2, 2, self.roots.centres[chosen].shape).clip(-1, 1)
        points = np.unique(self.roots.centres[chosen] + self.roots.radii[chosen] * offsets, axis=0)
        return points[self._inside(self._table.at(points))]

    def inspect(self, c: Array, floor: float) -> Failure | None:
        """None if every cell passes. Otherwise stop at samples below `floor`, or at the budget."""
        table, cells = self._table, self.roots
        p = np.zeros(len(table.index))
        p[self._places] = self._expansion.matrix @ c
        p[0] += self._expansion.constant
        budget = len(cells.centres) + min(_MOST_CELLS, _MOST_ENTRIES // len(p))
        samples, failure, further = np.zeros((0, cells.radii.shape[1])), None, _FURTHER
        while True:
            budget -= len(cells.centres)
            self.work += len(cells.centres) * len(p)
            cells, shares = self._meeting(cells)
            terms = table.taylor(p, cells)
            fall = table.fall(terms)
            failing = terms[:, 0] - fall <= _ROUNDING
            if not failing.any():
                return failure
            cells, terms = cells.only(failing), terms[failing]
            exhausted = 2 * len(terms) > budget
            found = self._lowest(p, cells, terms, floor, anywhere=exhausted and not len(samples))
            samples = np.unique(np.vstack([samples, found]), axis=0)
            further -= bool(len(samples))
            if len(samples) or exhausted:
                radii = cells.radii.max(axis=1).clip(min=_ROUNDING)
                steepest = np.argmax(fall[failing] / radii)
                failure = Failure(samples, float((fall[failing] / radii)[steepest]), float(radii[steepest]))
            if exhausted or further < 0:
                return failure
            # The bound is exact for the linear part, so only the rest is a reason to halve an axis.
            shares = shares[failing] + table.shares(terms * (table.exponents.sum(axis=1) > 1))
            cells = cells.halves((shares + 1e-9 * cells.radii).argmax(axis=1))

    def _meeting(self, cells: Cells) -> tuple[Cells, Array]:
        """The cells that may meet the domain, and how much each axis adds to doubt about its boundary."""
        kept, shares = np.ones(len(cells.centres), dtype=bool), np.zeros_like(cells.radii)
        for g in self._constraints:
            terms = self._table.taylor(g, cells)
            kept &= terms[:, 0] + self._table.fall(-terms) >= 0
            shares += self._table.shares(terms) * (terms[:, :1] < self._table.fall(terms)[:, None])
        return cells.only(kept), shares[kept]

    def _lowest(self, p: Array, cells: Cells, terms: Array, floor: float, anywhere: bool) -> Array:
        """The centres and downhill corners with the lowest values below `floor`.

        A thin domain may hold none of them. Then, with `anywhere`, points just outside it stand in.
        """
        downhill = -np.sign(terms @ self._table.linear)
        points = np.vstack([cells.centres, cells.centres + downhill * cells.radii])
        monomials = self._table.at(points)
        values = monomials @ p
        low = np.flatnonzero((values < floor) & (anywhere | self._inside(monomials)))
        ranked = low[np.argsort(values[low], kind="stable")]
        return np.unique(points[ranked[:: 1 + len(ranked) // _NEW_SAMPLES]], axis=0)

    def _inside(self, monomials: Array) -> NDArray[np.bool_]:
        return np.asarray((monomials @ self._constraints.T >= 0).all(axis=1))


class _Table:
    """Some monomials and all their divisors. A polynomial is a vector over them, and the first is 1."""

    def __init__(self, monomials: frozenset[Monomial], count: int) -> None:
        closed = {divisor for monomial in monomials for divisor, _, _ in _splits(monomial)}
        self.index = {m: i for i, m in enumerate(sorted(closed, key=lambda m: (len(m), m)))}
        self.exponents = np.array([[m.count(v) for v in range(count)] for m in self.index], dtype=float)
        self.linear = self.exponents * (self.exponents.sum(axis=1, keepdims=True) == 1)
        self._even = (self.exponents % 2 == 0).all(axis=1)
        splits = [
            (i, self.index[a], self.index[b], n) for m, i in self.index.items() for a, b, n in _splits(m)
        ]
        self._whole, self._part, self._rest, self._ways = np.array(splits).T

    def at(self, points: Array) -> Array:
        values = np.ones((len(self.index), len(points)))
        for monomial, row in self.index.items():
            if monomial:
                np.multiply(values[self.index[monomial[:-1]]], points[:, monomial[-1]], out=values[row])
        return values.T

    def taylor(self, p: Array, cells: Cells) -> Array:
        """For each cell, the coefficients of p(centre + radii·t)."""
        shift = sparse.csr_array((p[self._whole] * self._ways, (self._part, self._rest)), shape=(len(p),) * 2)
        return (shift @ self.at(cells.centres).T).T * self.at(cells.radii)

    def fall(self, terms: Array) -> Array:
        """L·ε: the most that each row can fall below its constant term on [-1, 1]ⁿ."""
        return np.where(self._even, np.maximum(-terms, 0), np.abs(terms))[:, 1:].sum(axis=1)

    def shares(self, terms: Array) -> Array:
        """The part of each row's variation that is due to each variable."""
        changes = np.abs(terms) @ self.exponents
        return changes / changes.sum(axis=1, keepdims=True).clip(min=1e-300)


_table = lru_cache(maxsize=64)(_Table)


@lru_cache(maxsize=20_000)
def _splits(monomial: Monomial) -> list[tuple[Monomial, Monomial, int]]:
    """Each way to write the monomial as a product of two, with its binomial coefficient."""
    powers = Counter(monomial).items()
    return [
        (
            tuple(v for (v, _), j in zip(powers, taken) for _ in range(j)),
            tuple(v for (v, e), j in zip(powers, taken) for _ in range(e - j)),
            prod(comb(e, j) for (_, e), j in zip(powers, taken)),
        )
        for taken in product(*(range(e + 1) for _, e in powers))
    ]
