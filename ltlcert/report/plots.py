"""Which plots show an outcome: the runs among the labels, and then whatever its proof is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.proof.data import Certificate, Claim
from ltlcert.kernel.rules.product import ANYWHERE
from ltlcert.kernel.rules.shape import Component, Rule, Template
from ltlcert.report.canvas import ALARM, PROOF, Panel, sheet_of
from ltlcert.report.contents import Contents, Fate
from ltlcert.report.facts import counted, target_text
from ltlcert.report.plane import Plane
from ltlcert.report.scene import Scene, scene_of
from ltlcert.report.timeline import draw_timeline
from ltlcert.report.trace import Row, rows_of
from ltlcert.search.outcome import Outcome

_MOST_CERTIFICATES, _MOST_INVARIANTS, _NUMBERED_CELLS = 4, 2, 16
_RETURNING = "#7a1fa2"
_INDICES = "The lower index is the level, and the upper one the automaton's state."


def overview_figure(outcome: Outcome) -> Figure:
    """The runs among the labels, and beside them the counterexample or the main part of the proof."""
    return sheet_of(panels_of(Contents(outcome))[:2])


def run_figure(claim: Claim, rows: Sequence[Row], seed: int) -> Figure:
    """One run over time and, for two states or more, in the phase plane."""
    panels = [Panel("The run over time", "", partial(draw_timeline, claim=claim, rows=rows))]
    if claim.system.dimension > 1:
        panels.append(_runs_panel(scene_of(claim, seed, None, rows, "this run"), 1))
    return sheet_of(panels)


def panels_of(contents: Contents) -> list[Panel]:
    """All the plots of an outcome, the most telling first."""
    outcome, trace, stage = contents.outcome, contents.trace, contents.stage
    standing = None if outcome.proof else outcome.journal.standing
    box = stage.box if stage else standing.box if standing else None
    rows, name = _rows_to_show(contents), "counterexample" if outcome.proof else "suspect run"
    scene = scene_of(contents.claim, outcome.options.seed, box, rows, name)
    panels = [_runs_panel(scene, 1)]
    if trace:
        caption = "A strip is coloured where its label holds. Dotted lines are the labels' bounds."
        draw = partial(draw_timeline, claim=contents.claim, rows=rows, trace=trace)
        panels.append(Panel(f"The {name} over time", caption, draw))
    if stage:
        inside = scene.around([stage.box])
        panels += [*_polynomial_panels(contents, inside), _cells_panel(contents, inside)]
    if outcome.proof and not trace and (outcome.proof.lead.steps or contents.circuit):
        panels.append(_enclosures_panel(contents, scene))
    if standing and standing.obstacles:
        panels.append(_obstacles_panel(contents, scene))
    if len(scene.axes) > 1 and not trace:
        panels.append(_time_panel(scene))
    return [*panels, _runs_panel(scene, 2)] if len(scene.axes) > 2 else panels


def _rows_to_show(contents: Contents) -> Sequence[Row]:
    """A short cycle goes round a few more times, and a run that fails at once goes on for a few steps."""
    trace = contents.trace
    if trace is None or contents.proof is None:
        return trace.rows if trace else ()
    more = max(8, 2 * trace.period) if trace.period and trace.period < 200 else 4 - len(trace.rows)
    bits = 2 * contents.proof.lead.bits + 64
    return rows_of(contents.claim, trace.run, len(trace.rows) + more, bits) if more > 0 else trace.rows


def _panel(
    scene: Scene, title: str, caption: str, paint: Callable[[Plane], None], second: int = 1, steps: int = 0
) -> Panel:
    """On the most telling state and the `second` after it. One state alone is shown over `steps`, if any."""

    def draw(part: SubFigure) -> None:
        if len(scene.axes) > 1:
            plane = Plane(part, scene, *sorted([scene.axes[0], scene.axes[second]]))
        else:
            plane = Plane(part, scene, None, 0, steps) if steps else Plane(part, scene, 0, None)
        paint(plane)
        plane.finish()

    return Panel(title, caption, draw)


def _runs_panel(scene: Scene, second: int) -> Panel:
    def paint(plane: Plane) -> None:
        plane.labels()
        plane.initial_set()
        plane.working_box()
        plane.runs()

    names, steps = scene.claim.system.states, max(len(scene.runs), len(scene.path), 2) - 1
    title, caption = (
        "Runs over time" if len(names) == 1 else "The phase plane",
        "A run starts at a ring, and jumps from step to step.",
    )
    if len(names) > 2:
        title = "Projection on " + " and ".join(names[v] for v in sorted([scene.axes[0], scene.axes[second]]))
        caption += " A label's bounds on other states are left out, so a run may only seem to meet it."
    return _panel(scene, title, f"{caption} Sample runs illustrate, and prove nothing.", paint, second, steps)


def _time_panel(scene: Scene) -> Panel:
    def draw(part: SubFigure) -> None:
        plane = Plane(part, scene, None, scene.axes[0], max(len(scene.runs), 2) - 1)
        plane.labels()
        plane.runs()
        plane.finish()

    caption = "The same sample runs. A label's bounds on other states are left out."
    return Panel(f"{scene.claim.system.states[scene.axes[0]]} over time", caption, draw)


def _polynomial_panels(contents: Contents, scene: Scene) -> Iterator[Panel]:
    assert contents.stage is not None
    for certificate in contents.stage.certificates[:_MOST_CERTIFICATES]:
        title = f"The certificate for {target_text(certificate.target, contents.automaton)}"
        yield _levels_panel(scene, title, *_functions(certificate, len(scene.axes)))
    for invariant in [i for i in contents.stage.invariants if i.barrier.degree][:_MOST_INVARIANTS]:
        caption = "Runs stay where B ≤ 0" + (
            ", which keeps them in the working box." if invariant.confining else "."
        )
        yield _levels_panel(scene, "An invariant", caption, {"B": invariant.barrier})


def _functions(certificate: Certificate, n: int) -> tuple[str, dict[str, Polynomial]]:
    """The certificate's polynomials that say most, as functions of the state, and what they say."""
    shape, flow = certificate.shape, certificate.flow
    if shape.rule is Rule.RANKING:
        rank = {name.name: p for name, p in certificate.components.items() if name.name == "R"}
        return "The rank R falls between visits to that state, and can't fall for ever.", rank
    some = " at some level" * bool(shape.k)
    entering = {arc.source for arc in flow.entries}
    names = sorted(
        (c for c in certificate.components if c.name in "TUB"), key=lambda c: c.state not in entering
    )
    found = {name: certificate.components[name] for name in names}
    if shape.is_barrier:
        claim = "Every run stays where some B ≤ 0, and the target is entered only where all B > 0."
        if not shape.forward:
            claim = f"U ≥ 0{some} wherever the target can still be reached, and U < 0 at the start."
        return f"{claim} {_INDICES}", {_symbol(name): p for name, p in found.items()}
    middle = [side.middle for side in flow.arrivals or ()]
    if shape.template is Template.COUPLED:
        arguments = [*variables(0, n), *map(Polynomial.constant, middle)]
        found = {name: p.compose(arguments) for name, p in found.items()}
    else:
        rank_there = sum(p(middle) for name, p in certificate.components.items() if name.name == "R")
        found = {name._replace(name="T"): p - rank_there for name, p in found.items()}
    claim = f"T(x, y) ≥ 0{some} wherever a run can go from x to the target at y. Here y is the centre of Y."
    return f"{claim} {_INDICES}", {_symbol(name): p for name, p in found.items()}


