"""The exact checker: the only source of the verdicts `holds`, `violated` and `conditional`.

It takes the claim as given and everything else in a proof as a hint. `docs/soundness.md` has the argument.
"""

from __future__ import annotations

from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.claim.automaton import Cube, accepts_lasso
from ltlcert.kernel.claim.formula import propositions
from ltlcert.kernel.claim.lasso import violates
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import Rejected as Rejected
from ltlcert.kernel.errors import require
from ltlcert.kernel.proof.data import Proof, Verdict
from ltlcert.kernel.rules.affine import Affine, affine_letters
from ltlcert.kernel.rules.discharge import INVARIANT as INVARIANT
from ltlcert.kernel.rules.discharge import apply_certificate as apply_certificate
from ltlcert.kernel.rules.discharge import invariant_constraints as invariant_constraints
from ltlcert.kernel.rules.discharge import invariant_duties as invariant_duties
from ltlcert.kernel.rules.lead import Lead, check_lead, check_run
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.kernel.rules.replay import Replay, Runs
from ltlcert.kernel.rules.stage import Findings as Findings
from ltlcert.kernel.rules.stage import Stage, check_stage
from ltlcert.kernel.rules.stage import product_of as product_of
from ltlcert.kernel.rules.start.cover import start_regions
from ltlcert.kernel.rules.words import checked_automaton


def check_proof(proof: Proof) -> Findings:
    """Return if the proof establishes its verdict on its claim, and raise `Rejected` if not."""
    check_claim(proof.claim)
    _check_verdict(proof)
    check_lead(proof.argued.system, proof.lead)
    if proof.run is not None:
        check_run(proof.argued.system, proof.run)
    try:
        if proof.run is not None and not isinstance(proof.tail, Stage):
            return _check_violation(proof)
        return _check_no_run_accepted(proof)
    except Undefined:
        raise Rejected("a function is not shown to stay within its domain") from None


def _check_violation(proof: Proof) -> Findings:
    claim = proof.argued
    runs = Runs(claim.system, [claim.labels[name] for name in propositions(claim.requirement)], (), proof.run)
    word = _affine_word(runs, proof.tail) if isinstance(proof.tail, Affine) else runs.lasso(proof.lead)
    require(violates(claim.requirement, *word), "the run is not shown to violate the requirement")
    return Findings()


def _check_no_run_accepted(proof: Proof) -> Findings:
    """That no run has a bad word, or that the one run has no good word."""
    claim, tail, run = proof.argued, proof.tail, proof.run
    automaton = checked_automaton(claim, proof.automaton, of_bad_words=run is None)
    initial = start_regions(claim.system, proof.start) if run is None else ()
    replay = Replay(claim.system, claim.labels_of(automaton), initial, run, automaton)
    if isinstance(tail, Stage):
        return check_stage(replay, replay.starts(proof.lead), tail)
    if isinstance(tail, Affine):
        settled = not accepts_lasso(automaton, *_affine_word(replay, tail), False)
    else:
        settled = replay.settles(frozenset(start.state for start in replay.starts(proof.lead)), [ANY_LETTER])
    require(settled, "the enclosures' letters allow a bad behaviour")
    return Findings()


def _affine_word(runs: Runs, rule: Affine) -> tuple[list[Cube], list[Cube]]:
    start = hull(root.region.box for root in runs.roots(Lead()))
    return affine_letters(runs.system, runs.labels, start, runs.run, rule)


def _check_verdict(proof: Proof) -> None:
    assumed = isinstance(proof.tail, Stage) and proof.tail.assumed
    if proof.run is not None:
        require(not assumed, "a violation may not rest on an assumption")
    if assumed or isinstance(proof.tail, Affine):
        require(not proof.lead.legs, "an assumption or the affine rule may not follow a lead-in")
    require(not (assumed and proof.ignored), "an assumption about the box may not ignore a state")
    shown = Verdict.VIOLATED if proof.run is not None else Verdict.CONDITIONAL if assumed else Verdict.HOLDS
    require(proof.verdict is shown, f"the proof argues for `{shown}`, but claims `{proof.verdict}`")
