"""What a search for one of the paper's certificates gave, and what that shows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ltlcert.kernel.errors import InputError
from ltlcert.paper.certificate import Certificate
from ltlcert.paper.clauses import Key


class Standing(StrEnum):
    ACCEPTED = "accepted"
    """The exact checker accepted the functions, and that no step leaves X. So the property is proved."""
    ACCEPTED_IN_X = "accepted within X"
    """The exact checker accepted the functions, but nothing is shown about runs that leave X."""
    CANDIDATE = "candidate"
    """A floating-point solver's answer, which proves nothing."""
    NOT_FOUND = "not found"
    """The solver gave no certificate of this shape. The property may still hold."""
    TOO_LARGE = "too large"
    OUT_OF_TIME = "out of time"


@dataclass(frozen=True, repr=False)
class Result:
    """`statement` says in words what is and what is not shown."""

    standing: Standing
    statement: str
    certificate: Certificate | None = None

    @property
    def functions(self) -> Mapping[Key, Any]:
        """The certificate's functions, or none."""
        return self.certificate.functions if self.certificate else {}

    def __bool__(self) -> bool:
        raise TypeError(
            "a result has no truth value: compare its standing, as in result.standing == 'accepted'"
        )

    def __repr__(self) -> str:
        return f"{self.standing}: {self.statement}"


def certificate_in(subject: Certificate | Result) -> Certificate:
    if isinstance(subject, Certificate):
        return subject
    if not isinstance(subject, Result):
        raise InputError(f"a Certificate or a Result is needed, not a {type(subject).__name__}")
    if subject.certificate is None:
        raise InputError(f"the result has no certificate ({subject.standing})")
    return subject.certificate
