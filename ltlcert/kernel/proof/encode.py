"""Proofs to JSON. `docs/proof-format.md` describes the format."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.data import Certificate, Claim, Escape, Invariant, Loop, Point, Proof, Run, Stage
from ltlcert.kernel.rules.flow import Arc
from ltlcert.kernel.rules.witness import Squares, Witness

FORMAT, VERSION = "ltlcert-proof", 1
STAYS_IN_BOX = "runs-stay-in-box"

Json = Any


def dumps(proofs: Sequence[Proof]) -> str:
    """The text of a proof file, with a line for each part of each proof."""

    def lines(proof: Proof) -> str:
        parts = (
            f'  "{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in _proof(proof).items()
        )
        return " {\n" + ",\n".join(parts) + "\n }"

    body = ",\n".join(map(lines, proofs))
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "proofs": [\n{body}\n]}}\n'


def _proof(proof: Proof) -> dict[str, Json]:
    wanted, lead, tail = proof.claim.requirement, proof.lead, proof.tail
    return {
        "spec": proof.claim.spec,
        "verdict": str(proof.verdict),
        "assumptions": [STAYS_IN_BOX] if isinstance(tail, Stage) and tail.assumed else [],
        "formula": None if isinstance(wanted, Automaton) else str(wanted),
        "bad_behaviours": _automaton(wanted) if isinstance(wanted, Automaton) else None,
        "model": _model(proof.claim),
        "automaton": proof.automaton and _automaton(proof.automaton),
        "run": proof.run and _run(proof.run),
        "lead": {
            "steps": lead.steps,
            "halvings": lead.halvings,
            "zonotope": lead.zonotope,
            "bits": lead.bits,
        },
        "loop": {"box": _box(tail.box), "period": tail.period} if isinstance(tail, Loop) else None,
        "escape": _escape(tail) if isinstance(tail, Escape) else None,
        "stage": _stage(tail) if isinstance(tail, Stage) else None,
    }


def _model(claim: Claim) -> Json:
    system = claim.system
    return {
        "states": system.states,
        "inputs": system.inputs,
        "input_box": _box(system.input_box),
        "initial": _condition(system.initial),
        "updates": [_expression(update) for update in system.updates],
        "labels": {name: _condition(label) for name, label in claim.labels.items()},
    }


def _automaton(automaton: Automaton) -> Json:
    count = len(automaton.propositions)

    def cube(true: int, false: int) -> str:
        return "".join("1" if true >> i & 1 else "0" if false >> i & 1 else "-" for i in range(count))

    return {
        "propositions": automaton.propositions,
        "states": automaton.size,
        "initial": automaton.initial,
        "accepting": sorted(automaton.accepting),
        "edges": [[source, [cube(*c) for c in guard], target] for source, guard, target in automaton.edges],
    }


def _run(run: Run) -> Json:
    return {
        "initial": _point(run.initial),
        "prefix": [*map(_point, run.prefix)],
        "loop": [*map(_point, run.loop)],
    }


def _escape(escape: Escape) -> Json:
    sides = [[None if end is None else str(end) for end in side] for side in escape.unbounded.sides]
    return {"box": sides, "period": escape.period}


def _stage(stage: Stage) -> Json:
    return {
        "box": _box(stage.box),
        "invariants": [_invariant(invariant) for invariant in stage.invariants],
        "cuts": [cut and _condition(cut) for cut in stage.cuts],
        "slices": stage.slices,
        "prune": stage.prune,
        "certificates": [_certificate(certificate) for certificate in stage.certificates],
    }


def _invariant(invariant: Invariant) -> Json:
    return {
        "barrier": _polynomial(invariant.barrier),
        "gamma": str(invariant.gamma),
        "patch": invariant.patch and [_condition(invariant.patch.where), str(invariant.patch.gamma)],
        "confining": invariant.confining,
        "witnesses": [_witness(witness) for witness in invariant.witnesses],
    }


def _certificate(certificate: Certificate) -> Json:
    shape, flow = certificate.shape, certificate.flow
    return {
        "target": certificate.target,
        "rule": str(shape.rule),
        "template": str(shape.template),
        "degree": certificate.degree,
        "k": shape.k,
        "forward": shape.forward,
        "rho": _point((shape.rho1, shape.rho2)),
        "starts": [_arc(arc) for arc in flow.starts],
        "steps": [_arc(arc) for arc in flow.steps],
        "entries": [_arc(arc) for arc in flow.entries],
        "gammas": _point(certificate.gammas),
        "Y": flow.arrivals and _box(flow.arrivals),
        "components": [[*name, _polynomial(p)] for name, p in certificate.components.items()],
        "witnesses": [_witness(witness) for witness in certificate.witnesses],
    }


def _arc(arc: Arc) -> Json:
    return [arc.source, arc.target, _box(arc.region.box), [_condition(c) for c in arc.region.constraints]]


def _witness(witness: Witness) -> Json:
    if isinstance(witness, Squares):
        return {"squares": [multiplier._asdict() for multiplier in witness.multipliers]}
    return {"subdivision": witness.axes}


def _expression(expression: Expression) -> Json:
    if isinstance(expression, Polynomial):
        return _polynomial(expression)
    test, then, otherwise = expression.test, expression.then, expression.otherwise
    return {"if": _condition(test), "then": _expression(then), "else": _expression(otherwise)}


def _condition(condition: Condition) -> Json:
    if not isinstance(condition, Inequality):
        return {"and" if condition.every else "or": [_condition(part) for part in condition.parts]}
    relation = (">" if condition.above else "<") + ("" if condition.strict else "=")
    form = _polynomial(condition.form) if condition.axis is None else condition.axis
    return [form, relation, str(condition.threshold)]


def _polynomial(p: Polynomial) -> Json:
    return [[str(c), *monomial] for monomial, c in p.sorted_terms]


def _box(box: Box) -> Json:
    return [f"{'[('[side.lo_open]}{side.lo},{side.hi}{'])'[side.hi_open]}" for side in box]


def _point(point: Point) -> Json:
    return [str(value) for value in point]
