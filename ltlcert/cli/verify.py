"""`ltlcert verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ltlcert.base import limits
from ltlcert.base.errors import printable
from ltlcert.cli.console import guarded, show


def verify(
    proof: Annotated[Path, Argument(metavar="PROOF", help="A file that `check --proof` wrote.")],
    model: Annotated[
        Path | None, Option("--model", metavar="MODEL", help="The model it must be about.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The time limit for each proof.")
    ] = limits.VERIFY_SECONDS,
) -> None:
    """Check a proof file in exact arithmetic, with no solver.

    Exit codes: 0 accepted, 1 rejected, 2 unreadable.
    """
    with guarded():
        from ltlcert.base.files import read_text
        from ltlcert.model.reader import load
        from ltlcert.proof.checker import Rejected
        from ltlcert.proof.verify import verify_text
        from ltlcert.report.statement import statement

        try:
            proofs = verify_text(
                read_text(proof, limits.PROOF_BYTES), load(model) if model else None, timeout
            )
        except Rejected as rejection:
            show(printable(f"rejected: {rejection}"))
            raise Exit(1) from None
        about = f", about {model}" if model else ""
        show(printable(f"accepted: {len(proofs)} proof{'s' * (len(proofs) > 1)} in {proof}{about}"))
        for accepted in proofs:
            show("\n" + statement(accepted))
