"""The exact checker: the only source of the verdicts `holds`, `violated` and `conditional`.

It takes the claim as given and everything else in a proof as a hint. `docs/soundness.md` has the argument.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Inequality, positive, settle
from ltlcert.kernel.arithmetic.interval import inside, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.builtin import translate_builtin
from ltlcert.kernel.claim.formula import negate, propositions
from ltlcert.kernel.claim.inclusion import complement, missing_word
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.data import (
    Certificate,
    Claim,
    Escape,
    Invariant,
    Loop,
    Proof,
    Run,
    Stage,
    Tail,
    Verdict,
)
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.kernel.rules.needs import needed_flow, system_flow
from ltlcert.kernel.rules.obligation import Obligation, arities
from ltlcert.kernel.rules.product import EXIT, Product, Start
from ltlcert.kernel.rules.rays import UnboundedBox
from ltlcert.kernel.rules.replay import Replay, Strand, merged, starts_of
from ltlcert.kernel.rules.shape import BARRIER, Component, Rule, Shape
from ltlcert.kernel.rules.witness import Malformed, Witness, lower_bound

INVARIANT = Component("B")


class Rejected(Exception):
    """The proof does not show its claim. The message names the condition that failed."""


class Findings(NamedTuple):
    """Figures from an accepted proof, for reports."""

    cells: int = 0
    nodes: int = 0
    edges: int = 0
    live: int = 0
    """The nodes that pruning left for the certificates."""
    margins: tuple[fmpq, ...] = ()
    """For each certificate, the least lower bound that its witnesses gave."""


def check_proof(proof: Proof) -> Findings:
    """Return if the proof establishes its verdict on its claim, and raise `Rejected` if not."""
    claim, tail, run = proof.claim, proof.tail, proof.run
    _check_verdict(proof)
    if run is not None:
        _check_run(claim, run, proof.lead.steps, tail)

    # One run with no product graph is shown to be accepted. Everything else is shown not to be.
    certain = run is not None and not isinstance(tail, Stage)
    automaton = bad_words(claim) if certain else _checked_automaton(proof)
    replay = Replay(claim.system, claim.labels_of(automaton), automaton, run, certain)
    strands = replay.lead_in(proof.lead)

    if isinstance(tail, Stage):
        return _check_stage(replay, starts_of(strands), tail)
    accepted = replay.accepts(strands, _loop_letters(replay, strands, proof.lead.steps, tail))
    _require(accepted or not certain, "the run is not shown to violate the requirement")
    _require(certain or not accepted, "the enclosures' letters allow a bad behaviour")
    return Findings()


def bad_words(claim: Claim) -> Automaton:
    """The trusted automaton of the behaviours that violate the claim."""
    wanted = claim.requirement
    return wanted if isinstance(wanted, Automaton) else translate_builtin(negate(wanted))


def good_words(claim: Claim) -> Automaton:
    wanted = claim.requirement
    return complement(wanted) if isinstance(wanted, Automaton) else translate_builtin(wanted)


def product_of(replay: Replay, starts: Sequence[Start], stage: Stage) -> Product:
    """The stage's product graph, before any certificate."""
    _require(stage.slices > 0, "the inputs are cut into no slices")
    inputs, constraints = replay.lasting_inputs, invariant_constraints(stage.invariants)
    abstraction = Abstraction(replay.system, replay.labels, stage.box, inputs, constraints, stage.slices)
    _require(abstraction.partition.replay(stage.cuts), "the partition's cells do not cover the working box")
    if not stage.prune and len(abstraction.partition.leaves()) ** 2 > limits.PRODUCT_EDGES:
        raise LimitError(f"without pruning, the product graph has more than {limits.PRODUCT_EDGES:,} edges")
    contained = stage.assumed or any(invariant.confining for invariant in stage.invariants)
    return Product(abstraction, replay.automaton, starts, stage.prune, contained)


def check_invariant(setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant) -> None:
    """Check a barrier of the system alone. `region` is the working box under the earlier invariants."""
    duties = invariant_duties(setting, starts, region, invariant)
    _check_obligations("an invariant", duties, {INVARIANT: invariant.barrier}, invariant.witnesses)


