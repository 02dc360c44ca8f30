"""Exact rational points of the initial set, the most telling ones first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product
from random import Random

from flint import fmpq, fmpq_poly

from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.equations import Equations, Point, along, between
from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality
from ltlcert.kernel.arithmetic.interval import Interval, point_box, with_side
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System

_BITS = 20  # of a random fraction, and of the distance from a curved or open boundary
_PATIENCE = 60  # random candidates in a row that give no new point
_DIVES = 40  # attempts to find one point of a thin region
_INWARD = (fmpq(1, 10**5), fmpq(1, 10**3), fmpq(1, 10))  # the shares by which a point outside is moved


def holds_at(condition: Condition, point: Sequence[fmpq]) -> bool:
    """The exact truth of the condition at the point."""
    if isinstance(condition, Inequality):
        value = condition.form(point) if condition.axis is None else point[condition.axis]
        if value == condition.threshold:
            return not condition.strict
        return (value > condition.threshold) == condition.above
    return (all if condition.every else any)(holds_at(part, point) for part in condition.parts)


def initial_points(system: System, count: int, seed: int) -> list[Point]:
    """Up to `count` distinct points that satisfy `system.initial` exactly. The seed fixes them.

    First come the centre and corners, then face centres, points at or next to the other boundaries,
    short fractions and random dyadic points. The parts of a union take turns.
    """
    regions = initial_regions(system)
    random, share = Random(seed), max(2, count // (5 * len(regions)))
    streams = [_Sampler(region, random).points(share) for region in regions]
    if system.nodes_read([system.initial]):
        streams = [_true_starts(system, *pair, count) for pair in zip(regions, streams)]
    found: dict[tuple[int, ...], Point] = {}
    while streams and len(found) < count:
        stream = streams.pop(0)
        if (point := next(stream, None)) is not None:
            found.setdefault(_key(point), point)
            streams.append(stream)
    return list(found.values())


def is_start(system: System, point: Point) -> bool:
    """True only if the point is in the initial set."""
    if system.nodes_read([system.initial]):
        return system.starts_in(Region(point_box(point)))
    return holds_at(system.initial, point)


def _true_starts(system: System, region: Region, points: Iterator[Point], count: int) -> Iterator[Point]:
    """Where the initial set reads nodes, `region` is only around it: move each point a little way inward."""
    for point in islice(points, _PATIENCE + 4 * count):
        inward = (tuple(_inward(c, side, share) for c, side in zip(point, region.box)) for share in _INWARD)
        yield from islice((p for p in inward if is_start(system, p)), 1)


def _inward(value: fmpq, side: Interval, share: fmpq) -> fmpq:
    """A short number at most `share` of the way from the value to the middle of the side."""
    if value.q.bit_length() <= _BITS and share == _INWARD[0]:
        return value
    gap = share * (side.middle - value or side.radius)
    return shortest_between(*sorted((value + gap / 16, value + gap)))


class _Sampler:
    """Proposes points of a region's box, moves them into the region, and keeps those that are in it."""

    def __init__(self, region: Region, random: Random) -> None:
        self.region, self.random = region, random
        self.equations = Equations(region)
        self.ends = [inner_ends(side) for side in region.box]
        self.centre = tuple(side.middle for side in region.box)
        self.steps = [2 * side.radius / 2**_BITS for side in region.box]
        self.anchor: Point | None = None  # a point of the region
        self.seen: set[tuple[int, ...]] = set()
        self.walls = [c.slack for c in region.constraints if c.form not in self.equations.forms]
        for v in self.equations.solved:
            self.walls += [
                Polynomial.variable(v) - self.ends[v][0],
                -Polynomial.variable(v) + self.ends[v][1],
            ]

    def points(self, share: int) -> Iterator[Point]:
        """Distinct points of the region. Each kind but the last gives about `share` of them."""
        inside, outside = [], []
        for landmark in chain([self.centre], self._corners(share), self._face_centres(share)):
            point = self._accepted(landmark)
            if point is None:
                outside.append(landmark)
            elif self._is_new(point):
                inside.append(point)
                yield point
        if self.region.constraints:
            self.anchor = self._find_anchor(inside)
            outside += [self._on_surface() for _ in range(share // 2)]
        boundary = (self._pulled_in(point, ONE) for point in outside)
        short = map(self._accepted, self._short_fractions(share))
        yield from filter(self._is_new, filter(None, chain(boundary, [self.anchor], short)))
        misses = 0
        while misses < _PATIENCE and any(self.steps):
            proposal = self._dyadic()
            point = self._accepted(proposal) or self._pulled_in(proposal, self._fraction())
            misses += 1
            if point is not None and self._is_new(point):
                misses = 0
                yield point

    def _is_new(self, point: Point) -> bool:
        size = len(self.seen)
        self.seen.add(_key(point))
        return len(self.seen) > size

    def _accepted(self, proposal: Point) -> Point | None:
        """The proposal, with the equations solved, if it is then in the region. It must be in the box."""
        if not self.region.constraints:
            return proposal
        point = self.equations.solve(proposal, self.anchor, self.random)
        if point is None or not all(holds_at(c, point) for c in self.region.constraints):
            return None
        moved = [v for v, value in enumerate(point) if value is not proposal[v]]
        return point if self._in_box(point, moved) else None

    def _in_box(self, point: Point, axes: Iterable[int]) -> bool:
        return all(Interval(point[v], point[v]).within(self.region.box[v]) for v in axes)

    def _pulled_in(self, proposal: Point, part: fmpq) -> Point | None:
        """A point on a segment to the proposal: `part` of the way to the first wall, or else at the wall.

        The segment starts at the centre, which finds a ring even if it is thin, or else at the anchor.
        """
        target = self.equations.substitute(proposal)
        walls = [wall for wall in self.walls if wall(target) < 0]
        for start in filter(None, (self.equations.substitute(self.centre), self.anchor)):
            reach = min((_exit(along(wall, start, target)) for wall in walls), default=ONE)
            for t in (reach * part, reach * (1 - fmpq(1, 2**_BITS))) if reach else ():
                point = between(start, target, t)
                if self._in_box(point, self.equations.solved) and (accepted := self._accepted(point)):
                    return accepted
        return None

    def _find_anchor(self, inside: list[Point]) -> Point | None:
        """A point of the region, well inside it if that is easy."""
        if inside:
            some = inside[:8]
            mean = tuple(sum(values, ZERO) / len(some) for values in zip(*some))
            return self._accepted(self.centre) or self._accepted(mean) or inside[0]
        proposals = chain(self._short_fractions(_DIVES), filter(None, map(self._dive, range(_DIVES))))
        return next(filter(None, map(self._accepted, proposals)), None)

    def _dive(self, attempt: int) -> Point | None:
        """Fix one variable after another, each in what the constraints leave of its side."""
        region: Region | None = self.region
        order = sorted({v for c in self.region.constraints for v in c.form.variables})
        self.random.shuffle(order)
        for v in order:
            if region is not None:
                side = region.box[v]
                value = side.lo + 2 * side.radius * (self._fraction() if attempt else fmpq(1, 2))
                region = region.meet(Region(with_side(region.box, v, Interval(value, value))))
        return None if region is None else tuple(side.middle for side in region.box)

    def _corners(self, share: int) -> Iterator[Point]:
        options = [(lo,) if lo == hi else (lo, hi) for lo, hi in self.ends]
        yield from zip(*self.ends)
        if 2 ** sum(len(option) - 1 for option in options) <= max(16, 2 * share):
            yield from product(*options)
        else:
            for _ in range(share):
                yield tuple(pair[self.random.getrandbits(1)] for pair in self.ends)

    def _face_centres(self, share: int) -> Iterator[Point]:
        faces = ((v, end) for v, pair in enumerate(self.ends) if self.steps[v] for end in pair)
        for v, end in islice(faces, max(16, share)):
            yield (*self.centre[:v], end, *self.centre[v + 1 :])

    def _on_surface(self) -> Point:
        point, v = self._dyadic(), self.random.randrange(len(self.ends))
        return (*point[:v], self.ends[v][self.random.getrandbits(1)], *point[v + 1 :])

    def _short_fractions(self, share: int) -> Iterator[Point]:
        known = {pair: _simplest(*pair, share) for pair in set(self.ends)}
        options = [known[pair] for pair in self.ends]
        wide = [values for values in options if len(values) > 1]
        for at in range(share):
            # The nth point draws on the n simplest values of each side.
            depth = [min(at + 1, len(values)) for values in options]
            picks = [n - 1 if len(wide) == 1 else int(self.random.random() * n) for n in depth]
            yield tuple(values[pick] for values, pick in zip(options, picks))

    def _dyadic(self) -> Point:
        draw = self.random.getrandbits
        return tuple(side.lo + step * (draw(_BITS) | 1) for side, step in zip(self.region.box, self.steps))

    def _fraction(self) -> fmpq:
        return fmpq(self.random.getrandbits(10) | 1, 2**10)


def _key(point: Point) -> tuple[int, ...]:
    """A stand-in that hashes far faster than rationals do."""
    return tuple([part for value in point for part in (int(value.p), int(value.q))])


def inner_ends(side: Interval) -> tuple[fmpq, fmpq]:
    nudge = side.radius / 2**_BITS
    return side.lo + nudge * int(side.lo_open), side.hi - nudge * int(side.hi_open)


def _simplest(lo: fmpq, hi: fmpq, how_many: int) -> list[fmpq]:
    """Numbers in [lo, hi] with small denominators: the simplest, then the simplest in each gap."""
    if lo == hi:
        return [lo]
    gaps, found = [(lo, hi)], []
    for at in range(how_many):
        a, b = gaps[at]
        found.append(_simplest_between(a, b))
        gaps += [(a, found[-1]), (found[-1], b)]
    return found


def _simplest_between(a: fmpq, b: fmpq) -> fmpq:
    """A fraction with the least denominator strictly between a and b, by continued fractions."""
    wholes = []
    while a.floor() + 1 >= b and a != a.floor():
        wholes.append(a.floor())
        a, b = 1 / (b - wholes[-1]), 1 / (a - wholes[-1])
    if a.floor() + 1 >= b:
        value = a + fmpq(1, (1 / (b - a)).floor() + 1)
    else:
        middle = ZERO if a < 0 < b else fmpq(((a + b) / 2).floor())
        value = middle if a < middle and not wholes else fmpq(a.floor() + 1)
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def _exit(wall: fmpq_poly) -> fmpq:
    """For a wall that is negative at 1, a t at or just before a root; or 0 if it starts negative."""
    if wall(ZERO) < 0:
        return ZERO
    if wall.degree() == 1:
        return -wall[0] / wall[1]
    t, step = ZERO, ONE
    for _ in range(_BITS):
        step /= 2
        if wall(t + step) >= 0:
            t += step
    return t
