"""All that is known about one claim after the search."""

from __future__ import annotations

from dataclasses import dataclass

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.checker import Findings
from ltlcert.kernel.proof.data import Claim, Proof, Stage, Verdict
from ltlcert.search.journal import Breakdown, Journal
from ltlcert.search.options import Options


@dataclass
class Outcome:
    """`proof`, where there is one, has passed the checker in this process, which gave the `findings`."""

    claim: Claim
    options: Options
    journal: Journal
    automaton: Automaton | None = None
    """Of the bad behaviours. None if time ran out before it was built."""
    translator: str | None = None
    proof: Proof | None = None
    findings: Findings | None = None
    timed_out: bool = False
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    escape: tuple[int, int, float] | None = None
    """For `conditional`: the step, the state and its value at which a simulated run first left the box."""

    @property
    def verdict(self) -> Verdict:
        return self.proof.verdict if self.proof else Verdict.UNKNOWN

    @property
    def stage(self) -> Stage | None:
        return self.proof.tail if self.proof and isinstance(self.proof.tail, Stage) else None

    @property
    def undefined(self) -> Breakdown | None:
        """A run that breaks down, where that is why the verdict is `unknown`."""
        return None if self.proof else self.journal.undefined
