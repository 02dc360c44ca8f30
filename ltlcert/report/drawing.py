"""Graphs as standalone SVG. Each has its own white ground, so that it reads on a page of any colour.

Graphviz places empty boxes of the right sizes, and the text is put into them here. So a picture does not
depend on the fonts of the machine that makes it, and a user's words never pass through DOT.
"""

from __future__ import annotations

import math
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

from ltlcert.kernel.errors import printable

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of its SWIG wrappers
    from pygraphviz import AGraph

# Lengths are in pixels, which Graphviz calls points.
_INCH = 72
_LETTER, _LINE = 7.9, 16.0  # of the monospaced font at 13 pixels
_MARGIN, _PADDING, _CIRCLE, _RING = 12.0, 20.0, 40.0, 3.5
_WRAP, _MOST_LINES = 16, 6  # A guard this narrow lets a small automaton fit a phone.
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
    # Graphviz's y grows upward, so its "bottom to top" is downward in SVG.
    graph = AGraph(directed=True, strict=False, rankdir="BT", nodesep=0.3, ranksep=0.3)
    graph.node_attr.update(label="", fixedsize="true")
    for index, vertex in enumerate(vertices):
        width, height, corner = _outline(vertex)
        shape = "circle" if corner == width / 2 else "box"
        graph.add_node(index, width=width / _INCH, height=height / _INCH, shape=shape)
        if vertex.initial:
            graph.add_node(f"start{index}", width=0.01, height=0.01)
            graph.add_edge(f"start{index}", index)
    for key, arrow in enumerate(arrows):
        graph.add_edge(arrow.source, arrow.target, str(key), label=_blank(_label(arrow)))
    graph.layout("dot")
    parts: list[str] = []
    for key, arrow in enumerate(arrows):
        parts += _arrow(arrow, graph.get_edge(arrow.source, arrow.target, str(key)).attr)
    for index, vertex in enumerate(vertices):
        parts += _vertex(vertex, *_point(graph.get_node(index).attr["pos"]))
        if vertex.initial:
            parts += _arrow(Arrow(index, index), graph.get_edge(f"start{index}", index).attr)
    return _document(title, *_point(graph.graph_attr["bb"]), parts)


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
    """The width, the height and the corners' radius. A short name gets a circle."""
    width, height = _extent(vertex.lines)
    if width <= 3 * _LETTER:
        return _CIRCLE, _CIRCLE, _CIRCLE / 2
    return width + _PADDING, height + _PADDING, _PADDING / 2


def _label(arrow: Arrow) -> list[str]:
    """Each alternative of a guard begins a line."""
    alternatives = arrow.label.replace(" | ", "\n| ").split("\n")
    lines = [line for text in alternatives for line in textwrap.wrap(text, _WRAP, break_on_hyphens=False)]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"]


def _blank(lines: Sequence[str]) -> str:
    """A Graphviz label that shows nothing, and takes the room of these lines with a letter to either side."""
    width, height = _extent(lines)
    size = f'WIDTH="{math.ceil(width + 2 * _LETTER)}" HEIGHT="{math.ceil(height)}"'
    return f'<<TABLE BORDER="0"><TR><TD {size}></TD></TR></TABLE>>' if lines else ""


def _point(text: str) -> tuple[float, float]:
    x, y = map(float, text.split(",")[-2:])
    return x, y


def _vertex(vertex: Vertex, x: float, y: float) -> Iterator[str]:
    width, height, corner = _outline(vertex)
    for inset in (0, _RING) if vertex.accepting else (0,):
        yield (
            f'<rect x="{x - width / 2 + inset:.1f}" y="{y - height / 2 + inset:.1f}" rx="{corner - inset}" '
            f'width="{width - 2 * inset:.1f}" height="{height - 2 * inset:.1f}" '
            f'fill="{"#f5f6f8" if vertex.faint else _FILL}" {_pen(vertex.faint)}/>'
        )
    yield _text(vertex.lines, x, y, "#4a5561" if vertex.faint else _INK, "middle")


def _arrow(arrow: Arrow, placed: Any) -> Iterator[str]:
    """Graphviz gives the tip, then the points of a Bézier curve, and the centre of the label."""
    (x, y), *curve = map(_point, placed["pos"].split())
    start, *rest = (f"{u:.1f} {v:.1f}" for u, v in curve)
    angle = math.degrees(math.atan2(y - curve[-1][1], x - curve[-1][0]))
    yield f'<path d="M{start}C{" ".join(rest)}" fill="none" {_pen(arrow.faint)}/>'
    yield (
        f'<path d="M1 0l-11 -3.5v7z" fill="{_FAINT if arrow.faint else _INK}" '
        f'transform="translate({x:.1f} {y:.1f}) rotate({angle:.0f})"/>'
    )
    if lines := _label(arrow):
        x, y = _point(placed["lp"])
        yield _text(lines, x - _extent(lines)[0] / 2, y, _INK, full=arrow.label)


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
