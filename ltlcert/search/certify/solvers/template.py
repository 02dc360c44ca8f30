"""The unknown polynomials of a program, and each obligation as a matrix acting on their coefficients."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy import sparse

from ltlcert.geometry.rounding import dyadic
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.interval import Interval, join
from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial
from ltlcert.kernel.rules.obligation import Obligation, arities
from ltlcert.kernel.rules.shape import Component
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.packed import Packed, packed, times

_COEFFICIENT_BITS = 40  # Rounding to these costs well under the least margin.
_FRAME_ERROR = 1 / 32  # Of the radius. Scaling needs no accuracy, and short numbers keep a proof small.


class Expansion(NamedTuple):
    """An obligation's polynomial in unit variables is scale·(`matrix`·c + `constant`), by monomial."""

    monomials: list[int]
    """Packed. The first is 1, and `constant` belongs to it."""
    matrix: sparse.csr_array
    constant: float
    scale: float


class Ansatz:
    """One vector c of coefficients for all components.

    Each component is written in variables scaled to about [-1, 1] over the points at which the
    obligations evaluate it. Bounding c by 1 then treats a state near 1e-3 like one near 1e4.
    """

    def __init__(self, obligations: list[Obligation], family: Family) -> None:
        self.bases = {component: family.basis(arity) for component, arity in arities(obligations).items()}
        ends = np.cumsum([0, *map(len, self.bases.values())])
        self.offsets = dict(zip(self.bases, map(int, ends)))
        self.size = int(ends[-1])
        seen: dict[Component, list[list[Interval]]] = {component: [] for component in self.bases}
        for obligation in obligations:
            for _, component, arguments in obligation.terms:
                seen[component].append([bound(a, obligation.domain.box) for a in arguments])
        self.frames = {c: [_frame(join(side)) for side in zip(*boxes)] for c, boxes in seen.items()}

    def expand(self, obligation: Obligation) -> Expansion:
        index = {0: 0}
        rows, columns, values = [], [], []
        for weight, component, arguments in obligation.unit_terms:
            scaled = [
                packed((a - centre) * gain) for a, (centre, gain) in zip(arguments, self.frames[component])
            ]
            keys, own_rows, own_columns, own_values = _columns(
                self.bases[component], tuple(tuple(a.items()) for a in scaled)
            )
            rows.append(np.array([index.setdefault(key, len(index)) for key in keys], dtype=int)[own_rows])
            columns.append(own_columns + self.offsets[component])
            values.append(own_values * float(weight))
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        matrix = sparse.csr_array(entries, shape=(len(index), self.size))
        scale = float(np.abs(matrix.data).max(initial=0.0)) or 1.0
        return Expansion(list(index), matrix / scale, float(obligation.constant) / scale, scale)

    def rounded(self, coefficients: NDArray[np.float64]) -> dict[Component, Polynomial]:
        """Exact polynomials, in the model's own variables, with nearly these coefficients."""
        whole = np.rint(coefficients * 2.0**_COEFFICIENT_BITS)
        components = {}
        for component, basis in self.bases.items():
            own = whole[self.offsets[component] :]
            scaled = Polynomial({m: fmpq(int(c), 1 << _COEFFICIENT_BITS) for m, c in zip(basis, own)})
            frame = [
                (Polynomial.variable(v) - c) * gain for v, (c, gain) in enumerate(self.frames[component])
            ]
            components[component] = scaled.compose(frame)
        return components


def _frame(side: Interval) -> tuple[fmpq, fmpq]:
    """A short centre and a short gain that map `side` to about [-1, 1]."""
    radius = float(side.radius) or abs(float(side.middle)) or 1.0
    return dyadic(float(side.middle), radius * _FRAME_ERROR), dyadic(1 / radius, 2 * _FRAME_ERROR / radius)


@lru_cache(maxsize=512)
def _columns(
    basis: tuple[Monomial, ...], arguments: tuple[tuple[tuple[int, float], ...], ...]
) -> tuple[list[int], NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """Each basis monomial at the arguments, as the monomials met and a sparse matrix over them.

    Attempts that differ only in γ, k or the rule ask for the same columns.
    """
    factors = [dict(argument) for argument in arguments]
    products: dict[Monomial, Packed] = {(): {0: 1.0}}
    for monomial in basis[1:]:
        products[monomial] = times(products[monomial[:-1]], factors[monomial[-1]])
    index: dict[int, int] = {}
    rows = [index.setdefault(key, len(index)) for p in products.values() for key in p]
    columns = np.repeat(np.arange(len(basis)), [len(p) for p in products.values()])
    values = np.array([c for p in products.values() for c in p.values()])
    if not math.isfinite(values.sum()):
        raise OverflowError("a coefficient is too large for floating point")
    return list(index), np.array(rows), columns, values
