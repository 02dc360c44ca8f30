"""The scenario programs of a black box: the proof rules' obligations, on the cells of a grid."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import networkx as nx
import numpy as np
from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.shape import Component, Rule, Shape
from ltlcert.paper.sampling import Grid
from ltlcert.paper.synthesis import in_worker
from ltlcert.search.certify.solvers.cover import Cells
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.certify.solvers.subdivision import subdivide
from ltlcert.search.workers import Pool

_UNIT = 2.0**24  # Cells are widened to multiples of its inverse, which absorbs the rounding of their ends.
_LEAVES = 2_000
_ON_AN_EDGE = re.compile(r"(?:base|step) (\d+) → (\d+)\b")


class Programs:
    """With a Lipschitz constant L, each x of a cell steps to within L·ε of the centre's image."""

    def __init__(self, grid: Grid, lipschitz: float) -> None:
        self.box, self._edges = grid.box, grid.edges()
        self._graph = nx.DiGraph(list(self._edges))
        self._graph.add_nodes_from(initial := self.box.automaton.initial)
        self._graph = self._graph.subgraph(
            q for layer in nx.bfs_layers(self._graph, list(initial)) for q in layer
        )
        (lo, hi), reach = self.box.ends, lipschitz * grid.epsilon
        self.contained = bool((lo <= grid.images - reach).all() and (grid.images + reach <= hi).all())
        """Whether it follows that no step leaves the box."""
        lows = np.hstack([grid.places / grid.counts, (grid.images - reach - lo) / (hi - lo)]) * 2 - 1
        highs = np.hstack([(grid.places + 1) / grid.counts, (grid.images + reach - lo) / (hi - lo)]) * 2 - 1
        self._lows = np.maximum(np.floor(lows * _UNIT) - 1, -_UNIT) / _UNIT
        self._highs = np.minimum(np.ceil(highs * _UNIT) + 1, _UNIT) / _UNIT

    def targets(self) -> list[int]:
        """The accepting states that the cells' letters can lead to and back to."""
        recurrent = {n for n, m in self._graph.edges if nx.has_path(self._graph, m, n)}
        return sorted(recurrent & self.box.automaton.accepting)

    def solve(self, target: int, shape: Shape, degree: int, gamma: fmpq, pool: Pool) -> Candidate:
        """`FOUND` only if each obligation holds on each of its cells by the checker's exact bound."""
        system, X, flow = self.box.system, self.box.box, self._flow(target, shape)
        duties = obligations(Setting(system, X, X), target, shape, flow, [gamma] * len(flow.steps))
        roots = [self._cells(duty) for duty in duties]
        found = in_worker(
            pool, "ltlcert.search.certify.solvers.scenario:fit", duties, Family(degree), None, roots
        )
        if found.status is Status.FOUND:
            for duty, cells in zip(duties, roots):
                if not _holds(duty, found.components, cells):
                    return Candidate(Status.REJECTED, found.margin, f"the exact test fails on `{duty.name}`")
        return found

    def _flow(self, target: int, shape: Shape) -> Flow:
        """The cycles through the target for `ranking`, and otherwise the paths to it."""
        initial, X = self.box.automaton.initial, Region(self.box.box)
        states: Collection[int] = nx.ancestors(self._graph, target) | {target}
        if shape.rule is Rule.RANKING:
            states = {q for q in states if nx.has_path(self._graph, target, q)}
        arcs = [Arc(n, m, X) for n, m in sorted(self._edges) if n in states and m in states]
        if shape.rule is Rule.UNREACHABLE and target not in initial:
            arcs = [arc for arc in arcs if arc.source != target]
        through = shape.rule is Rule.CLOSURE or (shape.rule is Rule.RANKING and shape.k > 0)
        return Flow(
            starts=tuple(
                Arc(q, q, r) for q in initial if q in states for r in initial_regions(self.box.system)
            ),
            steps=tuple(arc for arc in arcs if through or arc.target != target),
            entries=tuple(arc for arc in arcs if arc.target == target),
            arrivals=X.box,
        )

    def _cells(self, duty: Obligation) -> Cells | None:
        """Where (x, x') can lie on the obligation's edge, with any y. None stands for the whole domain."""
        edge = _ON_AN_EDGE.match(duty.name)
        if edge is None:
            return None
        mask, count = self._edges[int(edge[1]), int(edge[2])], len(duty.domain.box)
        rest = np.ones((int(mask.sum()), max(0, count - self._lows.shape[1])))
        lows, highs = (
            np.hstack([self._lows[mask, :count], -rest]),
            np.hstack([self._highs[mask, :count], rest]),
        )
        # A cell all of whose steps leave the box holds no state of a run that stays in it.
        return Cells((lows + highs) / 2, (highs - lows) / 2).only(np.asarray((lows <= highs).all(axis=1)))


def _holds(duty: Obligation, components: Mapping[Component, Polynomial], cells: Cells | None) -> bool:
    p = duty.polynomial(components)
    boxes: list[Box | None] = [None]
    if cells is not None:
        ends = zip(cells.centres - cells.radii, cells.centres + cells.radii)
        boxes = [tuple(Interval(from_float(a), from_float(b)) for a, b in zip(lo, hi)) for lo, hi in ends]
    return all(subdivide(duty, p, _LEAVES, box) is not None for box in boxes)
