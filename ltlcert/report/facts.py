"""The reasons for a verdict in words, as (topic, sentence) pairs that text, JSON and HTML share."""

from __future__ import annotations

from collections.abc import Iterator

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.checker import Findings
from ltlcert.kernel.proof.data import Claim, Invariant, Proof, Stage
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.cases import different_pieces
from ltlcert.kernel.rules.product import EXIT, UNDEFINED
from ltlcert.kernel.rules.shape import Shape
from ltlcert.kernel.rules.stage import opened
from ltlcert.language.dyn.writer import polynomial_text, variable_names
from ltlcert.report.wording import DIGITS, short_box_text, shortened, some_of
from ltlcert.search.enclose.envelope import summary

Fact = tuple[str, str]

_MOST_INVARIANTS, _MOST_NAMES = 4, 6


def requirement_text(claim: Claim) -> str:
    wanted = claim.requirement
    if isinstance(wanted, Automaton):
        return f"the requirement given as an automaton of bad behaviours ({counted(wanted.size, 'state')})"
    return str(wanted)


def reasons(proof: Proof, findings: Findings) -> Iterator[Fact]:
    """How an accepted proof goes. The enclosures of a single run speak for themselves."""
    if proof.ignored and proof.run is None:
        yield "ignored", ignored_text(proof)
    if proof.run is None and isinstance(proof.tail, Affine):
        steps = counted(2**proof.tail.doublings, "step")
        yield "linear", f"the powers of the matrix, over {steps}, bound what the labels compare on all runs"
        yield "product", "the letters of those bounds leave the automaton no accepting cycle"
    elif proof.run is None and (proof.lead.legs or not proof.tail):
        yield from _enclosure_reasons(proof)
    if isinstance(proof.tail, Stage):
        yield from _stage_reasons(proof, proof.tail, findings)


def ignored_text(proof: Proof) -> str:
    names = some_of([proof.claim.system.states[axis] for axis in proof.ignored], _MOST_NAMES)
    return f"{', '.join(names)}, on which no label depends"


def true_invariants(proof: Proof, stage: Stage) -> list[Invariant]:
    """Those that say something of the model. One that reads an ignored state takes it to be 0."""
    ignored = set(proof.ignored)
    return [i for i in stage.invariants if i.barrier.degree and ignored.isdisjoint(i.barrier.variables)]


def _enclosure_reasons(proof: Proof) -> Iterator[Fact]:
    parts, steps, loop = summary(proof.lead)
    text = f"{'zonotopes' if proof.lead.generators else 'boxes'} around all runs for {counted(steps, 'step')}"
    text += f", in {parts:,} parts" * (parts > 1)
    if loop is None:
        yield "enclosures", text + ("" if proof.tail else ", after which the automaton can't accept")
        return
    shape = "a set" if not loop.endless else "an unbounded box"
    yield "enclosures", f"{text}, then {shape} that maps into itself in {counted(loop.period, 'step')}"
    yield "product", "their letters leave the automaton no accepting cycle"


def _stage_reasons(proof: Proof, stage: Stage, findings: Findings) -> Iterator[Fact]:
    assert proof.automaton is not None
    names, box = variable_names(proof.claim.system), opened(stage.box, stage.endless)
    yield "working box", f"{short_box_text(box, proof.claim)}; {_containment_text(proof, stage)}"
    for invariant in [i for i in true_invariants(proof, stage) if not i.confining][:_MOST_INVARIANTS]:
        text = shortened(polynomial_text(invariant.barrier, names, DIGITS))
        yield "invariant", f"{text} {'==' if invariant.equation else '<='} 0"
    yield "product", _product_text(proof.automaton, stage, findings)
    for certificate, margin in zip(stage.certificates, findings.margins):
        shape = shape_text(certificate.shape, certificate.degree)
        shape += f", {index_text(certificate.shape)}" * bool(certificate.shape.index)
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
    """A sink is one node, whatever the cell. The exit and the undefined step are not counted."""
    sinks = len(automaton.sinks)
    every = findings.cells * (automaton.size - sinks) + sinks
    leaves = len({certificate.target for certificate in stage.certificates} & {EXIT, UNDEFINED})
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


def index_text(shape: Shape) -> str:
    """What selects the components, beside levels and the automaton's states, if anything does."""
    if shape.index is None:
        return ""
    cells, memory = len(different_pieces(shape.index.cells)), shape.index.memory
    last = "the last switch" if memory == 1 else f"the last {memory} switches"
    return "components by " + " and ".join([f"{cells} branches"] * (cells > 1) + [last] * bool(memory))


def target_text(target: int, automaton: Automaton | None) -> str:
    if target in (EXIT, UNDEFINED):
        return "leaving the box" if target == EXIT else "an undefined step"
    return f"{'sink' if automaton and target in automaton.sinks else 'state'} {target}"


def target_name(target: int) -> int | str:
    """As JSON and the API give it."""
    return {EXIT: "exit", UNDEFINED: "undefined"}.get(target, target)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
