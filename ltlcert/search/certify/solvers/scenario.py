"""The scenario back end, after Oumer, Murali and Zamani (arXiv 2602.12436).

A linear program minimises δ such that every obligation's polynomial is at least −δ at finitely many
samples, with coefficients in [-1, 1]. A point near its solution is put to the test L·ε + δ ≤ 0 on a cover of
each domain, and the samples at which it does worst join the program. Once all cells pass, the test is
repeated in exact arithmetic, and its cells are the witness. Budgets count work, and never read a clock.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.search.certify.solvers.cover import Array, Cells, Cover, Failure
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.certify.solvers.subdivision import subdivide
from ltlcert.search.certify.solvers.template import Ansatz

_LEAST_MARGIN = 1e-6  # Ten times the tolerance to which HiGHS meets a constraint.
_MOST_UNKNOWNS, _MOST_MONOMIALS = 2_000, 4_000  # Past these, one round takes the whole budget.
_FIRST_SAMPLES = 64  # Of each obligation. The rest are added where they are needed.
_SHARE = 0.6  # Of the best margin, which is all that a solution under test has to have.
_ROUNDS = 60  # A program that still needs samples after these seldom ends well.
_WORK_IN_A_SECOND = 20_000_000  # The unit of work is one monomial on one cell.
_PROGRAM, _ENTRY = 200_000, 30  # The work of a linear program, and of each of its entries.
_SECONDS = 4.0  # Estimated from the work.
_CHECKER_WORK = 40_000  # Leaves times terms, over all witnesses. The checker needs about a second for it.
_BUILDING_SECONDS = 3.0  # To build witnesses of that size.


def solve(
    obligations: list[Obligation], family: Family, effort: int = 0, solver: str | None = None
) -> Candidate:
    """Look for components in `family` that meet every obligation. `effort` is for squares alone."""
    candidate = fit(obligations, family, solver)
    if candidate.status is not Status.FOUND:
        return candidate
    witnesses, budget = [], _CHECKER_WORK
    for obligation in obligations:
        p = obligation.polynomial(candidate.components)
        cost = max(1, len(p.terms))
        witness = subdivide(obligation, p, max(0, budget) // cost)
        if witness is None:
            detail = (
                f"`{obligation.name}` passes L·ε + δ ≤ 0 in floating point, but the exact test "
                f"needs a smaller ε than {max(0, budget) // cost:,} cells give"
            )
            return Candidate(
                Status.TOO_LARGE, candidate.margin, detail, work=candidate.work + _BUILDING_SECONDS
            )
        budget -= cost * (witness.axes.count(None) - 1)
        witnesses.append(witness)
    spent = _BUILDING_SECONDS * (1 - budget / _CHECKER_WORK)
    return replace(candidate, witnesses=tuple(witnesses), work=candidate.work + spent)


def fit(
    obligations: list[Obligation],
    family: Family,
    solver: str | None = None,
    roots: Sequence[Cells | None] | None = None,
) -> Candidate:
    """Components that pass the test in floating point, without witnesses. The margin is −δ.

    With `roots`, each obligation has to hold only on its own cells, instead of on all of its domain.
    """
    if not obligations:
        return Candidate(Status.FOUND, 1.0)
    try:
        ansatz = Ansatz(obligations, family)
        if ansatz.size > _MOST_UNKNOWNS:
            return Candidate(Status.TOO_LARGE, detail=f"the linear program has {ansatz.size:,} unknowns")
        covers = []
        for obligation, cells in zip(obligations, roots or [None] * len(obligations)):
            expansion = ansatz.expand(obligation)
            if len(expansion.monomials) > _MOST_MONOMIALS:
                detail = f"`{obligation.name}` has more than {_MOST_MONOMIALS:,} terms"
                return Candidate(Status.TOO_LARGE, detail=detail)
            covers.append(Cover(obligation, expansion, cells))
        return _rounds(obligations, ansatz, covers, solver or "HIGHS")
    except (cp.SolverError, ArithmeticError, ValueError) as error:
        return Candidate(Status.FAILED, detail=str(error))


def refusal(solver: str) -> str | None:
    """Why cvxpy can't solve a linear program with this solver, if it can't."""
    if solver not in cp.installed_solvers():
        return f"it is not installed; cvxpy has {', '.join(cp.installed_solvers())}"
    return None


def _rounds(obligations: list[Obligation], ansatz: Ansatz, covers: list[Cover], solver: str) -> Candidate:
    """Solve, test, and add the samples that the test turns up, until there are none."""
    rows = [cover.rows(cover.first_samples(_FIRST_SAMPLES)) for cover in covers]
    c, solving = np.zeros(ansatz.size), 0
    for _ in range(_ROUNDS):
        matrix = sparse.vstack([a for a, _ in rows], format="csr")
        constants = np.concatenate([b for _, b in rows])
        best, margin = _best_margin(matrix, constants, solver)
        solving += _PROGRAM + _ENTRY * matrix.nnz
        seconds = (solving + sum(cover.work for cover in covers)) / _WORK_IN_A_SECOND
        if margin < _LEAST_MARGIN:
            detail = f"δ* is not negative on {matrix.shape[0]:,} samples, so no ε would pass L·ε + δ ≤ 0"
            return Candidate(Status.NO_MARGIN, margin, detail, work=seconds)
        margin *= _SHARE
        c = c + _stride(matrix @ c + constants, matrix @ best + constants, margin) * (best - c)
        failures = {i: found for i, cover in enumerate(covers) if (found := cover.inspect(c, margin / 2))}
        if not failures:
            return Candidate(Status.FOUND, margin, "", ansatz.rounded(c), work=seconds)
        fresh = [covers[i].rows(failure.samples) for i, failure in failures.items() if len(failure.samples)]
        if not fresh or seconds > _SECONDS:
            break
        rows += fresh
    worst = max(failures, key=lambda i: failures[i].slope)
    detail = _shortfall(obligations[worst], failures[worst], margin / 2)
    return Candidate(Status.TOO_LARGE, margin, detail, work=seconds)


def _best_margin(matrix: sparse.csr_array, constants: Array, solver: str) -> tuple[Array, float]:
    """The c in [-1, 1]ⁿ for which the least entry of matrix·c + constants is largest, and that entry."""
    v = cp.Variable(matrix.shape[1] + 1, bounds=[-1, 1])
    rows = sparse.hstack([matrix, sparse.csr_array(-np.ones((len(constants), 1)))], format="csr")
    problem = cp.Problem(cp.Maximize(v[-1]), [rows @ v >= -constants] if len(constants) else [])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An inaccurate answer is worth having, since it will be tested.
        problem.solve(solver=solver, canon_backend="SCIPY")
    if v.value is None or not np.isfinite(v.value).all():
        raise cp.SolverError(f"{solver} returned no solution")
    c = np.asarray(v.value[:-1])
    return c, float((matrix @ c + constants).min(initial=1.0))


def _stride(old: Array, new: Array, level: float) -> float:
    """The least t for which old + t·(new − old) is at least `level` in every entry, as `new` is.

    The optimum leaps between far corners as samples are added. Going only this far averages them.
    """
    short = old < level
    return float(((level - old[short]) / (new - old)[short]).max(initial=0.0))


def _shortfall(obligation: Obligation, failure: Failure, floor: float) -> str:
    """`floor` is −δ: the value below which a point would have become a sample."""
    ending = "while samples were still raising δ" if len(failure.samples) else f"at ε = {failure.radius:.2g}"
    return (
        f"L·ε + δ ≤ 0 fails on `{obligation.name}` with δ = {-floor:.2g} and L = {failure.slope:.2g}: it "
        f"would need ε ≤ {floor / max(failure.slope, floor):.2g} (the whole domain has ε = 1), "
        f"and the budget ended {ending}"
    )
