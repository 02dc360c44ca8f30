"""Reading the proof file, as `docs/proof-format.md` describes it."""

from __future__ import annotations

from types import NoneType
from typing import Any, get_args

from ltlcert.kernel import limits
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import InputError, Rejected
from ltlcert.kernel.proof import values
from ltlcert.kernel.proof.codec import form, read_record, tag
from ltlcert.kernel.proof.data import Proof, Tail
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.rules.stage import Stage

FORMAT, VERSION = "ltlcert-proof", 2
STAYS_IN_BOX = "runs-stay-in-box"

TAILS: dict[str, Any] = {tag(kind): kind for kind in get_args(Tail) if kind is not NoneType}


def read_proof(field: Field) -> Proof:
    """One of the file's `proofs`. Its `formula` and `assumptions` are for people, and are not read."""
    field["verdict"].text("holds", "violated", "conditional")
    tails = [form(kind).read(field[key]) for key, kind in TAILS.items() if field.gives(key)]
    if len(tails) > 1:
        field.fail("a proof with at most one of " + ", ".join(f"'{key}'" for key in TAILS))
    return read_record(Proof, field, claim=valid(_claim(field), field), tail=tails[0] if tails else None)


def valid(claim: Claim, field: Field) -> Claim:
    """The claim that was read from `field`, unless it is malformed."""
    try:
        check_claim(claim)
    except Rejected as error:
        raise InputError(f"{field.path}: {error}") from None
    return claim


def assumptions(proof: Proof) -> list[str]:
    return [STAYS_IN_BOX] if isinstance(proof.tail, Stage) and proof.tail.assumed else []


def _claim(field: Field) -> Claim:
    model = field["model"]
    system = read_record(System, model, ranges=(None,) * len(model["states"].items(most=limits.VARIABLES)))
    labels = {k: values.read_condition(v) for k, v in model["labels"].members(limits.PROPOSITIONS).items()}
    if field.gives("formula_tree") == field.gives("bad_behaviours"):
        field.fail("a proof with just one of 'formula_tree' and 'bad_behaviours'")
    wanted = field["formula_tree"].optional(values.read_formula) or values.read_automaton(
        field["bad_behaviours"]
    )
    return Claim(system, labels, wanted, field["spec"].optional(Field.text))
