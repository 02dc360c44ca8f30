"""The run that an outcome shows: a counterexample, a run that is undefined, or one that only looks bad."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from flint import fmpq

from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.proof.data import Point, Run
from ltlcert.kernel.rules.affine import Affine
from ltlcert.report.names import input_columns, place_text
from ltlcert.report.steps import Row, follow
from ltlcert.search.enclose.envelope import summary
from ltlcert.search.linear.summary import summarise
from ltlcert.search.outcome import Outcome
from ltlcert.translation.builtin import bad_words

_LONGEST_UNPROVED = 4096  # steps of a suspect run that are worth following again
_GLIMPSE = 200  # steps shown of a run that has no period


class Ending(StrEnum):
    PREFIX = "prefix"
    """The requirement fails at the last step, whatever follows."""
    CYCLE = "cycle"
    """The letters from `loop_start` on repeat for ever."""
    TAIL = "tail"
    """No way of going on from `loop_start` meets the requirement, by a proof on a product graph."""
    UNDEFINED = "undefined"
    """At the last step, `node` is outside its domain."""
    UNPROVED = "unproved"
    """It violates the requirement in floating point."""
    OPEN = "open"
    """It was only simulated, with no requirement in mind."""


@dataclass(frozen=True)
class Trace:
    claim: Claim
    run: Run
    ending: Ending
    last_step: int
    loop_start: int | None = None
    period: int | None = None
    node: int | None = None
    exact: bool = True
    """False if the node was seen to be undefined only in floating point."""
    bits: int = 128
    known_rows: Sequence[Row] = ()

    @cached_property
    def rows(self) -> Sequence[Row]:
        return self.known_rows or follow(self.claim, self.run, self.last_step + 1, self.bits).rows

    @property
    def fails(self) -> bool:
        """Whether it is shown as a fault of the model, rather than as one run among others."""
        return self.ending is not Ending.OPEN

    @property
    def undefined(self) -> str | None:
        """Where the run breaks down, if it does."""
        if self.node is None:
            return None
        divides = self.claim.system.nodes[self.node].function == Function("power", fmpq(-1))
        verb = "is undefined" + " (a division by zero)" * divides + " in floating point" * (not self.exact)
        return f"at step {self.last_step}, {place_text(self.claim.system, self.node)} {verb}"

    def inputs_at(self, step: int) -> Point:
        """The inputs that are applied at a step, though the core draws some of them a step earlier."""
        system, run = self.claim.system, self.run
        if not system.notation.delayed:
            return run.input_at(step)
        return tuple(
            run.input_at(step)[i]
            if column.variable >= system.dimension
            else run.input_at(step - 1)[i]
            if step
            else run.initial[column.variable]
            for i, column in enumerate(input_columns(system))
        )


def trace_of(outcome: Outcome) -> Trace | None:
    claim, proof, suspect = outcome.claim, outcome.proof, outcome.journal.suspect
    if broken := outcome.undefined:
        return Trace(claim, broken.run, Ending.UNDEFINED, broken.step, node=broken.node, exact=broken.exact)
    if proof is None and suspect is not None:
        return Trace(claim, suspect.run, Ending.UNPROVED, max(1, min(suspect.steps, _LONGEST_UNPROVED)) - 1)
    if proof is None or proof.run is None:
        return None
    _, start, loop = summary(proof.lead)
    period, endless = loop.period if loop else None, bool(loop or proof.tail)
    if isinstance(proof.tail, Affine):
        shown = summarise(proof, outcome.automaton or bad_words(proof.claim))
        endless = shown.decided_after is None
        start, period = (shown.repeats_from, shown.period) if endless else (shown.decided_after or 0, None)
    ending = Ending.CYCLE if period else Ending.TAIL if endless else Ending.PREFIX
    length = max(1, start + (period or _GLIMPSE) if endless else start)
    loop_start = start if endless else None
    return Trace(claim, proof.run, ending, length - 1, loop_start, period, bits=2 * proof.lead.bits)
