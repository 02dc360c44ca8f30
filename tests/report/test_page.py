import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from ltlcert.cli.app import app
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.report.page import outcome_fragment, report_html

MARKUP = "<img src=x onerror=alert(1)>"
MODEL = f"""# </pre><script>alert(1)</script> {MARKUP}
state b, i in [0, 4]
init b in [2, 3] and i in [2, 3]
b' = b/2
i' = i/2
spec settles = F G "b<i +1"
spec stays = G "i>1"
"""


@pytest.mark.filterwarnings("error")
def test_every_kind_has_its_verdict_and_pictures(any_outcome):
    html = outcome_fragment(any_outcome)
    assert f'class="verdict {any_outcome.verdict}"' in html
    assert "data:image/svg+xml" in html
    assert ("The pruned product" in html) == (any_outcome.stage is not None)


def test_a_fragment_styles_nothing_outside_itself(outcome_of):
    (style,) = re.findall(r"<style>(.*?)</style>", outcome_fragment(outcome_of("trivial")), re.S)
    rules = re.findall(r"([^{}]+)\{", re.sub(r"/\*.*?\*/|@media[^{]*\{", "", style))
    assert rules and all(part.strip().startswith(".ltlcert") for rule in rules for part in rule.split(","))


def test_numbers_beyond_floats_cost_only_the_plots(outcome_of):
    claim = claim_of(loads("state x\ninit x == 1e350\nx' = x"), "G x > 0")
    html = report_html([replace(outcome_of("diverging"), claim=claim)], "huge.dyn")
    assert "too large to plot" in html and "The automaton" in html


def test_help_loads_no_plotting():
    code = "import sys, ltlcert.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "ltlcert.cli.simulate" in loaded.split()
    assert not {"matplotlib", "numpy", "ltlcert.report.explain"} & set(loaded.split())


@pytest.fixture
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


def test_a_browser_shows_the_report_offline_with_markup_as_text(browser, tmp_path):
    model, report = tmp_path / f"{MARKUP}.dyn", tmp_path / "report.html"
    model.write_text(MODEL)
    assert (
        CliRunner().invoke(app, ["check", str(model), "--jobs", "1", "--report", str(report)]).exit_code == 1
    )

    page, requests, complaints = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda complaint: complaints.append(complaint))
    page.goto(report.as_uri())
    for summary in page.locator("summary").all():
        summary.click()

    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert page.inner_text("h1") == model.name
    assert page.inner_text("pre.source") == MODEL.rstrip()
    assert page.inner_text("#result-1 h2 code") == 'F G "b<i +1"'
    assert page.locator("script, i, img:not(figure img)").count() == 0
    assert page.evaluate("document.images.length > 3 && [...document.images].every(i => i.naturalWidth)")
    for width in (1200, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.evaluate(MISPLACED_LABELS) == []


MISPLACED_LABELS = """[...document.querySelectorAll('svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll('text')];
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return texts.filter(text => {
        const box = text.getBoundingClientRect();
        return box.left < frame.left || box.right > frame.right || box.height < 9
            || texts.some(other => other !== text && meet(box, other.getBoundingClientRect()));
    }).map(text => text.textContent);
})"""
