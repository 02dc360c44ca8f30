"""Cheap floating-point evidence that a rule can't succeed on a flow, which spares the solver the attempts."""

from __future__ import annotations

import networkx as nx
import numpy as np

from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Rule
from ltlcert.search.simulate.equilibria import holds_near
from ltlcert.search.simulate.numeric import Array, Gauge

_MOST_STEPS = 300


def hopeless(flow: Flow, target: int, rule: Rule, rests: Array, runs: Array) -> bool:
    """Whether an equilibrium goes round a cycle through the target, or a simulated run enters the target."""
    if rule is not Rule.UNREACHABLE:
        return any(_circles(flow, target, rest) for rest in rests.T)
    return target != EXIT and _enters(flow, runs[:_MOST_STEPS])


def _circles(flow: Flow, target: int, rest: Array) -> bool:
    graph = nx.DiGraph([arc[:2] for arc in (*flow.steps, *flow.entries) if holds_near(arc.region, rest)])
    return target in graph and any(nx.has_path(graph, after, target) for after in graph.successors(target))


def _enters(flow: Flow, runs: Array) -> bool:
    steps, entries = (
        [(arc, _inside(arc.region, runs)) for arc in arcs] for arcs in (flow.steps, flow.entries)
    )
    present = np.zeros((max(flow.states, default=0) + 1, runs.shape[2]), dtype=bool)
    for arc in flow.starts:
        present[arc.source] |= _inside(arc.region, runs[:1]).any(axis=0)
    for t in range(len(runs)):
        if any((present[arc.source] & inside[t]).any() for arc, inside in entries):
            return True
        before, present = present, np.zeros_like(present)
        for arc, inside in steps:
            present[arc.target] |= before[arc.source] & inside[t]
    return False


def _inside(region: Region, runs: Array) -> np.typing.NDArray[np.bool_]:
    steps, n, count = runs.shape
    points = runs.transpose(1, 0, 2).reshape(n, -1)
    ends = np.array([(float(side.lo), float(side.hi)) for side in region.box])
    inside = ((ends[:, :1] <= points) & (points <= ends[:, 1:])).all(axis=0)
    with np.errstate(all="ignore"):
        inside &= (Gauge(region.constraints, np.abs(ends).max(axis=1) + 1e-100)(points) > 0).all(axis=0)
    return np.asarray(inside).reshape(steps, count)
