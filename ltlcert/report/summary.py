"""The facts about one search: the reasons for its verdict, or for `unknown` what blocked it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.proof.data import Verdict
from ltlcert.kernel.rules.product import EXIT, UNDEFINED
from ltlcert.report.facts import Fact, counted, reasons, shape_text, target_text
from ltlcert.report.wording import short_box_text
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.options import Method
from ltlcert.search.outcome import Outcome
from ltlcert.verification.statement import assumptions

_MOST_NOTES = 5
_MORE_TIME, _LEAST_TIME = 5, 10  # The timeout to suggest: a factor, and at least so many seconds.
_NO_MARGIN = "0 to within the solver's accuracy, so no shape came near"


def facts_of(outcome: Outcome) -> Iterator[Fact]:
    yield from (("remark", remark) for remark in outcome.claim.system.notation.remarks)
    yield from (("assuming", assumption) for assumption in assumptions(outcome.proof))
    if outcome.verdict is Verdict.CONDITIONAL:
        yield "simulation", _escape_text(outcome)
    if outcome.automaton is not None and outcome.verdict is not Verdict.VIOLATED:
        yield "automaton", _automaton_text(outcome.automaton, outcome.translator)
    if outcome.proof and outcome.findings:
        yield from reasons(outcome.proof, outcome.findings)
    else:
        yield from () if outcome.undefined else _obstacles(outcome)
        yield from (("try", suggestion) for suggestion in suggestions(outcome))
    yield from (("warning", warning) for warning in outcome.warnings)


def suggestions(outcome: Outcome) -> list[str]:
    """The options worth trying after `unknown`."""
    options, journal, found = outcome.options, outcome.journal, []
    if _never_ran(outcome):
        return []
    if outcome.undefined:
        return ["guarding that expression with `if` or `max`, or an initial set without such runs"]
    if journal.suspect:
        found.append(
            "the run below first: if it is real, the requirement is false and no option will prove it"
        )
    fixed = [
        f"--{name}" for name in ("template", "rule", "degree", "gamma") if getattr(options, name) is not None
    ]
    fixed += ["-k"] * (options.k is not None) + ["--no-prune"] * (not options.prune)
    fixed += ["--method"] * (options.method is not Method.AUTO)
    if fixed:
        found.append(f"leaving out {', '.join(fixed)}, so that the search may choose")
    if outcome.timed_out:
        found.append(f"more time, such as --timeout {max(_LEAST_TIME, _MORE_TIME * options.timeout):g}")
    if journal.trials and not fixed and not journal.suspect:
        degree = max(trial.degree for trial in journal.trials) // 2 * 2 + 2
        found.append(
            f"all the time on one richer shape, such as --degree {degree}, -k 2 or --template coupled"
        )
    standing = journal.standing
    uncontained = any(o.target == EXIT for o in standing.obstacles) if standing else not outcome.timed_out
    if uncontained and not all(outcome.claim.system.ranges):
        found.append(
            "a range for each state, which may give `conditional`; `ltlcert simulate` shows the runs"
        )
    return found


def _never_ran(outcome: Outcome) -> bool:
    """Its worker or its cluster was lost."""
    return outcome.automaton is None and not outcome.timed_out and bool(outcome.journal.notes)


def _automaton_text(automaton: Automaton, translator: str | None) -> str:
    origin = {"spot": "for the negation, by Spot", "builtin": "for the negation, by the built-in translator"}
    states = f"{counted(automaton.size, 'state')} ({len(automaton.accepting):,} accepting)"
    return f"{states} {origin.get(translator or '', 'as given, taken to accept the bad behaviours')}"


def _escape_text(outcome: Outcome) -> str:
    if outcome.escape is None:
        return "no simulated run left that box, but this could not be proved"
    step, axis, value = outcome.escape
    where = f"{outcome.claim.system.states[axis]} = {value:.6g} at step {step}"
    return f"runs do leave that box ({where}), and nothing is proved about those runs"


def _obstacles(outcome: Outcome) -> Iterator[Fact]:
    journal, claim = outcome.journal, outcome.claim
    if _never_ran(outcome):
        yield from (("stopped", note) for note in journal.notes[:1])
        return
    limit = f"the time limit of {outcome.options.timeout:g} s ran out"
    yield "stopped", limit if outcome.timed_out else "every strategy that the options allow has been tried"
    if journal.standing is None:
        yield "blocked", "no bounded working box was found" + " in that time" * outcome.timed_out
    else:
        box, cells, obstacles = journal.standing
        yield "working box", f"{short_box_text(box, claim)}, in {counted(cells, 'cell')}"
        for target, count, around in obstacles:
            verb = "is possible from" if target in (EXIT, UNDEFINED) else "stays live on"
            where = f"{counted(count, 'cell')} within {short_box_text(around, claim)}"
            yield "blocked", f"{target_text(target, outcome.automaton)} {verb} {where}"
    if journal.trials:
        tally = Counter(trial.status for trial in journal.trials)
        yield (
            "tried",
            f"{counted(len(journal.trials), 'certificate')}: "
            + ", ".join(f"{n} {s}" for s, n in tally.items()),
        )
    if best := journal.closest_failure:
        where = f"{target_text(best.target, outcome.automaton)}: {shape_text(best.shape, best.degree)}"
        yield (
            "best margin",
            _NO_MARGIN if best.status is Status.NO_MARGIN else f"{best.margin:.2g} for {where}",
        )
    details = {t.status: t.detail for t in journal.trials if t.detail and t.status is not Status.FOUND}
    yield from (("note", f"{status}: {detail}") for status, detail in details.items())
    yield from (("note", note) for note in journal.notes[:_MOST_NOTES])
