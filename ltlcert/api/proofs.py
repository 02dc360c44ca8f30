"""Proofs, to save and to check again."""

from __future__ import annotations

import os

from ltlcert.api.arguments import PATH, require, seconds
from ltlcert.geometry.proof_writer import dumps
from ltlcert.kernel import limits
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.proof import data
from ltlcert.language.files import as_text, read_text, write_atomically
from ltlcert.language.model import Model
from ltlcert.report.facts import requirement_text
from ltlcert.verification.statement import assumptions, statement
from ltlcert.verification.verify import verify_text


class Proof:
    """A proof that the exact checker has accepted. `str` gives its claim in full."""

    def __init__(self, proof: data.Proof) -> None:
        self._core = proof

    @property
    def verdict(self) -> data.Verdict:
        return self._core.verdict

    @property
    def spec(self) -> str | None:
        return self._core.claim.spec

    @property
    def formula(self) -> str | None:
        """The formula that the verdict is on, or None if an automaton was given."""
        wanted = self._core.claim.requirement
        return str(wanted) if isinstance(wanted, Formula) else None

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self._core)

    def to_json(self) -> str:
        return dumps([self._core])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file for `verify`, all of it or nothing."""
        write_atomically(path, self.to_json())

    def __str__(self) -> str:
        return statement(self._core)

    def __repr__(self) -> str:
        return f"<Proof, {self.verdict}: {requirement_text(self._core.claim)}>"


def verify(
    proof: Proof | str | os.PathLike[str],
    model: Model | None = None,
    *,
    timeout: float = limits.VERIFY_SECONDS,
) -> list[Proof]:
    """The proof, or those in a file, once all are checked, and shown to be about `model` if one is given.

    Raises `Rejected` for a wrong proof, and `InputError` for a file that can't be read.
    """
    if proof is None:
        raise InputError("there is no proof to verify", hint="a result that is unknown has none")
    require("proof", proof, (Proof, *PATH), "a Proof or the path of a file")
    require("model", model, (Model, type(None)), "a Model")
    text = (
        as_text("<proof>", proof.to_json())
        if isinstance(proof, Proof)
        else read_text(proof, limits.PROOF_BYTES)
    )
    return [Proof(accepted) for accepted in verify_text(text, model, seconds(timeout))]
