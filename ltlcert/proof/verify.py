"""Checking proofs that come from a file. Nothing here or below imports a solver, the search or Spot."""

from __future__ import annotations

from ltlcert.base import limits
from ltlcert.base.clock import OutOfTime, time_limit
from ltlcert.base.errors import InputError, LimitError, Span
from ltlcert.model.model import Model
from ltlcert.proof import decode
from ltlcert.proof.checker import Rejected, check_proof
from ltlcert.proof.claims import mismatch
from ltlcert.proof.data import Proof


def verify_text(
    text: Span, model: Model | None = None, timeout: float = limits.VERIFY_SECONDS
) -> list[Proof]:
    """The proofs in a file's text, once all are accepted and, if there is a `model`, are about it."""
    try:
        with time_limit(timeout):
            proofs = decode.loads(text)
        for number, proof in enumerate(proofs, 1):
            with time_limit(timeout):
                _verify(proof, model, f"proof {number}{f' ({proof.claim.spec})' if proof.claim.spec else ''}")
    except OutOfTime:
        cause = f"{text.name}: checking a proof took more than {timeout:g} s"
        raise LimitError(cause, hint="allow more time with --timeout") from None
    return proofs


def _verify(proof: Proof, model: Model | None, name: str) -> None:
    if model is not None and (difference := mismatch(proof.claim, model)):
        raise Rejected(f"{name} is not about {model.name}: {difference}")
    try:
        check_proof(proof)
    except LimitError:
        raise
    except (Rejected, InputError) as error:
        raise Rejected(f"{name}: {error}") from None
