"""The semidefinite program: one vector of unknowns, of which some stretches are Gram matrices.

Clarabel and SCS are called directly, which spares the import of cvxpy. Any other solver goes through it.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltlcert.kernel import limits

if TYPE_CHECKING:
    import cvxpy as cp

Vector = NDArray[np.float64]

_LARGEST_FOR_CLARABEL = 60  # Rows of a block. Its time grows with their sixth power.
_BYTES_FOR_AN_ENTRY = 2_000  # Of a Gram matrix, in any solver's sparse matrices.
_BYTES_FOR_A_PAIR = 40  # An interior-point method keeps copies of a dense matrix over each block's entries.
_CLARABEL = {
    "verbose": False,
    "max_iter": 80,
    "max_threads": 1,
    "chordal_decomposition_enable": False,
    "iterative_refinement_enable": False,
}
_SCS = {"verbose": False, "eps_abs": 1e-6, "eps_rel": 1e-6, "max_iters": 10_000}


class TooLarge(Exception):
    """The program would not fit in the memory allowed."""


@dataclass(frozen=True)
class Program:
    """Maximise m subject to `equations`·v = `sides`, where v is (c, m, the Gram matrices' upper triangles).

    The `coefficients` entries of c lie in [-1, 1], m ≤ 1, and the Gram matrices, of the given `sizes`, are
    positive semidefinite.
    """

    equations: sparse.csr_array
    sides: Vector
    coefficients: int
    sizes: list[int]


def choose_solver(sizes: list[int], wanted: str | None) -> str:
    """Clarabel, for its accuracy, until its dense blocks grow too costly, and then SCS."""
    largest = max(sizes, default=0)
    solver = wanted or ("CLARABEL" if largest <= _LARGEST_FOR_CLARABEL else "SCS")
    entries = [size * (size + 1) // 2 for size in sizes]
    memory = sum(
        count * (_BYTES_FOR_AN_ENTRY + _BYTES_FOR_A_PAIR * count * (solver != "SCS")) for count in entries
    )
    if largest > limits.GRAM_SIZE:
        raise TooLarge(f"a Gram matrix would have {largest} rows, and the limit is {limits.GRAM_SIZE}")
    if memory > limits.SDP_BYTES:
        if wanted is None and solver != "SCS":
            return choose_solver(sizes, "SCS")
        raise TooLarge(
            f"{solver} would need about {memory / 1e9:.1f} GB; the limit is {limits.SDP_BYTES / 1e9:g}"
        )
    return solver


def maximise(program: Program, solver: str) -> Vector | None:
    """The vector v, or None if the solver has none to offer. An inaccurate one is worth checking."""
    v = _DIRECT[solver](program) if solver in _DIRECT else _by_cvxpy(program, solver)
    return None if v is None or not np.isfinite(v).all() else v


def refusal(solver: str) -> str | None:
    """Why this solver can't be used, if it can't. It has to find the optimum of a small program."""
    if solver not in _DIRECT:
        import cvxpy as cp

        if solver not in cp.installed_solvers():
            fit = [name for name in cp.installed_solvers() if refusal(name) is None]
            return f"it is not installed; these would do: {', '.join(fit)}"
    try:
        v = maximise(_known_program(), solver)
    except ImportError:
        return "it is not installed"
    if v is None:
        return "it does not solve semidefinite programs"
    return None if abs(v[1] - _KNOWN_OPTIMUM) < 1e-3 else "it gets the optimum of a test program wrong"


def cones(v: cp.Variable, first: int, sizes: list[int], solver: str) -> list[cp.Constraint]:
    """That the triangles which lie in v from `first` on are positive semidefinite.

    One constraint for all blocks of a size compiles much faster, but cvxpy hands it to CVXOPT and SDPA
    wrongly. So only the two solvers that are known to take it get it.
    """
    import cvxpy as cp

    by_size: dict[int, list[NDArray[np.int64]]] = {}
    for size, start in zip(sizes, _starts(first, sizes)):
        by_size.setdefault(size, []).append(start + triangle_places(size).ravel())
    rows, constraints = sparse.eye_array(v.size, format="csr"), list[cp.Constraint]()
    for size, blocks in by_size.items():
        if size == 1:
            constraints.append(rows[np.concatenate(blocks)] @ v >= 0)
        elif solver in ("CLARABEL", "SCS"):
            constraints.append(
                cp.PSD((rows[np.concatenate(blocks)] @ v).reshape((-1, size, size), order="C"))
            )
        else:
            constraints += [cp.PSD((rows[own] @ v).reshape((size, size), order="C")) for own in blocks]
    return constraints


def triangle_places(size: int) -> NDArray[np.int64]:
    """For each entry of a symmetric matrix, its position in the upper triangle, row by row."""
    places = np.zeros((size, size), dtype=np.int64)
    rows, columns = np.triu_indices(size)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return places


def _starts(first: int, sizes: list[int]) -> list[int]:
    return list(np.cumsum([first, *(size * (size + 1) // 2 for size in sizes)]))


def _conic(program: Program, by_columns: bool) -> tuple[Vector, sparse.csc_matrix, Vector, int, list[int]]:
    """q, A and b of "minimise q·v with b − A·v in the cones", and the cones that follow the equations.

    These are a count of nonnegative rows, and the sizes of the blocks, each as its upper triangle by rows or
    `by_columns`, with √2 on the entries off the diagonal.
    """
    m, width = program.coefficients, program.equations.shape[1]
    blocks = list(zip(program.sizes, _starts(m + 1, program.sizes)))
    places = [np.arange(m + 1), np.arange(m), np.array([at for size, at in blocks if size == 1], dtype=int)]
    weights = [np.ones(m + 1), -np.ones(m), -np.ones(len(places[2]))]
    nonnegative = sum(map(len, places))
    for size, start in (block for block in blocks if block[0] > 1):
        rows, columns = np.tril_indices(size) if by_columns else np.triu_indices(size)
        places.append(start + triangle_places(size)[rows, columns])
        weights.append(np.where(rows == columns, -1.0, -math.sqrt(2)))
    chosen = np.concatenate(places)
    selection = sparse.csr_array(
        (np.concatenate(weights), (np.arange(len(chosen)), chosen)), (len(chosen), width)
    )
    b = np.concatenate([program.sides, np.ones(2 * m + 1), np.zeros(len(chosen) - 2 * m - 1)])
    q = np.zeros(width)
    q[m] = -1
    matrix = sparse.csc_matrix(sparse.vstack([program.equations, selection]))
    return q, matrix, b, nonnegative, [size for size in program.sizes if size > 1]


def _by_clarabel(program: Program) -> Vector | None:
    import clarabel

    q, matrix, b, nonnegative, sizes = _conic(program, by_columns=True)
    kinds = [clarabel.ZeroConeT(len(program.sides)), clarabel.NonnegativeConeT(nonnegative)]
    settings = clarabel.DefaultSettings()
    for name, value in _CLARABEL.items():
        setattr(settings, name, value)
    flat = sparse.csc_matrix((len(q), len(q)))
    found = clarabel.DefaultSolver(
        flat, q, matrix, b, [*kinds, *map(clarabel.PSDTriangleConeT, sizes)], settings
    ).solve()
    return None if "Infeasible" in str(found.status) else np.array(found.x)


def _by_scs(program: Program) -> Vector | None:
    import scs

    q, matrix, b, nonnegative, sizes = _conic(program, by_columns=False)
    kinds = {"z": len(program.sides), "l": nonnegative, "s": sizes}
    return np.array(scs.SCS({"A": matrix, "b": b, "c": q}, kinds, **_SCS).solve()["x"])


def _by_cvxpy(program: Program, solver: str) -> Vector | None:
    import cvxpy as cp

    v, m = cp.Variable(program.equations.shape[1]), program.coefficients
    constraints = [program.equations @ v == program.sides, v[: m + 1] <= 1, v[:m] >= -1]
    problem = cp.Problem(cp.Maximize(v[m]), [*constraints, *cones(v, m + 1, program.sizes, solver)])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver=solver, canon_backend="SCIPY")
    except cp.SolverError:
        return None
    return None if v.value is None else np.asarray(v.value)


def _known_program() -> Program:
    """The largest m for which A − m·I and B − m·I are positive semidefinite. It is B's least eigenvalue."""
    a, b = [2.0, 0.3, 0.1, 3.0, 0.2, 4.0], [1.25, 0.0, 0.75, 2.0, 0.0, 1.25]
    diagonal = np.tile([1.0, 0.0, 0.0, 1.0, 0.0, 1.0], 2)
    return Program(
        sparse.csr_array(np.column_stack([np.zeros(12), diagonal, np.eye(12)])), np.array(a + b), 1, [3, 3]
    )


_KNOWN_OPTIMUM = 0.5
_DIRECT = {"CLARABEL": _by_clarabel, "SCS": _by_scs}
