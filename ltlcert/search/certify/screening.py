"""Cheap floating-point evidence that a rule can't succeed on a flow, which spares the solver the attempts."""

from __future__ import annotations

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.flow import Flow
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Rule
from ltlcert.search.simulate.equilibria import holds_near
from ltlcert.search.simulate.numeric import Array, Gauge

_MOST_STEPS = 300  # Of each run. Most runs that enter a target at all do so early.

_Mask = NDArray[np.bool_]


def hopeless(system: System, flow: Flow, target: int, rule: Rule, rests: Array, runs: Array) -> bool:
    """Whether an equilibrium goes round a cycle through the target, or a simulated run enters the target."""
    if rule is not Rule.UNREACHABLE:
        return any(_circles(system, flow, target, rest) for rest in rests.T)
    return target != EXIT and _enters(system, flow, runs[:_MOST_STEPS])


def _circles(system: System, flow: Flow, target: int, rest: Array) -> bool:
    allowed = _allowed(system, flow, rest[None, :, None])
    arcs = (arc for arc in (*flow.steps, *flow.entries) if np.all(allowed.get(arc[:2], True)))
    graph = nx.DiGraph([arc[:2] for arc in arcs if holds_near(arc.region, rest)])
    return target in graph and any(nx.has_path(graph, after, target) for after in graph.successors(target))


def _enters(system: System, flow: Flow, runs: Array) -> bool:
    allowed = _allowed(system, flow, runs)
    steps, entries = (
        [(arc, _inside(arc.region, runs) & allowed.get(arc[:2], True)) for arc in arcs]
        for arcs in (flow.steps, flow.entries)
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


def _allowed(system: System, flow: Flow, runs: Array) -> dict[tuple[int, int], _Mask]:
    """For each edge that has a guard, where on the runs it holds."""
    if not flow.guards:
        return {}
    steps, n, count = runs.shape
    with np.errstate(all="ignore"):
        gauge = Gauge([guard.condition for guard in flow.guards], np.ones(n), system)
        truths = gauge(runs.transpose(1, 0, 2).reshape(n, -1)) > 0
    return {guard[:2]: row.reshape(steps, count) for guard, row in zip(flow.guards, truths)}


def _inside(region: Region, runs: Array) -> _Mask:
    steps, n, count = runs.shape
    points = runs.transpose(1, 0, 2).reshape(n, -1)
    ends = np.array([(float(side.lo), float(side.hi)) for side in region.box])
    inside = ((ends[:, :1] <= points) & (points <= ends[:, 1:])).all(axis=0)
    with np.errstate(all="ignore"):
        inside &= (Gauge(region.constraints, np.abs(ends).max(axis=1) + 1e-100)(points) > 0).all(axis=0)
    return np.asarray(inside).reshape(steps, count)
