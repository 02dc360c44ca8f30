"""What the oracle has to say about a verdict."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from oracle import logic
from oracle.logic import Formula
from oracle.runs import STEPS, Run, entries, may_start, simulate, within, word
from oracle.systems import Domain, System
from oracle.terms import Frame, Term


class Question(NamedTuple):
    system: System
    labels: dict[str, Term]
    formula: Formula

    def outcomes(self, run: Run) -> set[float]:
        """The formula's truth on the run. On an undefined one, its truths for several ways to go on."""
        letters, undefined = word(run, self.labels)
        if undefined:
            ways = logic.continuations(self.formula)
            return {logic.truth(self.formula, letters + first, loop) for first, loop in ways}
        if run.loop is None:
            return {logic.truth(self.formula, letters, [dict.fromkeys(self.labels, 0)])}
        return {logic.truth(self.formula, letters[: run.loop], letters[run.loop :])}

    def refutation(self, runs: list[Run]) -> str | None:
        """Why the formula does not hold, if one of the runs shows that."""
        for run in runs:
            if -1 in self.outcomes(run):
                undefined = word(run, self.labels)[1]
                return f"a simulated run {'is undefined while it is open' if undefined else 'violates it'}"
        return None


def findings(question: Question, runs: list[Run], record: dict[str, Any]) -> Iterator[tuple[bool, str]]:
    """For a result's JSON: each fault with True, and each confirmation with False."""
    verdict = record["verdict"]
    if verdict == "conditional":
        runs = [run for run in runs if _stays(question.system, run, record["working_box"])]
    if verdict in ("holds", "conditional") and (reason := question.refutation(runs)):
        yield True, f"the verdict is {verdict}, but {reason}"
    if verdict == "violated":
        run = _replayed(question.system, record["counterexample"])
        if run is None or 1 in (outcomes := question.outcomes(run)):
            yield True, f"the counterexample is none: {record['counterexample']}"
        elif outcomes == {-1}:
            yield False, "counterexamples confirmed"
    if verdict == "unknown" and (breakdown := record["unknown"]["undefined"]):
        run = _replayed(question.system, breakdown | {"then_repeat": breakdown["inputs"][-1:]})
        if run is not None and word(run, question.labels)[1]:
            yield False, "undefined runs confirmed"
        elif run is None or _clearly_defined(question, run, breakdown["step"]):
            yield True, f"the undefined run is none: {breakdown}"


def _clearly_defined(question: Question, run: Run, step: int) -> bool:
    letters = word(run, question.labels)[0]
    return len(letters) > step and all(letters[step].values())


def _replayed(system: System, run: dict[str, Any]) -> Run | None:
    """None if it is no run of the system."""
    start = _frame(system.starts, run["initial"])
    first, then = ([_frame(system.inputs, own) for own in run[key]] for key in ("inputs", "then_repeat"))
    if may_start(system, start) and all(within(system.inputs, own) for own in first + then):
        return simulate(system, start, first, then or [{}], 4 * STEPS)
    return None


def _frame(domains: dict[str, Domain], named: dict[str, str]) -> Frame:
    values = {name: text if text.isidentifier() else Fraction(text) for name, text in named.items()}
    return {
        name: tuple(values[f"{name}[{i}]"] for i in range(domain.size)) if domain.size else values[name]
        for name, domain in domains.items()
    }


def _stays(system: System, run: Run, box: dict[str, list[str]]) -> bool:
    """Whether it certainly stays in the box for ever. Runs with modes are not judged."""
    sides = [[float(end if "inf" in end else Fraction(end)) for end in side] for side in box.values()]
    states = ({name: frame[name] for name in system.starts} for frame in run.frames)
    inside = (lo < x < hi for state in states for x, (lo, hi) in zip(entries(state), sides))
    return run.loop is not None and not system.modes and all(inside)
