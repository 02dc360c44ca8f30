"""One run over time: its states, its inputs, and a strip for each label."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from ltlcert.kernel.proof.data import Claim
from ltlcert.report.canvas import ALARM, INK, PROOF, add_key, label_colour, plain, tidy
from ltlcert.report.scene import marks, states_of
from ltlcert.report.trace import Ending, Row, Trace
from ltlcert.report.wording import telling_axes

_MOST_PLOTS, _MOST_STRIPS, _FEW_STEPS = 4, 8, 80


def draw_timeline(part: SubFigure, claim: Claim, rows: Sequence[Row], trace: Trace | None = None) -> None:
    """With a `trace`, the step at which it fails or begins to repeat is marked."""
    system, labels = claim.system, list(claim.labels)[:_MOST_STRIPS]
    inputs = system.inputs[: 1 if system.dimension > 2 else 2]
    shown = sorted(telling_axes(claim)[: _MOST_PLOTS - max(1, len(inputs))])
    heights = [1.0] * len(shown) + [0.6] * len(inputs)
    heights += [sum(heights) * (0.03 + 0.09 * len(labels))] if labels else []
    plots = part.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    states, marker = states_of(rows, system.dimension), "." if len(rows) <= _FEW_STEPS else ""
    for axes, axis in zip(plots, shown):
        axes.plot(states[:, axis], color=ALARM if trace else PROOF, marker=marker)
        _name(axes, system.states[axis])
        lo, hi = axes.get_ylim()
        for value in {v for v in marks(claim, axis) if 2 * lo - hi <= v <= 2 * hi - lo}:
            axes.axhline(value, color=INK, linewidth=0.6, linestyle="dotted")
    for index, (axes, name) in enumerate(zip(plots[len(shown) :], inputs)):
        axes.plot([float(row.inputs[index]) for row in rows], color=INK, marker=marker, drawstyle="steps-mid")
        _name(axes, name)
    if labels:
        _strips(plots[-1], labels, rows)
    plots[-1].set(xlabel="step", xlim=(-0.5, len(rows) - 0.5))
    plots[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    part.align_ylabels(plots)
    for axes in plots:
        key = _ending(axes, trace) if trace else {}
    add_key(part, key)


def _name(axes: Axes, name: str) -> None:
    tidy(axes)
    axes.locator_params("y", nbins=3)
    axes.set_ylabel(plain(name, 10))


def _strips(axes: Axes, labels: Sequence[str], rows: Sequence[Row]) -> None:
    for index, name in enumerate(labels):
        axes.broken_barh([(-0.5, len(rows))], (index - 0.35, 0.7), color="#eef0f3")
        axes.broken_barh(
            _stretches(name, rows), (index - 0.35, 0.7), color=label_colour(index), linewidth=0.5
        )
    axes.set_yticks(range(len(labels)), [plain(name, 14) for name in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)


def _stretches(label: str, rows: Sequence[Row]) -> list[tuple[float, float]]:
    groups = [list(group) for holds, group in groupby(rows, lambda row: label in row.labels) if holds]
    return [(group[0].step - 0.5, len(group)) for group in groups]


def _ending(axes: Axes, trace: Trace) -> dict[str, Artist]:
    if trace.ending is Ending.PREFIX:
        return {
            f"fails at step {trace.last_step}": axes.axvline(trace.last_step, color=INK, linestyle="dashed")
        }
    if trace.loop_start is None:
        return {}
    if trace.period is None:
        line = axes.axvline(trace.loop_start, color=INK, linestyle="dashed")
        return {f"from step {trace.loop_start}, the product graph takes over": line}
    span = axes.axvspan(trace.loop_start - 0.5, trace.last_step + 0.5, color=INK, alpha=0.12, linewidth=0)
    return {"these labels repeat for ever": span}
