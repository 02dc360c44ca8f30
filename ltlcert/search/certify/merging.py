"""Merging a flow's many cells into a few regions, so that the program for a certificate stays small."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from itertools import islice

import numpy as np

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.search.simulate.equilibria import holds_near, outside_ball
from ltlcert.search.simulate.numeric import Array


class Grain(IntEnum):
    WHOLE = 0
    """One region for all steps between two states."""
    LABELS = 1
    """One for each cell of the labeling partition."""
    FINE = 2
    FINER = 3


_EXTRA_REGIONS = {
    Grain.FINE: 6,
    Grain.FINER: 24,
}  # For the steps. Each is one more obligation for each branch.
_STEPS_PER_ENTRY = 3  # Entries get this many times fewer, since they have fewer cells.
_MOST_HOLES = 3  # Each is one more constraint.
_LEAST_CLEARANCE = 1e-6  # Squared, and relative to the hull. A smaller hole would leave no margin.
_HOLES = (0.85, 0.4)  # Shares of the clearance. The smaller is for when the larger is not shown to be clear.
_QUANTILES = (0.5, 0.25, 0.75, 0.1, 0.9)  # Where a group may be split, the most even first.
_AS_FULL, _AS_SMALL = 1.01, 1.02  # Volumes within these ratios count as equal.


def merge(
    needed: Flow, grain: Grain, label_cells: Sequence[Region], start_regions: Sequence[Region], rests: Array
) -> Flow:
    """A flow that covers `needed`, and leaves out those of the equilibria `rests` that `needed` does."""
    extra = _EXTRA_REGIONS.get(grain, 0)
    return Flow(
        _merged(needed.starts, start_regions, 0, rests[:, :0]),
        _merged(needed.steps, label_cells if grain > Grain.WHOLE else (), extra, rests),
        _merged(needed.entries, label_cells, extra // _STEPS_PER_ENTRY, rests),
        needed.arrivals,
        needed.guards,
    )


def _merged(arcs: Sequence[Arc], homes: Sequence[Region], extra: int, rests: Array) -> tuple[Arc, ...]:
    by_home: dict[tuple[int, int, int], list[Region]] = defaultdict(list)
    home = -1
    for source, target, region in arcs:
        tick()
        if home < 0 or not region.within(homes[home]):
            home = next((i for i, candidate in enumerate(homes) if region.within(candidate)), -1)
        by_home[source, target, home].append(region)
    groups = [_Group(source, target, regions) for (source, target, _), regions in sorted(by_home.items())]
    for _ in range(extra):
        worst = max(groups, key=lambda group: group.waste(), default=None)
        if worst is None or worst.waste() <= 0:
            break
        groups.remove(worst)
        groups += worst.halves()
    return _joined([Arc(group.source, group.target, group.region(rests)) for group in groups])


class _Group:
    def __init__(self, source: int, target: int, regions: list[Region]) -> None:
        self.source, self.target, self.regions = source, target, regions
        self.ends = np.array(
            [[(float(side.lo), float(side.hi)) for side in region.box] for region in regions]
        )

    def waste(self) -> float:
        """The volume that the hull adds to the cells."""
        filled = np.prod(self.ends[:, :, 1] - self.ends[:, :, 0], axis=1).sum()
        return float(self._hull_volume(np.ones(len(self.ends), dtype=bool)) - filled * _AS_FULL)

    def halves(self) -> list[_Group]:
        """The two sides of the plane that leaves the least volume, and the most even split among those."""
        centres = self.ends.mean(axis=2)
        sides = [c <= np.quantile(c, share) for share in _QUANTILES for c in centres.T]
        sides += [c < c.max() for c in centres.T]
        sides = [side for side in sides if side.any() and not side.all()] or [np.arange(len(centres)) < 1]
        volumes = [self._hull_volume(side) + self._hull_volume(~side) for side in sides]
        best = next(side for side, volume in zip(sides, volumes) if volume <= _AS_SMALL * min(volumes))
        return [
            _Group(self.source, self.target, [r for r, chosen in zip(self.regions, mask) if chosen])
            for mask in (best, ~best)
        ]

    def region(self, rests: Array) -> Region:
        """The hull, less an ellipsoid around each equilibrium that is in it and in none of the cells."""
        hulled = _around(self.regions)
        lows, highs = self.ends[:, :, 0], self.ends[:, :, 1]
        widths = highs.max(axis=0) - lows.min(axis=0)
        holes = []
        for rest in [rest for rest in rests.T if widths.all() and holds_near(hulled, rest)][:_MOST_HOLES]:
            gaps = np.maximum(0, np.maximum(lows - rest, rest - highs)) / widths
            if (clearance := float((gaps**2).sum(axis=1).min())) > _LEAST_CLEARANCE:
                candidates = (outside_ball(rest, widths, clearance * share) for share in _HOLES)
                holes += list(islice((c for c in candidates if _all_satisfy(self.regions, c)), 1))
        return Region(hulled.box, (*hulled.constraints, *holes))

    def _hull_volume(self, chosen: np.typing.NDArray[np.bool_]) -> float:
        return float(np.prod(self.ends[chosen, :, 1].max(axis=0) - self.ends[chosen, :, 0].min(axis=0)))


def _around(regions: Sequence[Region]) -> Region:
    """The hull of the regions, under the constraints that all of them satisfy."""
    candidates = dict.fromkeys(constraint for region in regions for constraint in region.constraints)
    plain = Region(hull(region.box for region in regions))
    return Region(plain.box, tuple(c for c in candidates if not plain.decide(c) and _all_satisfy(regions, c)))


def _all_satisfy(regions: Sequence[Region], constraint: Inequality) -> bool:
    return all(region.decide(constraint) is True for region in regions)


def _joined(arcs: list[Arc]) -> tuple[Arc, ...]:
    """The arcs, with any two joined whose regions together make one region."""
    kept: list[Arc] = []
    while arcs:
        tick()
        arc = arcs.pop()
        partner = next((k for k in kept if k[:2] == arc[:2] and _fit_together(k.region, arc.region)), None)
        if partner is None:
            kept.append(arc)
        else:
            kept.remove(partner)
            arcs.append(arc._replace(region=_around([partner.region, arc.region])))
    return tuple(reversed(kept))


def _fit_together(a: Region, b: Region) -> bool:
    differing = [(s, t) for s, t in zip(a.box, b.box) if s.lo != t.lo or s.hi != t.hi]
    if len(differing) == 1 and a.constraints == b.constraints:
        return bool(differing[0][0].lo <= differing[0][1].hi and differing[0][1].lo <= differing[0][0].hi)
    return a.within(b) or b.within(a)
