"""The steps of an explanation that follow runs forward: by enclosures, or by the powers of a matrix."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.rules.affine import Affine
from ltlcert.kernel.rules.lead import Loop
from ltlcert.language.dyn.writer import box_text, polynomial_text, variable_names
from ltlcert.report.contents import Contents
from ltlcert.report.facts import counted
from ltlcert.report.wording import COLUMN, DIGITS, Block, Section, aligned, rounded_box, shortened, some_of
from ltlcert.search.enclose.envelope import Snapshot
from ltlcert.search.linear.summary import summarise

_FIRST_ROWS, _LAST_ROWS = 5, 4  # of a long table
_MOST_LINES = 6


def enclosure_sections(contents: Contents) -> Iterator[Section]:
    proof, loop = contents.proof, contents.course.loop
    if proof and isinstance(proof.tail, Affine):
        yield Section("The powers of the matrix", list(_powers(contents, proof.tail)))
    elif proof and (contents.course.steps or not contents.stage) and contents.lead_in:
        yield Section("Enclosures, step by step", list(_lead_in(contents)))
    if loop and contents.turn:
        yield Section("A set that returns into itself", list(_loop(contents, loop)))
    if loop and loop.endless:
        yield Section("An unbounded box that returns into itself", list(_escape(contents, loop)))


def enclosure_conclusion(contents: Contents) -> str:
    """Why the letters settle the matter, where no product graph follows."""
    assert contents.proof is not None
    endless = contents.course.loop or isinstance(contents.proof.tail, Affine)
    if contents.trace and contents.trace.period:
        return "The automaton accepts those letters, with the last ones repeated for ever."
    if contents.trace:
        return "After those letters, the automaton accepts whatever letters follow."
    if endless:
        return (
            "On those letters, with the last ones repeated for ever, the automaton can't visit an accepting "
            "state infinitely often."
        )
    return (
        f"From step {contents.course.steps} on, the automaton has no way left to accept, whatever letters "
        "follow."
    )


def _powers(contents: Contents, rule: Affine) -> Iterator[Block]:
    assert contents.proof is not None and contents.automaton is not None
    shown, names = summarise(contents.proof, contents.automaton), variable_names(contents.claim.system)
    yield (
        "The system is affine: x' = A·x + B·w + b. So at step t an expression c·x is c·Aᵗ times the start, "
        "plus one term for each earlier input. Each of those occurs once, so the sum gives the exact range, "
        f"up to rounding. The checker forms it for the first {counted(2**rule.doublings, 'step')}."
    )
    if shown.decided_after is None:
        yield (
            f"A to the power {2**rule.doublings:,} contracts. So what happened longer ago than that has "
            "only a small effect, and the same sums bound all later steps."
        )
    rows = [["expression", "at any of these steps", "at the last"]]
    for form, sides in shown.bounds.items():
        sides = sides[: shown.decided_after or None]
        every = min(lo for lo, _ in sides), max(hi for _, hi in sides)
        texts = (f"[{lo:.{DIGITS}g}, {hi:.{DIGITS}g}]" for lo, hi in (every, sides[-1]))
        rows.append([shortened(polynomial_text(form, names, DIGITS), COLUMN), *texts])
    yield some_of(aligned(rows))
    yield "These ranges give the letters. A label that they leave open may be true or false."
    spells = [["steps", "letter"]]
    for letter, group in groupby(range(shown.decided_after or len(shown.letters)), shown.letters.__getitem__):
        first, *_, last = [*group] * 2
        until = "on" if last == shown.steps and shown.period == 1 else f"to {last:,}" * (last > first)
        spells.append([f"{first:,} {until}", shortened(contents.letter_text(letter), 2 * COLUMN)])
    yield aligned(_thinned(spells))


def _lead_in(contents: Contents) -> Iterator[Block]:
    assert contents.proof is not None
    lead, run, (parts, steps, _) = contents.proof.lead, contents.proof.run, contents.course
    if not steps:
        yield "No step has to be followed singly. This is how things stand at the start."
    else:
        what = (
            f"the run's state, rounded outward to {lead.bits} binary places"
            if run
            else "the states of all runs"
        )
        yield (
            f"For {counted(steps, 'step')}, the checker keeps a {'zonotope' if lead.generators else 'box'} "
            f"around {what}. It reads the letter off each, and notes the states that the automaton "
            f"{'surely can' if run and not contents.stage else 'might'} be in before it reads that letter."
            + f" The runs are divided into {parts:,} parts, and a row is the hull of all."
            * (parts > 1)
        )
    if contents.claim.system.nodes and lead.generators:
        yield "Each function is replaced by a line, with its error bounded over the range of its argument."
    yield _table(contents, contents.lead_in, with_states=True)
    if contents.stage:
        yield f"The product graph takes over at step {steps}, and starts from the last row."


def _loop(contents: Contents, loop: Loop) -> Iterator[Block]:
    assert contents.proof is not None
    yield (
        f"The runs have entered a box whose image, after {counted(loop.period, 'step')}, lies inside it "
        "again. By induction, what follows goes round these sets for ever, and reads their letters."
    )
    yield [rounded_box(loop.enclosure(contents.proof.lead.bits).region.box, contents.claim)]
    if loop.conserved:
        yield "The set is the part of that box with these values, which no step changes."
        names = contents.claim.system.states
        sides = ((V, loop.box[V.variables[-1]]) for V in loop.conserved)
        yield [box_text((side,), [polynomial_text(V, names, DIGITS)], DIGITS) for V, side in sides]
    if any(other.into is not None for other in contents.proof.lead.loops):
        yield "Some parts get there through shared boxes, each of which is shown to lead into the next."
    if loop.delay:
        yield (
            f"Letters are read {counted(loop.delay, 'step')} after each visit to the box, when the sets have "
            "shrunk."
        )
    yield _table(contents, contents.turn, with_states=False)


def _escape(contents: Contents, escape: Loop) -> Iterator[Block]:
    yield (
        f"The last enclosure lies in this unbounded box. After {counted(escape.period, 'step')}, its image "
        "lies inside it again. By induction, what follows repeats these steps' letters for ever."
    )
    letters = [shortened(contents.letter_text(letter), COLUMN) for letter in contents.escape_letters]
    yield [
        rounded_box(escape.region.box, contents.claim),
        f"letters: {', then '.join(some_of(letters, _MOST_LINES))}",
    ]


def _table(contents: Contents, snapshots: list[Snapshot], with_states: bool) -> list[str]:
    rows = [["step", "automaton", "letter", "within"]]
    for step, boxes, letters, states, _ in _thinned_to_ends(snapshots):
        rows.append(
            [
                str(step),
                shortened(", ".join(map(str, states)), COLUMN // 2) or "stuck",
                shortened(" or ".join(map(contents.letter_text, letters)), COLUMN),
                rounded_box(hull(boxes), contents.claim),
            ]
        )
    return aligned([row if with_states else [row[0], *row[2:]] for row in _thinned(rows)])


def _thinned_to_ends(snapshots: list[Snapshot]) -> list[Snapshot]:
    """Just so many that `_thinned` gives the same rows, as each is slow to word."""
    head = _FIRST_ROWS + 2
    return snapshots[:head] + snapshots[head:][-_LAST_ROWS:]


def _thinned(rows: list[list[str]]) -> list[list[str]]:
    """A header and its first and last rows."""
    if len(rows) <= _FIRST_ROWS + _LAST_ROWS + 2:
        return rows
    return [*rows[: _FIRST_ROWS + 1], ["…"] + [""] * (len(rows[0]) - 1), *rows[-_LAST_ROWS:]]
