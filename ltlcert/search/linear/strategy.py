"""Double the horizon until the ranges of all runs prove the claim, or one extreme run refutes it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ltlcert.kernel.arithmetic.interval import Box, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import accepts_lasso
from ltlcert.kernel.proof.data import Lead, Proof, Verdict
from ltlcert.kernel.rules.affine import MOST_DOUBLINGS, MOST_NUMBERS
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.search.linear.extremes import extreme_samples
from ltlcert.search.linear.response import Response
from ltlcert.search.schedule.turns import Strategy
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample
from ltlcert.search.task import Task

_FIRST_HORIZON = 8  # A shorter one saves nothing.
_UNSTABLE_HORIZON = 2048  # Where the system isn't stable only bounded formulas gain, and few are longer.
_NEGLIGIBLE = 1e-9  # Once the state's bound times ‖A^T‖ is so small a share of it, doubling adds nothing.
_HUGE = 1e100  # One more squaring might overflow.
_MOST_RUNS = 64  # that are tried at each horizon


def affine_strategy(task: Task) -> Strategy:
    """For a system that `is_affine`."""
    simulator = task.simulator
    for response in _horizons(task):
        centres, radii = response.ranges(simulator.start_box)
        if not _accepted(task, response, simulator.start_box, centres, radii, 1, certain=False):
            yield task.proof(Lead(), response.rule)
            return
        for sample in islice(extreme_samples(simulator, response, centres, radii), _MOST_RUNS):
            if proof := _violation(task, response, sample):
                yield proof
                return
        yield 1e-3 + 2e-5 * response.horizon * len(response.outputs)


def affine_violation(task: Task, sample: Sample) -> Proof | None:
    """A proof that the sample's run violates the claim, if the rule shows it."""
    return next(filter(None, (_violation(task, response, sample) for response in _horizons(task))), None)


def _horizons(task: Task) -> Iterator[Response]:
    response = Response(task.simulator.step, task.replay.labels)
    for _ in range(MOST_DOUBLINGS):
        response.double()
        if not np.abs(response.power).max() < _HUGE or not _fits(task, response, response.horizon + 1):
            return
        if response.horizon >= _FIRST_HORIZON:
            yield response
            if response.shrink * response.gain < _NEGLIGIBLE:
                return
        if response.horizon == _UNSTABLE_HORIZON:
            moving = np.ix_(response.moving, response.moving)
            if np.abs(np.linalg.eigvals(response.power[moving])).max(initial=0.0) > 0.9:
                return


def _fits(task: Task, response: Response, steps: int) -> bool:
    return (len(response.outputs) + 1) * steps * (task.system.first_node + 1) <= MOST_NUMBERS


def _violation(task: Task, response: Response, sample: Sample) -> Proof | None:
    steps, start = response.horizon + len(sample.prefix) + len(sample.loop), point_box(sample.initial)
    if not _fits(task, response, steps):
        return None
    centres, radii = response.ranges(start, task.simulator.inputs([sample], steps)[:, :, 0])
    if not _accepted(task, response, start, centres, radii, len(sample.loop), certain=True):
        return None
    return Proof(task.claim, Verdict.VIOLATED, None, task.simulator.exact(sample), Lead(), response.rule)


def _accepted(
    task: Task, response: Response, start: Box, centres: Array, radii: Array, period: int, certain: bool
) -> bool:
    letters = response.letters(centres, radii)
    if not task.system.nodes_read(response.labels):
        letters[0] = letter_of(Region(start), response.labels)
    return accepts_lasso(task.replay.automaton, letters[:-period], letters[-period:], certain)
