"""Finding the steps by which the kernel bounds the initial set.

In each case, variables that share no inequality are treated apart. Sums and `growth` find some box around a
group's solutions, and halvings then shrink it. The system's ranges are hints, and are never used.

The upgrade of version 1 proofs needs these very boxes, so a test pins them. Whoever improves on them must
first copy this file and `growth` into `upgrade`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, product

from ltlcert.geometry.growth import Derivation, Halvings, groups, narrow, tree_of
from ltlcert.geometry.simplex import eliminating_weights
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import halves, join
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, Rejected
from ltlcert.kernel.rules.start.cover import Cover, Step, cases, start_regions
from ltlcert.kernel.rules.start.steps import Empty, Split, Tree

_FEW = 8  # Variables or inequalities. Past this many, the steps whose cost is steep are left out.
_SPLITS = 40  # In moving one face of a box inward. It brings a curved set's box within a few per cent.
_FINE = 64  # A part this many times smaller than the box is not split, as the face would hardly move.
_ROUNDS = 8  # Over all faces. A round follows only one that took a fifth off some side.


def initial_regions(system: System) -> tuple[Region, ...]:
    """Regions over the states, in tight boxes, whose union is `around_initial`. They may overlap.

    Raises `InputError` if the set is shown to be empty, or is not shown to be bounded.
    """
    try:
        return start_regions(system, start_steps(system))
    except Rejected as error:
        raise InputError(str(error), hint="all init lines must hold at once; join cases with 'or'") from None


@lru_cache(maxsize=16)
def start_steps(system: System) -> Cover:
    """The `start` of a proof about all runs."""
    cover = tuple(_steps(case, system.states) for case in cases(system))
    return cover if any(cover) else ()


def _steps(case: list[Inequality], names: Sequence[str]) -> tuple[Step, ...]:
    tick()
    steps: list[Step] = []
    with suppress(Empty):
        derivation = Derivation(case, len(names), steps)
        for variables, members in groups((c.form.variables, c) for c in case):
            if any(c.axis is None for c in members):
                _refute_pairs(derivation, members)
                _bound_group(derivation, members, variables)
        for v, name in enumerate(names):
            if v not in derivation.sides:
                hint = f"add: init {name} in [lo, hi] (the range on a state line is only a hint)"
                raise InputError(
                    f"the initial set must be bounded, but no bounds on '{name}' are found", hint=hint
                )
    return tuple(steps)


def _refute_pairs(derivation: Derivation, members: Sequence[Inequality]) -> None:
    """Two inequalities on one form may leave it no value."""
    by_form: dict[Polynomial, list[Inequality]] = {}
    for c in members:
        by_form.setdefault(c.form, []).append(c)
    for a, b in (pair for alike in by_form.values() for pair in combinations(alike, 2)):
        gap = (a.threshold - b.threshold) * (1 if a.above else -1)
        if a.above != b.above and (gap > 0 or (gap == 0 and (a.strict or b.strict))):
            derivation.sum([(ONE, a), (ONE, b)])


def _bound_group(derivation: Derivation, members: list[Inequality], variables: list[int]) -> None:
    coupled, facts = [c for c in members if c.axis is None], list(members)
    narrow(derivation, facts)
    if len(coupled) > 1 and (len(variables) <= _FEW or not derivation.bounds(variables)):
        rows = coupled + [end for (v, _), end in derivation.ends.items() if v in variables]
        for weights in eliminating_weights([c.slack for c in rows]):
            facts += derivation.sum([(weight, rows[at]) for at, weight in weights.items() if weight > 0])
        narrow(derivation, facts)
    if not derivation.bounds(variables) and len(members) <= _FEW:
        # Terms may cancel in a sum, as in x² ≤ y and y ≤ x + 2.
        for a, b in combinations(members, 2):
            facts += derivation.sum([(ONE, a), (ONE, b)])
        narrow(derivation, facts)
    if derivation.bounds(variables):
        _shrink(derivation, facts)
        is_ellipsoid = len(members) == 1 and members[0].form.degree == 2  # Its box is exact already.
        region = Region(derivation.box(variables))
        binding = tuple(c for c in coupled if region.decide(c) is None)
        _shrink(derivation, coupled)
        if any(c.form.degree > 1 for c in binding) and not is_ellipsoid and len(variables) <= _FEW:
            _shave(derivation, binding, variables)


def _shrink(derivation: Derivation, facts: Sequence[Inequality]) -> None:
    for c in facts:
        if c.axis is None:
            derivation.take_if_useful(Split((c,), c.form.variables))


def _shave(derivation: Derivation, constraints: tuple[Inequality, ...], variables: list[int]) -> None:
    """Branch and prune towards each face in turn."""
    for _ in range(_ROUNDS):
        before = derivation.box(variables)
        for axis, upper in product(variables, (False, True)):
            region = Region(derivation.box(variables), constraints)
            tree, parts = _towards_face(region, variables, axis, upper)
            if not parts or join(part.box[axis] for part in parts)[:2] != region.box[axis][:2]:
                derivation.steps.append(Split(constraints, (axis,), tree))
                derivation.add_hull(parts, (axis,))
        if all(5 * derivation.sides[v].radius >= 4 * before[v].radius for v in variables):
            break


def _towards_face(region: Region, variables: list[int], axis: int, upper: bool) -> tuple[Tree, list[Region]]:
    """Halvings of whichever part reaches farthest along the axis, and their leaves."""
    parts, halved = [region], Halvings()
    for _ in range(_SPLITS):
        tick()
        parts.sort(key=lambda part: part.box[axis].hi if upper else -part.box[axis].lo)
        box = parts[-1].box
        shares = {v: box[v].radius / (region.box[v].radius or ONE) for v in variables}
        widest = max(variables, key=shares.__getitem__)
        face = [(side.hi if upper else side.lo) if v == axis else side.middle for v, side in enumerate(box)]
        if shares[widest] * _FINE <= 1 or all(c.slack(face) >= 0 for c in region.constraints):
            break
        kept = list(filter(None, (parts[-1].meet(Region(half)) for half in halves(box, widest))))
        parts[-1:], halved[box] = kept, (widest, [part.box for part in kept])
        if not parts:
            break
    return tree_of(region.box, halved), parts
