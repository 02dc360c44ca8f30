"""Results as plain text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.dyn.writer import number_text
from ltlcert.report.facts import Fact, counted, requirement_text
from ltlcert.report.summary import facts_of
from ltlcert.report.trace import Ending, Row, Trace, trace_of
from ltlcert.report.wording import telling_axes
from ltlcert.search.outcome import Outcome

MOST_COLUMNS = 6


def outcome_text(outcome: Outcome) -> str:
    """The verdict on the first line, and below it why."""
    claim, trace = outcome.claim, trace_of(outcome)
    lines = [headline(outcome.verdict, claim), *fact_lines(all_facts(outcome, trace))]
    if trace:
        lines += ["", *(f"  {line}" for line in table_lines(claim, excerpt(trace), MOST_COLUMNS))]
    return "\n".join(lines)


def all_facts(outcome: Outcome, trace: Trace | None) -> list[Fact]:
    run = trace_facts(outcome.claim, trace) if trace else []
    facts = [*run, *facts_of(outcome)] if outcome.proof else [*facts_of(outcome), *run]
    return [*facts, ("time", f"{outcome.seconds:.2f} s{', exact check included' if outcome.proof else ''}")]


def headline(verdict: str, claim: Claim) -> str:
    return printable(f"{verdict}: {f'{claim.spec} = ' if claim.spec else ''}{requirement_text(claim)}")


def fact_lines(facts: Iterable[Fact]) -> list[str]:
    return [printable(f"  {topic:<12} {sentence}") for topic, sentence in facts]


def trace_facts(claim: Claim, trace: Trace) -> list[Fact]:
    values = [f"{name} = {number_text(value)}" for name, value in zip(claim.system.states, trace.run.initial)]
    more = f" and {len(values) - MOST_COLUMNS} more" if len(values) > MOST_COLUMNS else ""
    start = ("run", f"from {', '.join(values[:MOST_COLUMNS])}{more}")
    if trace.ending is Ending.PREFIX:
        return [start, ("fails", f"at step {trace.last_step}, whatever follows")]
    if trace.ending is Ending.CYCLE:
        period = (
            "stay the same" if trace.period == 1 else f"repeat every {counted(trace.period or 0, 'step')}"
        )
        return [
            start,
            ("fails", f"in the long run: from step {trace.loop_start} the labels {period} for ever"),
        ]
    if trace.ending is Ending.TAIL:
        why = f"from step {trace.loop_start}, no path of the product meets the requirement"
        return [start, ("fails", f"sooner or later: {why}")]
    return [start, ("suspect", "this run violates the requirement in floating point, which is not a proof")]


def excerpt(trace: Trace) -> list[tuple[Row, str]]:
    """The rows worth showing, each with a remark: the first, and those where it fails or repeats."""
    start, last = trace.loop_start, trace.last_step
    remarks = {last: "← fails here"} if trace.ending is Ending.PREFIX else {}
    wanted = {*range(4), *range(last - 3, last + 1)}
    if start is not None:
        changes = [
            b.step for a, b in zip(trace.rows[start:], trace.rows[start + 1 :]) if a.labels != b.labels
        ]
        wanted = {*range(3), *range(start, start + 3), *changes[:4], *([last] if trace.period else ())}
        if trace.period:
            remarks = {
                last: f"← back to step {start}",
                start: "← repeats" + " from here" * (trace.period > 1),
            }
    return [(row, remarks.get(row.step, "")) for row in trace.rows if row.step in wanted or last < 12]


def table_lines(claim: Claim, rows: Sequence[tuple[Row, str]], most_columns: int | None = None) -> list[str]:
    """A table of states, inputs and the labels that hold. A gap in the steps is shown as dots."""
    system = claim.system
    shown = sorted(telling_axes(claim)[:most_columns])
    cells = [["step", *(system.states[axis] for axis in shown), *system.inputs[:most_columns], "labels", ""]]
    previous, digits = -1, _digits([row for row, _ in rows])
    for row, remark in rows:
        if row.step > previous + 1:
            cells.append(["…"] + [""] * (len(cells[0]) - 1))
        numbers = [*(row.state[axis] for axis in shown), *map(float, row.inputs[:most_columns])]
        cells.append(
            [
                str(row.step),
                *(f"{value:.{digits}g}" for value in numbers),
                ", ".join(row.labels) or "-",
                remark,
            ]
        )
        previous = row.step
    widths = [max(map(len, column)) for column in zip(*cells)]
    aligned = (
        [*map(str.rjust, line[:-2], widths), *map(str.ljust, line[-2:], widths[-2:])] for line in cells
    )
    return [printable("  ".join(line)).rstrip() for line in aligned]


def _digits(rows: Sequence[Row]) -> int:
    """Enough for two neighbouring rows to differ wherever their labels do."""
    changes = [(a.state, b.state) for a, b in pairwise(rows) if a.labels != b.labels]
    for digits in range(6, 15):
        if all(any(f"{x:.{digits}g}" != f"{y:.{digits}g}" for x, y in zip(a, b)) for a, b in changes):
            return digits
    return 15
