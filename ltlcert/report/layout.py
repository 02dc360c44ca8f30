"""Placing a directed graph in rows, from top to bottom.

An edge owns a slot in every row that it crosses, and one of those slots is wide enough for its label. Slots
never overlap, and edges bend only between rows, so nothing is ever drawn over a node or a label.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, combinations, pairwise
from statistics import fmean
from typing import NamedTuple

import networkx as nx

_GAP_ACROSS, _GAP_DOWN = 12.0, 20.0
_SWEEPS = 12


class Room(NamedTuple):
    """The space that something needs to the left and right of its anchor, and in height."""

    left: float
    right: float
    height: float


@dataclass(eq=False)
class Slot:
    """A place in a row. Its anchor is (x, y), and the row reaches `reach` above and below that."""

    room: Room
    row: int
    x: float = 0.0
    y: float = 0.0
    reach: float = 0.0
    above: list[Slot] = field(default_factory=list)
    below: list[Slot] = field(default_factory=list)


class Layout(NamedTuple):
    nodes: list[Slot]
    routes: list[list[Slot]]
    """For each edge its slots from source to target. The second is that of its label."""
    width: float
    height: float


def lay_out(rooms: Sequence[Room], edges: Sequence[tuple[int, int, Room]], roots: Sequence[int]) -> Layout:
    """Slots for the nodes, with the roots at the top where possible. No edge may be a self-loop."""
    depths = _depths(len(rooms), [(u, v) for u, v, _ in edges], roots)
    nodes = [Slot(room, 2 * depth) for room, depth in zip(rooms, depths)]
    routes = [_route(nodes[u], nodes[v], label) for u, v, label in edges]
    rows: list[list[Slot]] = [[] for _ in range(2 * max(depths) + 1)]
    for slot in (*nodes, *(slot for route in routes for slot in route[1:-1])):
        rows[slot.row].append(slot)
    rows = _untangled(rows)
    return Layout(nodes, routes, _place_across(rows, routes), _place_down(rows))


def _depths(count: int, edges: list[tuple[int, int]], roots: Sequence[int]) -> list[int]:
    """Longest paths, once the back edges of a depth-first search are turned round."""
    graph = nx.DiGraph([*((-1, node) for node in (*roots, *range(count))), *edges])
    order = list(nx.dfs_postorder_nodes(graph, -1))[-2::-1]
    depths: dict[int, int] = {}
    for node in order:
        depths[node] = max((depths[n] + 1 for n in nx.all_neighbors(graph, node) if n in depths), default=0)
    return [depths[node] for node in range(count)]


def _route(source: Slot, target: Slot, label: Room) -> list[Slot]:
    way = 1 if source.row < target.row else -1
    between = [Slot(Room(1, 1, 0), row) for row in range(source.row + way, target.row, way)]
    between[0].room = label
    route = [source, *between, target]
    for upper, lower in pairwise(route[::way]):
        upper.below.append(lower)
        lower.above.append(upper)
    return route


def _untangled(rows: list[list[Slot]]) -> list[list[Slot]]:
    """The order with the fewest crossings that sorting by the neighbours' mean position finds."""
    orders = []
    for sweep in range(_SWEEPS):
        for row in rows[:: -1 if sweep % 2 else 1]:
            row.sort(key=lambda slot: _mean_x(slot.below if sweep % 2 else slot.above, slot.x))
            for index, slot in enumerate(row):
                slot.x = index - len(row) / 2
        links = [[(slot.x, lower.x) for slot in row for lower in slot.below] for row in rows]
        crossings = sum((a - c) * (b - d) < 0 for row in links for (a, b), (c, d) in combinations(row, 2))
        orders.append((crossings, [list(row) for row in rows]))
    return min(orders, key=lambda order: order[0])[1]


def _place_across(rows: list[list[Slot]], routes: list[list[Slot]]) -> float:
    for sweep in range(4 * _SWEEPS):
        for row in rows[:: -1 if sweep % 2 else 1]:
            _spread(row, [_mean_x(slot.above + slot.below, slot.x) for slot in row])
    for route in 3 * routes:
        _straighten(route[1:-1], rows)
    slots = [slot for row in rows for slot in row]
    left = min(slot.x - slot.room.left for slot in slots)
    for slot in slots:
        slot.x -= left
    return max(slot.x + slot.room.right for slot in slots)


def _spread(row: list[Slot], wishes: list[float]) -> None:
    """Put the slots as near to their wishes as order and rooms allow, by pooling those that collide."""
    offsets = list(
        accumulate((a.room.right + _GAP_ACROSS + b.room.left for a, b in pairwise(row)), initial=0.0)
    )
    pools: list[list[float]] = []
    for wish, offset in zip(wishes, offsets):
        pools.append([wish - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    for slot, offset, base in zip(row, offsets, (fmean(pool) for pool in pools for _ in pool)):
        slot.x = base + offset


def _straighten(chain: list[Slot], rows: list[list[Slot]]) -> None:
    """Put the slots of one edge in a vertical line, if their neighbours leave room for that."""
    least, most = -math.inf, math.inf
    for slot in chain:
        for a, b in pairwise(rows[slot.row]):
            apart = a.room.right + _GAP_ACROSS + b.room.left
            least = max(least, a.x + apart) if b is slot else least
            most = min(most, b.x - apart) if a is slot else most
    if least <= most:
        x = min(max(_mean_x(chain, 0), least), most)
        for slot in chain:
            slot.x = x


def _place_down(rows: list[list[Slot]]) -> float:
    """Rows lie further apart where edges run far sideways between them."""
    top = 0.0
    for row in rows:
        reach = max(slot.room.height for slot in row) / 2
        for slot in row:
            slot.y, slot.reach = top + reach, reach
        sideways = [abs(slot.x - lower.x) for slot in row for lower in slot.below]
        top += 2 * reach + (_GAP_DOWN + min(max(sideways) / 8, _GAP_DOWN) if sideways else 0)
    return top


def _mean_x(slots: list[Slot], default: float) -> float:
    return fmean(slot.x for slot in slots) if slots else default
