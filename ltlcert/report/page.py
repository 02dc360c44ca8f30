"""Results as one HTML page that needs no network and runs no script, or as a part of a notebook's page."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files

from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Verdict
from ltlcert.report.canvas import rendered, sheet_of
from ltlcert.report.contents import Contents
from ltlcert.report.diagrams import automaton_svg, product_diagram
from ltlcert.report.explain import sections_of
from ltlcert.report.facts import requirement_text
from ltlcert.report.plots import panels_of
from ltlcert.report.text import MOST_COLUMNS, all_facts, excerpt, table_lines
from ltlcert.report.wording import Block, shortened
from ltlcert.search.outcome import Outcome

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LONGEST_FORMULA = 400  # characters in a heading
_MEANINGS = {
    Verdict.HOLDS: "Every run meets the requirement. The exact checker accepted the proof.",
    Verdict.VIOLATED: "Some run breaks the requirement. The exact checker accepted the counterexample.",
    Verdict.CONDITIONAL: "The requirement is proved only for the runs that meet the assumption below.",
    Verdict.UNKNOWN: "The requirement was neither proved nor refuted.",
}


def report_html(outcomes: Sequence[Outcome], model_name: str, source: str | None = None) -> str:
    """The page on the outcomes of one model, with the text of its file if that is given as `source`."""
    parts = [f'<header><p class="kicker">ltlcert report</p><h1>{_text(model_name)}</h1></header>']
    if len(outcomes) > 1:
        links = (f'<li><a href="#result-{n}">{_headline(o)}</a></li>' for n, o in enumerate(outcomes, 1))
        parts.append(f"<nav><ul>{''.join(links)}</ul></nav>")
    parts += [f'<article id="result-{n}">{_result(o, source)}</article>' for n, o in enumerate(outcomes, 1)]
    if source is not None:
        parts.append(
            f"<article><h2>The model</h2>{_lines(source.expandtabs(4).splitlines(), 'source')}</article>"
        )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">'
        f"<title>{_text(model_name)} · ltlcert</title>"
        f"<style>body {{ margin: 0; background: #f1f3f6; }}\n{_style()}</style></head>\n"
        '<body><main class="ltlcert whole">\n' + "\n".join(parts) + "\n</main></body></html>\n"
    )


def outcome_fragment(outcome: Outcome, source: str | None = None) -> str:
    """One outcome, with styles that reach nothing outside it. Its classes keep MathJax off users' text."""
    classes = "ltlcert tex2jax_ignore mathjax_ignore"
    return (
        f'<div class="{classes}"><style>{_style()}</style><article>{_result(outcome, source)}</article></div>'
    )


def _result(outcome: Outcome, source: str | None) -> str:
    contents = Contents(outcome)
    facts = (
        f"<dt>{_text(topic)}</dt><dd>{_text(fact)}</dd>" for topic, fact in all_facts(outcome, contents.trace)
    )
    parts = [f"<h2>{_headline(outcome)}</h2><p>{_MEANINGS[outcome.verdict]}</p><dl>{''.join(facts)}</dl>"]
    if contents.trace:
        parts.append(_lines(table_lines(outcome.claim, excerpt(contents.trace), MOST_COLUMNS)))
    parts.append(f'<div class="figures">{_plots(contents)}{"".join(_diagrams(contents))}</div>')
    parts.append("<details><summary>The argument, step by step</summary>")
    for number, (title, blocks) in enumerate(sections_of(contents, source), 1):
        parts += [f"<h3>{number}. {_text(title.replace('`', ''))}</h3>", *map(_block, filter(None, blocks))]
    return "\n".join([*parts, "</details>"])


def _headline(outcome: Outcome) -> str:
    spec = f"<b>{_text(outcome.claim.spec)}</b> " if outcome.claim.spec else ""
    formula = f"<code>{_text(shortened(requirement_text(outcome.claim), _LONGEST_FORMULA))}</code>"
    return f'<span class="verdict {outcome.verdict}">{outcome.verdict}</span> <span>{spec}{formula}</span>'


def _plots(contents: Contents) -> str:
    figures = []
    try:
        for panel in panels_of(contents):
            data = b64encode(rendered(sheet_of([panel], titled=False), "svg")).decode()
            image = f'<img alt="{_text(panel.title)}" src="data:image/svg+xml;base64,{data}">'
            figures.append(_figure(panel.title, image, panel.caption))
    except OverflowError:
        return "<p>The model's numbers are too large to plot.</p>"
    return "".join(figures)


def _diagrams(contents: Contents) -> Iterator[str]:
    if contents.automaton is not None:
        words = "good" if contents.reads_good_words else "bad"
        caption = "It accepts a word on which it can visit a double circle infinitely often."
        yield _figure(f"The automaton of the {words} words", automaton_svg(contents.automaton), caption)
    if contents.stage:
        yield _figure("The pruned product", *product_diagram(contents))


def _figure(title: str, picture: str, caption: str) -> str:
    caption = f"<figcaption>{_text(caption)}</figcaption>"
    return f'<figure><h3>{_text(title)}</h3><div class="picture">{picture}</div>{caption}</figure>'


def _block(block: Block) -> str:
    return f"<p>{_text(block)}</p>" if isinstance(block, str) else _lines(block)


def _lines(lines: Iterable[str], kind: str = "table") -> str:
    return f'<pre class="{kind}">' + "\n".join(map(_text, lines)) + "</pre>"


def _text(text: str) -> str:
    return escape(printable(text))


def _style() -> str:
    return files("ltlcert.report").joinpath("page.css").read_text(encoding="utf-8")
