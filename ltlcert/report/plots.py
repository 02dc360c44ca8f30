"""Which plots show an outcome: the runs among the labels, and then whatever its proof is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ltlcert.kernel.rules.product import ANYWHERE
from ltlcert.report.canvas import ALARM, PROOF, Panel, sheet_of
from ltlcert.report.contents import Contents, Fate
from ltlcert.report.envelope import envelope_of
from ltlcert.report.facts import counted
from ltlcert.report.level_sets import polynomial_panels
from ltlcert.report.names import relevant_axes
from ltlcert.report.plane import Plane, plane_panel
from ltlcert.report.scene import Scene, scene_of
from ltlcert.report.steps import Row, follow
from ltlcert.report.timeline import time_panel
from ltlcert.report.trace import Trace
from ltlcert.search.outcome import Outcome

_NUMBERED_CELLS, _BOLD_CELLS = 16, 200  # Up to so many have numbers, and thick outlines.
_FEWEST_ROWS, _SHORT_PERIOD = 4, 200
_RETURNING = "#7a1fa2"


def overview_figure(outcome: Outcome) -> Figure:
    """The runs among the labels, and beside them the counterexample or the main part of the proof."""
    return sheet_of(panels_of(Contents(outcome))[:2])


def run_figure(trace: Trace, seed: int) -> Figure:
    """One run over time and, for two real states or more, in the phase plane."""
    scene = scene_of(trace.claim, seed, None, trace.rows, "this run")
    timeline = time_panel(scene, "The run over time", "", trace)
    return sheet_of([timeline, _runs_panel(scene)] if len(scene.axes) > 1 else [timeline])


def panels_of(contents: Contents) -> list[Panel]:
    """All the plots of an outcome, the most telling first."""
    outcome, trace, stage = contents.outcome, contents.trace, contents.stage
    standing = None if outcome.proof else outcome.journal.standing
    box = stage.box if stage else standing.box if standing else None
    needed = set(relevant_axes(contents.claim))
    name = (
        "counterexample" if outcome.proof else "undefined run" if trace and trace.undefined else "suspect run"
    )
    scene = scene_of(contents.claim, outcome.options.seed, box, _rows_to_show(contents), name)
    if trace:
        caption = "Dashed lines are the labels' thresholds. A strip is coloured where its label holds."
        timeline = time_panel(scene, f"The {name} over time", caption, trace)
    else:
        caption = "Dashed lines are the labels' thresholds. Sample runs illustrate, and prove nothing."
        timeline = time_panel(
            scene, "What the formula reads, over time", caption, None, partial(envelope_of, contents)
        )
    proof = []
    relevant = replace(
        scene, axes=[axis for axis in scene.axes if axis in needed] or relevant_axes(contents.claim)
    )
    if stage and relevant.axes:
        inside = relevant.around([stage.box])
        proof += [*polynomial_panels(contents, inside), _cells_panel(contents, inside)]
    if not trace and len(relevant.axes) == 2 and contents.course.steps and contents.lead_in:
        proof.append(_enclosures_panel(contents, relevant))
    if standing and standing.obstacles and relevant.axes and not (trace and trace.undefined):
        proof.append(_obstacles_panel(contents, relevant))
    if len(scene.axes) == 1:
        return [timeline, *proof]
    if contents.claim.system.dimension > 2 or contents.claim.system.notation.finite:  # A plane hides much.
        return [timeline, _runs_panel(scene), *proof]
    return [_runs_panel(scene), *([timeline, *proof] if trace else [*proof, timeline])]


def _rows_to_show(contents: Contents) -> Sequence[Row]:
    """A short cycle goes round a few more times, and a run that fails at once goes on for a few steps."""
    trace = contents.trace
    if trace is None or contents.proof is None:
        return trace.rows if trace else ()
    length = max(trace.last_step + 1, _FEWEST_ROWS)
    if trace.period and trace.period < _SHORT_PERIOD:
        length += max(2 * _FEWEST_ROWS, 2 * trace.period)
    return follow(contents.claim, trace.run, length, 2 * trace.bits).rows


def _runs_panel(scene: Scene) -> Panel:
    def paint(plane: Plane) -> None:
        plane.labels()
        plane.initial_set()
        if set(relevant_axes(scene.claim)).issuperset(scene.axes[:2]):
            plane.working_box()
        plane.runs()

    names = scene.claim.system.states
    title, caption = "The phase plane", "A run starts at a ring, and jumps from step to step."
    if len(names) > 2:
        title = "Projection on " + " and ".join(names[v] for v in sorted(scene.axes[:2]))
        caption += " A label's bounds on other states are left out, so a run may only seem to meet it."
    return plane_panel(scene, title, f"{caption} Sample runs illustrate, and prove nothing.", paint)


def _cells_panel(contents: Contents, scene: Scene) -> Panel:
    region_of, cells = contents.product.abstraction.partition.region, contents.cells
    reached = {cell for _, cell in contents.product.graph} - {ANYWHERE}
    kept = {cell for (_, cell), fate in contents.fates.items() if fate is Fate.KEPT} - {ANYWHERE}
    kinds = {"not reached": (cells.keys() - reached, "white"), "pruned": (reached - kept, "#d9dee5")}
    overlapping = scene.claim.system.dimension > min(2, len(scene.axes))
    kinds["kept"] = (kept, "#a9c9f0")

    def paint(plane: Plane) -> None:
        for name, (members, face) in kinds.items():
            if members:
                width = 0.7 if len(cells) <= _BOLD_CELLS else 0.2
                plane.regions(map(region_of, sorted(members)), face, "#7d8793", linewidth=width, zorder=0.5)
                plane.key[name] = Patch(facecolor=face, edgecolor="#7d8793")
        if len(cells) > _NUMBERED_CELLS or overlapping:
            plane.labels(filled=False)
            plane.initial_set(filled=False)
        else:
            plane.numbers({number: region_of(cell) for cell, number in cells.items()})

    caption = (
        "A cell is grey if runs may reach it but pruning removed all its nodes, and blue if one is kept."
    )
    caption += " Cells overlap in this projection." * overlapping
    return plane_panel(scene, f"The partition into {counted(len(cells), 'cell')}", caption, paint)


def _enclosures_panel(contents: Contents, scene: Scene) -> Panel:
    kinds = (("enclosures", contents.lead_in, PROOF), ("returning set", contents.turn, _RETURNING))

    def paint(plane: Plane) -> None:
        plane.labels()
        plane.initial_set()
        for name, snapshots, ink in kinds:
            if boxes := [box for snapshot in snapshots for box in snapshot.boxes]:
                plane.boxes(boxes, "none", ink, linewidth=0.8, zorder=4)
                plane.key[name] = Patch(facecolor="none", edgecolor=ink)

    caption = "The boxes of one step hold all the runs that the automaton may still accept."
    caption += " The last set returns into itself, and so holds them for ever." * bool(contents.turn)
    caption += " An unbounded box, which is not drawn, holds them from then on." * bool(
        contents.escape_letters
    )
    every = contents.lead_in + contents.turn
    fitted = scene.around([box for snapshot in every for box in snapshot.boxes])
    return plane_panel(fitted, "The enclosures", caption, paint)


def _obstacles_panel(contents: Contents, scene: Scene) -> Panel:
    standing = contents.outcome.journal.standing
    assert standing is not None

    def paint(plane: Plane) -> None:
        plane.labels(filled=False)
        plane.initial_set()
        plane.boxes([obstacle.box for obstacle in standing.obstacles], to_rgba(ALARM, 0.12), ALARM)
        plane.key["still open"] = Patch(facecolor=to_rgba(ALARM, 0.12), edgecolor=ALARM)

    return plane_panel(
        scene, "Where the proof is stuck", "Boxes around the cells that keep a target open.", paint
    )