def _symbol(component: Component) -> str:
    level = "".join("₀₁₂₃₄₅₆₇₈₉"[int(digit)] for digit in str(component.level))
    return component.name + level + "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(component.state))


def _levels_panel(scene: Scene, title: str, caption: str, functions: dict[str, Polynomial]) -> Panel:
    def paint(plane: Plane) -> None:
        plane.labels(filled=len(scene.axes) == 1)
        plane.initial_set()
        if len(scene.axes) == 1:
            plane.graphs(functions)
            return
        for name, p in list(functions.items())[:1]:
            plane.level_sets(name, p)
        plane.zero_sets({name: p for name, p in functions.items() if name != "R"})
        plane.runs()

    if len(scene.axes) > 2:
        hidden = [
            f"{scene.claim.system.states[v]} = {scene.centre[v]:.3g}" for v in sorted(scene.axes[2:])[:4]
        ]
        caption += f" The level sets are cut at {', '.join(hidden)}{', …' * (len(scene.axes) > 6)},"
        caption += " while runs are projected, so a run may seem to cross them the wrong way."
    return _panel(scene, title, caption, paint)


def _cells_panel(contents: Contents, scene: Scene) -> Panel:
    region_of, cells = contents.product.abstraction.partition.region, contents.cells
    reached = {cell for _, cell in contents.product.graph} - {ANYWHERE}
    kept = {cell for (_, cell), fate in contents.fates.items() if fate is Fate.KEPT} - {ANYWHERE}
    kinds = {"not reached": (cells.keys() - reached, "white"), "pruned": (reached - kept, "#d9dee5")}
    kinds["kept"] = (kept, "#a9c9f0")

    def paint(plane: Plane) -> None:
        for name, (members, face) in kinds.items():
            if members:
                width = 0.7 if len(cells) < 200 else 0.2
                plane.regions(map(region_of, sorted(members)), face, "#7d8793", linewidth=width, zorder=0.5)
                plane.key[name] = Patch(facecolor=face, edgecolor="#7d8793")
        if len(cells) > _NUMBERED_CELLS or len(scene.axes) > 2:
            plane.labels(filled=False)
            plane.initial_set(filled=False)
        else:
            plane.numbers({number: region_of(cell) for cell, number in cells.items()})

    caption = (
        "A cell is grey if runs may reach it but pruning removed all its nodes, and blue if one is kept."
    )
    caption += " Cells overlap in this projection." * (len(scene.axes) > 2)
    return _panel(scene, f"The partition into {counted(len(cells), 'cell')}", caption, paint)


