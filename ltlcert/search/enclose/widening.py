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

_FIRST_BOLDNESS = fmpq(1, 4)  # A face that fails moves past the image by this share of its miss.


def grow(
    box: Box,
    image: Callable[[Box], Box | None],
    landmarks: Landmarks,
    tries: int,
    pace: int = 2,
    far: Sequence[fmpq] | None = None,
) -> Box | None:
    """A box around `box` that holds its `image`, or None. `image` returns None to give up.

    A face that fails moves past the image, `pace` times further each time that it fails, and pauses at
    each landmark on its way. One that has moved by more than its state's `far` goes to infinity.
    """
    first, boldness = box, [[_FIRST_BOLDNESS, _FIRST_BOLDNESS] for _ in box]
    for _ in range(tries):
        needed = image(box)
        if needed is None or inside(needed, box):
            return needed and box
        sides = []
        for v, (side, need, marks, bold) in enumerate(zip(box, needed, landmarks, boldness)):
            lo, hi, lo_open, hi_open = side
            if need.hi > hi or (need.hi == hi and hi_open and not need.hi_open):
                gone = far is not None and need.hi > first[v].hi + far[v]
                hi, hi_open = (
                    (INFINITY, False) if gone else _beyond(hi, need.hi, need.hi_open, marks, bold[1])
                )
                bold[1] *= pace
            if need.lo < lo or (need.lo == lo and lo_open and not need.lo_open):
                gone, mirrored = far is not None and need.lo < first[v].lo - far[v], [-mark for mark in marks]
                lo, lo_open = (
                    (INFINITY, False) if gone else _beyond(-lo, -need.lo, need.lo_open, mirrored, bold[0])
                )
                lo = -lo
                bold[0] *= pace
            sides.append(Interval(lo, hi, lo_open, hi_open))
        box = tuple(sides)
    return None


def bounded_part(box: Box) -> tuple[Box, tuple[Face, ...]]:
    """A bounded box and the faces of it to move out, which give `box`."""
    sides, faces = [], []
    for axis, side in enumerate(box):
        ends = [end for end in side[:2] if abs(end) != INFINITY] or [ZERO]
        sides.append(
            side
            if side.bounded
            else Interval(ends[0] - (side.lo == -INFINITY), ends[-1] + (side.hi == INFINITY), *side[2:])
        )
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
