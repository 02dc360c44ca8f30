"""The old home of `loads`."""

from ltlcert.kernel.errors import Span
from ltlcert.kernel.proof.data import Proof
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.file import read_proof


def loads(span: Span) -> list[Proof]:
    return [read_proof(field) for field in Field.parse(span)["proofs"].items()]
