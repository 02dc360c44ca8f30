"""Results as the JSON that `--json` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.proof.data import Point, Verdict
from ltlcert.kernel.rules.product import EXIT
from ltlcert.report.facts import assumptions
from ltlcert.report.summary import facts_of, suggestions
from ltlcert.report.trace import Ending, Trace, trace_of
from ltlcert.search.outcome import Outcome

Record = dict[str, Any]


def record_of(outcome: Outcome) -> Record:
    claim, stage, findings = outcome.claim, outcome.stage, outcome.findings
    trace = trace_of(outcome)
    run = _run(claim.system, trace) if trace else None
    return {
        "spec": claim.spec,
        "formula": None if isinstance(claim.requirement, Automaton) else str(claim.requirement),
        "verdict": str(outcome.verdict),
        "seconds": round(outcome.seconds, 4),
        "assumptions": assumptions(outcome.proof),
        "certificates": _certificates(outcome),
        "counterexample": run if outcome.proof else None,
        "warnings": list(outcome.warnings),
        "reasons": [f"{topic}: {sentence}" for topic, sentence in facts_of(outcome)],
        "automaton": outcome.automaton
        and {"states": outcome.automaton.size, "translator": outcome.translator},
        "working_box": stage and _box(claim.system.states, stage.box),
        "product": stage
        and findings
        and {key: getattr(findings, key) for key in ("cells", "nodes", "edges", "live")},
        "unknown": _unknown(outcome, run) if outcome.verdict is Verdict.UNKNOWN else None,
        "stage_seconds": {stage: round(seconds, 4) for stage, seconds in outcome.journal.seconds.items()},
    }


def _certificates(outcome: Outcome) -> list[Record]:
    if not (outcome.stage and outcome.findings):
        return []
    return [
        {
            "rule": str(certificate.shape.rule),
            "template": str(certificate.shape.template),
            "degree": certificate.degree,
            "k": certificate.shape.k,
            "forward": certificate.shape.forward,
            "target": _target(certificate.target),
            "gammas": [str(gamma) for gamma in sorted(set(certificate.gammas))],
            "margin": float(margin),
        }
        for certificate, margin in zip(outcome.stage.certificates, outcome.findings.margins)
    ]


def _run(system: System, trace: Trace) -> Record:
    steps = max(trace.last_step + 1, len(trace.run.prefix)) if system.inputs else 0
    loop = trace.run.loop if system.inputs else ()
    phase = (steps - len(trace.run.prefix)) % len(trace.run.loop)
    return {
        "initial": _named(system.states, trace.run.initial),
        "inputs": [_named(system.inputs, trace.run.input_at(step)) for step in range(steps)],
        "then_repeat": [_named(system.inputs, point) for point in loop[phase:] + loop[:phase]],
        "kind": str(trace.ending),
        "fails_at": trace.last_step if trace.ending is Ending.PREFIX else None,
        "loop_start": trace.loop_start,
        "period": trace.period,
    }


def _unknown(outcome: Outcome, suspect: Record | None) -> Record:
    journal, names = outcome.journal, outcome.claim.system.states
    obstacles = journal.standing.obstacles if journal.standing else ()
    best = journal.closest_failure
    return {
        "timed_out": outcome.timed_out,
        "blocked": [
            {"target": _target(o.target), "cells": o.cells, "box": _box(names, o.box)} for o in obstacles
        ],
        "attempts": len(journal.trials),
        "best_margin": best.margin if best else None,
        "suggestions": suggestions(outcome),
        "suspect": suspect,
    }


def _target(target: int) -> int | str:
    return "exit" if target == EXIT else target


def _named(names: Sequence[str], point: Point) -> dict[str, str]:
    return {name: str(value) for name, value in zip(names, point)}


def _box(names: Sequence[str], box: Box) -> dict[str, list[str]]:
    return {name: [str(side.lo), str(side.hi)] for name, side in zip(names, box)}
