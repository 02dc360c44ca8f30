"""Choosing working boxes."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ltlcert.model.interval import Box, Interval, closure, hull, inside, with_side
from ltlcert.model.region import Region
from ltlcert.model.rounding import from_float, shortest_between
from ltlcert.product.graph import Start
from ltlcert.product.tube import halved
from ltlcert.search.quest import Quest
from ltlcert.search.widening import grow


def ranges_box(quest: Quest, starts: Sequence[Start]) -> Box | None:
    """The model's ranges, widened to hold the starts, if every state has one."""
    hints = tuple(filter(None, quest.system.ranges))
    return (
        closure(hull([hints, *(s.region.box for s in starts)]))
        if len(hints) == quest.system.dimension
        else None
    )


def image_of(quest: Quest, box: Box) -> Box:
    """An enclosure of the box's image. Nonlinear maps get a tighter one from a few parts of the box."""
    system, inputs = quest.system, quest.replay.lasting_inputs
    whole = hull(system.image(Region(box), inputs))
    if inside(whole, box) or quest.degree == 1 or system.dimension > 4:
        return whole
    return hull(image for part in halved(Region(box), 4) for image in system.image(part, inputs))


def invariant_box(quest: Quest, seed: Box) -> Box | None:
    """A box around `seed` that holds its own image, and is not absurdly larger."""
    widths = [from_float(width) for width in quest.survey.widths]

    def image(box: Box) -> Box | None:
        sane = all(side.radius < 30 * max(width, own.radius) for side, width, own in zip(box, widths, seed))
        return image_of(quest, box) if sane else None

    return grow(seed, image, quest.landmarks, tries=30, pace=4)


def padded(quest: Quest, seed: Box, share: fmpq) -> Box:
    """`seed`, with `share` of its width added on each side, but not past a landmark that no step crosses."""
    sides = []
    for side, width in zip(seed, quest.survey.widths):
        pad = max(2 * side.radius, from_float(width) / 16) * share
        lo = shortest_between(side.lo - pad * 5 / 4, side.lo - pad)
        sides.append(Interval(lo, shortest_between(side.hi + pad, side.hi + pad * 5 / 4)))
    wide = tuple(sides)

    def nearest(axis: int, upper: bool) -> fmpq:
        marks, (lo, hi, _, _), own = quest.landmarks[axis], wide[axis], seed[axis]
        hint = quest.system.ranges[axis]
        marks = [mark for mark in marks if mark == 0 or (hint and mark in hint[:2])]
        if upper:
            return min([hi, *(mark for mark in marks if own.hi <= mark and own.lo < mark)])
        return max([lo, *(mark for mark in marks if mark <= own.lo)])

    box = tuple(Interval(nearest(axis, False), nearest(axis, True)) for axis in range(len(seed)))
    while box != wide:
        before = box
        for axis, need in enumerate(image_of(quest, box)):
            lo, hi = box[axis][:2]
            side = Interval(lo if need.lo >= lo else wide[axis].lo, hi if need.hi <= hi else wide[axis].hi)
            box = with_side(box, axis, side)
        if box == before:
            break
    return box


def tidy(quest: Quest, box: Box) -> Box:
    """A slightly larger box with short ends."""
    sides = []
    for side, width in zip(box, quest.survey.widths):
        play = from_float(width) / 64
        sides.append(
            Interval(shortest_between(side.lo - play, side.lo), shortest_between(side.hi, side.hi + play))
        )
    return tuple(sides)