def _enclosures_panel(contents: Contents, scene: Scene) -> Panel:
    kinds = (("enclosures", contents.lead_in, PROOF), ("returning set", contents.circuit, _RETURNING))

    def paint(plane: Plane) -> None:
        plane.labels()
        plane.initial_set()
        for name, snapshots, ink in kinds:
            if boxes := [box for snapshot in snapshots for box in snapshot.boxes]:
                steps = [snapshot.step for snapshot in snapshots for _ in snapshot.boxes]
                plane.boxes(boxes, "none", ink, steps, linewidth=0.8, zorder=4)
                plane.key[name] = Patch(facecolor="none", edgecolor=ink)

    caption = "The boxes of one step hold all the runs that the automaton may still accept."
    caption += " The last set returns into itself, and so holds them for ever." * bool(contents.circuit)
    caption += " An unbounded box, which is not drawn, holds them from then on." * bool(contents.flight)
    every = contents.lead_in + contents.circuit
    fitted = scene.around([box for snapshot in every for box in snapshot.boxes])
    return _panel(fitted, "The enclosures", caption, paint, steps=every[-1].step + 1)


def _obstacles_panel(contents: Contents, scene: Scene) -> Panel:
    standing = contents.outcome.journal.standing
    assert standing is not None

    def paint(plane: Plane) -> None:
        plane.labels(filled=False)
        plane.initial_set()
        plane.boxes([obstacle.box for obstacle in standing.obstacles], to_rgba(ALARM, 0.12), ALARM)
        plane.key["still open"] = Patch(facecolor=to_rgba(ALARM, 0.12), edgecolor=ALARM)

    return _panel(scene, "Where the proof is stuck", "Boxes around the cells that keep a target open.", paint)
