"""The method step by step on the user's own model, along the way that one outcome was proved."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from ltlcert.base.errors import printable
from ltlcert.logic.automaton import Automaton
from ltlcert.logic.formula import negate, quoted
from ltlcert.logic.render import to_text
from ltlcert.model.interval import hull
from ltlcert.model.writer import condition_text, model_text, number_text
from ltlcert.proof.data import Claim, Escape, Loop, Verdict
from ltlcert.report.anatomy import Anatomy, Snapshot
from ltlcert.report.explain_certificate import certificate_section
from ltlcert.report.explain_product import product_sections
from ltlcert.report.facts import assumptions, counted, target_text
from ltlcert.report.summary import facts_of
from ltlcert.report.text import MOST_COLUMNS, excerpt, headline, table_lines, trace_facts
from ltlcert.report.trace import Trace
from ltlcert.report.wording import Block, Section, aligned, rounded_box, shortened, some_of
from ltlcert.search.outcome import Outcome

_WIDTH, _INDENT = 96, "   "
_MOST_CERTIFICATES = 4


def explanation(outcome: Outcome) -> str:
    """The verdict, and then the numbered steps that lead to it."""
    lines = [headline(outcome.verdict, outcome.claim)]
    for number, (title, blocks) in enumerate(sections_of(Anatomy(outcome)), 1):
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


def sections_of(anatomy: Anatomy) -> Iterator[Section]:
    proof, stage, automaton = anatomy.proof, anatomy.stage, anatomy.automaton
    yield Section("The question", list(_question(anatomy.claim)))
    if proof and anatomy.trace:
        yield Section("A run that looks bad", list(_run(anatomy.claim, anatomy.trace)))
    if automaton is not None:
        yield Section("The automaton", list(_automaton(anatomy, automaton)))
    if proof and (proof.lead.steps or (not stage and anatomy.lead_in[-1].boxes)):
        yield Section("Enclosures, step by step", list(_lead_in(anatomy)))
    if proof and isinstance(proof.tail, Loop) and anatomy.circuit:
        yield Section("A set that returns into itself", list(_loop(anatomy)))
    if proof and isinstance(proof.tail, Escape) and anatomy.flight:
        yield Section("An unbounded box that returns into itself", list(_escape(anatomy, proof.tail)))
    if stage:
        yield from product_sections(anatomy, stage)
        for index in range(min(len(stage.certificates), _MOST_CERTIFICATES)):
            yield certificate_section(anatomy, index)
    if proof:
        yield Section(f"Why the verdict is `{proof.verdict}`", list(_conclusion(anatomy)))
    else:
        yield Section("Why the verdict is `unknown`", list(_no_conclusion(anatomy)))


def _question(claim: Claim) -> Iterator[Block]:
    system = claim.system
    inputs = ", with any inputs in their ranges at each step" * bool(system.inputs)
    yield f"A run starts anywhere in the initial set, and then follows the updates for ever{inputs}."
    lines = [shortened(line) for line in model_text(system, {}).splitlines() if not line.startswith("state ")]
    yield some_of(lines[: len(system.inputs)], 4) + some_of(lines[len(system.inputs) :], 8)
    if claim.labels:
        yield "The labels that hold in a state make its letter, so each run spells an infinite word."
        meanings = [
            (quoted(name), "means", condition_text(c, system.states)) for name, c in claim.labels.items()
        ]
        yield some_of(aligned([[shortened(part, 100) for part in meaning] for meaning in meanings]))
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


def _automaton(anatomy: Anatomy, automaton: Automaton) -> Iterator[Block]:
    given = isinstance(anatomy.claim.requirement, Automaton)
    if anatomy.reads_good_words:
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
            "it accepts the word of this run" if anatomy.proof and anatomy.proof.run else "it accepts no run"
        )
        yield f"{source} accepts the bad words. The aim is to show that {goal}."
    yield some_of([shortened(line) for line in to_text(automaton).splitlines()], 40)
    sinks = " From a sink it accepts whatever follows." * bool(automaton.sinks)
    yield (
        "It reads one letter at each step, and may take any edge that the letter allows. It accepts a word "
        f"if it can read all of it and visit an accepting state infinitely often.{sinks}"
    )


def _lead_in(anatomy: Anatomy) -> Iterator[Block]:
    assert anatomy.proof is not None
    lead, certain = anatomy.proof.lead, anatomy.proof.run and not anatomy.stage
    if not lead.steps:
        yield "No step has to be followed singly. This is how things stand at the start."
        yield _snapshot_table(anatomy, anatomy.lead_in, with_states=True)
        return
    if anatomy.proof.run:
        what = f"the run's state, rounded outward to {lead.bits} binary places"
    else:
        what = "the states of all runs" + f", for each of {2**lead.halvings} parts of the initial set" * bool(
            lead.halvings
        )
    yield (
        f"For {counted(lead.steps, 'step')}, the checker keeps a {'zonotope' if lead.zonotope else 'box'} "
        f"around {what}. It reads the letter off each, and notes the states that the automaton "
        f"{'surely can' if certain else 'might'} be in before it reads that letter."
    )
    yield _snapshot_table(anatomy, anatomy.lead_in, with_states=True)
    if anatomy.stage:
        yield f"The product graph takes over at step {lead.steps}, and starts from the last row."


def _loop(anatomy: Anatomy) -> Iterator[Block]:
    yield (
        f"The last enclosure is widened a little. After {counted(len(anatomy.circuit), 'step')}, its image "
        "lies inside it again. By induction, what follows goes round these sets for ever, and reads their "
        "letters."
    )
    yield _snapshot_table(anatomy, anatomy.circuit, with_states=False)


def _escape(anatomy: Anatomy, escape: Escape) -> Iterator[Block]:
    yield (
        f"The last enclosure lies in this unbounded box. After {counted(escape.period, 'step')}, its image "
        "lies inside it again. By induction, what follows repeats these steps' letters for ever."
    )
    sides = [
        f"{'-∞ <' if lo is None else number_text(lo, 6) + ' <='} {name} "
        f"{'< ∞' if hi is None else '<= ' + number_text(hi, 6)}"
        for name, (lo, hi) in zip(anatomy.claim.system.states, escape.expanse.sides)
    ]
    letters = [shortened(anatomy.letter_text(letter), 40) for letter in anatomy.flight]
    yield [*some_of(sides, 6), f"letters: {', then '.join(some_of(letters, 6))}"]


def _snapshot_table(anatomy: Anatomy, snapshots: list[Snapshot], with_states: bool) -> list[str]:
    rows = [["step", "automaton", "letter", "within"]]
    for step, boxes, letters, states in snapshots:
        rows.append(
            [
                str(step),
                shortened(", ".join(map(str, states)), 20) or "stuck",
                shortened(" or ".join(map(anatomy.letter_text, letters)), 40),
                rounded_box(hull(boxes), anatomy.claim),
            ]
        )
    if len(rows) > 11:
        rows[6:-4] = [["…", "", "", ""]]
    return aligned([row if with_states else [row[0], *row[2:]] for row in rows])


def _conclusion(anatomy: Anatomy) -> Iterator[Block]:
    proof, stage = anatomy.proof, anatomy.stage
    assert proof is not None
    if stage:
        yield _stage_conclusion(anatomy)
    elif proof.run:
        rest = "those letters repeated for ever" if proof.tail else "whatever letters follow"
        yield f"From the states in the last row of the enclosures, the automaton accepts {rest}."
    elif proof.tail:
        yield (
            "On those letters, repeated for ever, the automaton can't visit an accepting state infinitely "
            "often."
        )
    else:
        yield (
            f"From step {proof.lead.steps} on, the automaton has no way left to accept, whatever letters "
            "follow."
        )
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
        "The checker has confirmed each step in exact rational arithmetic. The numbers shown here are "
        "rounded."
    )
    yield from (f"Warning: {warning}" for warning in anatomy.outcome.warnings)


def _stage_conclusion(anatomy: Anatomy) -> str:
    assert anatomy.stage is not None
    certificates = anatomy.stage.certificates
    path = (
        "An accepted run would follow a path of the product that visits an accepting state infinitely often."
    )
    if not certificates:
        return f"{path} Pruning left no such path, so no certificate is needed."
    targets = ", ".join(some_of([target_text(c.target, anatomy.automaton) for c in certificates]))
    more = f" (the first {_MOST_CERTIFICATES} are shown)" * (len(certificates) > _MOST_CERTIFICATES)
    return f"{path} Certificates{more} rule out all that pruning left open: {targets}."


def _no_conclusion(anatomy: Anatomy) -> Iterator[Block]:
    yield (
        "The search found neither a proof nor a counterexample that the checker accepts. This is how far "
        "it got."
    )
    yield aligned(list(facts_of(anatomy.outcome)))
    if anatomy.trace:
        yield aligned(trace_facts(anatomy.claim, anatomy.trace))
        yield table_lines(anatomy.claim, excerpt(anatomy.trace), MOST_COLUMNS)
