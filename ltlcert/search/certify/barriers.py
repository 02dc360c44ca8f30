"""Barriers of the system alone: around the working box, and around equilibria that no run reaches."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.discharge import (
    INVARIANT,
    Invariant,
    Patch,
    check_invariant,
    invariant_constraints,
    invariant_duties,
)
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.product import ANYWHERE, EXIT
from ltlcert.kernel.rules.shape import BARRIER, Template
from ltlcert.search.certify.attempts import Attempt, Sparsity, attempts
from ltlcert.search.certify.backend import gamma_of, size_of, solve_all, with_facts
from ltlcert.search.certify.merging import Grain
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.journal import Trial
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.simulate.equilibria import outside_ball, speck
from ltlcert.search.simulate.numeric import Array

_LONGEST_ATTEMPT = 20.0  # Estimated seconds. A barrier is only a means, so it is not worth more.
_MOST_EQUILIBRIA = 8  # More than these are likely to be samples of a continuum.
_LEAST_CLEARANCE = 0.03  # Of the runs' widths. A barrier could hardly pass through a narrower gap.
_FAR = 10.0  # The clearance where no run was simulated.
_POCKETS = ((0.6, 0.9), (0.15, 0.5))  # The radii of the two balls, as shares of the clearance.
_SEVERAL_STATES = 4  # From here on, a condition for each face of the box is most of a program.
_ELLIPSOIDS = 3  # Each has another γ.
_INSCRIBED = 0.9  # The squared radius of a ball that is inside the unit box even once it is rounded.
_AWAY = fmpq(4)  # The γ away from an excluded equilibrium. Where B < 0, a larger γ asks for less.

Search = Generator[float, None, Invariant | None]


class _Pocket(NamedTuple):
    """Around an equilibrium: the ball that the barrier must exclude, and the larger one in which γ < 1."""

    excluded: Inequality
    surrounding: Inequality


def confining(working: WorkingBox) -> Search:
    """Search for a barrier that keeps runs inside the working box.

    Among several states an ellipsoid inside the box's inscribed ball comes first. It needs no condition on
    the faces, so its program is one matrix inequality for each branch, with a row for each state and node.
    """
    box, x = working.setting.box, variables(0, working.task.system.dimension)
    ranked = [(attempt, False) for attempt in _attempts(working)]
    if len(box) >= _SEVERAL_STATES and all(side.radius for side in box) and _has_room(working):
        quadratic = (a for a, _ in ranked if (a.degree, a.effort, a.sparsity) == (2, 0, Sparsity.DENSE))
        ranked = [*((attempt, True) for attempt in islice(quadratic, _ELLIPSOIDS)), *ranked]
    for attempt, ellipsoid in ranked:
        if working.idle or EXIT not in working.product.targets():
            break
        working.task.journal.say(f"barrier around the working box: degree {attempt.degree}")
        draft = Invariant(x[0], gamma_of(working.task, attempt.gamma), True, (), ellipsoid=ellipsoid)
        wishes = [Obligation("the ball is not left", _corners(box), (Term(ONE, INVARIANT, x),), True)]
        if invariant := (yield from _solved(working, attempt, draft, wishes if ellipsoid else [])):
            return invariant
    return None


def _has_room(working: WorkingBox) -> bool:
    """Whether the corners of the starts' boxes lie in the box's inscribed ball."""

    def reach(start: Box) -> fmpq:
        sides = zip(start, working.setting.box)
        return sum((((abs(a.middle - b.middle) + a.radius) / b.radius) ** 2 for a, b in sides), ZERO)

    return all(float(reach(start.region.box)) < _INSCRIBED for start in working.starts)


def _corners(box: Box) -> Region:
    """The part of the box that is outside its inscribed ball."""
    centre, radii = np.array([(float(side.middle), float(side.radius)) for side in box]).T
    return Region(box, (outside_ball(centre, radii, _INSCRIBED),))


def excluding(working: WorkingBox, rest: Array) -> Search:
    """Search for a barrier between the runs and an equilibrium.

    B(x) ≥ γ·B(f(x)) needs γ < 1 at an equilibrium where B > 0, and γ > 1 at one where B < 0. So γ is
    patched in a ball around the equilibrium.
    """
    region, x = _region(working), variables(0, len(rest))
    for attempt in _attempts(working):
        for pocket in _pockets(working, rest):
            ball = region.cut(pocket.excluded)
            if working.idle or ball is None or not _blocks(working, rest):
                return None
            working.task.journal.say(f"barrier around an equilibrium: degree {attempt.degree}")
            gamma = gamma_of(working.task, attempt.gamma)
            draft = Invariant(x[0], _AWAY, False, (), Patch(pocket.surrounding, 1 / gamma))
            wish = Obligation("the equilibrium is excluded", ball, (Term(ONE, INVARIANT, x),), True)
            if invariant := (yield from _solved(working, attempt, draft, [wish])):
                return invariant
    return None


def obstructions(working: WorkingBox) -> list[Array]:
    """The equilibria that lie on an accepting cycle of the working's graph, far from every simulated run."""
    rests = list(working.rests.T) if working.rests.shape[1] <= _MOST_EQUILIBRIA else []
    return [rest for rest in rests if _blocks(working, rest) and _clearance(working, rest) > _LEAST_CLEARANCE]


