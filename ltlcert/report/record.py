"""Results as the JSON that `--json` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.proof.data import Claim, Verdict
from ltlcert.kernel.rules.cone import cone
from ltlcert.kernel.rules.stage import opened
from ltlcert.report.facts import target_name
from ltlcert.report.names import Column, input_columns, place_text, state_columns
from ltlcert.report.summary import facts_of, suggestions
from ltlcert.report.text import trace_facts
from ltlcert.report.trace import Ending, Trace, trace_of
from ltlcert.search.outcome import Outcome
from ltlcert.verification.statement import assumptions

Record = dict[str, Any]


def record_of(outcome: Outcome) -> Record:
    claim, stage, findings = outcome.claim, outcome.stage, outcome.findings
    trace = trace_of(outcome)
    run = _run(claim.system, trace) if trace else None
    facts = [*(trace_facts(claim, trace) if trace and trace.undefined else ()), *facts_of(outcome)]
    return {
        "spec": claim.spec,
        "formula": None if isinstance(claim.requirement, Automaton) else str(claim.requirement),
        "verdict": str(outcome.verdict),
        "seconds": round(outcome.seconds, 4),
        "assumptions": assumptions(outcome.proof),
        "remarks": list(claim.system.notation.remarks),
        "certificates": _certificates(outcome),
        "counterexample": run if outcome.proof else None,
        "warnings": list(outcome.warnings),
        "reasons": [f"{topic}: {sentence}" for topic, sentence in facts],
        "automaton": outcome.automaton
        and {"states": outcome.automaton.size, "translator": outcome.translator},
        "working_box": stage and _box(claim, opened(stage.box, stage.endless)),
        "product": stage
        and findings
        and {key: getattr(findings, key) for key in ("cells", "nodes", "edges", "live")},
        "unknown": _unknown(outcome, trace, run) if outcome.verdict is Verdict.UNKNOWN else None,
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
            "target": target_name(certificate.target),
            "gammas": [str(gamma) for gamma in sorted(set(certificate.gammas))],
            "margin": float(margin),
        }
        for certificate, margin in zip(outcome.stage.certificates, outcome.findings.margins)
    ]


def _run(system: System, trace: Trace) -> Record:
    run, inputs, states = trace.run, input_columns(system), state_columns(system)
    steps = max(trace.last_step + 1, len(run.prefix) + bool(system.notation.delayed)) if inputs else 0
    applied = [_named(inputs, trace.inputs_at(t)) for t in range(steps + len(run.loop) * bool(inputs))]
    return {
        "initial": _named(states, [run.initial[column.variable] for column in states]),
        "inputs": applied[:steps],
        "then_repeat": applied[steps:],
        "kind": str(trace.ending),
        "fails_at": trace.last_step if trace.ending is Ending.PREFIX else None,
        "loop_start": trace.loop_start,
        "period": trace.period,
    }


def _unknown(outcome: Outcome, trace: Trace | None, run: Record | None) -> Record:
    journal = outcome.journal
    obstacles = journal.standing.obstacles if journal.standing else ()
    best, undefined = journal.closest_failure, _undefined(trace, run)
    return {
        "timed_out": outcome.timed_out,
        "blocked": [
            {"target": target_name(o.target), "cells": o.cells, "box": _box(outcome.claim, o.box)}
            for o in obstacles
        ],
        "attempts": len(journal.trials),
        "best_margin": best.margin if best else None,
        "suggestions": suggestions(outcome),
        "suspect": None if undefined else run,
        "undefined": undefined,
    }


def _undefined(trace: Trace | None, run: Record | None) -> Record | None:
    if trace is None or run is None or trace.node is None:
        return None
    system = trace.claim.system
    node = system.nodes[trace.node]
    return {
        "initial": run["initial"],
        "inputs": run["inputs"][: trace.last_step + 1],
        "step": trace.last_step,
        "expression": node.text or place_text(system, trace.node),
        "line": node.line or None,
    }


def _named(columns: Sequence[Column], values: Sequence[fmpq]) -> dict[str, str]:
    """Exact numbers, or the names of a mode's or a finite input's values."""
    words = (column.word(value) or "" for column, value in zip(columns, values))
    return {c.name: w if w.isidentifier() else str(c.number(v)) for c, w, v in zip(columns, words, values)}


def _end(value: fmpq) -> str:
    return str(value if isinstance(value, fmpq) else float(value))


def _box(claim: Claim, box: Box) -> dict[str, list[str]]:
    """A state that no label depends on has no bound, as the search may have ignored it."""
    needed = cone(claim)
    return {
        column.name: [_end(end) for end in box[column.variable][:2]]
        if column.variable in needed
        else ["-inf", "inf"]
        for column in state_columns(claim.system)
    }
