"""Graphs as standalone SVG. Each has its own white ground, so that it reads on a page of any colour."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

from ltlcert.kernel.errors import printable
from ltlcert.report.layout import Room, Slot, lay_out

_LETTER, _LINE = 7.9, 16.0  # of the monospaced font at 13 pixels
_MARGIN, _ENTRY, _LOOP, _HEAD = 12.0, 24.0, 26.0, 8.0
_WRAP, _MOST_LINES = 16, 6
_INK, _FAINT, _FILL = "#1c2733", "#66717e", "#e3eefb"


class Vertex(NamedTuple):
    lines: Sequence[str]
    accepting: bool = False
    initial: bool = False
    faint: bool = False


class Arrow(NamedTuple):
    source: int
    target: int
    label: str = ""
    faint: bool = False


def graph_svg(title: str, vertices: Sequence[Vertex], arrows: Sequence[Arrow]) -> str:
    """Accepting vertices have a double outline, and what is faint is grey and dashed."""
    loops = {arrow.source: arrow for arrow in arrows if arrow.source == arrow.target}
    links = [arrow for arrow in arrows if arrow.source != arrow.target]
    layout = lay_out(
        [_room(vertex, loops.get(index)) for index, vertex in enumerate(vertices)],
        [(link.source, link.target, _label_room(link)) for link in links],
        [index for index, vertex in enumerate(vertices) if vertex.initial],
    )
    parts: list[str] = []
    for link, route in zip(links, layout.routes):
        parts += _link(link, route, vertices)
    for index, (vertex, slot) in enumerate(zip(vertices, layout.nodes)):
        parts += _vertex(vertex, slot, loops.get(index))
    return _document(title, layout.width, layout.height, parts)


def sentence_svg(sentence: str) -> str:
    """What stands in for a graph that can't be drawn."""
    lines = textwrap.wrap(sentence, 38)
    width, height = _extent(lines)
    return _document(sentence, width, height, [_text(lines, 0, height / 2, _INK)])


def _document(title: str, width: float, height: float, parts: Sequence[str]) -> str:
    w, h = math.ceil(width + 2 * _MARGIN), math.ceil(height + 2 * _MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{w}" height="{h}" viewBox="0 0 {w} {h}" role="img" '
        f'aria-label="{escape(title)}" style="max-width:100%;height:auto;min-width:{0.6 * w:.0f}px" '
        'font-family="Menlo, Consolas, \'DejaVu Sans Mono\', monospace" font-size="13" stroke-width="1.3">'
        f'<rect width="{w}" height="{h}" rx="8" fill="#fff"/>'
        f'<g transform="translate({_MARGIN} {_MARGIN})">{"".join(parts)}</g></svg>'
    )


def _extent(lines: Sequence[str]) -> tuple[float, float]:
    widths = (sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line) for line in lines)
    return _LETTER * max(widths, default=0), _LINE * len(lines)


def _outline(vertex: Vertex) -> tuple[float, float, float]:
    """Half the width, half the height and the corners' radius. A short name gets a circle."""
    width, height = _extent(vertex.lines)
    return (20, 20, 20) if width < 26 else (width / 2 + 11, height / 2 + 9, 9)


def _label(arrow: Arrow) -> list[str]:
    """Each alternative of a guard begins a line."""
    alternatives = arrow.label.replace(" | ", "\n| ").split("\n")
    lines = [line for text in alternatives for line in textwrap.wrap(text, _WRAP, break_on_hyphens=False)]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"]


def _label_room(arrow: Arrow) -> Room:
    width, height = _extent(_label(arrow))
    return Room(1, width + 14 if width else 1, height)


def _room(vertex: Vertex, loop: Arrow | None) -> Room:
    across, down, _ = _outline(vertex)
    label = _label_room(loop) if loop else Room(0, -_LOOP, 0)
    return Room(across + _ENTRY * vertex.initial, across + _LOOP + label.right, max(2 * down, label.height))