def invariant_duties(
    setting: Setting, starts: Sequence[Start], region: Region, invariant: Invariant
) -> list[Obligation]:
    sides: list[tuple[Region | None, fmpq]] = [(region, invariant.gamma)]
    if (patch := invariant.patch) is not None:
        sides = [(region.cut(patch.where.negation), invariant.gamma), (region.cut(patch.where), patch.gamma)]
    _require(all(gamma > 0 for _, gamma in sides), "an invariant's γ is not positive")
    flow = system_flow(starts, region, [part for part, _ in sides if part], invariant.confining)
    return obligations(setting, EXIT, BARRIER, flow, [gamma for part, gamma in sides if part])


def invariant_constraints(invariants: Sequence[Invariant]) -> tuple[Inequality, ...]:
    conditions = [positive(-invariant.barrier, strict=False) for invariant in invariants]
    return tuple(condition for condition in conditions if isinstance(condition, Inequality))


def check_certificate(setting: Setting, certificate: Certificate) -> fmpq:
    """Check that the polynomials satisfy their rule on the certificate's own flow, and return the margin."""
    shape, flow, name = certificate.shape, certificate.flow, _name(certificate.target)
    _check_shape(shape, name)
    _require(len(certificate.gammas) == len(flow.steps), f"{name}: there is not one γ for each edge")
    _require(all(gamma > 0 for gamma in certificate.gammas), f"{name}: a γ is not positive")
    _require(shape.is_barrier or flow.arrivals is not None, f"{name}: Y is missing")
    degrees = [p.degree for p in certificate.components.values()]
    _require(max(degrees, default=0) <= certificate.degree, f"{name}: a component is above the stated degree")
    duties = obligations(setting, certificate.target, shape, flow, certificate.gammas)
    return _check_obligations(name, duties, certificate.components, certificate.witnesses)


def apply_certificate(product: Product, certificate: Certificate) -> None:
    """Discharge the target of a checked certificate, if its flow covers what the graph needs."""
    target, rule, name = certificate.target, certificate.shape.rule, _name(certificate.target)
    terminal = target == EXIT or target in product.automaton.sinks
    _require(rule is Rule.UNREACHABLE or not terminal, f"{name}: only the rule `unreachable` applies to it")
    gap = certificate.flow.gap(needed_flow(product, target, certificate.shape))
    _require(gap is None, f"{name}: {gap}")
    product.discharge(target, never_entered=rule is Rule.UNREACHABLE)


def _check_verdict(proof: Proof) -> None:
    assumed = isinstance(proof.tail, Stage) and proof.tail.assumed
    if proof.run is not None:
        _require(not assumed, "a violation may not rest on an assumption")
    if assumed:
        _require(proof.lead.steps == 0, "an assumption about the box may not follow a lead-in")
    shown = Verdict.VIOLATED if proof.run is not None else Verdict.CONDITIONAL if assumed else Verdict.HOLDS
    _require(proof.verdict is shown, f"the proof argues for `{shown}`, but claims `{proof.verdict}`")

    wanted = proof.claim.requirement
    for name in wanted.propositions if isinstance(wanted, Automaton) else propositions(wanted):
        _require(name in proof.claim.labels, f"the proposition {name!r} is not defined")


def _check_run(claim: Claim, run: Run, steps: int, tail: Tail) -> None:
    system = claim.system
    _require(len(run.initial) == system.dimension, "the run does not start with one value for each state")
    starts_well = settle(system.initial, Region(point_box(run.initial)).decide) is True
    _require(starts_well, "the run does not start in the initial set")
    _require(len(run.loop) > 0, "the run's inputs do not go on for ever")
    for point in run.prefix + run.loop:
        _require(inside(point_box(point), system.input_box), "an input of the run is outside its range")
    if tail is not None:
        _require(steps >= len(run.prefix), "the tail begins before the inputs repeat")
    if isinstance(tail, Loop):
        _require(tail.period % len(run.loop) == 0, "the loop's period is not a multiple of the inputs'")


