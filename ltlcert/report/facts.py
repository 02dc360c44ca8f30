"""The reasons for a verdict in words, as (topic, sentence) pairs that text, JSON and HTML share."""

from __future__ import annotations

from collections.abc import Iterator

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.checker import Findings
from ltlcert.kernel.proof.data import Claim, Proof, Stage
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.lead import Loop
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Shape
from ltlcert.language.dyn.writer import box_text, polynomial_text
from ltlcert.report.names import variable_names
from ltlcert.report.wording import short_box_text
from ltlcert.search.enclose.envelope import summary

Fact = tuple[str, str]


def requirement_text(claim: Claim) -> str:
    wanted = claim.requirement
    if isinstance(wanted, Automaton):
        return f"the requirement given as an automaton of bad behaviours ({counted(wanted.size, 'state')})"
    return str(wanted)


def assumptions(proof: Proof | None) -> list[str]:
    if proof is None or not isinstance(proof.tail, Stage) or not proof.tail.assumed:
        return []
    return [f"runs stay in {box_text(proof.tail.box, proof.claim.system.states)}"]


def reasons(proof: Proof, findings: Findings) -> Iterator[Fact]:
    """How an accepted proof goes."""
    lead, tail = proof.lead, proof.tail
    if isinstance(tail, Affine):
        if proof.run is None:
            yield (
                "enclosures",
                f"exact ranges of the labels' forms, from {2**tail.doublings:,} powers of the matrix",
            )
        return
    count, steps, loop = summary(lead)
    kind = "zonotopes" if lead.generators else "boxes"
    if proof.run is None and (lead.steps or not isinstance(tail, Stage)):
        parts = f", in {count:,} parts" if count > 1 else ""
        first = f"{kind} around all runs for {counted(steps, 'step')}{parts}"
        if loop is not None:
            shape = "a set" if isinstance(loop, Loop) else "an unbounded box"
            yield (
                "enclosures",
                f"{first}, then {shape} that maps into itself in {counted(loop.period, 'step')}",
            )
            yield "product", "their letters leave the automaton no accepting cycle"
        else:
            yield "enclosures", first + ("" if tail else ", after which the automaton can't accept")
    if isinstance(tail, Stage):
        yield from _stage_reasons(proof, tail, findings)


def _stage_reasons(proof: Proof, stage: Stage, findings: Findings) -> Iterator[Fact]:
    assert proof.automaton is not None
    names, barriers = variable_names(proof.claim.system), [i for i in stage.invariants if i.barrier.degree]
    yield "working box", f"{short_box_text(stage.box, proof.claim)}; {_containment_text(proof, stage)}"
    for invariant in [invariant for invariant in barriers if not invariant.confining][:4]:
        yield "invariant", f"{polynomial_text(invariant.barrier, names, 4)} <= 0"
    yield "product", _product_text(proof.automaton, stage, findings)
    for certificate, margin in zip(stage.certificates, findings.margins):
        shape = shape_text(certificate.shape, certificate.degree)
        gammas = ", ".join(f"{float(gamma):.8g}" for gamma in sorted(set(certificate.gammas)))
        details = f"{shape}{gammas and f', γ = {gammas}'}, margin {float(margin):.2g}"
        yield "certificate", f"{target_text(certificate.target, proof.automaton)}: {details}"


def _containment_text(proof: Proof, stage: Stage) -> str:
    """No more than was shown. Only a confining invariant speaks of runs that the automaton is done with."""
    if stage.assumed:
        return "assumed to hold the runs"
    fence = next((invariant for invariant in stage.invariants if invariant.confining), None)
    since = f"from step {proof.lead.steps} " * bool(proof.lead.steps)
    if fence and fence.barrier.degree:
        who = "the run" if proof.run else "runs"
        how = f"a barrier of degree {fence.barrier.degree} keeps {who} in it"
    else:
        how = "the run stays in it" if proof.run else "runs stay in it"
    return since + how + " while the automaton is undecided" * bool(since or not fence)


def _product_text(automaton: Automaton, stage: Stage, findings: Findings) -> str:
    """A sink is one node, whatever the cell. The exit from the box is not counted."""
    sinks = len(automaton.sinks)
    every = findings.cells * (automaton.size - sinks) + sinks
    leaves = any(certificate.target == EXIT for certificate in stage.certificates)
    live, size = findings.live - leaves, f"{counted(every, 'node')} on {counted(findings.cells, 'cell')}"
    if not live:
        return f"{size}; {'pruning leaves' if stage.prune else 'the labels alone leave'} no accepting cycle"
    return f"{size}; {reach_text(findings.nodes - leaves, live)}"


def reach_text(reached: int, kept: int) -> str:
    """The one way in which the text and the pictures count the product's nodes."""
    if not kept:
        return f"runs may reach {reached:,}, and none of those leads to a target"
    return f"runs may reach {reached:,}, and {'all' if kept == reached else f'{kept:,}'} of those are kept"


def shape_text(shape: Shape, degree: int) -> str:
    direction = " (forward)" if shape.forward and shape.k else ""
    return f"{shape.rule}, {shape.template}, degree {degree}, k = {shape.k}{direction}"


def target_text(target: int, automaton: Automaton | None) -> str:
    if target == EXIT:
        return "leaving the box"
    return f"{'sink' if automaton and target in automaton.sinks else 'state'} {target}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
