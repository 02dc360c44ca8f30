"""Runs over time: what the formula reads, with its thresholds and its proved envelope; then the inputs, a
band for each mode and finite input, and a strip for each label."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.rules.cone import cone
from ltlcert.language.dyn.writer import polynomial_text
from ltlcert.report.canvas import ALARM, INK, PROOF, RUN, Panel, add_key, label_colour, plain, tidy
from ltlcert.report.envelope import Envelope
from ltlcert.report.names import Column, input_columns, readable_names, state_columns
from ltlcert.report.quantities import Threshold, thresholds
from ltlcert.report.scene import LARGEST, Scene, stretch, values_on
from ltlcert.report.steps import Row
from ltlcert.report.trace import Ending, Trace
from ltlcert.report.wording import DIGITS
from ltlcert.search.simulate.numeric import Array

_MOST_CURVES, _FEWEST_CURVES, _MOST_INPUTS, _MOST_BANDS, _MOST_STRIPS = 4, 2, 2, 5, 8
_FEW_STEPS = 80  # Up to this many, each step has a dot.
_MOST_VALUES = 6  # A mode with more values is drawn as a curve.
_CURVE, _INPUT, _STRIP, _FRAME = 1.25, 0.7, 0.2, 1.1  # heights in inches
_NEAR = 5  # widths of the runs: how far from them a threshold or the envelope is still shown
_ENVELOPE, _TRACK = "#c9ddf6", "#eef0f3"

Bounds = Callable[[Sequence[Polynomial], int], Envelope | None]
"""Given expressions and a number of steps, what the proof shows of them."""


class _Parts(NamedTuple):
    forms: list[Polynomial]
    inputs: list[Column]
    bands: list[Column]
    labels: list[str]

    @property
    def heights(self) -> list[float]:
        rows = [len(band.finite.names) for band in self.bands if band.finite] + [len(self.labels)]
        curves = [_CURVE * max(1, _FEWEST_CURVES / max(1, len(self.forms)))] * len(self.forms)
        return curves + [_INPUT] * len(self.inputs) + [_STRIP * (n + 0.5) for n in rows if n]


def time_panel(
    scene: Scene, title: str, caption: str, trace: Trace | None = None, bounds: Bounds | None = None
) -> Panel:
    """The scene's own run if it has one, and else its samples. A `trace` marks where that run fails."""
    system, alone = scene.claim.system, bool(scene.rows)
    runs, rows = (scene.path[:, :, None], scene.rows) if alone else (scene.runs, scene.last_sample())
    marks, names = thresholds(scene.claim), readable_names(system)
    parts = _parts(scene, marks, runs, alone)
    envelope = bounds(parts.forms, len(runs)) if bounds else None

    def draw(part: SubFigure) -> None:
        heights, key = parts.heights, dict[str, Artist]()
        plots = part.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        free, marker = iter(plots), "." if len(runs) <= _FEW_STEPS else ""
        for index, (form, values) in enumerate(zip(parts.forms, values_on(system, parts.forms, runs))):
            axes, values = next(free), values.clip(-LARGEST, LARGEST)
            _name(axes, polynomial_text(form, names, DIGITS))
            if alone:
                axes.plot(values, color=ALARM if trace and trace.fails else PROOF, marker=marker)
            elif values.size:
                key["sample runs"] = axes.plot(values, color=RUN, linewidth=0.6, alpha=0.7)[0]
                if parts.bands:
                    (key["one of them"],) = axes.plot(values[:, -1], color=INK, linewidth=1.4)
            ends = _envelope(axes, envelope, index, key) if envelope else []
            _thresholds(axes, scene, marks.get(form, []), values, ends, key)
        for column, axes in zip(parts.inputs, free):
            numbers = column.numbers([row.values[column.variable] for row in rows])
            axes.plot(numbers, color=INK, linewidth=1, marker=marker, drawstyle="steps-mid")
            _name(axes, column.name)
        for column, axes in zip(parts.bands, free):
            _band(axes, column, rows)
        for axes in free:
            truths = [[name in row.labels for row in rows] for name in parts.labels]
            _strips(axes, parts.labels, truths, [label_colour(i) for i in range(len(parts.labels))])
        plots[-1].set(xlabel="step", xlim=(-0.5, len(runs) - 0.5))
        plots[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        for axes in plots if trace else ():
            key |= _ending(axes, trace) if trace else {}
        add_key(part, key)

    if parts.bands and not alone:
        caption += " The bands show the values along the black run."
    if envelope:
        caption += f" {envelope.meaning}"
    if len(marks) > _MOST_CURVES:
        caption += f" Of {len(marks):,} expressions, those nearest to their thresholds are shown."
    return Panel(title, caption.strip(), draw, sum(parts.heights) + _FRAME)


def _parts(scene: Scene, marks: dict[Polynomial, list[Threshold]], runs: Array, alone: bool) -> _Parts:
    """What there is room for. The most telling states make up the number."""
    system, forms = scene.claim.system, sorted(marks, key=lambda form: (len(form.terms), form.variables))
    if len(forms) > _MOST_CURVES:
        gaps = [_gap(v, marks[form]) for form, v in zip(forms, values_on(system, forms, runs))]
        forms = [forms[index] for index in sorted(np.argsort(gaps, kind="stable")[:_MOST_CURVES])]
    moving = [axis for axis in scene.axes if system.states[axis] not in system.notation.parameters]
    needed = cone(scene.claim)
    moving = [axis for axis in moving if alone or axis in needed] or moving
    states = [p for p in map(Polynomial.variable, moving or scene.axes) if p not in forms]
    forms += states[: max(0, _FEWEST_CURVES + alone - len(forms))]
    every = [*state_columns(system), *input_columns(system)]
    bands = [c for c in every if c.finite and len(c.finite.names) <= _MOST_VALUES and runs.size]
    inputs = [c for c in every if (c.is_input or c.finite) and c not in bands and alone]
    labels = list(scene.claim.labels)[:_MOST_STRIPS] if alone else []
    return _Parts(forms, inputs[:_MOST_INPUTS], bands[:_MOST_BANDS], labels)


def _gap(values: Array, marks: list[Threshold]) -> float:
    """How far the values stay from a threshold, in units of their spread. Negative if they cross one."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return np.inf
    lo, hi = finite.min(), finite.max()
    return float(min(max(lo - value, value - hi) for value, _ in marks) / (hi - lo or 1.0))


def _name(axes: Axes, name: str) -> None:
    tidy(axes)
    axes.locator_params("y", nbins=4)
    _title(axes, name)


def _title(axes: Axes, name: str) -> None:
    """At the left, as one in the middle reads as the label of the axis above."""
    axes.set_title(plain(name, 44), fontsize="medium", fontweight="bold", loc="left", pad=2)


def _envelope(axes: Axes, envelope: Envelope, index: int, key: dict[str, Artist]) -> list[float]:
    lows, highs = envelope.sides[:, index].clip(-LARGEST, LARGEST).T
    step: Literal["mid"] | None = "mid" if len(envelope.steps) <= _FEW_STEPS else None
    key["proved envelope"] = axes.fill_between(
        envelope.steps, lows, highs, step=step, facecolor=_ENVELOPE, edgecolor=PROOF, linewidth=0.5
    )
    return [lows.min(), highs.max()]


def _thresholds(
    axes: Axes, scene: Scene, marks: list[Threshold], values: Array, ends: list[float], key: dict[str, Artist]
) -> None:
    """Also sets the range. A threshold or an envelope so far off as to flatten the runs is left out."""
    finite = values[np.isfinite(values)]
    lo, hi = stretch(finite if finite.size else np.zeros(1), [value for value, _ in marks] + ends, _NEAR)
    axes.set_ylim(lo, hi)
    names = list(scene.claim.labels)
    for value, label in marks:
        if lo <= value <= hi:
            line = axes.axhline(value, color=label_colour(label), linewidth=1.2, linestyle="dashed")
            key[plain(names[label])] = line


def _band(axes: Axes, column: Column, rows: Sequence[Row]) -> None:
    assert column.finite is not None
    words, names = [column.word(row.values[column.variable]) for row in rows], column.finite.names
    _strips(axes, names, [[word == name for word in words] for name in names], [RUN] * len(names))
    _title(axes, column.name)


def _strips(axes: Axes, names: Sequence[str], truths: list[list[bool]], colours: Sequence[str]) -> None:
    for index, (truth, colour) in enumerate(zip(truths, colours)):
        spells = [list(steps) for true, steps in groupby(range(len(truth)), truth.__getitem__) if true]
        axes.broken_barh([(-0.5, len(truth))], (index - 0.35, 0.7), color=_TRACK)
        bars = [(spell[0] - 0.5, len(spell)) for spell in spells]
        axes.broken_barh(bars, (index - 0.35, 0.7), color=colour, linewidth=0.3)
    axes.set_yticks(range(len(names)), [plain(name, 14) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)


def _ending(axes: Axes, trace: Trace) -> dict[str, Artist]:
    if trace.ending in (Ending.PREFIX, Ending.UNDEFINED):
        event = "undefined" if trace.undefined else "fails"
        return {
            f"{event} at step {trace.last_step}": axes.axvline(trace.last_step, color=INK, linestyle="dotted")
        }
    if trace.loop_start is None:
        return {}
    if trace.period is None:
        line = axes.axvline(trace.loop_start, color=INK, linestyle="dotted")
        return {"the product proves the rest": line}
    span = axes.axvspan(trace.loop_start - 0.5, trace.last_step + 0.5, color=INK, alpha=0.12, linewidth=0)
    return {"labels repeat for ever": span}