def _blocks(working: WorkingBox, rest: Array) -> bool:
    cells = {cell for cycle in working.product.cycles for _, cell in cycle} - {ANYWHERE}
    partition = working.abstraction.partition
    near = partition.meeting(Region(speck(rest, working.setting.box)))
    return not cells.isdisjoint(near)


def _clearance(working: WorkingBox, rest: Array) -> float:
    behaviour = working.task.behaviour
    distances = np.linalg.norm((behaviour.points - rest[:, None]) / behaviour.widths[:, None], axis=0)
    return float(distances.min(initial=_FAR))


def _pockets(working: WorkingBox, rest: Array) -> Iterator[_Pocket]:
    clearance, widths = _clearance(working, rest), working.task.behaviour.widths
    for inner, outer in _POCKETS:
        yield _Pocket(
            *(outside_ball(rest, widths, (share * clearance) ** 2).negation for share in (inner, outer))
        )


def _attempts(working: WorkingBox) -> Iterator[Attempt]:
    size = size_of(working.task)
    plain = replace(working.task.options, template=Template.SEPARABLE, k=0, degree=None, gamma=None)
    for _, attempt in attempts(plain, size, terminal=True):
        uniform = attempt.grain is Grain.WHOLE and not attempt.gamma.local and any(attempt.gamma)
        if uniform and attempt.seconds(size, 3) < _LONGEST_ATTEMPT:
            yield attempt


def _region(working: WorkingBox) -> Region:
    return Region(working.setting.box, invariant_constraints(working.invariants))


def _solved(working: WorkingBox, attempt: Attempt, draft: Invariant, wishes: list[Obligation]) -> Search:
    """The draft with a barrier and witnesses that pass the exact check. `wishes` only steer the solver."""
    duties = with_facts(
        working, attempt, invariant_duties(working.setting, working.starts, _region(working), draft)
    )
    found = None
    with closing(solve_all(working.task, [(attempt, duties + wishes)])) as events:
        for event in events:
            if isinstance(event, float):
                yield event
                if working.idle:
                    return None
            else:
                found = event[1]
    assert found is not None
    if draft.confining:
        working.task.journal.trials.append(
            Trial(EXIT, BARRIER, attempt.degree, found.status, found.margin, found.detail)
        )
    if found.status is not Status.FOUND:
        return None
    invariant = replace(
        draft, barrier=found.components[INVARIANT], evidence=evidence_for(duties, found.witnesses)
    )
    try:
        check_invariant(working.setting, working.starts, _region(working), invariant)
    except Rejected:
        return None
    return invariant
