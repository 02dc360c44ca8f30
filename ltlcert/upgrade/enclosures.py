"""The lead-ins, loops and escapes of version 1, as those of version 2."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.proof.data import Tail
from ltlcert.kernel.rules.enclosures import Escape, Lead, Loop, Run
from ltlcert.kernel.rules.rays import Ray, UnboundedBox
from ltlcert.kernel.rules.stage import Stage


class OldLead(NamedTuple):
    steps: int
    halvings: int
    zonotope: bool
    bits: int


class OldLoop(NamedTuple):
    box: Box
    period: int


class OldEscape(NamedTuple):
    sides: tuple[tuple[fmpq | None, fmpq | None], ...]
    period: int


def upgraded(
    claim: Claim,
    automaton: Automaton | None,
    run: Run | None,
    regions: Sequence[Region],
    lead: OldLead,
    tail: OldLoop | OldEscape | Stage | None,
) -> tuple[Lead, Tail]:
    """`regions` cover the initial set. There are none if there is a `run`."""
    if isinstance(tail, OldLoop):
        return Lead(*lead), Loop(*tail)
    if isinstance(tail, OldEscape):
        return Lead(*lead), Escape(UnboundedBox(tuple(Ray(*side) for side in tail.sides)), tail.period)
    return Lead(*lead), tail
