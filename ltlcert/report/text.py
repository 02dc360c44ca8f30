"""Results as plain text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Claim, Point
from ltlcert.language.dyn.writer import number_text, polynomial_text
from ltlcert.report.facts import Fact, counted, requirement_text
from ltlcert.report.names import Column, input_columns, readable_names, state_columns, telling_axes
from ltlcert.report.quantities import thresholds
from ltlcert.report.steps import Row, values_in
from ltlcert.report.summary import facts_of
from ltlcert.report.trace import Ending, Trace, trace_of
from ltlcert.report.wording import DIGITS
from ltlcert.search.outcome import Outcome

MOST_COLUMNS = 6
"""Of states, and again of inputs, in the table under a verdict."""

_MOST_EXPRESSIONS, _WIDEST_HEADING = 2, 24
_WHOLE_RUN = 12  # A run of fewer steps is shown whole.
_CONTEXT = 3  # rows at the start of a run, at the start of its loop, and before it fails
_MOST_CHANGES = 4  # rows of a loop at which the labels change
_LONGEST_EXACT = 24  # characters of a start's value, past which it is rounded
_FEWEST_DIGITS, _MOST_DIGITS = 6, 15


def outcome_text(outcome: Outcome) -> str:
    """The verdict on the first line, and below it why."""
    claim, trace = outcome.claim, trace_of(outcome)
    lines = [headline(outcome.verdict, claim), *fact_lines(all_facts(outcome, trace))]
    if trace:
        lines += ["", *(f"  {line}" for line in table_lines(claim, excerpt(trace), MOST_COLUMNS))]
    return "\n".join(lines)


def all_facts(outcome: Outcome, trace: Trace | None) -> list[Fact]:
    run = trace_facts(outcome.claim, trace) if trace else []
    facts = (
        [*run, *facts_of(outcome)]
        if outcome.proof or (trace and trace.undefined)
        else [*facts_of(outcome), *run]
    )
    return [*facts, ("time", f"{outcome.seconds:.2f} s{', exact check included' if outcome.proof else ''}")]


def headline(verdict: str, claim: Claim) -> str:
    return printable(f"{verdict}: {f'{claim.spec} = ' if claim.spec else ''}{requirement_text(claim)}")


def fact_lines(facts: Iterable[Fact]) -> list[str]:
    return [printable(f"  {topic:<12} {sentence}") for topic, sentence in facts]


def start_text(claim: Claim, initial: Point, most: int | None = None) -> str:
    """The declared states at step 0: all exactly, or the `most` telling ones in short."""
    every, values = state_columns(claim.system), []
    for column in _telling(claim, every, most):
        value = initial[column.variable]
        text = column.word(value) or number_text(value)
        rounded = most and len(text) > _LONGEST_EXACT and not column.finite
        values.append(f"{column.name} ≈ {float(value):.10g}" if rounded else f"{column.name} = {text}")
    return ", ".join(values) + f" and {len(every) - len(values)} more" * (len(every) > len(values))


def trace_facts(claim: Claim, trace: Trace) -> list[Fact]:
    start = ("run", f"from {start_text(claim, trace.run.initial, MOST_COLUMNS)}")
    if trace.undefined:
        return [start, ("breaks down", f"{trace.undefined}, so the run has no next step")]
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
    remarks = {last: "← undefined here"} if trace.undefined else remarks
    wanted = {*range(_CONTEXT + 1), *range(last - _CONTEXT, last + 1)}
    if start is not None:
        changes = [
            b.step for a, b in zip(trace.rows[start:], trace.rows[start + 1 :]) if a.labels != b.labels
        ]
        wanted = {*range(_CONTEXT), *range(start, start + _CONTEXT), *changes[:_MOST_CHANGES]}
        if trace.period:
            wanted.add(last)
            remarks = {
                last: f"← back to step {start}",
                start: "← repeats" + " from here" * (trace.period > 1),
            }
    return [(row, remarks.get(row.step, "")) for row in trace.rows if row.step in wanted or last < _WHOLE_RUN]


def table_lines(claim: Claim, rows: Sequence[tuple[Row, str]], most_columns: int | None = None) -> list[str]:
    """A table of states, inputs and the labels that hold. A gap in the steps is shown as dots."""
    system = claim.system
    fixed = system.notation.parameters if most_columns and len(system.states) <= most_columns else ()
    states = [column for column in state_columns(system) if column.name not in fixed]
    shown = _telling(claim, states, most_columns) + _telling(claim, input_columns(system), most_columns)
    compared = _compared(claim) if most_columns else {}
    cells = [["step", *(column.name for column in shown), *compared, "labels", ""]]
    previous, digits = -1, _digits([row for row, _ in rows], system.dimension)
    for row, remark in rows:
        if row.step > previous + 1:
            cells.append(["…"] + [""] * (len(cells[0]) - 1))
        values = (c.word(row.values[c.variable]) or f"{row.values[c.variable]:.{digits}g}" for c in shown)
        results = (f"{value:.{digits}g}" for value in values_in(system, list(compared.values()), row))
        cells.append([str(row.step), *values, *results, ", ".join(row.labels) or "-", remark])
        previous = row.step
    widths = [max(map(len, column)) for column in zip(*cells)]
    aligned = (
        [*map(str.rjust, line[:-2], widths), *map(str.ljust, line[-2:], widths[-2:])] for line in cells
    )
    return [printable("  ".join(line)).rstrip() for line in aligned]


def _compared(claim: Claim) -> dict[str, Polynomial]:
    """The expressions that the labels compare, where they are more than a state and fit a column."""
    names = readable_names(claim.system)
    forms = (form for form in thresholds(claim) if len(form.terms) < _WIDEST_HEADING)
    texts = {polynomial_text(form, names, DIGITS): form for form in forms}
    fitting = [text for text in texts if len(text) <= _WIDEST_HEADING and text not in claim.system.states]
    return {text: texts[text] for text in fitting[:_MOST_EXPRESSIONS]}


def _telling(claim: Claim, among: Sequence[Column], most: int | None) -> list[Column]:
    """The columns that the labels speak of most, in the order of their declaration."""
    rank = {axis: place for place, axis in enumerate(telling_axes(claim))}
    chosen = set(sorted(among, key=lambda column: rank.get(column.variable, column.variable))[:most])
    return [column for column in among if column in chosen]


def _digits(rows: Sequence[Row], dimension: int) -> int:
    """Enough for two neighbouring rows to differ wherever their labels do."""
    changes = [(a.values[:dimension], b.values) for a, b in pairwise(rows) if a.labels != b.labels]
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        if all(any(f"{x:.{digits}g}" != f"{y:.{digits}g}" for x, y in zip(a, b)) for a, b in changes):
            return digits
    return _MOST_DIGITS
