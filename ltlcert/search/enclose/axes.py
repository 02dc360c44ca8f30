"""Which side of a set to halve: the one whose half gathers the least error in a short trial."""

from __future__ import annotations

from collections.abc import Generator

from flint import fmpq

from ltlcert.kernel.arithmetic.affine import Forms
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.vectors import unpacked
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.enclosure import Enclosure, Step
from ltlcert.kernel.rules.replay import Part, Replay, cut
from ltlcert.search.enclose.hints import Costs, Hints

_CANDIDATES = 6  # The widest sides. With many more that matter, halving is hopeless anyway.
_SHORTEST_TRIAL, _LONGEST_TRIAL = 3, 30


def through_middle(box: Box, axis: int) -> Inequality:
    return Inequality(Polynomial.variable(axis), box[axis].middle, above=False, strict=False)


def best_axis(
    replay: Replay, part: Part, failed_at: int, hints: Hints, costs: Costs
) -> Generator[float, None, int]:
    box = part.enclosure.region.box
    wide = [v for v, side in enumerate(box) if side.radius]
    wide = sorted(wide, key=lambda v: -float(box[v].radius) / hints.widths[v])[:_CANDIDATES]
    steps, scores = max(_SHORTEST_TRIAL, min(failed_at * 2 // 3, _LONGEST_TRIAL)), {wide[0]: (0, 0.0)}
    for axis in wide if len(wide) > 1 else ():
        enclosure, done = cut(part, through_middle(box, axis))[0].enclosure, 0
        try:
            while done < steps and not hints.is_blurred(enclosure):
                enclosure = Step(replay.system, enclosure, replay.inputs(done)).image() or enclosure
                done += 1
                yield costs.of_step(enclosure)
        except (Undefined, LimitError):
            pass
        scores[axis] = -done, _error(enclosure, hints)
    return min(scores, key=scores.__getitem__)


def _error(enclosure: Enclosure, hints: Hints) -> float:
    """The widths, less what the first box's sides explain. Side v of that box has generator v."""
    if not enclosure.forms:
        sides = zip(enclosure.region.box, hints.widths)
        return sum(float(min(side.radius, fmpq(2**900))) / width for side, width in sides)
    total, forms, n = 0.0, Forms(enclosure.bits), len(enclosure.forms)
    for form, width in zip(enclosure.forms, hints.widths):
        explained = sum(map(abs, unpacked(form.row, forms.width, enclosure.count)[:n]))
        total += (form.size + form.error - explained) / forms.unit / width
    return total
