"""A proof as plain data. Nothing here is believed until `checker.check_proof` has accepted it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Box, hull, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.partition import Cuts
from ltlcert.kernel.rules.rays import UnboundedBox
from ltlcert.kernel.rules.shape import Component, Shape
from ltlcert.kernel.rules.witness import Witness

Point = tuple[fmpq, ...]


class Verdict(StrEnum):
    HOLDS = "holds"
    VIOLATED = "violated"
    UNKNOWN = "unknown"
    CONDITIONAL = "conditional"


@dataclass(frozen=True)
class Claim:
    """The question. `requirement` is a formula, or an automaton that accepts the bad behaviours."""

    system: System
    labels: Mapping[str, Condition]
    requirement: Formula | Automaton
    spec: str | None = None

    def labels_of(self, automaton: Automaton) -> list[Condition]:
        return [self.labels[name] for name in automaton.propositions]


@dataclass(frozen=True)
class Certificate:
    """Polynomials that discharge `target`, with a witness for each obligation, in the rules' order."""

    target: int
    shape: Shape
    degree: int
    flow: Flow
    gammas: tuple[fmpq, ...]
    components: Mapping[Component, Polynomial]
    witnesses: tuple[Witness, ...]


class Patch(NamedTuple):
    """Another γ for the states at which an inequality holds."""

    where: Inequality
    gamma: fmpq


@dataclass(frozen=True)
class Invariant:
    """B ≤ 0 while the run has not yet left the working box. If `confining`, it also never leaves."""

    barrier: Polynomial
    gamma: fmpq
    confining: bool
    witnesses: tuple[Witness, ...]
    patch: Patch | None = None


@dataclass(frozen=True)
class Stage:
    """An argument on the product graph over a partition of the working box."""

    box: Box
    invariants: tuple[Invariant, ...]
    cuts: Cuts
    slices: int
    prune: bool
    certificates: tuple[Certificate, ...]
    assumed: bool
    """Whether staying in the box is assumed rather than shown."""


@dataclass(frozen=True)
class Loop:
    """With its core widened to `box`, the enclosure returns into itself after `period` steps."""

    box: Box
    period: int


@dataclass(frozen=True)
class Escape:
    """An unbounded box that holds the enclosures, and returns into itself after `period` steps."""

    unbounded: UnboundedBox
    period: int


Tail = Loop | Escape | Stage | None


@dataclass(frozen=True)
class Lead:
    """The first `steps` steps, followed by enclosures from the initial set, halved `halvings` times."""

    steps: int = 0
    halvings: int = 0
    zonotope: bool = False
    bits: int = 64


@dataclass(frozen=True)
class Run:
    """One run: its initial state, its first inputs, and the inputs that then repeat for ever."""

    initial: Point
    prefix: tuple[Point, ...] = ()
    loop: tuple[Point, ...] = ((),)

    def input_at(self, step: int) -> Point:
        if step < len(self.prefix):
            return self.prefix[step]
        return self.loop[(step - len(self.prefix)) % len(self.loop)]

    @property
    def loop_inputs(self) -> Box:
        return hull(map(point_box, self.loop))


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