def _vertex(vertex: Vertex, slot: Slot, loop: Arrow | None) -> Iterator[str]:
    (across, down, corner), x, y = _outline(vertex), slot.x, slot.y
    if loop:
        side = x + across - 3
        curve = f"M{side:.1f} {y - 10:.1f}c36 -16 36 36 {_HEAD} 23"
        yield _stroke(curve, (side + 1, y + 10), 203, loop.faint)
        yield _text(_label(loop), x + across + _LOOP + 4, y, _INK, full=loop.label)
    if vertex.initial:
        yield _stroke(f"M{x - across - _ENTRY:.1f} {y:.1f}h{_ENTRY - _HEAD}", (x - across, y), 0, False)
    for inset in (0, 3.5) if vertex.accepting else (0,):
        yield (
            f'<rect x="{x - across + inset:.1f}" y="{y - down + inset:.1f}" rx="{corner - inset}" '
            f'width="{2 * (across - inset):.1f}" height="{2 * (down - inset):.1f}" '
            f'fill="{"#f5f6f8" if vertex.faint else _FILL}" {_pen(vertex.faint)}/>'
        )
    yield _text(vertex.lines, x, y, "#4a5561" if vertex.faint else _INK, "middle")


def _link(arrow: Arrow, route: list[Slot], vertices: Sequence[Vertex]) -> Iterator[str]:
    """Straight through each row, and in an S from one row to the next."""
    way = 1 if route[0].row < route[1].row else -1
    start = _port(vertices[arrow.source], route[0], route[1])
    tip = _port(vertices[arrow.target], route[-1], route[-2])
    xs = [start[0], *(slot.x for slot in route[1:-1]), tip[0]]
    path = f"M{start[0]:.1f} {start[1]:.1f}"
    for (x0, x1), (here, there) in zip(pairwise(xs), pairwise(route)):
        y0, y1 = here.y + way * here.reach, there.y - way * (there.reach + _HEAD * (there is route[-1]))
        middle = (y0 + y1) / 2
        path += f"V{y0:.1f}C{x0:.1f} {middle:.1f} {x1:.1f} {middle:.1f} {x1:.1f} {y1:.1f}"
    yield _stroke(f"{path}V{tip[1] - way * _HEAD:.1f}", tip, 90 * way, arrow.faint)
    yield _text(_label(arrow), route[1].x + 5, route[1].y, _INK, full=arrow.label)


def _port(vertex: Vertex, slot: Slot, towards: Slot) -> tuple[float, float]:
    """Where an edge meets the vertex. The edges on one side keep their order, and keep apart."""
    across, down, corner = _outline(vertex)
    way, others = (1, slot.below) if towards.row > slot.row else (-1, slot.above)
    place = sorted(others, key=lambda other: other.x).index(towards) - (len(others) - 1) / 2
    shift = place * min(16, 1.7 * across / len(others))
    rounded = max(0, abs(shift) - across + corner)
    return slot.x + shift, slot.y + way * (down - corner + math.sqrt(corner**2 - rounded**2))


def _stroke(path: str, tip: tuple[float, float], angle: float, faint: bool) -> str:
    return (
        f'<path d="{path}" fill="none" {_pen(faint)}/>'
        f'<path d="M0 0l-9 -3.5v7z" fill="{_FAINT if faint else _INK}" '
        f'transform="translate({tip[0]:.1f} {tip[1]:.1f}) rotate({angle})"/>'
    )


def _pen(faint: bool) -> str:
    return f'stroke="{_FAINT}" stroke-dasharray="4 3"' if faint else f'stroke="{_INK}"'


def _text(lines: Sequence[str], x: float, y: float, ink: str, anchor: str = "start", full: str = "") -> str:
    """Lines centred on y. A label that was cut short shows in `full` under the pointer."""
    top = y - _LINE * (len(lines) - 1) / 2 + 4.5
    tooltip = f"<title>{escape(printable(full))}</title>" if full and lines[-1].endswith("…") else ""
    return "".join(
        f'<text x="{x:.1f}" y="{top + _LINE * index:.1f}" fill="{ink}" text-anchor="{anchor}">'
        f"{tooltip}{escape(printable(line))}</text>"
        for index, line in enumerate(lines)
    )
