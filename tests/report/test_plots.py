import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.contour import ContourSet

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.report.canvas import rendered
from ltlcert.report.contents import Contents
from ltlcert.report.envelope import envelope_of
from ltlcert.report.plots import overview_figure, panels_of
from ltlcert.report.quantities import thresholds
from ltlcert.report.scene import scene_of, values_on

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("kind", "titles"),
    [
        ("pruned", ["The phase plane", "The partition", "What the formula reads"]),
        (
            "certificates",
            ["The phase plane", "The certificate", "The certificate", "The partition", "What the"],
        ),
        ("loop", ["What the formula reads"]),
        ("tail", ["The counterexample over time", "The partition"]),
        ("unknown", ["The phase plane", "Where the proof is stuck", "What the formula reads"]),
        ("many states", ["The counterexample over time", "Projection on x57 and x80"]),
    ],
)
def test_the_plots_follow_the_proof(outcome_of, kind, titles):
    panels = panels_of(Contents(outcome_of(kind)))
    assert [panel.title[: len(title)] for panel, title in zip(panels, titles, strict=True)] == titles


def test_labels_are_shaded_where_they_hold(outcome_of):
    axes = overview_figure(outcome_of("pruned")).axes[0]
    a, c = (
        shape.get_paths()[0] for shape in axes.collections if isinstance(shape, ContourSet) and shape.filled
    )
    points = [(5, 6.99), (5, 7.01), (9.99, 7.99), (10.01, 7.99)]
    assert list(a.contains_points(points)) == [False, True, True, True]
    assert list(c.contains_points(points)) == [True, True, True, False]


def test_the_timeline_shows_the_counterexample(outcome_of):
    outcome = outcome_of("prefix")
    x1, x2 = map(float, outcome.proof.run.initial)
    first = overview_figure(outcome).subfigs[1].axes[0]
    assert first.lines[0].get_ydata()[:2] == pytest.approx([x1, 0.01 * x1 + 0.5 * x2])


def test_diverging_runs_do_not_stretch_the_window():
    scene = scene_of(claim_of(loads("state x\ninit x in [1, 2]\nx' = 3*x"), "G x > 0"), seed=0)
    assert np.abs(scene.window).max() < 100


def test_names_stay_text_and_print_no_warning(outcome_of):
    outcome = outcome_of("prefix")
    system = replace(outcome.claim.system, states=(r"$\nonsense{$", "温度"))
    figure = overview_figure(replace(outcome, claim=replace(outcome.claim, system=system)))
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    svg = rendered(figure, "svg").decode()
    assert r">$\nonsense{$<" in svg and ">温度<" in svg


@pytest.mark.parametrize(
    "kind", ["pruned", "lead-in", "loop", "lead-in and stage", "affine", "linear", "modes"]
)
def test_the_envelope_holds_the_sample_runs(outcome_of, kind):
    outcome = outcome_of(kind)
    system, runs = outcome.claim.system, scene_of(outcome.claim, seed=0).runs
    forms = list(thresholds(outcome.claim))
    steps, sides, _ = envelope_of(Contents(outcome), forms, len(runs))
    values = values_on(system, forms, runs)
    shown = [(step, own) for step, own in zip(steps, sides) if step < len(runs)]
    assert len(shown) > 2 and np.isfinite(sides).all()
    for step, own in shown:
        assert (own[:, :1] - 1e-9 <= values[:, step]).all() and (values[:, step] <= own[:, 1:] + 1e-9).all()


def test_an_ignored_state_has_no_envelope(outcome_of):
    t, clock = map(Polynomial.variable, (0, 1))
    sides = envelope_of(Contents(outcome_of("modes")), [t, clock], 5).sides
    assert np.isfinite(sides[:, 0]).all() and np.isnan(sides[:, 1]).all()


def test_modes_and_finite_inputs_are_named_bands(outcome_of):
    plots = overview_figure(outcome_of("modes violated")).subfigs[0].axes
    bands = {axes.get_title("left"): [tick.get_text() for tick in axes.get_yticklabels()] for axes in plots}
    assert (bands["m"], bands["door"]) == (["idle", "heat"], ["shut", "open"])


def test_an_irrational_threshold_is_drawn_on_its_state():
    claim = claim_of(loads("state x\ninit x == 0\nx' = sin(x)"), "G x <= pi/4")
    assert thresholds(claim) == {Polynomial.variable(0): [(pytest.approx(np.pi / 4), 0)]}
