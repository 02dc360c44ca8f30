"""The sum-of-squares back end.

It maximises a margin m such that each obligation's polynomial is p = m + Σ σ·g + e, with the ℓ1 norm of e
charged to the constant term. That program is always feasible, and a margin near zero means that there
is no certificate of this shape. The solution is rounded so that each σ is a sum of squares by construction.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy import sparse

from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.witness import Multiplier, Squares
from ltlcert.search.certify.solvers.basis import Block, blocks, is_truncated
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status, block_seconds
from ltlcert.search.certify.solvers.packed import packed, times, unpack
from ltlcert.search.certify.solvers.sdp import (
    Program,
    TooLarge,
    choose_solver,
    maximise,
    refusal,
    triangle_places,
)
from ltlcert.search.certify.solvers.template import Ansatz, Expansion

__all__ = ["refusal", "solve"]

_LEAST_MARGIN = 2e-8  # Twice the tolerance to which Clarabel solves.
_FACTOR_BITS = 34  # Rounding a Gram factor to these costs well under the least margin.
_DISCOUNT = 0.01  # The price of leftover terms in a trial that asks whether a higher degree could help.
_MOST_BOOSTS = 3  # Times that the degree of the squares is raised.
_SPARE_SECONDS, _DEARER = 2, 6  # A program of higher degree may cost this much, plus this many first ones.
_LEAST_EIGENVALUE = 1e-13  # A smaller one is rounding error.
_NOISE = 1e-6  # Of the margin. Smaller coefficients would only clutter the result.


class _Identity(NamedTuple):
    """One obligation's equations: `template`·c + constant − m = `squares`·(Gram entries, then leftovers)."""

    template: sparse.csr_array
    squares: sparse.csr_array
    blocks: list[Block]
    gains: list[float]
    """What turns each block's Gram matrix into that of the exact, unscaled identity."""
    leftovers: int
    constant: float


def solve(
    obligations: list[Obligation], family: Family, effort: int = 0, solver: str | None = None
) -> Candidate:
    """Look for components in `family` that meet every obligation with a margin."""
    if not obligations:
        return Candidate(Status.FOUND, 1.0)
    try:
        return _solved(obligations, family, effort, solver)
    except TooLarge as reason:
        return Candidate(Status.TOO_LARGE, detail=str(reason))
    except (ArithmeticError, ValueError) as error:
        return Candidate(Status.FAILED, detail=str(error))


def _solved(obligations: list[Obligation], family: Family, effort: int, wanted: str | None) -> Candidate:
    """Raise the degree of the squares for as long as only the leftover terms stand in the way.

    That is told by a first solve in which they are almost free.
    """
    ansatz = Ansatz(obligations, family)
    expansions = [ansatz.expand(obligation) for obligation in obligations]
    margin, work, budget, previous = 0.0, 0.0, math.inf, None
    for boost in range(_MOST_BOOSTS + 1):
        chosen = [blocks(o, e, family.degree, effort, boost) for o, e in zip(obligations, expansions)]
        sizes = [len(block.basis) for own in chosen for block in own]
        cost = sum(map(block_seconds, sizes))
        if chosen == previous or cost > budget:
            break
        solver, previous, budget = (
            choose_solver(sizes, wanted),
            chosen,
            min(budget, _SPARE_SECONDS + _DEARER * cost),
        )
        identities = list(map(_identity, obligations, expansions, chosen))
        truncated = any(map(is_truncated, expansions, chosen))
        for price in (_DISCOUNT, 1.0) if truncated else (1.0,):
            solution, work = maximise(_program(identities, ansatz.size, price), solver), work + cost
            if solution is None:
                return Candidate(Status.FAILED, detail=f"{solver} returned no solution", work=work)
            margin = float(solution[ansatz.size])
            if margin < _LEAST_MARGIN and (price < 1 or not truncated):
                return Candidate(Status.NO_MARGIN, margin, work=work)
        if margin >= _LEAST_MARGIN and solution is not None:
            coefficients = solution[: ansatz.size]
            coefficients[np.abs(coefficients) < _NOISE * margin] = 0
            witnesses = tuple(_witnesses(identities, solution[ansatz.size + 1 :]))
            return Candidate(Status.FOUND, margin, "", ansatz.rounded(coefficients), witnesses, work)
    return Candidate(Status.NO_MARGIN, margin, work=work)


