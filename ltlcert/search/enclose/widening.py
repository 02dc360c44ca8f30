"""Growing a box, face by face, until it holds its own image."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import fmpq

from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval, inside
from ltlcert.kernel.arithmetic.polynomial import ZERO

Landmarks = Sequence[Sequence[fmpq]]


def grow(
    box: Box, image: Callable[[Box], Box | None], landmarks: Landmarks, tries: int, pace: int = 2
) -> Box | None:
    """A box around `box` that holds its `image`, or None. `image` returns None to give up.

    A face that fails moves past the image, `pace` times further each time that it fails, and pauses at
    each landmark on its way.
    """
    boldness = [[fmpq(1, 4), fmpq(1, 4)] for _ in box]
    for _ in range(tries):
        needed = image(box)
        if needed is None or inside(needed, box):
            return needed and box
        sides = []
        for side, need, marks, bold in zip(box, needed, landmarks, boldness):
            lo, hi, lo_open, hi_open = side
            if need.hi > hi or (need.hi == hi and hi_open and not need.hi_open):
                hi, hi_open = _beyond(hi, need.hi, need.hi_open, marks, bold[1])
                bold[1] *= pace
            if need.lo < lo or (need.lo == lo and lo_open and not need.lo_open):
                lo, lo_open = _beyond(-lo, -need.lo, need.lo_open, [-mark for mark in marks], bold[0])
                lo = -lo
                bold[0] *= pace
            sides.append(Interval(lo, hi, lo_open, hi_open))
        box = tuple(sides)
    return None


def stretch(box: Box, needed: Box, give_up: bool) -> Box:
    """Move each face that fails well past what is needed, or with `give_up` to infinity."""

    def moved(face: fmpq, need: fmpq) -> fmpq:
        if need <= face:
            return face
        return INFINITY if give_up or need == INFINITY else _beyond(face, need, False, [ZERO], fmpq(8))[0]

    return tuple(
        Interval(-moved(-side.lo, -need.lo), moved(side.hi, need.hi)) for side, need in zip(box, needed)
    )


def bounded_part(box: Box) -> tuple[Box, tuple[Face, ...]]:
    """A bounded box and the faces of it to move out, which give `box`."""
    sides, faces = [], []
    for axis, side in enumerate(box):
        ends = [end for end in side[:2] if abs(end) != INFINITY] or [ZERO]
        sides.append(Interval(ends[0], ends[-1]))
        faces += [
            Face(axis, upper) for upper in (False, True) if abs(side.hi if upper else side.lo) == INFINITY
        ]
    return tuple(sides), tuple(faces)


def _beyond(
    face: fmpq, need: fmpq, need_open: bool, marks: Sequence[fmpq], boldness: fmpq
) -> tuple[fmpq, bool]:
    """A new upper face at or past `need`, and whether it is open."""
    reach = (need - face) * boldness
    wanted = shortest_between(need + reach, need + reach * 3 / 2)
    passed = [mark for mark in marks if need <= mark <= wanted]
    if passed:
        return min(passed), need_open or min(passed) > need
    return wanted, False
