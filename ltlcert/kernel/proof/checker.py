"""The exact checker: the only source of the verdicts `holds`, `violated` and `conditional`.

It takes the claim as given and everything else in a proof as a hint. `docs/soundness.md` has the argument.
"""

from __future__ import annotations

from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.claim.automaton import accepts_lasso
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import Rejected as Rejected
from ltlcert.kernel.errors import require
from ltlcert.kernel.proof.data import Proof, Verdict
from ltlcert.kernel.rules.affine import Affine, affine_letters
from ltlcert.kernel.rules.discharge import INVARIANT as INVARIANT
from ltlcert.kernel.rules.discharge import apply_certificate as apply_certificate
from ltlcert.kernel.rules.discharge import check_certificate as check_certificate
from ltlcert.kernel.rules.discharge import check_invariant as check_invariant
from ltlcert.kernel.rules.discharge import invariant_constraints as invariant_constraints
from ltlcert.kernel.rules.discharge import invariant_duties as invariant_duties
from ltlcert.kernel.rules.enclosures import check_run, loop_letters
from ltlcert.kernel.rules.replay import Replay, starts_of
from ltlcert.kernel.rules.stage import Findings as Findings
from ltlcert.kernel.rules.stage import Stage, check_stage
from ltlcert.kernel.rules.stage import product_of as product_of
from ltlcert.kernel.rules.words import bad_words as bad_words
from ltlcert.kernel.rules.words import checked_automaton
from ltlcert.kernel.rules.words import good_words as good_words


def check_proof(proof: Proof) -> Findings:
    """Return if the proof establishes its verdict on its claim, and raise `Rejected` if not."""
    check_claim(proof.claim)
    claim, tail, run = proof.argued, proof.tail, proof.run
    _check_verdict(proof)
    if run is not None:
        check_run(claim, run, proof.lead.steps, None if isinstance(tail, Affine) else tail)

    # One run with no product graph is shown to be accepted. Everything else is shown not to be.
    certain = run is not None and not isinstance(tail, Stage)
    automaton = (
        bad_words(claim) if certain else checked_automaton(claim, proof.automaton, of_bad_words=run is None)
    )
    replay = Replay(claim.system, claim.labels_of(automaton), automaton, run, certain)
    strands = replay.lead_in(proof.lead)

    if isinstance(tail, Stage):
        return check_stage(replay, starts_of(strands), tail)
    if isinstance(tail, Affine):
        require(not proof.lead.steps, "the affine rule may not follow a lead-in")
        start = hull(s.region.box for s in starts_of(strands))
        word = affine_letters(claim.system, replay.labels, start, run, tail)
        accepted = accepts_lasso(automaton, *word, certain)
    else:
        accepted = replay.accepts(strands, loop_letters(replay, strands, proof.lead.steps, tail))
    require(accepted or not certain, "the run is not shown to violate the requirement")
    require(certain or not accepted, "the enclosures' letters allow a bad behaviour")
    return Findings()


def _check_verdict(proof: Proof) -> None:
    assumed = isinstance(proof.tail, Stage) and proof.tail.assumed
    if proof.run is not None:
        require(not assumed, "a violation may not rest on an assumption")
    if assumed:
        require(proof.lead.steps == 0, "an assumption about the box may not follow a lead-in")
        require(not proof.ignored, "an assumption about the box may not ignore a state")
    shown = Verdict.VIOLATED if proof.run is not None else Verdict.CONDITIONAL if assumed else Verdict.HOLDS
    require(proof.verdict is shown, f"the proof argues for `{shown}`, but claims `{proof.verdict}`")
