"""How a quantity at some step of a run depends on the run's start and on each of its inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ltlcert.kernel.clock import tick
from ltlcert.search.simulate.numeric import Array, Stepper

_MOST_NUMBERS = 1_000_000  # in the Jacobians that are held at once


class Pull(NamedTuple):
    """A quantity at one step, by its slopes in that step's states and perhaps its inputs."""

    step: int
    slope: Array


def adjoint(step: Stepper, states: Array, inputs: Array, pulls: Sequence[Pull]) -> tuple[Array, Array]:
    """For one run, with a row for each step: each pull's slopes in the start, and in every input."""
    n, last = states.shape[1], max(pull.step for pull in pulls)
    slopes, by_input = np.zeros((len(pulls), n)), np.zeros((len(pulls), *inputs.shape))

    def join(t: int) -> None:
        for k, (own, slope) in enumerate(pulls):
            if own == t:
                slopes[k] = slope[:n]
                if len(slope) > n:
                    by_input[k, t] = slope[n:]

    join(last)
    share = max(1, _MOST_NUMBERS // (n * step.system.first_node))
    with np.errstate(all="ignore"):
        for end in range(last, 0, -share):
            tick()
            first = max(0, end - share)
            jacobians = np.nan_to_num(step.jacobians(states[first:end].T, inputs[first:end].T))
            for t in reversed(range(first, end)):
                both = slopes @ jacobians[t - first]
                slopes[:], by_input[:, t] = both[:, :n], both[:, n:]
                join(t)
    return np.nan_to_num(slopes), np.nan_to_num(by_input)
