"""The semidefinite program in cvxpy: one vector of unknowns, and one PSD constraint for each block size."""

from __future__ import annotations

import warnings
from collections import defaultdict
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltlcert.kernel import limits

_LARGEST_FOR_CLARABEL = 60
_SETTINGS: dict[str, dict[str, float | bool]] = {
    "CLARABEL": {
        "max_iter": 80,
        "max_threads": 1,
        "chordal_decomposition_enable": False,
        "iterative_refinement_enable": False,
    },
    "SCS": {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iters": 10_000},
}


class TooLarge(Exception):
    """The program would not fit in the memory allowed."""


@dataclass(frozen=True)
class Program:
    """Maximise m subject to `equations`·v = `sides`, where v is (c, m, the Gram matrices' upper triangles).

    The `coefficients` entries of c lie in [-1, 1], m ≤ 1, and the Gram matrices, of the given `sizes`, are
    positive semidefinite.
    """

    equations: sparse.csr_array
    sides: NDArray[np.float64]
    coefficients: int
    sizes: list[int]


def choose_solver(sizes: list[int], wanted: str | None) -> str:
    """Clarabel, for its accuracy, until its dense blocks grow too costly, and then SCS."""
    largest = max(sizes, default=0)
    solver = wanted or ("CLARABEL" if largest <= _LARGEST_FOR_CLARABEL else "SCS")
    # An interior-point method keeps a dense matrix over each block's entries, in about eight copies.
    entries = [size * (size + 1) // 2 for size in sizes]
    memory = sum(2000 * count if solver == "SCS" else 2000 * count + 40 * count**2 for count in entries)
    if largest > limits.GRAM_SIZE:
        raise TooLarge(f"a Gram matrix would have {largest} rows, and the limit is {limits.GRAM_SIZE}")
    if memory > limits.SDP_BYTES:
        if wanted is None and solver != "SCS":
            return choose_solver(sizes, "SCS")
        raise TooLarge(
            f"{solver} would need about {memory / 1e9:.1f} GB; the limit is {limits.SDP_BYTES / 1e9:g}"
        )
    return solver


def maximise(program: Program, solver: str) -> NDArray[np.float64] | None:
    """The vector v, or None if the solver has none to offer."""
    v = cp.Variable(program.equations.shape[1])
    free = program.coefficients + 1
    constraints = [program.equations @ v == program.sides, v[:free] <= 1, v[: free - 1] >= -1]

    constraints += cones(v, free, program.sizes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An inaccurate answer is worth having, since it will be checked.
        problem = cp.Problem(cp.Maximize(v[free - 1]), constraints)
        problem.solve(solver=solver, canon_backend="SCIPY", **_SETTINGS.get(solver, {}))
    return None if v.value is None or not np.isfinite(v.value).all() else np.asarray(v.value)


def cones(v: cp.Variable, first: int, sizes: list[int]) -> list[cp.Constraint]:
    """That the triangles which lie in v from `first` on are positive semidefinite, batched by size."""
    places, constraints = defaultdict(list), []
    for size in sizes:
        places[size].append(first + triangle_places(size).ravel())
        first += size * (size + 1) // 2
    for size, own in places.items():
        entries = sparse.eye_array(v.size, format="csr")[np.concatenate(own)] @ v
        constraints.append(
            entries >= 0 if size == 1 else cp.PSD(entries.reshape((-1, size, size), order="C"))
        )
    return constraints


def triangle_places(size: int) -> NDArray[np.int64]:
    """For each entry of a symmetric matrix, its position in the upper triangle, row by row."""
    places = np.zeros((size, size), dtype=np.int64)
    rows, columns = np.triu_indices(size)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return places
