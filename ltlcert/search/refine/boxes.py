"""Choosing working boxes."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ltlcert.geometry.rounding import from_float, shortest_between
from ltlcert.kernel.arithmetic.interval import Box, Interval, closure, hull, inside, with_side
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.product import Start
from ltlcert.kernel.rules.tube import halved
from ltlcert.search.enclose.widening import grow
from ltlcert.search.task import Task


def ranges_box(task: Task, starts: Sequence[Start]) -> Box | None:
    """The model's ranges, widened to hold the starts, if every state has one."""
    hints = tuple(filter(None, task.system.ranges))
    return (
        closure(hull([hints, *(s.region.box for s in starts)]))
        if len(hints) == task.system.dimension
        else None
    )


def image_of(task: Task, box: Box) -> Box:
    """An enclosure of the box's image. Nonlinear maps get a tighter one from a few parts of the box."""
    system, inputs = task.system, task.replay.lasting_inputs
    whole = hull(system.image(Region(box), inputs))
    if inside(whole, box) or task.degree == 1 or system.dimension > 4:
        return whole
    return hull(image for part in halved(Region(box), 4) for image in system.image(part, inputs))


def invariant_box(task: Task, seed: Box) -> Box | None:
    """A box around `seed` that holds its own image, and is not absurdly larger."""
    widths = [from_float(width) for width in task.behaviour.widths]

    def image(box: Box) -> Box | None:
        sane = all(side.radius < 30 * max(width, own.radius) for side, width, own in zip(box, widths, seed))
        return image_of(task, box) if sane else None

    return grow(seed, image, task.landmarks, tries=30, pace=4)


def padded(task: Task, seed: Box, share: fmpq) -> Box:
    """`seed`, with `share` of its width added on each side, but not past a landmark that no step crosses."""
    sides = []
    for side, width in zip(seed, task.behaviour.widths):
        pad = max(2 * side.radius, from_float(width) / 16) * share
        lo = shortest_between(side.lo - pad * 5 / 4, side.lo - pad)
        sides.append(Interval(lo, shortest_between(side.hi + pad, side.hi + pad * 5 / 4)))
    wide = tuple(sides)

    def nearest(axis: int, upper: bool) -> fmpq:
        marks, (lo, hi, _, _), own = task.landmarks[axis], wide[axis], seed[axis]
        hint = task.system.ranges[axis]
        marks = [mark for mark in marks if mark == 0 or (hint and mark in hint[:2])]
        if upper:
            return min([hi, *(mark for mark in marks if own.hi <= mark and own.lo < mark)])
        return max([lo, *(mark for mark in marks if mark <= own.lo)])

    box = tuple(Interval(nearest(axis, False), nearest(axis, True)) for axis in range(len(seed)))
    while box != wide:
        before = box
        for axis, need in enumerate(image_of(task, box)):
            lo, hi = box[axis][:2]
            side = Interval(lo if need.lo >= lo else wide[axis].lo, hi if need.hi <= hi else wide[axis].hi)
            box = with_side(box, axis, side)
        if box == before:
            break
    return box


def tidy(task: Task, box: Box) -> Box:
    """A slightly larger box with short ends."""
    sides = []
    for side, width in zip(box, task.behaviour.widths):
        play = from_float(width) / 64
        sides.append(
            Interval(shortest_between(side.lo - play, side.lo), shortest_between(side.hi, side.hi + play))
        )
    return tuple(sides)
