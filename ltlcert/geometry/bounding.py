"""Bounded regions around the initial set. The checker trusts this file and `growth`.

The initial condition is multiplied out into conjunctions. In each, variables that share no inequality
are treated apart. `growth` finds some box around a group's solutions, and the rest only shrinks that
box by parts that are shown to hold none. The system's ranges are hints, and are never used.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, product
from math import prod

from ltlcert.geometry.growth import Bounds, groups, narrow
from ltlcert.geometry.simplex import eliminating_weights
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.contraction import contract
from ltlcert.kernel.arithmetic.interval import Box, Interval, halves, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, LimitError

_FEW = 8  # variables or inequalities, up to which the costly steps are taken
_SPLITS = 40  # in moving one face of a box inward
_FINE = 64  # a part this many times smaller than the box is not split
_ROUNDS = 8


@lru_cache(maxsize=16)
def initial_regions(system: System) -> tuple[Region, ...]:
    """Regions over the states, in tight boxes, whose union is the initial set. They may overlap.

    Raises `InputError` if the set is shown to be empty, or is not shown to be bounded.
    """
    most = min(limits.PIECES, limits.TERMS // max(1, system.dimension))
    if _count(system.initial) > most:
        raise LimitError(f"multiplied out, the initial set has more than the limit of {most:,} cases")
    found = (_region(conjunction, system.states) for conjunction in _conjunctions(system.initial))
    regions = tuple(dict.fromkeys(filter(None, found)))
    if not regions:
        raise InputError(
            "the initial set is empty", hint="all init lines must hold at once; join cases with 'or'"
        )
    return regions


def _count(condition: Condition) -> int:
    if isinstance(condition, Inequality):
        return 1
    counts = [_count(part) for part in condition.parts]
    return min(prod(counts) if condition.every else sum(counts), limits.PIECES + 1)


def _conjunctions(condition: Condition) -> list[list[Inequality]]:
    """The disjunctive normal form."""
    if isinstance(condition, Inequality):
        return [[condition]]
    parts = [_conjunctions(part) for part in condition.parts]
    if not condition.every:
        return [conjunction for part in parts for conjunction in part]
    return [[inequality for chosen in choice for inequality in chosen] for choice in product(*parts)]


def _region(conjunction: list[Inequality], names: Sequence[str]) -> Region | None:
    """The solutions of the inequalities, or None if there are shown to be none."""
    tick()
    sides: dict[int, Interval] = {}
    for variables, members in groups((c.form.variables, c) for c in conjunction):
        number = {v: at for at, v in enumerate(variables)}
        found = _sides(tuple(_renumbered(c, number) for c in members), len(variables))
        if found is None:
            return None
        sides.update((v, side) for v, side in zip(variables, found) if side is not None)
    for v, name in enumerate(names):
        if v not in sides:
            hint = f"add: init {name} in [lo, hi] (the range on a state line is only a hint)"
            raise InputError(
                f"the initial set must be bounded, but no bounds on '{name}' are found", hint=hint
            )
    # `_sides` has put every bound on a single variable into the box.
    return _cut(tuple(sides[v] for v in range(len(names))), [c for c in conjunction if c.axis is None])


def _renumbered(inequality: Inequality, number: dict[int, int]) -> Inequality:
    terms = {tuple(number[v] for v in monomial): c for monomial, c in inequality.form.terms.items()}
    return replace(inequality, form=Polynomial(terms))


@lru_cache(maxsize=1024)
def _sides(members: tuple[Inequality, ...], count: int) -> Sequence[Interval | None] | None:
    """An interval for each variable that is shown to be bounded, or None if there is no solution."""
    bounds, slacks = Bounds(count), [c.slack for c in members]
    if not _bounded(bounds, members, slacks):
        return None
    if None in bounds.sides():
        return bounds.sides()
    box: Box | None = tuple(filter(None, bounds.sides()))
    for slack in slacks:
        box = box and contract(box, slack)
    region = box and _cut(box, members)
    is_ellipsoid = len(members) == 1 and members[0].form.degree == 2  # Its box is exact already.
    is_curved = region and any(c.form.degree > 1 for c in region.constraints)
    if region and is_curved and not is_ellipsoid and count <= _FEW:
        region = _shaved(region)
    return region.box if region else None


def _bounded(bounds: Bounds, members: Sequence[Inequality], slacks: list[Polynomial]) -> bool:
    """Fill in the bounds, adding to `slacks` more that are nonnegative. False means no solution."""
    if not set(members).isdisjoint(c.negation for c in members) or not narrow(bounds, slacks):
        return False
    coupled = [c.slack for c in members if c.axis is None]
    if len(coupled) > 1 and (bounds.count <= _FEW or None in bounds.sides()):
        slacks += _consequences(coupled + bounds.slacks())
        if not narrow(bounds, slacks):
            return False
    if None in bounds.sides() and len(members) <= _FEW:
        # Terms may cancel in a sum, as in x² ≤ y and y ≤ x + 2.
        slacks += [a.slack + b.slack for a, b in combinations(members, 2)]
        return narrow(bounds, slacks)
    return True


def _consequences(slacks: list[Polynomial]) -> list[Polynomial]:
    """More polynomials that are nonnegative where these are. The weights need no trust but their sign."""
    return [
        Polynomial.combination((weight, slacks[at]) for at, weight in weights.items() if weight > 0)
        for weights in eliminating_weights(slacks)
    ]


def _cut(box: Box, constraints: Sequence[Inequality]) -> Region | None:
    """The part of the box in which all the constraints hold."""
    for c in constraints:
        if c.axis is not None:
            side = c.clip(box[c.axis])
            if side is None:
                return None
            box = with_side(box, c.axis, side)
    region = Region(box, tuple(c for c in constraints if c.axis is None)).meet(Region(box))
    if region is None:
        return None
    # Two constraints on one form may leave it no value.
    forms = {c.form: c for c in region.constraints}
    return region if len(forms) > _FEW or all(map(region.values, forms.values())) else None


def _shaved(region: Region) -> Region | None:
    """The same set in a smaller box, by branch and prune towards each face in turn."""
    for _ in range(_ROUNDS):
        before = region.box
        for axis, upper in product(range(len(before)), (False, True)):
            reach = _reach(region, axis, upper)
            side = reach and region.box[axis].meet(reach)
            if side is None:
                return None
            region = replace(region, box=with_side(region.box, axis, side))
        if all(5 * new.radius >= 4 * old.radius for new, old in zip(region.box, before)):
            break
    return region


def _reach(region: Region, axis: int, upper: bool) -> Interval | None:
    """An interval that holds this coordinate of every point. The effort goes to one of its ends."""
    parts = [region]  # They cover the region throughout.
    for _ in range(_SPLITS):
        tick()
        parts.sort(key=lambda part: part.box[axis].hi if upper else -part.box[axis].lo)
        box = parts[-1].box
        shares = [side.radius / (whole.radius or ONE) for side, whole in zip(box, region.box)]
        face = [(side.hi if upper else side.lo) if v == axis else side.middle for v, side in enumerate(box)]
        if max(shares) * _FINE <= 1 or all(c.slack(face) >= 0 for c in region.constraints):
            break
        outermost = parts.pop()
        parts += filter(
            None, (outermost.meet(Region(half)) for half in halves(box, shares.index(max(shares))))
        )
        if not parts:
            return None
    return Interval(min(part.box[axis].lo for part in parts), max(part.box[axis].hi for part in parts))
