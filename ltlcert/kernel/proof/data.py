"""A proof as plain data. Nothing here is believed until `checker.check_proof` has accepted it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim as Claim
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.cone import without
from ltlcert.kernel.rules.discharge import Certificate as Certificate
from ltlcert.kernel.rules.discharge import Invariant as Invariant
from ltlcert.kernel.rules.discharge import Patch as Patch
from ltlcert.kernel.rules.lead import Lead as Lead
from ltlcert.kernel.rules.lead import Point as Point
from ltlcert.kernel.rules.lead import Run as Run
from ltlcert.kernel.rules.stage import Stage as Stage
from ltlcert.kernel.rules.start.cover import Cover


class Verdict(StrEnum):
    HOLDS = "holds"
    VIOLATED = "violated"
    UNKNOWN = "unknown"
    CONDITIONAL = "conditional"


Tail = Stage | Affine | None


@dataclass(frozen=True)
class Proof:
    """The lead-in, and then the tail, which is None where the lead-in alone settles the matter.

    Without a `run`, `automaton` accepts every bad word, and no run of the system has its word accepted.
    With a `run` and a `Stage`, it accepts every good word, and not that of the run. With a `run` and no
    `Stage`, it is absent: the checker's own automaton of the bad words accepts that of the run.
    """

    claim: Claim
    verdict: Verdict
    automaton: Automaton | None
    run: Run | None
    lead: Lead
    tail: Tail
    start: Cover = ()
    """The steps that bound the initial set. A proof about one run needs none."""
    ignored: tuple[int, ...] = ()
    """States on which no label depends."""

    @cached_property
    def argued(self) -> Claim:
        """The claim that the argument is about. It has the same words as `claim`."""
        return without(self.claim, self.ignored)
