"""The paper's SOS programs as they are printed: feasibility, with free coefficients and no margin.

Each obligation's polynomial must equal σ₀ + Σ σ·g exactly, where g is each 1 − u² of the box and each
constraint. This back end gives no witnesses, so what it returns can never count as a proof.
"""

from __future__ import annotations

import warnings
from itertools import combinations, combinations_with_replacement

import cvxpy as cp
import numpy as np
from scipy import sparse

from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.certify.solvers.packed import Packed, degree_of, pack, packed, unpack
from ltlcert.search.certify.solvers.sdp import TooLarge, choose_solver, cones, refusal
from ltlcert.search.certify.solvers.template import Ansatz, Expansion

__all__ = ["refusal", "solve"]

_SETTINGS: dict[str, dict[str, float | bool]] = {
    # With γ = 1 the program has no interior, and Clarabel may stall at a good point. That point is wanted.
    "CLARABEL": {"max_threads": 1, "chordal_decomposition_enable": False, "accept_unknown": True},
    "SCS": {"eps_abs": 1e-6, "eps_rel": 1e-6},
}
_MOST_UNKNOWNS = 200_000
_RESIDUAL = 1e-3  # The most by which a candidate's identities may be off, as a share of η.

_Block = tuple[Packed, list[int]]
"""A generator g, and the packed basis of its sum of squares."""


def solve(obligations: list[Obligation], family: Family, effort: int, solver: str | None) -> Candidate:
    """Any components that the solver takes to be feasible. `effort` plays no part."""
    if not obligations:
        return Candidate(Status.FOUND, detail="there is no condition")
    try:
        ansatz = Ansatz(obligations, family)
        if ansatz.size > _MOST_UNKNOWNS:
            raise TooLarge(f"the functions have {ansatz.size:,} coefficients")
        expansions = [ansatz.expand(obligation) for obligation in obligations]
        blocks = [_blocks(o, expansion, family.degree) for o, expansion in zip(obligations, expansions)]
        solver = choose_solver([len(basis) for own in blocks for _, basis in own], solver)
        c = cp.Variable(ansatz.size)
        problem = cp.Problem(cp.Minimize(0), _constraints(c, expansions, blocks, solver))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The status says so if the answer is inaccurate.
            problem.solve(solver=solver, canon_backend="SCIPY", **_SETTINGS.get(solver, {}))
    except TooLarge as reason:
        return Candidate(Status.TOO_LARGE, detail=str(reason))
    except (cp.SolverError, ArithmeticError, ValueError):
        return Candidate(Status.FAILED, detail=f"{solver} ran into numerical trouble")
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        status = Status.NO_MARGIN if "infeasible" in problem.status else Status.FAILED
        return Candidate(status, detail=f"{solver} says {problem.status}")
    eta = max(abs(expansion.constant) for expansion in expansions) or 1.0
    if not np.max(problem.constraints[0].violation()) <= _RESIDUAL * eta:
        return Candidate(Status.FAILED, detail=f"{solver} ran into numerical trouble")
    return Candidate(Status.FOUND, None, f"{solver} says {problem.status}", ansatz.rounded(c.value))


def _blocks(obligation: Obligation, expansion: Expansion, degree: int) -> list[_Block]:
    """σ₀ has all monomials up to half the template's degree, and the two halves of each higher term."""
    count, forms = len(obligation.domain.box), [c.form for c in obligation.unit_constraints]
    terms = [*map(unpack, expansion.monomials), *(monomial for g in forms for monomial in g.terms)]
    halves = {half for term in terms for half in (term[::2], term[1::2])}
    halves |= set(combinations_with_replacement(range(count), (degree + 1) // 2))
    monomials = {
        pack(part) for half in halves for d in range(len(half) + 1) for part in combinations(half, d)
    }
    basis, top = sorted(monomials), max(map(len, halves))
    blocks = [({0: 1.0}, basis)]
    for v in range(count):
        blocks.append(({0: 1.0, pack((v, v)): -1.0}, [m for m in basis if m + pack((v,)) in monomials]))
    blocks += [(packed(g), [m for m in basis if degree_of(m) <= top - (g.degree + 1) // 2]) for g in forms]
    return [block for block in blocks if block[1]]


def _constraints(
    c: cp.Variable, expansions: list[Expansion], blocks: list[list[_Block]], solver: str
) -> list[cp.Constraint]:
    """The identities, over one vector of the Gram matrices' upper triangles, and one cone for each size."""
    templates, squares, constants = zip(*map(_identity, expansions, blocks))
    sizes, on_grams = [len(basis) for own in blocks for _, basis in own], sparse.block_diag(squares)
    grams = cp.Variable(on_grams.shape[1])
    return [
        sparse.vstack(templates) @ c + np.concatenate(constants) == on_grams @ grams,
        *cones(grams, 0, sizes, solver),
    ]


def _identity(
    expansion: Expansion, blocks: list[_Block]
) -> tuple[sparse.csr_array, sparse.csr_array, np.typing.NDArray[np.float64]]:
    """A, S and b such that A·c + b = S·grams says that the two sides agree in every monomial."""
    index = {key: row for row, key in enumerate(expansion.monomials)}
    pairs = [(g, a, b) for g, basis in blocks for a, b in combinations_with_replacement(basis, 2)]
    entries = [
        (value * (1 if a == b else 2), index.setdefault(a + b + shift, len(index)), column)
        for column, (g, a, b) in enumerate(pairs)
        for shift, value in g.items()
    ]
    values, rows, columns = zip(*entries)
    template, constants = expansion.matrix.copy(), np.zeros(len(index))
    template.resize((len(index), template.shape[1]))
    constants[0] = expansion.constant
    return template, sparse.csr_array((values, (rows, columns)), shape=(len(index), len(pairs))), constants
