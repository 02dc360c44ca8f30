"""The strategy that pushes enclosures forward until the automaton's verdict is settled, or they repeat."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from ltlcert.geometry.rounding import from_float
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.proof.data import Escape, Lead, Loop
from ltlcert.kernel.rules.rays import UnboundedBox
from ltlcert.kernel.rules.replay import Strand, merged
from ltlcert.search.enclose.widening import grow, stretch
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.task import Task

_LONGEST_ZONOTOPE = 2048


def follow(
    task: Task,
    lead: Lead,
    horizon: int,
    period: int,
    blurred: Sequence[float],
    handover: Callable[[Lead, list[Strand]], Strategy] | None = None,
) -> Strategy:
    """Push the enclosures of `lead` for up to `horizon` steps.

    A loop of a multiple of `period` steps is tried now and then, unless `period` is 0, and `handover` is
    then offered the strands. An enclosure wider than `blurred` ends the strategy, or for one run restarts it
    with more bits.
    """
    replay = task.replay
    strands = replay.begin(lead)
    checkpoint = max(len(replay.run.prefix) if replay.run else 0, 4 if lead.zonotope else 0)
    for step in range(horizon + 1):
        sunk = any(not strand.states.isdisjoint(replay.automaton.sinks) for strand in strands)
        if sunk or not strands:
            if sunk == replay.certain:
                yield task.proof(replace(lead, steps=step), None)
            break
        if len(strands) > 1 and task.behaviour.diverges and step > 64:
            break  # If one enclosure for all runs found no unbounded box, many won't either.
        boxes = [strand.enclosure.region.box for strand in strands]
        if any(
            side.radius > 2**1000 or float(side.radius) > most
            for box in boxes
            for side, most in zip(box, blurred)
        ):
            break
        if period and step == checkpoint:
            checkpoint = 2 * step if lead.zonotope else step + 1 + step // 2
            if loop := (yield from _closed(task, strands, step, period)):
                yield task.proof(replace(lead, steps=step), loop)
                return
            if not lead.zonotope and (escape := (yield from _escaping(task, strands))):
                yield task.proof(replace(lead, steps=step), escape)
                return
            if handover is not None:
                yield from handover(replace(lead, steps=step), strands)
        if len(strands[0].enclosure.driven) > _LONGEST_ZONOTOPE:
            return
        strands = replay.advance(strands, step)
        yield _cost(task, strands)
    else:
        return
    if replay.certain and not sunk and 4 * lead.bits <= limits.PRECISION_BITS and lead.bits < 8 * step:
        yield Fork(
            "witness", follow(task, replace(lead, bits=4 * lead.bits), horizon, period, blurred), price=2
        )


def _closed(task: Task, strands: list[Strand], step: int, period: int) -> Generator[float, None, Loop | None]:
    """A loop that settles the matter from `step` on, if one is found."""
    replay, start = task.replay, merged(strands)
    # A rotating set fits into itself only once it has shrunk for long enough.
    length = period * max(1, step // period) if start.zonotope else period
    overshoots: list[float] = []

    def image(box: Box) -> Box | None:
        widened = start.widened(box)
        circuit = widened and replay.circuit(widened, step, length)
        overshoots.append(_overshoot(circuit[1], box) if circuit else math.inf)
        if not circuit or replay.accepts(strands, circuit[0]) != replay.certain or overshoots[-1] == math.inf:
            return None
        stalled = length > 8 and len(overshoots) > 2 and overshoots[-1] > max(1.0, 0.8 * overshoots[-2])
        return None if stalled else circuit[1]

    tries, pace = (24, 3) if length <= 8 else (6, 6)
    box = grow(start.core.box, image, task.landmarks, tries, pace)
    yield len(overshoots) * (length * _cost(task, strands[:1]) + 1e-4)
    return None if box is None else Loop(box, length)


def _overshoot(needed: Box, box: Box) -> float:
    """How many times wider than `box` its image is, at worst."""
    if any(side.radius > 2**100 for side in needed):
        return math.inf
    return max(float(a.radius) / (float(b.radius) + 1e-100) for a, b in zip(needed, box))


def _escaping(task: Task, strands: list[Strand]) -> Generator[float, None, Escape | None]:
    """An unbounded box that settles the matter, if the strands have gone far and one is found."""
    replay, start = task.replay, merged(strands)
    box = start.region.box
    if all(max(-side.lo, side.hi) <= 2 * from_float(usual) for side, usual in zip(box, task.simulator.scale)):
        return None
    for period in (1, 2):
        unbounded = UnboundedBox.around(box)
        for attempt in range(8):
            letters, end = replay.flight(unbounded, period, start.bits)
            yield 6 * period * task.step_cost
            if replay.accepts(strands, letters) != replay.certain:
                break
            if unbounded.holds(end):
                return Escape(unbounded, period)
            unbounded = stretch(unbounded, end, give_up=attempt >= 4)
    return None


def _cost(task: Task, strands: Sequence[Strand]) -> float:
    switches = 1 + 2 * (len(task.system.polynomials) / task.system.dimension - 1)
    entries = sum(len(p.variables) for p in task.system.polynomials)
    total, image = 2e-5, task.step_cost * (1.5 if task.degree == 1 else 3)  # Wide boxes are slow to bound.
    for _, enclosure in strands:
        generators = len(enclosure.driven) + len(enclosure.others)
        linear = (
            (1e-4 + (2 + generators) * 4e-7 * (entries + 4 * task.system.dimension))
            * enclosure.zonotope
            * switches
        )
        total += (image + linear) * (1 + enclosure.bits / 512)
    # The more states there are, the less else there is to try.
    return total if task.replay.run else total / min(4, max(1, task.system.dimension - 1))
