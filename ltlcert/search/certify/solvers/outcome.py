"""What a back end reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.rules.shape import Component
from ltlcert.kernel.rules.witness import Witness

_PER_ENTRY, _PER_TRIPLE = 2e-5, 3e-9  # Seconds over a whole solve, fitted to Clarabel's times.
_FIRST_ORDER = 1000  # Past about this many entries SCS takes over, whose cost grows more slowly.


class Status(StrEnum):
    FOUND = "found"
    NO_MARGIN = "no margin"
    TOO_LARGE = "too large"
    FAILED = "solver failed"
    REJECTED = "rejected by the checker"


@dataclass(frozen=True)
class Candidate:
    """A proposal, which only the checker can turn into a proof. It has polynomials if it is `FOUND`."""

    status: Status
    margin: float | None = None
    detail: str = ""
    components: Mapping[Component, Polynomial] = field(default_factory=dict)
    witnesses: tuple[Witness, ...] = ()
    work: float = 0.0
    """The seconds that a program of this size usually takes, if the back end can tell."""


def block_seconds(rows: int) -> float:
    """About what one Gram matrix costs an interior-point solver, which factors a matrix over its entries."""
    entries = rows * (rows + 1) / 2
    return _PER_ENTRY * entries + _PER_TRIPLE * min(entries, _FIRST_ORDER) * entries**2
