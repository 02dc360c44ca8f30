"""Which sums of squares an obligation gets. Any choice is sound; this one keeps the blocks small."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

from ltlcert.kernel.arithmetic.polynomial import Monomial
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.search.certify.solvers.packed import degree_of, pack, unpack
from ltlcert.search.certify.solvers.template import Expansion

_NEGLIGIBLE = 2e-3  # ℓ1 norm of high-degree terms, relative to the largest entry, that is left to the margin.
_ROUNDING = 1e-13  # A smaller coefficient is what floats leave of a term that cancels.
_SMALL_BLOCK, _LARGE_BLOCK = 15, 90  # Rows: a block that costs next to nothing, and one that costs seconds.
_FEW_VARIABLES = 4  # With no more, sparsity saves less than it risks.


class Block(NamedTuple):
    """A sum of squares over `basis` (packed), times a product of the obligation's generators."""

    generators: tuple[int, ...]
    basis: tuple[int, ...]


def blocks(
    obligation: Obligation, expansion: Expansion, degree: int, effort: int, boost: int = 0
) -> list[Block]:
    """The blocks of σ₀ + Σ σᵢ·(1 − uᵢ²) + Σ σ_g·g.

    Each unit of `effort` raises their degree by two, and so does each of `boost` while terms are left over.
    """
    constraints = [c.form for c in obligation.unit_constraints]
    present = np.abs(expansion.matrix).sum(axis=1) > _ROUNDING
    support = [unpack(key) for key, there in zip(expansion.monomials, present) if there]
    support += [monomial for g in constraints for monomial in g.terms]
    used = sorted({v for monomial in support for v in monomial})
    half = _half_degree(expansion, max(map(len, support), default=0), degree, len(used), effort)
    half += min(boost, _halves_left(expansion, half))
    # An identity such as z·a = 1 says little until it is multiplied by a variable.
    if not effort and len(used) <= _FEW_VARIABLES and any(facts.exact for facts in obligation.facts):
        half, effort = max(half, 2), 1
    support = [monomial for monomial in support if len(monomial) <= 2 * half]

    bases = [
        _monomials(clique, half, None if effort else support) for clique in _cliques(used, support, half)
    ]
    found = [Block((), tuple(map(pack, basis))) for basis in bases]
    for basis in bases:
        keys = set(map(pack, basis))
        for v in sorted({v for monomial in basis for v in monomial}):
            found.append(
                Block((2 * v, 2 * v + 1), tuple(k for k in map(pack, basis) if k + pack((v,)) in keys))
            )

    faces = 2 * len(obligation.domain.box)
    for index, g in enumerate(constraints, faces):
        home = next((basis for basis in bases if {(v,) for v in g.variables} <= set(basis)), [()])
        room = max(0, half - (g.degree + 1) // 2)
        found.append(Block((index,), tuple(pack(m) for m in home if len(m) <= room)))
    # A linear constraint has odd degree, so only its products with other linear ones reach the top degree.
    linear = [index for index, g in enumerate(constraints, faces) if g.degree == 1]
    if half > 0 and len(used) <= 2 * _FEW_VARIABLES:
        sides = [2 * v + sign for v in used for sign in (0, 1)]
        pairs = [*combinations(linear, 2), *((side, index) for index in linear for side in sides)]
        found += [Block(pair, (0,)) for pair in pairs]
    return list(dict.fromkeys(found))


def is_truncated(expansion: Expansion, chosen: list[Block]) -> bool:
    """Whether terms that might matter lie above the degree of the blocks."""
    return _halves_left(expansion, max(degree_of(key) for block in chosen for key in block.basis)) > 0


def _halves_left(expansion: Expansion, half: int) -> int:
    there = abs(expansion.matrix).max(axis=1).toarray().ravel() > _NEGLIGIBLE / 10
    top = max((degree_of(key) for key, matters in zip(expansion.monomials, there) if matters), default=0)
    return max(0, (top + 1) // 2 - half) if top > 1 else 0


def _half_degree(expansion: Expansion, top: int, degree: int, count: int, effort: int) -> int:
    """Half the degree of σ₀. Terms above it are charged to the margin.

    For an Euler step x + T·g(x), the terms of order T² have the highest degrees and are tiny. Those of order
    T are kept unless they are negligible too, and the others only while the block stays small.
    """
    if top <= 1:
        return effort
    degrees = np.array([degree_of(key) for key in expansion.monomials])
    size = abs(expansion.matrix)
    first_order = degree + -(-top // max(1, degree)) - 1
    half = max(1, (min(degree, top) + 1) // 2)
    while 2 * half < top and size[degrees > 2 * half].sum(axis=0).max(initial=0.0) > _NEGLIGIBLE:
        if comb(count + half + 1, count) > (_LARGE_BLOCK if 2 * half < first_order else _SMALL_BLOCK):
            break
        half += 1
    return half + effort


def _cliques(used: Sequence[int], support: Iterable[Monomial], half: int) -> list[tuple[int, ...]]:
    """Correlative sparsity: the cliques of a chordal graph that joins variables which share a term."""
    if len(used) <= _FEW_VARIABLES or half == 0:
        return [tuple(used)]
    neighbours: dict[int, set[int]] = {v: set() for v in used}
    for monomial in support:
        for a, b in combinations(set(monomial), 2):
            neighbours[a].add(b)
            neighbours[b].add(a)
    cliques: list[set[int]] = []
    while neighbours:
        v = min(neighbours, key=lambda u: len(neighbours[u]))
        around = neighbours.pop(v)
        for u in around:
            neighbours[u] = (neighbours[u] | around) - {u, v}
        if not any(around | {v} <= clique for clique in cliques):
            cliques.append(around | {v})
    if sum(comb(len(clique) + half, half) ** 4 for clique in cliques) > comb(len(used) + half, half) ** 4:
        return [tuple(used)]
    return [tuple(sorted(clique)) for clique in cliques]


def _monomials(clique: tuple[int, ...], half: int, support: list[Monomial] | None) -> list[Monomial]:
    """The monomials up to degree `half`, and with `support` only those in half its Newton polytope.

    The polytope is taken by its bounds on the degree in each variable and in each pair, rounded up. On a
    box a monomial's divisors have to stay, so there are no lower bounds.
    """
    monomials = [m for d in range(half + 1) for m in combinations_with_replacement(clique, d)]
    if support is None or half < 2:
        return monomials
    counts = [Counter(monomial) for monomial in support]
    groups = [*combinations(clique, 1), *combinations(clique, 2)]
    caps = {group: (max(sum(count[v] for v in group) for count in counts) + 1) // 2 for group in groups}
    return [m for m in monomials if all(sum(map(m.count, group)) <= cap for group, cap in caps.items())]
