"""Evidence for obligations, stored under their keys, so that no order of cases or constraints matters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected, require
from ltlcert.kernel.rules.nodes import Facts, identity, shown
from ltlcert.kernel.rules.obligation import Key, Obligation, arities
from ltlcert.kernel.rules.shape import Component
from ltlcert.kernel.rules.witness import Malformed, Witness, lower_bound


class Evidence(NamedTuple):
    """A witness for an obligation with this key on all of `domain`, given the facts about its nodes."""

    key: Key
    domain: Region
    witness: Witness
    facts: tuple[Facts, ...] = ()


def evidence_for(duties: Sequence[Obligation], witnesses: Sequence[Witness]) -> tuple[Evidence, ...]:
    return tuple(Evidence(d.key, d.domain, witness, d.facts) for d, witness in zip(duties, witnesses))


def check_obligations(
    name: str,
    duties: Sequence[Obligation],
    components: Mapping[Component, Polynomial],
    evidence: Sequence[Evidence],
) -> fmpq:
    """Check each obligation by the first evidence under its key that covers it, and return the margin."""
    for component, arity in arities(duties).items():
        require(component in components, f"{name}: the component {component} is missing")
        fits = all(0 <= v < arity for v in components[component].variables)
        require(fits, f"{name}: the component {component} has a variable too many")
    by_key = defaultdict(list)
    for item in evidence:
        by_key[item.key].append(item)
    lows = []
    for need in duties:
        found = next((item for item in by_key[need.key] if _covers(item.domain, need.domain)), None)
        if found is None:
            raise Rejected(f"{name}: no evidence covers `{need.name}`")
        duty = replace(need, domain=found.domain, facts=found.facts)
        for facts in duty.facts:
            _check_facts(f"{name}: in `{duty.name}`", need, facts)
        duty.check_size(components)
        try:
            low = lower_bound(duty, duty.polynomial(components), found.witness)
        except Malformed as error:
            raise Rejected(f"{name}: the witness of `{duty.name}` is malformed: {error}") from None
        require(low > 0 if duty.strict else low >= 0, f"{name}: the witness does not show `{duty.name}`")
        lows.append(low)
    return min(lows, default=ONE)


def _covers(domain: Region, needed: Region) -> bool:
    count = len(needed.box)
    fits = len(domain.box) == count and all(
        0 <= v < count for c in domain.constraints for v in c.form.variables
    )
    return fits and (domain == needed or needed.within(domain))


def _check_facts(where: str, need: Obligation, facts: Facts) -> None:
    node = need.readings.get(facts.variable)
    if node is None:
        raise Rejected(f"{where}, a fact is about no node")
    about = f"{where}, a fact about {node.function.name}"
    require(need.domain.range_of(node.argument).within(facts.over), f"{about} leaves some arguments out")
    require(not facts.exact or identity(node, need.nodes) is not None, f"{about} is not in the table")
    require(not facts.fit or set(facts.fit.centre.variables) <= {0}, f"{about} has a variable too many")
    for claim in facts.claims():
        require(set(claim.variables) <= {0, 1}, f"{about} has a variable too many")
        require(shown(node.function, facts.over, claim), f"{about} is not shown")
