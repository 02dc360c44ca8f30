"""The strategies that push enclosures forward until the automaton's verdict is settled, or they repeat."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ltlcert.geometry.rounding import from_float
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import Box, point_box
from ltlcert.kernel.rules.lead import Lead, Leg
from ltlcert.kernel.rules.product import Start
from ltlcert.search.enclose.hints import Costs, Hints
from ltlcert.search.enclose.planning import Planner
from ltlcert.search.schedule.traits import traits_of
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.task import Task

if TYPE_CHECKING:
    from ltlcert.search.simulate.numeric import Array

Handover = Callable[[Lead, list[Start]], Strategy]

_LONGEST_LEAD = 20_000
_SHORTEST_HORIZON = 512
_HANDOVERS = (8, 64, 512)
_FEW_GENERATORS, _MANY_GENERATORS = 14, 60  # For each state. More seldom help, and cost more.
_PER_SLOW_STEP = 2  # Generators for each step of the time constant. Errors that are boxed sooner wrap.
_RESOLUTION = 40  # Bits of the narrowest state's width that a zonotope keeps.
_DEPTH_PER_STATE, _MOST_DEPTH = 10, 24  # Halvings of the initial set.
_BOX_DEPTH = 8
_DIVERGING_BLUR = 1e6
_NEAR = (3e-2, 1e-4)  # Of a run's greatest distance from its limit: near enough for a loop, and far nearer.
_ROUNDING = 1e-10  # Of a state's usual size. A smaller distance may be an error of floats.


def enclosing(task: Task, handover: Handover | None = None) -> Strategy:
    """Boxes, which cost least. Then zonotopes, with ever more generators and parts of the initial set."""
    system, hints = task.system, _hints(task)
    n, wide = system.dimension, sum(bool(side.radius) for side in task.simulator.start_box)
    bits = _RESOLUTION + max(0, -math.floor(math.log2(min(hints.widths) / max(1.0, *hints.widths))))
    few, many = (Lead(generators=each * max(n, 4), bits=bits) for each in (_FEW_GENERATORS, _MANY_GENERATORS))
    affine = task.degree == 1 and not system.nodes and not system.tests
    depth = 0 if affine else min(_MOST_DEPTH, _DEPTH_PER_STATE * wide)

    def trying(settings: Lead, depth: int = 0, forks: bool = False) -> Strategy:
        if lead := (yield from Planner(task.replay, hints, settings, depth, forks).plan()):
            yield task.proof(lead, None)

    crowded, handovers = traits_of(task).many_states, []  # With many states, cells are a last resort.
    if handover is not None and hints.period:
        for settings, delay in ((Lead(), 0.05), (few, 0.1)):
            handovers.append(Fork("enclosures", _handing_over(task, hints, settings, handover), delay, 3))

    def zonotopes() -> Strategy:
        yield from trying(few)
        yield from handovers if crowded else ()
        yield Fork("enclosures", trying(many), price=3)
        if system.tests:
            yield Fork("enclosures", trying(few, depth, forks=True), price=2)
        if depth:
            lasting = min(max(few.generators, _PER_SLOW_STEP * hints.time_constant), many.generators)
            yield Fork("enclosures", trying(replace(few, generators=lasting), depth))
        if wide and n <= 3:
            yield Fork("enclosures", trying(Lead(), _BOX_DEPTH, forks=True), price=4)

    yield Fork("enclosures", trying(Lead()), price=2)
    yield Fork("enclosures", zonotopes(), delay=0.005)
    yield from () if crowded else handovers


def confirming(task: Task, settings: Lead, horizon: int, period: int, trace: Array | None = None) -> Strategy:
    """Follow the task's one run. Where its enclosures blur, start again with more bits.

    `trace` has the simulated run, with the shape (step, state), if it has settled on that period.
    """
    scale = [float(width) for width in task.simulator.scale]
    hints = Hints(horizon, period, scale, task.landmarks, blur=1e3 if period else 2.0**900, far=scale)
    if period and not settings.generators:
        hints = replace(hints, blur=1.0)
    if trace is not None:
        hints = _settling(hints, trace)
    planner = Planner(task.replay, hints, settings)
    if lead := (yield from planner.plan()):
        yield task.proof(lead, None)
    elif trace is not None and not settings.generators:
        return  # Boxes that blur on the way to a periodic orbit will hardly shrink on it.
    elif settings.bits < 8 * planner.reached < 8 * horizon and 4 * settings.bits <= limits.PRECISION_BITS:
        finer = replace(settings, bits=4 * settings.bits)
        yield Fork("witness", confirming(task, finer, horizon, period, trace), price=2)


def _settling(hints: Hints, trace: Array) -> Hints:
    """With where the run ends up, when it comes near, and how fast it then closes in."""
    last = len(trace) - 1
    ends = trace[[last - (last - step) % hints.period for step in range(len(trace))]]
    distances = (abs(trace - ends) / hints.widths).max(axis=1)
    levels = (max(share * distances.max(), _ROUNDING) for share in _NEAR)
    near, nearer = (int(max((distances > level).nonzero()[0], default=0)) for level in levels)

    def limit(step: int) -> Box | None:
        """None once the run is there. It may repeat exactly, and then a wider box need not return."""
        is_there = step > last or distances[step] <= _ROUNDING
        return None if is_there else point_box(map(from_float, ends[step]))

    time_constant = int((nearer - near) / math.log(_NEAR[0] / _NEAR[1]))
    return replace(hints, limit=limit, transient=near, time_constant=time_constant)


def _hints(task: Task) -> Hints:
    behaviour, automaton = task.behaviour, task.replay.automaton
    horizon = min(_LONGEST_LEAD, max(_SHORTEST_HORIZON, 3 * behaviour.horizon, 2 * automaton.size))
    limit = behaviour.box(behaviour.horizon) if behaviour.period == 1 else None
    return Hints(
        horizon=horizon,
        period=0 if traits_of(task).bounded_horizon else behaviour.period,
        widths=[float(width) for width in behaviour.widths],
        landmarks=task.landmarks,
        blur=_DIVERGING_BLUR if behaviour.diverges else 2.0,
        limit=lambda _: limit,
        far=[float(scale) for scale in task.simulator.scale] if behaviour.diverges else None,
        time_constant=min(horizon // 8, int(1 / behaviour.rates[0])),
        spread=behaviour.box_near,
    )


def _handing_over(task: Task, hints: Hints, settings: Lead, handover: Handover) -> Strategy:
    """Offer the enclosures of a few steps to the strategies that work on a product graph."""
    replay, costs = task.replay, Costs(task.system)
    roots = replay.begin(settings)
    parts = roots
    for step in range(1, _HANDOVERS[-1] + 1):
        parts = [after for part in parts if (after := replay.advance(part))]
        yield sum(costs.of_step(part.enclosure) for part in parts)
        if (
            any(hints.is_blurred(p.enclosure) or p.states & replay.automaton.sinks for p in parts)
            or not parts
        ):
            return
        if step in _HANDOVERS:
            starts = [Start(state, part.enclosure.region) for part in parts for state in sorted(part.states)]
            yield from handover(replace(settings, legs=(Leg(step),) * len(roots)), starts)
