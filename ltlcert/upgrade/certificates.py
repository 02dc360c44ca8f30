"""Version 1 lists witnesses in the order of the obligations. This gives each its key and its domain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import require
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import certificate_duties, invariant_constraints, invariant_duties, title
from ltlcert.kernel.rules.evidence import Evidence, evidence_for
from ltlcert.kernel.rules.obligation import Key, Obligation
from ltlcert.kernel.rules.product import Start
from ltlcert.kernel.rules.stage import Stage
from ltlcert.kernel.rules.witness import Witness


def unkeyed(witness: Witness) -> Evidence:
    """A witness as it is read, before `keyed` has found its obligation."""
    return Evidence(Key(""), Region(()), witness)


def keyed(stage: Stage, system: System, inputs: Box, starts: Sequence[Start]) -> Stage:
    """`starts` are those at the end of version 1's lead-in, in its order."""
    setting, invariants = Setting(system, inputs, stage.box), []
    for index, invariant in enumerate(stage.invariants):
        region = Region(stage.box, invariant_constraints(stage.invariants[:index]))
        duties = invariant_duties(setting, starts, region, invariant)
        invariants.append(replace(invariant, evidence=_matched("an invariant", duties, invariant.evidence)))
    certificates = (
        replace(c, evidence=_matched(title(c.target), certificate_duties(setting, c), c.evidence))
        for c in stage.certificates
    )
    return replace(stage, invariants=tuple(invariants), certificates=tuple(certificates))


def _matched(name: str, duties: Sequence[Obligation], read: Sequence[Evidence]) -> tuple[Evidence, ...]:
    require(len(read) == len(duties), f"{name}: {len(duties)} obligations have {len(read)} witnesses")
    return evidence_for(duties, [item.witness for item in read])
