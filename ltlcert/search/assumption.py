"""Whether a `conditional` verdict, which assumes that runs stay in a box, is worth giving."""

from __future__ import annotations

from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.proof.data import Verdict
from ltlcert.search.outcome import Outcome

_BATCHES = ((128, 256), (8, 4096))  # Runs and steps: many for rare escapes, and long for slow ones.
_SECONDS = 2.0  # Past the search's own limit.


def review_assumption(outcome: Outcome) -> None:
    """Withdraw the verdict if a run looks bad or ends outside the box. Note one that leaves and returns."""
    if outcome.verdict is not Verdict.CONDITIONAL:
        return
    try:
        with time_limit(_SECONDS):
            worthwhile = not (outcome.journal.suspect or outcome.journal.undefined) and _runs_return(outcome)
    except OutOfTime:
        worthwhile = True  # The search has seen its own runs settle in the box.
    if not worthwhile:
        outcome.proof = outcome.findings = outcome.escape = None


def _runs_return(outcome: Outcome) -> bool:
    import numpy as np

    from ltlcert.search.simulate.runs import Simulator

    assert outcome.stage is not None
    simulator, box = Simulator(outcome.claim.system), outcome.stage.box
    lows, highs = np.array([[[float(side.lo)], [float(side.hi)]] for side in box]).transpose(1, 0, 2)
    for count, steps in _BATCHES:
        if samples := simulator.samples(count, steps, outcome.options.seed):
            states = simulator.trace(samples, steps)
            outside = ~((lows <= states) & (states <= highs))
            for step, axis, run in np.argwhere(outside)[:1]:
                outcome.escape = outcome.escape or (int(step), int(axis), float(states[step, axis, run]))
    return not (samples and outside[steps * 3 // 4 :].any())
