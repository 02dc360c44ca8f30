"""The method step by step on the user's own model, along the way that one outcome was proved."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Claim, Verdict
from ltlcert.language.hoa.render import to_text
from ltlcert.report.contents import Contents
from ltlcert.report.explain_certificate import certificate_section
from ltlcert.report.explain_enclosures import enclosure_conclusion, enclosure_sections
from ltlcert.report.explain_model import model_blocks
from ltlcert.report.explain_product import product_sections
from ltlcert.report.facts import ignored_text, target_text
from ltlcert.report.summary import facts_of
from ltlcert.report.text import MOST_COLUMNS, excerpt, headline, table_lines, trace_facts
from ltlcert.report.trace import Trace
from ltlcert.report.wording import Block, Section, aligned, shortened, some_of
from ltlcert.search.outcome import Outcome
from ltlcert.verification.statement import assumptions

_WIDTH, _INDENT = 96, "   "
_MOST_CERTIFICATES, _AUTOMATON_LINES = 4, 40


def explanation(outcome: Outcome, source: str | None = None) -> str:
    """The verdict, and then the numbered steps that lead to it. `source` is the model's text."""
    lines = [headline(outcome.verdict, outcome.claim)]
    for number, (title, blocks) in enumerate(sections_of(Contents(outcome), source), 1):
        lines += ["", f"{number}. {title}"]
        for block in blocks:
            if isinstance(block, str):
                lines += [
                    "",
                    *textwrap.wrap(block, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT),
                ]
            elif block:
                lines += ["", *(f"{2 * _INDENT}{line}".rstrip() for line in block)]
    return "\n".join(map(printable, lines))


def sections_of(contents: Contents, source: str | None) -> Iterator[Section]:
    proof, stage, automaton = contents.proof, contents.stage, contents.automaton
    yield Section("The question", list(_question(contents, source)))
    if proof and contents.trace:
        yield Section("A run that looks bad", list(_run(contents.claim, contents.trace)))
    if automaton is not None:
        yield Section("The automaton", list(_automaton(contents, automaton)))
    yield from enclosure_sections(contents)
    if stage:
        yield from product_sections(contents, stage)
        for index in range(min(len(stage.certificates), _MOST_CERTIFICATES)):
            yield certificate_section(contents, index)
    if proof:
        yield Section(f"Why the verdict is `{proof.verdict}`", list(_conclusion(contents)))
    else:
        yield Section("Why the verdict is `unknown`", list(_no_conclusion(contents)))


def _question(contents: Contents, source: str | None) -> Iterator[Block]:
    claim = contents.claim
    yield from model_blocks(claim, source)
    if contents.proof and contents.proof.ignored:
        yield (
            f"The proof ignores {ignored_text(contents.proof)}. The steps below take an ignored state to "
            "be 0 after the start, which changes no letter, so they say nothing of its real values."
        )
    if isinstance(claim.requirement, Automaton):
        yield "The requirement is that the given automaton accepts no run's word."
    else:
        yield "Every run's word has to satisfy the formula. A word is bad if it satisfies the negation."
        yield aligned([("formula", str(claim.requirement)), ("negation", str(negate(claim.requirement)))])


def _run(claim: Claim, trace: Trace) -> Iterator[Block]:
    yield (
        "One bad run refutes the requirement. The search found this one in floating point, which proves "
        "nothing yet. Its start and its inputs are exact fractions, so the checker can follow it again."
    )
    yield aligned(trace_facts(claim, trace))
    yield table_lines(claim, excerpt(trace), MOST_COLUMNS)


def _automaton(contents: Contents, automaton: Automaton) -> Iterator[Block]:
    given = isinstance(contents.claim.requirement, Automaton)
    if contents.reads_good_words:
        source = (
            "the complement of the given one" if given else "that of the formula itself, not its negation"
        )
        yield (
            f"No short cycle closes this run, so the method is turned round. The automaton is {source}: it "
            "accepts the good words. It remains to show that it does not accept the word of this one run."
        )
    else:
        source = "The given Büchi automaton" if given else "The negation becomes a Büchi automaton, which"
        goal = (
            "it accepts the word of this run"
            if contents.proof and contents.proof.run
            else "it accepts no run"
        )
        yield f"{source} accepts the bad words. The aim is to show that {goal}."
    yield some_of([shortened(line) for line in to_text(automaton).splitlines()], _AUTOMATON_LINES)
    sinks = " From a sink it accepts whatever follows." * bool(automaton.sinks)
    yield (
        "It reads one letter at each step, and may take any edge that the letter allows. It accepts a word "
        f"if it can read all of it and visit an accepting state infinitely often.{sinks}"
    )


def _conclusion(contents: Contents) -> Iterator[Block]:
    proof, stage = contents.proof, contents.stage
    assert proof is not None
    yield _stage_conclusion(contents) if stage else enclosure_conclusion(contents)
    if proof.verdict is Verdict.VIOLATED:
        word = "is not among the good ones" if stage else "is bad"
        yield f"So the word of this run {word}, and the requirement is violated."
    elif proof.verdict is Verdict.CONDITIONAL:
        yield (
            f"So the requirement holds, but only if {' and '.join(assumptions(proof))}. That was not proved."
        )
    else:
        yield "So no run spells a bad word, and the requirement holds."
    yield (
        "The checker has confirmed each step, in exact fractions or in intervals that are rounded outward. "
        "The numbers shown here are rounded."
    )
    yield from (f"Warning: {warning}" for warning in contents.outcome.warnings)


def _stage_conclusion(contents: Contents) -> str:
    assert contents.stage is not None
    certificates = contents.stage.certificates
    path = (
        "An accepted run would follow a path of the product that visits an accepting state infinitely often."
    )
    if not certificates:
        return f"{path} Pruning left no such path, so no certificate is needed."
    targets = ", ".join(some_of([target_text(c.target, contents.automaton) for c in certificates]))
    more = f" (the first {_MOST_CERTIFICATES} are shown)" * (len(certificates) > _MOST_CERTIFICATES)
    return f"{path} Certificates{more} rule out all that pruning left open: {targets}."


def _no_conclusion(contents: Contents) -> Iterator[Block]:
    yield (
        "A run leaves the domain of a function while the requirement is still open. It has no word, so "
        "the requirement can't be said to hold."
        if contents.outcome.undefined
        else "The search found neither a proof nor a counterexample that the checker accepts. This is how "
        "far it got."
    )
    yield aligned(list(facts_of(contents.outcome)))
    if contents.trace:
        yield aligned(trace_facts(contents.claim, contents.trace))
        yield table_lines(contents.claim, excerpt(contents.trace), MOST_COLUMNS)
