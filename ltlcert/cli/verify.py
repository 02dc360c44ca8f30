"""`ltlcert verify`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ltlcert.cli.console import guarded, show
from ltlcert.cli.parameters import Settings, constants_from
from ltlcert.kernel import limits
from ltlcert.kernel.clock import OutOfTime
from ltlcert.kernel.errors import InputError, LimitError, Rejected, Span, printable

if TYPE_CHECKING:
    from ltlcert.language.model import Model

_GRACE = 1.0  # Seconds past the timeout, after which a check that has not stopped itself is stopped.


def verify(
    proof: Annotated[
        Path, Argument(metavar="PROOF", help="A file that `check` or `bound` wrote with --proof.")
    ],
    model: Annotated[
        Path | None, Option("--model", metavar="MODEL", help="The model it must be about.")
    ] = None,
    settings: Settings = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The time limit for each proof.")
    ] = limits.VERIFY_SECONDS,
    memory: Annotated[
        int, Option(metavar="MB", min=1, max=10**9, help="The memory limit, on Linux.")
    ] = limits.VERIFY_MEGABYTES,
) -> None:
    """Check a proof file in exact arithmetic, with no solver.

    Exit codes: 0 accepted, 1 rejected, 2 unreadable or past a limit.
    """
    with guarded():
        from ltlcert.language.dyn.reader import load
        from ltlcert.language.files import read_text
        from ltlcert.verification.isolation import isolated
        from ltlcert.verification.verify import too_slow

        if not timeout > 0:
            raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
        if settings and not model:
            raise InputError("--set replaces a const of a model, and there is none", hint="add --model MODEL")
        text, constants = read_text(proof, limits.PROOF_BYTES), constants_from(settings)
        work = partial(_statements, text, load(model, constants=constants) if model else None, timeout)
        try:
            statements = isolated(work, timeout + _GRACE, memory)
        except Rejected as rejection:
            show(printable(f"rejected: {rejection}"))
            raise Exit(1) from None
        except OutOfTime:
            raise too_slow(str(proof), timeout) from None
        except MemoryError:
            cause = f"{proof}: checking ran out of its {memory:,} MB of memory, or was killed"
            raise LimitError(cause, hint="allow more with --memory") from None
        count, about = len(statements), f", about {model}" if model else ""
        about += f" with {', '.join(settings)}" if settings else ""
        show(printable(f"accepted: {count} proof{'s' * (count > 1)} in {proof}{about}"))
        for statement in statements:
            show("\n" + statement)


def _statements(text: Span, model: "Model | None", timeout: float) -> Iterator[str]:
    from ltlcert.verification.statement import statement
    from ltlcert.verification.verify import accepted_proofs

    return (statement(proof, model is not None) for proof in accepted_proofs(text, model, timeout))
