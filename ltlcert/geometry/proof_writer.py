"""Writing a proof file. The kernel reads one, and takes nothing that is written here on trust."""

from __future__ import annotations

import json
from collections.abc import Sequence

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.errors import Span
from ltlcert.kernel.proof import values
from ltlcert.kernel.proof.codec import form, write_record
from ltlcert.kernel.proof.data import Proof
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.file import FORMAT, TAILS, VERSION, assumptions, read_proof
from ltlcert.kernel.proof.values import Json


def dumps(proofs: Sequence[Proof]) -> str:
    """The text of a proof file, with a line for each part of each proof."""

    def lines(proof: Proof) -> str:
        parts = (f'  "{key}": {json.dumps(v, separators=(",", ":"))}' for key, v in _written(proof).items())
        return " {\n" + ",\n".join(parts) + "\n }"

    body = ",\n".join(map(lines, proofs))
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "proofs": [\n{body}\n]}}\n'


def reread(proof: Proof) -> Proof:
    """The proof by way of its JSON, and so made of nothing but the types that the checker expects."""
    return read_proof(Field.parse(Span.whole("<proof>", json.dumps(_written(proof)))))


def _written(proof: Proof) -> dict[str, Json]:
    claim, wanted, tail = proof.claim, proof.claim.requirement, proof.tail
    labels = {name: values.write_condition(label) for name, label in claim.labels.items()}
    return {
        "spec": claim.spec,
        "verdict": str(proof.verdict),
        "assumptions": assumptions(proof),
        "formula": None if isinstance(wanted, Automaton) else str(wanted),
        "formula_tree": None if isinstance(wanted, Automaton) else values.write_formula(wanted),
        "bad_behaviours": values.write_automaton(wanted) if isinstance(wanted, Automaton) else None,
        "model": write_record(claim.system, without=("ranges",)) | {"labels": labels},
        **write_record(proof, without=("claim", "verdict", "run", "tail")),
        "run": proof.run and {"prefix": [], "loop": [[]]} | write_record(proof.run),
        **{key: form(kind).write(tail) if isinstance(tail, kind) else None for key, kind in TAILS.items()},
    }
