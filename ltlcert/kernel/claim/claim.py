"""The question that a proof answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.claim.system import System


@dataclass(frozen=True)
class Claim:
    """The question. `requirement` is a formula, or an automaton that accepts the bad behaviours."""

    system: System
    labels: Mapping[str, Condition]
    requirement: Formula | Automaton
    spec: str | None = None

    def labels_of(self, automaton: Automaton) -> list[Condition]:
        return [self.labels[name] for name in automaton.propositions]
