"""The proofs in a file of any version, and the checks on what the kernel does not read."""

from __future__ import annotations

import re

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.errors import InputError, Span, require
from ltlcert.kernel.proof.data import Proof
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.file import FORMAT, STAYS_IN_BOX, VERSION, assumptions, read_proof
from ltlcert.language.dyn.tokens import is_name
from ltlcert.language.ltl.reader import read_formula

_INDEX = re.compile(r"\[[0-9]+\]\Z")  # As in the entry `x[2]`.


def entries(text: Span) -> tuple[int, list[Field]]:
    """The file's version, and its proofs, not yet read."""
    top = Field.parse(text)
    if not top.has("format") or top["format"].value != FORMAT:
        raise InputError(
            f"{text.name}: this is not an ltlcert proof file", hint="`check --proof FILE` writes one"
        )
    version = top["version"].whole(1, 10**9)
    if version > VERSION:
        cause = f"{text.name}: the file has format version {version}, and this ltlcert reads up to {VERSION}"
        raise InputError(cause, hint="upgrade ltlcert")
    if not (proofs := top["proofs"].items(most=limits.PROOFS)):
        top["proofs"].fail("a list of at least one proof")
    return version, proofs


def proof_in(entry: Field, version: int) -> Proof:
    """Raises `Rejected` if what the entry tells a reader is not what it hands the kernel."""
    _check_names(entry)
    if version == 1:
        from ltlcert.upgrade.version1 import upgraded_proof

        return upgraded_proof(entry)
    proof = read_proof(entry)
    stated = [assumption.text(STAYS_IN_BOX) for assumption in entry["assumptions"].items(most=1)]
    require(stated == assumptions(proof), "`assumptions` does not list what the stage assumes")
    require(_spells(entry["formula"], proof.claim), "`formula` is not the formula that the proof is about")
    return proof


def _spells(text: Field, claim: Claim) -> bool:
    wanted = claim.requirement
    if isinstance(wanted, Automaton) or text.value is None:
        return isinstance(wanted, Automaton) and text.value is None
    if text.text() == str(wanted):
        return True
    return read_formula(Span.whole(text.path, text.text()), claim.labels, claim.system.states) == wanted


def _check_names(entry: Field) -> None:
    states, inputs = (entry["model"][key].items(most=limits.VARIABLES) for key in ("states", "inputs"))
    for fields, suffix in ((states, ""), (inputs, "'"), ([entry["spec"]] * entry.gives("spec"), "")):
        for field in fields:
            name = field.text()
            if len(name) > limits.NAME_LENGTH or not is_name(_INDEX.sub("", name.removesuffix(suffix))):
                field.fail(f"a name that a model could declare, of at most {limits.NAME_LENGTH:,} characters")
