"""The lane that pushes enclosures forward until the automaton's verdict is settled, or they repeat."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from ltlcert.base import limits
from ltlcert.model.interval import Box
from ltlcert.model.rounding import from_float
from ltlcert.product.rays import Expanse
from ltlcert.proof.data import Escape, Lead, Loop
from ltlcert.proof.replay import Strand, merged
from ltlcert.search.lanes import Fork, Lane
from ltlcert.search.quest import Quest
from ltlcert.search.widening import grow, stretch

_LONGEST_ZONOTOPE = 2048


def follow(
    quest: Quest,
    lead: Lead,
    horizon: int,
    period: int,
    blurred: Sequence[float],
    handover: Callable[[Lead, list[Strand]], Lane] | None = None,
) -> Lane:
    """Push the enclosures of `lead` for up to `horizon` steps.

    A loop of a multiple of `period` steps is tried now and then, unless `period` is 0, and `handover` is
    then offered the strands. An enclosure wider than `blurred` ends the lane, or for one run restarts it
    with more bits.
    """
    replay = quest.replay
    strands = replay.begin(lead)
    checkpoint = max(len(replay.run.prefix) if replay.run else 0, 4 if lead.zonotope else 0)
    for step in range(horizon + 1):
        sunk = any(not strand.states.isdisjoint(replay.automaton.sinks) for strand in strands)
        if sunk or not strands:
            if sunk == replay.certain:
                yield quest.proof(replace(lead, steps=step), None)
            break
        if len(strands) > 1 and quest.survey.diverges and step > 64:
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
            if loop := (yield from _closed(quest, strands, step, period)):
                yield quest.proof(replace(lead, steps=step), loop)
                return
            if not lead.zonotope and (escape := (yield from _escaping(quest, strands))):
                yield quest.proof(replace(lead, steps=step), escape)
                return
            if handover is not None:
                yield from handover(replace(lead, steps=step), strands)
        if len(strands[0].enclosure.driven) > _LONGEST_ZONOTOPE:
            return
        strands = replay.advance(strands, step)
        yield _cost(quest, strands)
    else:
        return
    if replay.certain and not sunk and 4 * lead.bits <= limits.PRECISION_BITS and lead.bits < 8 * step:
        yield Fork(
            "witness", follow(quest, replace(lead, bits=4 * lead.bits), horizon, period, blurred), price=2
        )


def _closed(
    quest: Quest, strands: list[Strand], step: int, period: int
) -> Generator[float, None, Loop | None]:
    """A loop that settles the matter from `step` on, if one is found."""
    replay, start = quest.replay, merged(strands)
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
    box = grow(start.core.box, image, quest.landmarks, tries, pace)
    yield len(overshoots) * (length * _cost(quest, strands[:1]) + 1e-4)
    return None if box is None else Loop(box, length)


def _overshoot(needed: Box, box: Box) -> float:
    """How many times wider than `box` its image is, at worst."""
    if any(side.radius > 2**100 for side in needed):
        return math.inf
    return max(float(a.radius) / (float(b.radius) + 1e-100) for a, b in zip(needed, box))


def _escaping(quest: Quest, strands: list[Strand]) -> Generator[float, None, Escape | None]:
    """An unbounded box that settles the matter, if the strands have gone far and one is found."""
    replay, start = quest.replay, merged(strands)
    box = start.region.box
    if all(
        max(-side.lo, side.hi) <= 2 * from_float(usual) for side, usual in zip(box, quest.simulator.scale)
    ):
        return None
    for period in (1, 2):
        expanse = Expanse.around(box)
        for attempt in range(8):
            letters, end = replay.flight(expanse, period, start.bits)
            yield 6 * period * quest.step_cost
            if replay.accepts(strands, letters) != replay.certain:
                break
            if expanse.holds(end):
                return Escape(expanse, period)
            expanse = stretch(expanse, end, give_up=attempt >= 4)
    return None


def _cost(quest: Quest, strands: Sequence[Strand]) -> float:
    switches = 1 + 2 * (len(quest.system.polynomials) / quest.system.dimension - 1)
    entries = sum(len(p.variables) for p in quest.system.polynomials)
    total, image = 2e-5, quest.step_cost * (1.5 if quest.degree == 1 else 3)  # Wide boxes are slow to bound.
    for _, enclosure in strands:
        generators = len(enclosure.driven) + len(enclosure.others)
        linear = (
            (1e-4 + (2 + generators) * 4e-7 * (entries + 4 * quest.system.dimension))
            * enclosure.zonotope
            * switches
        )
        total += (image + linear) * (1 + enclosure.bits / 512)
    # The more states there are, the less else there is to try.
    return total if quest.replay.run else total / min(4, max(1, quest.system.dimension - 1))
