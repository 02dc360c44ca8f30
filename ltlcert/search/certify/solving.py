"""Calling a back end, which only a worker process imports."""

from concurrent.futures import Future

from ltlcert.kernel.errors import InputError
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.workers import Crashed, Pool, call, wait_for


def require_solver(pool: Pool, back_end: str, solver: str) -> None:
    if refusal := wait_for(pool.submit(call, f"{back_end}:refusal", solver)):
        raise InputError(f"the solver {solver} can't be used: {refusal}")


def candidate_from(future: Future[Candidate]) -> Candidate:
    """What the back end proposes. A crash is one more failed attempt."""
    try:
        return wait_for(future)
    except (Crashed, MemoryError) as error:
        return Candidate(Status.FAILED, detail=str(error) or "out of memory")
