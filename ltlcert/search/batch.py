"""Deciding many claims, here or on an executor. A proof from another process is checked again in this one."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace

from ltlcert.geometry.proof_writer import reread
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError, Rejected
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Claim
from ltlcert.search.decide import decide
from ltlcert.search.journal import Journal
from ltlcert.search.options import Options
from ltlcert.search.outcome import Outcome
from ltlcert.search.workers import Pool

_WORTH_WORKERS = 2.0  # Seconds that the remaining claims must be expected to take.


class Abandoned(Exception):
    """An executor will not run a task. The message says why."""


def decide_all(
    claims: Sequence[Claim],
    options: Options,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Generator[Outcome, None, None]:
    """The outcomes in order. Without an executor, workers start only once the claims prove slow."""
    if executor is not None:
        yield from _gathered(executor.submit, claims, options, progress)
        return
    started = time.perf_counter()
    with Pool(options.jobs) as pool:
        for done, claim in enumerate(claims):
            left = len(claims) - done
            if (
                pool.jobs > 1
                and left > 1
                and (time.perf_counter() - started) * left > _WORTH_WORKERS * max(1, done)
            ):
                yield from _gathered(pool.submit, claims[done:], options, progress)
                return
            yield decide(claim, options, progress)


def _gathered(
    submit: Callable[..., Future[Outcome]],
    claims: Sequence[Claim],
    options: Options,
    progress: Callable[[str], None] | None,
) -> Iterator[Outcome]:
    futures = [_submitted(submit, claim, replace(options, jobs=1)) for claim in claims]
    try:
        for done, (claim, future) in enumerate(zip(claims, futures)):
            if progress is not None:
                progress(f"waiting for workers: {done} of {len(claims)} done")
            try:
                outcome = future.result()
            except InputError:
                raise
            except Exception as error:  # One lost worker costs one answer.
                cause = str(error) if isinstance(error, Abandoned) else f"the worker failed: {error!r}"
                outcome = Outcome(claim, options, Journal(notes=[cause]))
            yield _rechecked(outcome, claim, options)
    finally:
        for future in futures:
            future.cancel()


def _submitted(submit: Callable[..., Future[Outcome]], claim: Claim, options: Options) -> Future[Outcome]:
    """An executor that breaks while it takes the tasks still has the answers to the earlier ones."""
    try:
        return submit(decide, claim, options)
    except Exception as error:
        failed: Future[Outcome] = Future()
        failed.set_exception(Abandoned(f"the executor did not take the task: {error!r}"))
        return failed


def _rechecked(outcome: Outcome, claim: Claim, options: Options) -> Outcome:
    """The outcome with its proof checked against our own claim, or without the proof."""
    proof, outcome = outcome.proof, replace(outcome, claim=claim, options=options, proof=None, findings=None)
    if proof is not None:
        try:
            with time_limit(options.timeout), outcome.journal.stage("exact check"):
                proof = replace(reread(replace(proof, claim=claim)), claim=claim)
                outcome.findings, outcome.proof = check_proof(proof), proof
        except (Rejected, InputError, OutOfTime) as error:
            outcome.journal.note(
                f"the checker did not accept the worker's proof: {str(error) or 'out of time'}"
            )
    return outcome
