"""The whole of `check`: translate, let the strategies propose, and believe only the checker."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.interval import inside
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.checker import Findings, Rejected, check_proof
from ltlcert.kernel.proof.data import Claim, Proof, Stage, Verdict
from ltlcert.kernel.rules.cone import without
from ltlcert.kernel.rules.replay import Replay
from ltlcert.search.assumption import review_assumption
from ltlcert.search.certify.solving import require_solver
from ltlcert.search.journal import Journal
from ltlcert.search.options import Options
from ltlcert.search.outcome import Outcome
from ltlcert.search.schedule.strategies import for_a_claim, shares, solver_delay
from ltlcert.search.schedule.traits import traits_of
from ltlcert.search.schedule.turns import take_turns
from ltlcert.search.task import Task, ignorable
from ltlcert.search.vacuity import add_warnings
from ltlcert.search.workers import Pool
from ltlcert.translation.translate import resolve_translator, translate

_SOLVER_NOTICE = 0.08  # Estimated seconds before its first use at which a worker starts to import the solver.
_AFTER_BREAKDOWN = 2.0  # Estimated seconds to go on looking for a violation once a run is undefined.


def decide(claim: Claim, options: Options, progress: Callable[[str], None] | None = None) -> Outcome:
    """The first checked proof of `holds` or `violated`, or else a `conditional` one if no run looks bad."""
    started, outcome = time.perf_counter(), Outcome(claim, options, Journal(progress))
    try:
        with time_limit(options.timeout), Pool(options.jobs) as pool:
            _check_solver(options, pool)
            with outcome.journal.stage("translation"):
                automaton = outcome.automaton = _bad_words(outcome)
            argued = without(claim, ignorable(claim))
            replay = Replay(
                argued.system, claim.labels_of(automaton), initial_regions(argued.system), None, automaton
            )
            _search(Task(argued, replay, options, pool, outcome.journal), outcome)
    except OutOfTime:
        outcome.timed_out = True
    with outcome.journal.stage("warnings"):
        review_assumption(outcome)
        add_warnings(outcome)
    outcome.journal.progress, outcome.seconds = None, time.perf_counter() - started
    return outcome


def _search(task: Task, outcome: Outcome) -> None:
    solver_likely = solver_delay(traits_of(task)) - _SOLVER_NOTICE
    defined_until = 0.0
    for event in take_turns(for_a_claim(task), task.journal, shares(task)):
        if isinstance(event, Proof):
            event = replace(event, claim=outcome.claim, ignored=task.ignored)
            if _improves(task, event, outcome.proof) and (findings := _checked(event, task.journal)):
                outcome.proof, outcome.findings = event, findings
                if event.verdict is not Verdict.CONDITIONAL:
                    return
        elif task.journal.undefined:
            if event > defined_until + _AFTER_BREAKDOWN:
                return
        else:
            defined_until = event
            if task.options.certifies and event > solver_likely:
                task.pool.prepare(task.options.back_end)


def _bad_words(outcome: Outcome) -> Automaton:
    wanted = outcome.claim.requirement
    if isinstance(wanted, Automaton):
        return wanted
    translator = outcome.translator = resolve_translator(outcome.options.translator, negate(wanted))
    return translate(negate(wanted), translator)


def _check_solver(options: Options, pool: Pool) -> None:
    if options.needs_solver:
        pool.prepare(options.back_end)
    if options.solver and options.certifies:
        require_solver(pool, options.back_end, options.solver)


def _improves(task: Task, proof: Proof, best: Proof | None) -> bool:
    """Among conditional proofs, one whose box the simulated runs stay in beats one whose box they leave."""
    if best is None or proof.verdict is not Verdict.CONDITIONAL:
        return True
    assert isinstance(proof.tail, Stage) and isinstance(best.tail, Stage)
    seen = task.behaviour.box()
    return seen is not None and inside(seen, proof.tail.box) and not inside(seen, best.tail.box)


def _checked(proof: Proof, journal: Journal) -> Findings | None:
    journal.say("checking the proof exactly")
    try:
        with journal.stage("exact check"):
            return check_proof(proof)
    except (Rejected, LimitError) as error:
        journal.note(f"the checker did not accept a proposed proof: {error}")
        return None
