"""Warnings that a verdict may say less than its user thinks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import islice

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, accepts_lasso
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.proof.data import Claim, Verdict
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.search.outcome import Outcome
from ltlcert.translation.semantics import truth_on_lasso
from ltlcert.translation.syntax import premises

_EVERYWHERE = Interval(fmpq(-(10**30)), fmpq(10**30))
_BATCHES = ((32, 64), (128, 256), (8, 4096))  # Runs and steps. Most premises are met in the first.
_SECONDS = 2.0  # A warning is not worth a longer wait.
_MOST_CASES = 200  # A label with more is hardly constant by mistake.


def add_warnings(outcome: Outcome) -> None:
    claim, seed = outcome.claim, outcome.options.seed
    with contextlib.suppress(OutOfTime, OverflowError, LimitError), time_limit(_SECONDS):
        if outcome.automaton is not None:
            outcome.warnings += tuple(_no_bad_word(claim, outcome.automaton))
        if not outcome.undefined:
            outcome.warnings += tuple(_constant_labels(claim))
        if outcome.verdict in (Verdict.HOLDS, Verdict.CONDITIONAL) and not isinstance(
            claim.requirement, Automaton
        ):
            for premise in _unmet(claim, list(dict.fromkeys(premises(claim.requirement))), seed):
                outcome.warnings += (
                    f"no simulated run meets the premise `{premise}`, so this may hold vacuously",
                )


def _no_bad_word(claim: Claim, bad: Automaton) -> Iterator[str]:
    if accepts_lasso(bad, [], [ANY_LETTER], certain=False):  # On unknown letters, every edge is possible.
        return
    if isinstance(claim.requirement, Automaton):
        why = "the automaton accepts no word" if bad.initial else "the automaton has no initial state"
    else:
        why = "the formula is true of every word"
    yield f"{why}, so this holds vacuously, whatever the model"


def _constant_labels(claim: Claim) -> Iterator[str]:
    system = claim.system
    everywhere = (_EVERYWHERE,) * system.dimension
    ranges = tuple(hint or _EVERYWHERE for hint in system.ranges)
    for name, label in claim.labels.items():
        for box, where in ((everywhere, ""), (ranges, " within the ranges")):
            if (truth := _constant_on(system, label, box)) is not None:
                yield f"the label `{name}` is {'true everywhere' if truth else 'empty'}{where}"
                break


def _constant_on(system: System, label: Condition, box: Box) -> bool | None:
    try:
        lifted = system.lift(Region(box), system.input_box, system.nodes_read([label]))
    except Undefined:
        return None
    truths = [truth for _, truth in islice(lifted.cases(label), _MOST_CASES)] if lifted else []
    return truths[0] if len(set(truths)) == 1 and len(truths) < _MOST_CASES else None


def _unmet(claim: Claim, waiting: list[Formula], seed: int) -> list[Formula]:
    """The premises that hold at no step of any simulated run, whose last half is taken to repeat."""
    if not waiting:
        return []
    import numpy as np

    from ltlcert.search.simulate.numeric import Gauge
    from ltlcert.search.simulate.runs import Simulator

    simulator, names = Simulator(claim.system), list(claim.labels)
    gauge = Gauge(list(claim.labels.values()), simulator.scale, claim.system)
    for count, steps in _BATCHES:
        samples = simulator.samples(count, steps, seed)
        if not samples:
            return []
        with np.errstate(all="ignore"):
            truths = [gauge(run) > 0 for run in simulator.trace(samples, steps).transpose(2, 1, 0)]
        for truth in {truth.tobytes(): truth for truth in truths}.values():
            word = [{name for name, holds in zip(names, letter) if holds} for letter in truth.T.tolist()]
            waiting = [
                p for p in waiting if not any(truth_on_lasso(p, word[: steps // 2], word[steps // 2 :]))
            ]
            if not waiting:
                return []
    return waiting
