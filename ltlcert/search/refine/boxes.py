"""Choosing working boxes."""

from __future__ import annotations

import contextlib
from math import isqrt
from typing import NamedTuple

from flint import fmpq

from ltlcert.geometry.halving import halved
from ltlcert.geometry.rounding import from_float, shortest_between
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull, inside, with_side
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.rules.stage import Face
from ltlcert.search.enclose.widening import grow
from ltlcert.search.refine.origin import Origin
from ltlcert.search.task import Task

IMAGES_PER_BET = 12
"""About how many images it takes to choose one box."""

_PADDINGS = (fmpq(1, 2), fmpq(1, 8), fmpq(3))  # Of the runs' width: room for wrapping, then tight, then wide.
_NEXT_BET = 0.15  # Seconds between one box and the next, so that an easy problem builds only the first.
_MOST_GROWTH = 30  # A box this many times wider than the runs says nothing about them.
_HALVED_UP_TO = 4  # States. With more, a few halvings don't tighten an image.


class Bet(NamedTuple):
    """A working box. The less likely it is to serve, the later it starts and the more its turns cost."""

    box: Box
    delay: float = 0.0
    price: float = 1.0
    refinement_price: float = 1.0
    assumed: bool = False
    endless: tuple[Face, ...] = ()
    at_once: bool = False
    """Whether its graph is built before any simulation, since the labels alone may settle the matter."""


def closed_ranges(origin: Origin) -> Box | None:
    """The model's ranges, if they hold their own image."""
    ranges = origin.ranges
    image = ranges and image_of(origin.task, ranges)
    return ranges if ranges and image and inside(image, ranges) else None


def open_ranges(origin: Origin) -> list[Bet]:
    """The model's ranges, if they don't hold their own image. Runs that leave them make it a last resort."""
    ranges, seen = origin.ranges, origin.task.behaviour.box()
    if ranges is None or closed_ranges(origin):
        return []
    if seen is not None and inside(seen, ranges):
        return [Bet(ranges, delay=0.5, price=4)]
    return [Bet(ranges, delay=3.0, price=4, assumed=True)] if origin.may_assume(ranges) else []


def endless_boxes(origin: Origin) -> list[Bet]:
    """For runs that never settle, a box that is open where they drift. Failing that, one that is all open."""
    task, drifting = origin.task, origin.drifting
    seen = [
        origin.starts[0].region.box[axis] if axis in drifting else Interval(from_float(lo), from_float(hi))
        for axis, (lo, hi) in enumerate(task.behaviour.extent(origin.lead.steps))
    ]
    box = origin.around(padded(task, tidy(task, origin.around(tuple(seen))), _PADDINGS[0]))
    bets = [Bet(box, endless=_faces(drifting))] if drifting else []
    if drifting != task.continuous:
        bets.append(Bet(box, delay=0.2, price=4, refinement_price=6, endless=_faces(task.continuous)))
    return bets


def _faces(axes: list[int]) -> tuple[Face, ...]:
    return tuple(Face(axis, upper) for axis in axes for upper in (False, True))


def likely_boxes(origin: Origin) -> list[Bet]:
    """Boxes around the simulated runs, led by one that holds its own image if that is found."""
    task = origin.task
    seen = task.behaviour.box(origin.lead.steps)
    if seen is None:
        return []
    seed, taken = origin.around(tidy(task, origin.around(seen))), closed_ranges(origin)
    closed = invariant_box(task, seed)
    wider = (origin.around(padded(task, seed, share)) for share in _paddings(task))
    boxes = dict.fromkeys(filter(None, (closed, *wider)))
    step = 3 if closed or taken else 0.75  # Beside a box that no run leaves, the others are long shots.
    # Refinement finds what runs reach in any box that is large enough, so one box does for it.
    return [
        Bet(box, _NEXT_BET * rank, 1 + step * rank, refinement_price=max(1, 3 * rank))
        for rank, box in enumerate((box for box in boxes if box != taken), taken is not None)
    ]


def _paddings(task: Task) -> tuple[fmpq, ...]:
    """With many states the proof will be an ellipsoid, and one around a box reaches √n times as far."""
    count = len(task.free)
    return _PADDINGS if count < _HALVED_UP_TO else (fmpq(max(3, isqrt(count) + 1)), *_PADDINGS[:2])


def image_of(task: Task, box: Box) -> Box | None:
    """An enclosure of the box's image, unless a step may be undefined. A few parts give a tighter one."""
    system, inputs = task.system, task.replay.lasting_inputs
    curved = (task.degree > 1 or system.nodes) and system.dimension <= _HALVED_UP_TO
    image = None
    for halvings in (0, 4) if curved else (0,):
        with contextlib.suppress(Undefined):
            image = hull(own for part in halved(Region(box), halvings) for own in system.image(part, inputs))
            if inside(image, box):
                break
    return image


def invariant_box(task: Task, seed: Box) -> Box | None:
    """A box around `seed` that holds its own image, and is not absurdly larger."""
    widths = [from_float(width) for width in task.behaviour.widths]

    def image(box: Box) -> Box | None:
        sane = all(
            side.radius < _MOST_GROWTH * max(width, own.radius) for side, width, own in zip(box, widths, seed)
        )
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
        for axis, need in enumerate(image_of(task, box) or ()):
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