def _checked_automaton(proof: Proof) -> Automaton:
    """The proof's automaton, once it is shown to accept all the words that it has to."""
    automaton, claim = proof.automaton, proof.claim
    if automaton is None:
        raise Rejected("the automaton is missing")
    for name in automaton.propositions:
        _require(name in claim.labels, f"the automaton's proposition {name!r} is not defined")
    reference, kind = (
        (bad_words(claim), "violates") if proof.run is None else (good_words(claim), "satisfies")
    )
    _require(
        missing_word(reference, automaton) is None, f"the automaton misses a word that {kind} the requirement"
    )
    return automaton


def _loop_letters(
    replay: Replay, strands: Sequence[Strand], step: int, loop: Loop | Escape | None
) -> list[Cube]:
    """Letters, perhaps partly unknown, that the strands' runs repeat for ever from `step` on."""
    if loop is None or not strands:
        return [ANY_LETTER]
    _require(loop.period > 0, "the loop's period is not positive")
    start, misfit = merged(strands), "the loop's box does not hold the end of the lead-in"
    if isinstance(loop, Escape):
        _require(loop.unbounded.holds(UnboundedBox.around(start.region.box)), misfit)
        letters, end = replay.flight(loop.unbounded, loop.period, start.bits)
        _require(loop.unbounded.holds(end), "the loop's set does not return into itself")
        return letters
    widened = start.widened(loop.box)
    if widened is None:
        raise Rejected(misfit)
    circuit = replay.circuit(widened, step, loop.period)
    if circuit is None or not inside(circuit[1], loop.box):
        raise Rejected("the loop's set does not return into itself")
    return circuit[0]


def _check_stage(replay: Replay, starts: Sequence[Start], stage: Stage) -> Findings:
    setting = Setting(replay.system, replay.lasting_inputs, stage.box)
    _require(all(inside(s.region.box, stage.box) for s in starts), "the working box does not hold the start")
    for index, invariant in enumerate(stage.invariants):
        region = Region(stage.box, invariant_constraints(stage.invariants[:index]))
        check_invariant(setting, starts, region, invariant)

    product = product_of(replay, starts, stage)
    cells = len(product.abstraction.partition.leaves())
    findings = Findings(cells, len(product.graph), product.edge_count, len(product.live()))
    margins = []
    for certificate in stage.certificates:
        margins.append(check_certificate(setting, certificate))
        apply_certificate(product, certificate)
    for target in product.targets():
        _require(target != EXIT, "runs are not shown to stay in the working box")
        raise Rejected(f"accepting state {target} survives pruning and has no certificate")
    return findings._replace(margins=tuple(margins))


def _check_shape(shape: Shape, name: str) -> None:
    _require(shape.k >= 0, f"{name}: k is negative")
    _require(shape.is_barrier or not shape.forward, f"{name}: only a barrier can count forward")
    _require(shape.rho1 >= 0 and shape.rho2 >= 0, f"{name}: a ρ is negative")


def _check_obligations(
    name: str,
    duties: list[Obligation],
    components: Mapping[Component, Polynomial],
    witnesses: Sequence[Witness],
) -> fmpq:
    for component, arity in arities(duties).items():
        _require(component in components, f"{name}: the component {component} is missing")
        fits = all(0 <= v < arity for v in components[component].variables)
        _require(fits, f"{name}: the component {component} has a variable too many")
    _require(
        len(witnesses) == len(duties), f"{name}: {len(duties)} obligations have {len(witnesses)} witnesses"
    )
    lows = []
    for duty, witness in zip(duties, witnesses):
        duty.check_size(components)
        try:
            low = lower_bound(duty, duty.polynomial(components), witness)
        except Malformed as error:
            raise Rejected(f"{name}: the witness of `{duty.name}` is malformed: {error}") from None
        _require(low > 0 if duty.strict else low >= 0, f"{name}: the witness does not show `{duty.name}`")
        lows.append(low)
    return min(lows, default=fmpq(1))


def _name(target: int) -> str:
    return "the certificate for the exit" if target == EXIT else f"the certificate for state {target}"


def _require(condition: bool, failure: str) -> None:
    if not condition:
        raise Rejected(failure)
