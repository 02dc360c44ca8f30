"""Building a subdivision witness by halving boxes until the exact bound on each is good enough."""

from ltlcert.kernel.arithmetic.bounds import termwise
from ltlcert.kernel.arithmetic.interval import Box, halves, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.witness import Subdivision, leaf_bound, unit_box


def subdivide(
    obligation: Obligation, p: Polynomial, most_leaves: int, root: Box | None = None
) -> Subdivision | None:
    """A witness that p, in unit variables, meets the obligation. None if it doesn't, or needs more leaves.

    With `root`, the tree is over that box alone, and shows nothing about the rest of the domain.
    """
    constraints = obligation.unit_constraints

    def settled(box: Box) -> bool:
        low = leaf_bound(p, constraints, box)
        return low is None or low > 0 or (low == 0 and not obligation.strict)

    axes: list[int | None] = []
    stack = [root or unit_box(obligation)]
    while stack:
        box = stack.pop()
        if settled(box):
            axes.append(None)
            continue
        if len(axes) > 2 * most_leaves or not settled(point_box(side.middle for side in box)):
            return None
        axis = _steepest([p, *(constraint.form for constraint in constraints)], box)
        axes.append(axis)
        stack += reversed(halves(box, axis))
    return Subdivision(tuple(axes))


def _steepest(polynomials: list[Polynomial], box: Box) -> int:
    """The axis along which the polynomials vary most, each measured against its own total."""
    shares = [0.0] * len(box)
    for p in polynomials:
        changes = {v: max(map(abs, termwise(slope, box))) * box[v].radius for v, slope in p.gradient.items()}
        total = sum(changes.values())
        for v, change in changes.items():
            shares[v] += float(change / total) if total else 0.0
    return shares.index(max(shares))
