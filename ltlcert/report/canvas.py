"""Figures that belong to no window and no backend, and the look that all plots share."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ltlcert.report.wording import shortened

INK, RUN, ALARM, PROOF = "#1c2733", "#55606c", "#c81e3c", "#1f5fae"
_LABEL_COLOURS = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a6fd1")  # after Okabe and Ito
MOST_LABELS = len(_LABEL_COLOURS)
_PANEL_WIDTH, _PANEL_HEIGHT = 4.6, 4.3  # inches; text stays readable at the width of a phone


class Panel(NamedTuple):
    """One plot, not yet drawn."""

    title: str
    caption: str
    draw: Callable[[SubFigure], None]
    height: float = _PANEL_HEIGHT


class Sheet(Figure):
    """A figure that shows itself in Jupyter without pyplot, and is silent on glyphs that its font lacks."""

    def draw(self, renderer: Any) -> None:
        with _any_glyphs():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with _any_glyphs():
            return super().get_tightbbox(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def sheet_of(panels: Sequence[Panel], titled: bool = True) -> Sheet:
    """The panels side by side."""
    height = max(panel.height for panel in panels)
    sheet = Sheet(figsize=(_PANEL_WIDTH * len(panels), height), layout="constrained")
    for panel, part in zip(panels, sheet.subfigures(1, len(panels), squeeze=False)[0]):
        panel.draw(part)
        if titled:
            part.suptitle(plain(panel.title, 50), fontsize="medium", fontweight="bold")
    return sheet


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """The bytes of an image file. SVG keeps its text as text, which a browser can show in any script."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ltlcert"}), _any_glyphs():
        figure.savefig(file, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return file.getvalue()


def plain(text: str, width: int = 22) -> str:
    """A user's words, short, and such that matplotlib does not read them as mathematics."""
    return shortened(text, width).replace("$", r"\$")


def label_colour(index: int) -> str:
    return _LABEL_COLOURS[index % MOST_LABELS]


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=6)
    axes.ticklabel_format(scilimits=(-3, 5))


def add_key(part: SubFigure, entries: dict[str, Artist]) -> None:
    """A legend below the plot, where it hides nothing."""
    if entries:
        columns = 3 if max(map(len, entries)) <= 14 else 2
        part.legend(
            entries.values(),
            entries.keys(),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            columnspacing=1.1,
            handlelength=1.5,
            handletextpad=0.5,
        )


@contextmanager
def _any_glyphs() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
