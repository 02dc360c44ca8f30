"""Drawing sets, runs and polynomials over two states, or along the only one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.ndimage import distance_transform_edt

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.report.canvas import (
    ALARM,
    INK,
    MOST_LABELS,
    PROOF,
    RUN,
    Panel,
    add_key,
    label_colour,
    plain,
    tidy,
)
from ltlcert.report.names import states_read
from ltlcert.report.scene import Scene, marks
from ltlcert.search.simulate.numeric import Array, Nodes

_GRID, _CELL_GRID = 110, 81  # points along a side of the plot, and of one region
_MOST_STARTS, _MOST_CURVED, _MOST_MARKS = 32, 24, 40  # More would only be slow to draw.
_MOST_SHAPES = 400  # More are drawn as pixels, which keeps the file small.
_ROOM_FOR_NUMBER = 0.04  # as a share of the plot's side
_DASHES: tuple[Any, ...] = ("solid", "dashed", "dotted", "dashdot")
_FEW_STEPS = 60


class Plane:
    """Axes with the states `across` and `up`.

    With no `up`, that direction is left for values, and sets are bands along it.
    """

    def __init__(self, part: SubFigure, scene: Scene, across: int, up: int | None) -> None:
        self.part, self.scene, self.shown = part, scene, (across, up)
        self.axes, self.key = part.subplots(), dict[str, Artist]()
        self.system, names = scene.claim.system, scene.claim.system.states
        self.limits = [(0, 1) if axis is None else tuple(scene.window[axis]) for axis in self.shown]
        self.grid = np.meshgrid(*map(self._ticks, self.shown, self.limits))
        self.centre = list(scene.centre)
        tidy(self.axes)
        self.axes.set_xlabel(plain(names[across]))
        if up is None:
            self.axes.set_yticks([])
            self.axes.spines["left"].set_visible(False)
        else:
            self.axes.set_ylabel(plain(names[up]))

    def finish(self) -> None:
        self.axes.set(xlim=self.limits[0], ylim=self.limits[1])
        add_key(self.part, self.key)

    def labels(self, filled: bool = True) -> None:
        for index, (name, label) in enumerate(list(self.scene.claim.labels.items())[:MOST_LABELS]):
            colour = label_colour(index)
            face = to_rgba(colour, 0.2 * filled)
            if self._shade(self._depth(label, self.centre), face, colour):
                self.key[plain(name)] = Patch(facecolor=face, edgecolor=colour, linewidth=1.4)

    def initial_set(self, filled: bool = True) -> None:
        face = to_rgba(INK, 0.14 * filled)
        shadows = {(*self._sides(r.box), r.constraints): r for r in initial_regions(self.system)}
        self.regions(list(shadows.values())[:_MOST_STARTS], face, INK, zorder=3)
        self.key["initial set"] = Patch(facecolor=face, edgecolor=INK)

    def working_box(self) -> None:
        if self.scene.box is not None:
            self.boxes([self.scene.box], "none", INK, linestyle=(0, (5, 3)), linewidth=0.9)
            self.key["working box"] = Line2D([], [], color=INK, linestyle="dashed", linewidth=0.9)

    def runs(self) -> None:
        """The samples, and over them the run that is singled out. Each starts at a ring."""
        scene = self.scene
        self._lines(scene.runs, "sample runs", color=RUN, linewidth=0.7, alpha=0.75, zorder=4)
        self._lines(scene.path[:, :, None], scene.path_name, color=ALARM, linewidth=1.7, zorder=5)

    def boxes(self, boxes: Sequence[Box], face: Any, edge: Any, **style: Any) -> None:
        """Their shadows."""
        corners = []
        for box in boxes:
            (a, b), (c, d) = self._sides(box)
            corners.append([(a, c), (b, c), (b, d), (a, d)])
        many = len(boxes) > _MOST_SHAPES
        shapes = PolyCollection(corners, facecolors=face, edgecolors=edge, rasterized=many, **style)
        self.axes.add_collection(shapes, autolim=False)

    def regions(self, regions: Iterable[Region], face: Any, edge: Any, **style: Any) -> None:
        """The first few that have curved sides are drawn with them, and all others as their boxes."""
        boxes, curved = [], 0
        for region in regions:
            curved += bool(region.constraints)
            if not (
                region.constraints and curved <= _MOST_CURVED and self._curved(region, face, edge, style)
            ):
                boxes.append(region.box)
        self.boxes(boxes, face, edge, **style)

    def numbers(self, regions: Mapping[int, Region]) -> None:
        """Each region's number, at a point well inside it. One that has no room for it goes without."""
        for number, region in regions.items():
            grid, depth = self._inside(region)
            room = [np.ptp(ticks) / (hi - lo) for ticks, (lo, hi) in zip(grid, self.limits)]
            if min(room) > _ROOM_FOR_NUMBER and (depth is None or depth.max() > 0):
                inside = np.ones(grid[0].shape, bool) if depth is None else depth > 0
                at = np.unravel_index(
                    distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1].argmax(), inside.shape
                )
                self.axes.text(
                    float(grid[0][at]), float(grid[1][at]), str(number), ha="center", va="center", color=INK
                )

    def level_sets(self, name: str, p: Polynomial) -> None:
        values = self._values(p, self.centre)
        if np.ptp(values) > 1e-9 * np.abs(values).max():
            bands = self.axes.contourf(*self.grid, values, 12, cmap="Blues", alpha=0.55, zorder=0)
            bands.set(edgecolor=PROOF, linewidth=0.3, antialiased=True)
            bar = self.part.colorbar(bands, ax=self.axes, aspect=30, pad=0.02, format="%.3g")
            bar.set_label(plain(name))

    def zero_sets(self, polynomials: Mapping[str, Polynomial]) -> None:
        for (name, p), dashes in zip(polynomials.items(), _DASHES):
            values = self._values(p, self.centre)
            if values.min() < 0 < values.max():
                self.axes.contour(*self.grid, values, [0], colors=PROOF, linewidths=2, linestyles=dashes)
                self.key[f"{name} = 0"] = Line2D([], [], color=PROOF, linewidth=2, linestyle=dashes)

    def graphs(self, polynomials: Mapping[str, Polynomial]) -> None:
        """For one state: each polynomial's values over it."""
        values = self.axes.twinx()
        values.spines[["top", "right"]].set_visible(False)
        values.yaxis.tick_left()
        values.axhline(0, color=INK, linewidth=0.6)
        for (name, p), dashes in zip(polynomials.items(), _DASHES):
            heights = self._values(p, self.centre)[0]
            (self.key[name],) = values.plot(self.grid[0][0], heights, color=PROOF, linestyle=dashes)

    def _ticks(self, axis: int | None, limits: tuple[float, ...]) -> Array:
        """A grid with lines on both sides of each label's bounds, so that no thin label falls through."""
        if axis is None:
            return np.array(limits, dtype=float)
        lo, hi = limits
        bounds = [
            v + side * (hi - lo)
            for v in marks(self.scene.claim)[axis][:_MOST_MARKS]
            for side in (-1e-6, 1e-6)
        ]
        return np.unique(np.clip([*np.linspace(lo, hi, _GRID), *bounds], lo, hi))

    def _values(self, p: Polynomial, through: Sequence[float], grid: Sequence[Array] = ()) -> Array:
        """The polynomial on the grid, with the states that are not shown fixed as in `through`."""
        grid = grid or self.grid
        varying = {v: ticks for v, ticks in zip(self.shown, grid) if v is not None}
        with np.errstate(all="ignore"):
            if nodes := [v for v in p.variables if v >= self.system.first_node]:
                states = [varying.get(v, 0 * grid[0] + x).ravel() for v, x in enumerate(through)]
                lifted = Nodes(self.system, nodes)(np.array(states[: self.system.dimension]))
                varying |= {v: lifted[v].reshape(grid[0].shape) for v in nodes}
            collected: dict[Monomial, float] = defaultdict(float)
            for monomial, c in p.terms.items():
                factor = math.prod(through[v] for v in monomial if v not in varying)
                collected[tuple(v for v in monomial if v in varying)] += float(c) * factor
            total = sum((c * math.prod(varying[v] for v in m) for m, c in collected.items()), 0 * grid[0])
        return np.nan_to_num(total).clip(-1e200, 1e200)

    def _depth(
        self, condition: Condition, through: Sequence[float], grid: Sequence[Array] = ()
    ) -> Array | None:
        """Positive where the condition holds. Comparisons of none of the shown states are left out."""
        if isinstance(condition, Inequality):
            visible = not states_read(self.system, condition.form).isdisjoint(self.shown)
            return self._values(condition.slack, through, grid) if visible else None
        depths = [d for part in condition.parts if (d := self._depth(part, through, grid)) is not None]
        return (np.min if condition.every else np.max)(depths, axis=0) if depths else None

    def _shade(self, depth: Array | None, face: Any, edge: Any) -> bool:
        if depth is None or depth.max() <= 0:
            return False
        self.axes.contourf(*self.grid, depth, [0, np.inf], colors=[face], zorder=1)
        if depth.min() < 0:
            self.axes.contour(*self.grid, depth, [0], colors=[edge], linewidths=1.4, zorder=2)
        return True

    def _sides(self, box: Box) -> list[tuple[float, float]]:
        """Cut off a little outside the plot, as a side may be infinite."""
        sides = []
        for v, (lo, hi) in zip(self.shown, self.limits):
            least, most = 2 * lo - hi, 2 * hi - lo
            a, b = (least, most) if v is None else (float(box[v].lo), float(box[v].hi))
            sides.append((min(max(a, least), most), max(min(b, most), least)))
        return sides

    def _inside(self, region: Region) -> tuple[Sequence[Array], Array | None]:
        """A grid over the region's box, and the depth of its constraints there."""
        grid = np.meshgrid(*(np.linspace(lo, hi, _CELL_GRID) for lo, hi in self._sides(region.box)))
        ends = np.array([(float(side.lo), float(side.hi)) for side in region.box])
        middle = [float(e.mean() if np.isfinite(e).all() else np.clip(0, *e)) for e in ends]
        return grid, self._depth(Junction(True, region.constraints), middle, grid)

    def _curved(self, region: Region, face: Any, edge: Any, style: dict[str, Any]) -> bool:
        grid, depth = self._inside(region)
        if depth is None or depth.max() <= 0:
            return False
        shape = self.axes.contourf(*grid, depth, [0, np.inf], colors=[face])
        shape.set(edgecolor=edge, antialiased=True, **{"linewidth": 1.0, **style})
        return True

    def _lines(self, runs: Array, name: str, **style: Any) -> None:
        if not runs.size:
            return
        xs, ys = (runs[:, axis] for axis in self.shown)
        marker = "." if len(runs) <= _FEW_STEPS else ""
        self.key[name] = self.axes.plot(
            xs, ys, marker=marker, markersize=2 + 3 * style["linewidth"], **style
        )[0]
        self.axes.plot(
            xs[0], ys[0], "o", markerfacecolor="white", markersize=3 + 2 * style["linewidth"], **style
        )


def plane_panel(scene: Scene, title: str, caption: str, paint: Callable[[Plane], None]) -> Panel:
    """On the two most telling states."""

    def draw(part: SubFigure) -> None:
        across, *up = sorted(scene.axes[:2])
        plane = Plane(part, scene, across, up[0] if up else None)
        paint(plane)
        plane.finish()

    return Panel(title, caption, draw)
