"""Whether the system maps X into itself, which the paper's theorems take for granted."""

from __future__ import annotations

from itertools import islice, product

from ltlcert.kernel.arithmetic.interval import Box, halves, hull, inside, intersection, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import check_invariant
from ltlcert.kernel.rules.product import Start
from ltlcert.language.dyn.writer import number_text
from ltlcert.paper.definition import Definition
from ltlcert.search.certify.invariants import face_by_face

_CORNERS, _MOST_BOXES = 1024, 1024


def containment_gap(definition: Definition) -> str | None:
    """None if the exact checker accepts that no step leaves X, and otherwise what is known."""
    try:
        return _gap(definition.system, definition.box)
    except Undefined:
        return "a step from X may be undefined"


def _gap(system: System, X: Box) -> str | None:
    for corner in islice(product(*(side[:2] for side in X + system.input_box)), _CORNERS):
        state, inputs = point_box(corner[: len(X)]), point_box(corner[len(X) :])
        image = hull(system.image(Region(state), inputs))
        if image and not intersection(image, X):
            return f"X is not invariant: {_text(state)} steps to {_text(image)}"
    setting, starts = Setting(system, system.input_box, X), [Start(0, Region(X))]
    fence = face_by_face(setting, starts, ())
    if fence is None:
        return None if _holds_its_image(system, X) else "X could not be shown to be invariant"
    check_invariant(setting, starts, Region(X), fence)
    return None


def _holds_its_image(system: System, X: Box) -> bool:
    """Whether the checker's images of some boxes that cover X all lie in it. This serves for functions."""
    boxes = [X]
    for _ in range(_MOST_BOXES):
        tick()
        box = boxes.pop()
        if not all(inside(image, X) for image in system.image(Region(box), system.input_box)):
            boxes += halves(box, max(range(len(X)), key=lambda axis: box[axis].radius / X[axis].radius))
        if not boxes:
            return True
    return False


def _text(point: Box) -> str:
    return f"({', '.join(number_text(side.middle, 6) for side in point)})"
