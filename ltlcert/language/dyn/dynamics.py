"""The next value of every state, from the primed equations and the differential ones."""

from __future__ import annotations

from typing import Any, NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.language.dyn import algebra, budget, finite, terms
from ltlcert.language.dyn.discretisation import integrated
from ltlcert.language.dyn.elaboration import compact_if_large, placed
from ltlcert.language.dyn.equations import right_side, slots_of
from ltlcert.language.dyn.evaluation import Evaluation
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.sharing import with_shared_nodes
from ltlcert.language.dyn.syntax import span_of
from ltlcert.language.dyn.terms import Term
from ltlcert.language.dyn.variables import Scalar
from ltlcert.language.dyn.writer import number_text


class Dynamics(NamedTuple):
    updates: tuple[Expression, ...]
    need: int
    remarks: tuple[str, ...]


def dynamics(model: Evaluation, in_full: bool) -> Dynamics:
    """The updates. Each state's next value enters the scope as `x'`."""
    parts, table = model.parts, model.table
    for equation in parts.equations:
        model.prepare(equation.position, equation.body)
    slots = slots_of(model)
    following: dict[int, Any] = {
        entry.number: Polynomial.variable(entry.number) for entry in model.scalars if entry.keyword == "param"
    }
    needs: dict[str, list[int]] = {name: [] for name in parts.variables}
    remarks: tuple[str, ...] = ()
    if derivatives := [slot for slot in slots if slot[0].is_derivative]:
        stepped, need, remarks = integrated(model, derivatives)
        following |= stepped
        for equation, _ in derivatives:
            needs[equation.name].append(need)
    for equation, entries in slots:
        if not equation.is_derivative:
            values, need = right_side(model.elaborator, equation, entries)
            following |= {entry.number: value for entry, value in zip(entries, values)}
            needs[equation.name].append(need)
    if not in_full:
        table.origin = ("", 0)
        following = with_shared_nodes(table, following)
    updates: dict[int, Expression] = dict(following)
    for equation, entries in slots:
        model.elaborator.point_at(equation.body)
        with placed(span_of(parts.source, equation.body)):
            for entry in entries:
                if entry.keyword == "mode":
                    following[entry.number] = _next_mode(table, entry, following[entry.number])
                updates[entry.number] = _written(table, following[entry.number])
        needs[equation.name] += table.take_pending()
    for name, entries in model.entries.items():
        if parts.variables[name].keyword != "input":
            model.scope.values[f"{name}'"] = model.shaped(
                name, [following[entry.number] for entry in entries]
            )
            model.scope.needs[f"{name}'"] = table.needs.all_of(needs[name])
    need = table.needs.all_of(model.scope.needs.get(f"{name}'", 0) for name in parts.variables)
    return Dynamics(tuple(updates[v] for v in sorted(updates)), need, remarks)


def _written(table: Table, value: Term | Word) -> Expression:
    term = value.index if isinstance(value, Word) else value
    return compact_if_large(table, lambda: algebra.written(table, term))


def _next_mode(table: Table, entry: Scalar, value: Term | Word) -> Term | Word:
    """The same value, in pieces that are all values of the mode. A step that gives any other is undefined."""
    assert entry.finite is not None
    names, numbers = entry.finite.names, entry.finite.numbers
    if isinstance(value, Word):
        finite.check_among(value, names)
    term = value.among(names) if isinstance(value, Word) else value
    if (number := terms.constant_value(term)) is not None and number not in numbers:
        raise finite.unknown_value(number_text(number), names)
    written = algebra.written(table, term)
    if algebra.size(table, term).degree == 0:
        is_outside = finite.mapped(written, lambda a: ZERO if a in numbers else -ONE)
        result = finite.mapped(written, lambda a: a if a in numbers else numbers[0])
    else:
        is_range = numbers[0].q == 1 and all(b == numbers[0] + i for i, b in enumerate(numbers))
        runs = [(numbers[0], numbers[-1])] if is_range and table.is_whole(written) else zip(numbers, numbers)
        inside = budget.joined(False, (_between(table, term, lo, hi) for lo, hi in runs))
        is_outside = terms.choice(inside, Polynomial({}), Polynomial.constant(-1))
        cuts = table.finite[entry.number]
        result = finite.steps(
            lambda cut: algebra.compare(table, term, "<", Polynomial.constant(cut)), cuts, numbers
        )
    if (test := algebra.written(table, is_outside)) != Polynomial({}):
        text, line = table.origin
        table.origin = (f"{entry.name}' = {text}, which must be in {{{', '.join(names)}}}", line)
        table.node(Function("require"), test)
        table.origin = (text, line)
    return Word(names, result) if isinstance(value, Word) else result


def _between(table: Table, term: Term, lo: fmpq, hi: fmpq) -> Condition:
    sides = ((">=", lo), ("<=", hi))
    return budget.joined(
        True, (algebra.compare(table, term, r, Polynomial.constant(end)) for r, end in sides)
    )
