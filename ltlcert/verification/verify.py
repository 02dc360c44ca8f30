"""Checking proofs that come from a file. Nothing here or below imports a solver, the search or Spot."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ltlcert.kernel import limits
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError, LimitError, Rejected, Span
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Proof
from ltlcert.kernel.proof.fields import Field
from ltlcert.language.claims import mismatch, misnamed
from ltlcert.language.model import Model
from ltlcert.verification.reading import entries, proof_in


def verify_text(
    text: Span, model: Model | None = None, timeout: float = limits.VERIFY_SECONDS
) -> list[Proof]:
    """The proofs in a file's text, once all are accepted and, if there is a `model`, are about it."""
    return list(accepted_proofs(text, model, timeout))


def accepted_proofs(text: Span, model: Model | None, timeout: float) -> Iterator[Proof]:
    """Each proof as soon as it is accepted."""
    if not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    with _bounded(text.name, timeout):
        version, proofs = entries(text)
    for number, entry in enumerate(proofs, 1):
        with _bounded(text.name, timeout):
            proof = _verified(entry, version, model, number)
        yield proof


def too_slow(file: str, timeout: float) -> LimitError:
    cause = f"{file}: checking a proof took more than {timeout:g} s"
    return LimitError(cause, hint="allow more time with --timeout")


@contextmanager
def _bounded(file: str, timeout: float) -> Iterator[None]:
    try:
        with time_limit(timeout):
            yield
    except OutOfTime:
        raise too_slow(file, timeout) from None
    except RecursionError:
        raise LimitError(f"{file}: a proof is nested too deeply") from None


def _verified(entry: Field, version: int, model: Model | None, number: int) -> Proof:
    name = f"proof {number}"
    try:
        proof = proof_in(entry, version)
    except Rejected as error:
        raise Rejected(f"{name}: {error}") from None
    name += f" ({proof.claim.spec})" if proof.claim.spec else ""
    if (label := misnamed(proof.claim)) is not None:
        raise Rejected(f"{name}: the proposition '{label}' is defined as something else")
    if model is not None and (difference := mismatch(proof.claim, model)):
        raise Rejected(f"{name} is not about {model.name}: {difference}")
    try:
        check_proof(proof)
    except LimitError:
        raise
    except (Rejected, InputError) as error:
        raise Rejected(f"{name}: {error}") from None
    except (ArithmeticError, LookupError, ValueError) as error:
        # Well-typed data that a rule did not foresee, such as an index past the end of a list.
        raise Rejected(f"{name}: its parts do not fit together ({error!r:.200})") from None
    return proof
