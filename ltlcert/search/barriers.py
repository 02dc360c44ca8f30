"""Barriers of the system alone: around the working box, and around equilibria that no run reaches."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ltlcert.certificates.obligation import Obligation, Term
from ltlcert.certificates.shape import BARRIER, Template
from ltlcert.model.conditions import Inequality
from ltlcert.model.polynomial import ONE, variables
from ltlcert.model.region import Region
from ltlcert.product.graph import ANYWHERE, EXIT
from ltlcert.proof.checker import (
    INVARIANT,
    Rejected,
    check_invariant,
    invariant_constraints,
    invariant_duties,
)
from ltlcert.proof.data import Invariant, Patch
from ltlcert.search.attempts import Attempt, attempts
from ltlcert.search.backend import gamma_of, size_of, solve_all
from ltlcert.search.equilibria import outside_ball, speck
from ltlcert.search.frame import Frame
from ltlcert.search.journal import Trial
from ltlcert.search.merging import Grain
from ltlcert.search.numeric import Array
from ltlcert.solvers.outcome import Status

_LONGEST_ATTEMPT = 20.0
_MOST_EQUILIBRIA = 8
_AWAY = fmpq(4)  # The γ away from an excluded equilibrium. Where B < 0, a larger γ asks for less.

Search = Generator[float, None, Invariant | None]


class _Pocket(NamedTuple):
    """Around an equilibrium: the ball that the barrier must exclude, and the larger one in which γ < 1."""

    excluded: Inequality
    surrounding: Inequality


def confining(frame: Frame) -> Search:
    """Search for a barrier that keeps runs inside the frame's box."""
    for attempt in _attempts(frame):
        if frame.idle or EXIT not in frame.product.targets():
            break
        frame.quest.journal.say(f"barrier around the working box: degree {attempt.degree}")
        draft = Invariant(variables(0, 1)[0], gamma_of(frame.quest, attempt.gamma), True, ())
        if invariant := (yield from _solved(frame, attempt, draft, [])):
            return invariant
    return None


def excluding(frame: Frame, rest: Array) -> Search:
    """Search for a barrier between the runs and an equilibrium.

    B(x) ≥ γ·B(f(x)) needs γ < 1 at an equilibrium where B > 0, and γ > 1 at one where B < 0. So γ is
    patched in a ball around the equilibrium.
    """
    region, x = _region(frame), variables(0, len(rest))
    for attempt in _attempts(frame):
        for pocket in _pockets(frame, rest):
            ball = region.cut(pocket.excluded)
            if frame.idle or ball is None or not _blocks(frame, rest):
                return None
            frame.quest.journal.say(f"barrier around an equilibrium: degree {attempt.degree}")
            gamma = gamma_of(frame.quest, attempt.gamma)
            draft = Invariant(x[0], _AWAY, False, (), Patch(pocket.surrounding, 1 / gamma))
            wish = Obligation("the equilibrium is excluded", ball, (Term(ONE, INVARIANT, x),), True)
            if invariant := (yield from _solved(frame, attempt, draft, [wish])):
                return invariant
    return None


def obstructions(frame: Frame) -> list[Array]:
    """The equilibria that lie on an accepting cycle of the frame's graph, far from every simulated run."""
    rests = list(frame.rests.T) if frame.rests.shape[1] <= _MOST_EQUILIBRIA else []
    return [rest for rest in rests if _blocks(frame, rest) and _clearance(frame, rest) > 0.03]


def _blocks(frame: Frame, rest: Array) -> bool:
    cells = {cell for cycle in frame.product.cycles for _, cell in cycle} - {ANYWHERE}
    partition = frame.abstraction.partition
    near = partition.meeting(speck(rest, frame.setting.box))
    return not cells.isdisjoint(near)


def _clearance(frame: Frame, rest: Array) -> float:
    survey = frame.quest.survey
    distances = np.linalg.norm((survey.points - rest[:, None]) / survey.widths[:, None], axis=0)
    return float(distances.min(initial=10.0))


def _pockets(frame: Frame, rest: Array) -> Iterator[_Pocket]:
    clearance, widths = _clearance(frame, rest), frame.quest.survey.widths
    for inner, outer in ((0.6, 0.9), (0.15, 0.5)):
        yield _Pocket(
            *(outside_ball(rest, widths, (share * clearance) ** 2).negation for share in (inner, outer))
        )


def _attempts(frame: Frame) -> Iterator[Attempt]:
    size = size_of(frame.quest)
    plain = replace(frame.quest.options, template=Template.SEPARABLE, k=0, degree=None, gamma=None)
    for _, attempt in attempts(plain, size, terminal=True):
        uniform = attempt.grain is Grain.WHOLE and not attempt.gamma.local and any(attempt.gamma)
        if uniform and attempt.seconds(size, 3) < _LONGEST_ATTEMPT:
            yield attempt


def _region(frame: Frame) -> Region:
    return Region(frame.setting.box, invariant_constraints(frame.invariants))


def _solved(frame: Frame, attempt: Attempt, draft: Invariant, wishes: list[Obligation]) -> Search:
    """The draft with a barrier and witnesses that pass the exact check. `wishes` only steer the solver."""
    duties = invariant_duties(frame.setting, frame.starts, _region(frame), draft)
    found = None
    with closing(solve_all(frame.quest, [(attempt, duties + wishes)])) as events:
        for event in events:
            if isinstance(event, float):
                yield event
            else:
                found = event[1]
    assert found is not None
    if draft.confining:
        frame.quest.journal.trials.append(
            Trial(EXIT, BARRIER, attempt.degree, found.status, found.margin, found.detail)
        )
    if found.status is not Status.FOUND:
        return None
    invariant = replace(draft, barrier=found.components[INVARIANT], witnesses=found.witnesses[: len(duties)])
    try:
        check_invariant(frame.setting, frame.starts, _region(frame), invariant)
    except Rejected:
        return None
    return invariant