def _identity(obligation: Obligation, expansion: Expansion, chosen: list[Block]) -> _Identity:
    index = {key: row for row, key in enumerate(expansion.monomials)}
    rows, columns, values, gains = [], [], [], []
    width, reachable = 0, {0}
    for generators, basis in chosen:
        g = reduce(times, (packed(obligation.generator(i)) for i in generators), {0: 1.0})
        size = max(map(abs, g.values()), default=1.0)
        gains.append(expansion.scale / size)
        keys, which, weights = _gram_terms(basis)
        if not generators:
            reachable.update(keys)
        for shift, c in g.items():
            rows.append(np.array([index.setdefault(key + shift, len(index)) for key in keys])[which])
            columns.append(np.arange(width, width + len(which)))
            values.append(weights * (c / size))
        width += len(which)

    # A monomial that σ₀ can't reach is paid for by nonnegative multiples of 1 + monomial and 1 − monomial.
    left = np.repeat(np.array([row for key, row in index.items() if key not in reachable], dtype=int), 2)
    own_columns = np.arange(width, width + len(left))
    rows.append(left)
    columns.append(own_columns)
    values.append(np.resize([1.0, -1.0], len(left)))

    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    template = expansion.matrix.copy()
    template.resize((len(index), template.shape[1]))
    squares = sparse.csr_array(entries, shape=(len(index), width + len(left)))
    return _Identity(template, squares, chosen, gains, len(left), expansion.constant)


@lru_cache(maxsize=1024)
def _gram_terms(basis: tuple[int, ...]) -> tuple[list[int], NDArray[np.int64], NDArray[np.float64]]:
    """The monomials of zᵀQz, and for each entry of Q's upper triangle its monomial and its multiplicity."""
    index: dict[int, int] = {}
    which = [index.setdefault(a + b, len(index)) for i, a in enumerate(basis) for b in basis[i:]]
    rows, columns = np.triu_indices(len(basis))
    return list(index), np.array(which), np.where(rows == columns, 1.0, 2.0)


def _program(identities: list[_Identity], coefficients: int, price: float) -> Program:
    """The program in which each leftover term takes `price` times its size from the constant term."""
    heights = [identity.template.shape[0] for identity in identities]
    constant_rows = np.cumsum([0, *heights[:-1]])
    margin, sides = np.zeros((sum(heights), 1)), np.zeros(sum(heights))
    margin[constant_rows] = 1
    sides[constant_rows] = [identity.constant for identity in identities]
    template = sparse.vstack([identity.template for identity in identities])
    squares = sparse.block_diag([identity.squares for identity in identities])
    ends = np.cumsum([identity.squares.shape[1] for identity in identities])
    counts = [identity.leftovers for identity in identities]
    places = (
        np.repeat(constant_rows, counts),
        np.concatenate([np.arange(e - c, e) for e, c in zip(ends, counts)]),
    )
    squares += sparse.csr_array((np.full(sum(counts), price), places), shape=squares.shape)
    sizes = [s for i in identities for s in [*(len(block.basis) for block in i.blocks), *[1] * i.leftovers]]
    equations = sparse.hstack([-template, sparse.csr_array(margin), squares], format="csr")
    return Program(equations, sides, coefficients, sizes)


def _witnesses(identities: list[_Identity], entries: NDArray[np.float64]) -> Iterator[Squares]:
    position = 0
    for identity in identities:
        multipliers = []
        for block, gain in zip(identity.blocks, identity.gains):
            size = len(block.basis)
            multipliers.append(_factored(block, entries[position + triangle_places(size)], gain))
            position += size * (size + 1) // 2
        position += identity.leftovers
        yield Squares(tuple(multiplier for multiplier in multipliers if multiplier.factor))


def _factored(block: Block, gram: NDArray[np.float64], gain: float) -> Multiplier:
    """gain·gram as a multiple of LᵀL with whole L, once its negative eigenvalues are clipped."""
    values, vectors = np.linalg.eigh(gram)
    kept = values > _LEAST_EIGENVALUE
    shift = _FACTOR_BITS - math.frexp(math.sqrt(gain))[1]
    factor = np.rint(np.ldexp((vectors[:, kept] * np.sqrt(values[kept] * gain)).T, shift))
    rows = tuple(tuple(map(int, row)) for row in factor)
    return Multiplier(block.generators, tuple(map(unpack, block.basis)), rows, fmpq(4) ** -shift)
