"""The next value of every state, from the primed equations and the differential ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import algebra, arrays, budget, finite, terms
from ltlcert.language.dyn.elaboration import Elaborator, compact_if_large, placed
from ltlcert.language.dyn.evaluation import Evaluation
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.outline import Equation, no_update
from ltlcert.language.dyn.sharing import with_shared_nodes
from ltlcert.language.dyn.syntax import span_of
from ltlcert.language.dyn.terms import Term
from ltlcert.language.dyn.variables import Scalar
from ltlcert.language.dyn.writer import number_text

_HALF, _THIRD, _SIXTH = fmpq(1, 2), fmpq(1, 3), fmpq(1, 6)
# An affine stage stays written out up to this many terms. Linear equations so give a linear step.
_AFFINE_TERMS = 4
_LINEAR_SYSTEM_TERMS = 48


class Method(NamedTuple):
    """A Runge-Kutta method. Stage i + 1 is at x + h·advances[i]·kᵢ, and the step is x + h·Σ weights[i]·kᵢ."""

    title: str
    advances: tuple[fmpq, ...]
    weights: tuple[fmpq, ...]


METHODS = {
    "euler": Method("Euler", (), (ONE,)),
    "rk4": Method("RK4", (_HALF, _HALF, ONE), (_SIXTH, _THIRD, _THIRD, _SIXTH)),
}


class Dynamics(NamedTuple):
    updates: tuple[Expression, ...]
    need: int
    remarks: tuple[str, ...]


_Slots = list[tuple[Equation, list[Scalar]]]


def dynamics(model: Evaluation, in_full: bool) -> Dynamics:
    """The updates. Each state's next value enters the scope as `x'`."""
    parts, table = model.parts, model.table
    for equation in parts.equations:
        model.prepare(equation.position, equation.body)
    slots = _slots(model)
    following: dict[int, Any] = {
        entry.number: Polynomial.variable(entry.number) for entry in model.scalars if entry.keyword == "param"
    }
    needs: dict[str, list[int]] = {name: [] for name in parts.variables}
    remarks: tuple[str, ...] = ()
    if derivatives := [slot for slot in slots if slot[0].is_derivative]:
        stepped, need, remarks = _integrated(model, derivatives)
        following |= stepped
        for equation, _ in derivatives:
            needs[equation.name].append(need)
    for equation, entries in slots:
        if not equation.is_derivative:
            values, need = _right_side(model.elaborator, equation, entries)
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


def _slots(model: Evaluation) -> _Slots:
    """Each equation with the entries that it is for. Every entry of a state has just one."""
    source, slots = model.parts.source, []
    given: dict[int, Equation] = {}
    for equation in model.parts.equations:
        entries, place = model.entries[equation.name], span_of(source, equation.target)
        if equation.position is not None:
            if model.parts.variables[equation.name].size is None:
                raise InputError(f"'{equation.name}' takes no index here: it is not a vector", place)
            entries = [entries[model.elaborator.position(equation.position, equation.name, len(entries))]]
        for entry in entries:
            if (first := given.setdefault(entry.number, equation)) is not equation:
                hint = "give each state one update or one der; use if C then A else B for cases"
                line = span_of(source, first.target).line
                raise InputError(f"{entry.name}' is given twice, first on line {line}", place, hint)
        slots.append((equation, entries))
    for name, entries in model.entries.items():
        for entry in entries:
            if entry.keyword in ("state", "mode") and entry.number not in given:
                raise no_update(entry.name, model.parts.declared[name])
    return slots


def _right_side(elaborator: Elaborator, equation: Equation, entries: list[Scalar]) -> tuple[list[Any], int]:
    words = elaborator.scope.words.get(equation.name)
    value, need = elaborator.value(equation.body) if words else elaborator.array(equation.body)
    values = list(arrays.leaves(value))
    if words and not all(isinstance(entry, Word) for entry in values):
        cause = f"the next value of '{equation.name}' must be one of {', '.join(words[:12])}"
        raise elaborator.error(cause, equation.body)
    if len(values) != len(entries) or len(arrays.shape(value)) > 1:
        wanted = () if equation.position is not None else arrays.shape(elaborator.scope.values[equation.name])
        target, found = span_of(elaborator.source, equation.target).content, arrays.shape(value)
        cause = f"{target} is {arrays.described(wanted)}, and this is {arrays.described(found)}"
        raise elaborator.error(f"the shapes don't fit: {cause}", equation.body)
    return values, need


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


def _integrated(model: Evaluation, slots: _Slots) -> tuple[dict[int, Term], int, tuple[str]]:
    """The next values of the states that have a `der`, their need, and a remark on the method."""
    table, (method, step, remark) = model.table, _scheme(model)
    moving = _moving(model, [equation for equation, _ in slots])
    slopes: list[dict[int, Term]] = []
    needs: list[int] = []
    elaborator = model.elaborator
    for advance in (*method.advances, None):
        slopes.append({})
        for equation, entries in slots:
            values, need = _right_side(elaborator, equation, entries)
            slopes[-1] |= {entry.number: value for entry, value in zip(entries, values)}
            needs.append(need)
        if advance is not None:
            is_linear = all(isinstance(k, Polynomial) and k.degree <= 1 for k in slopes[-1].values())
            point = _advanced(
                model,
                slots,
                step,
                [(advance, slopes[-1])],
                _LINEAR_SYSTEM_TERMS if is_linear else _AFFINE_TERMS,
            )
            elaborator = _at(model, point, moving)
    stepped = _advanced(model, slots, step, list(zip(method.weights, slopes)), None)
    return stepped, table.needs.all_of(needs), (remark,)


def _advanced(
    model: Evaluation, slots: _Slots, step: Term, slopes: list[tuple[fmpq, dict[int, Term]]], most: int | None
) -> dict[int, Term]:
    """x + step·Σ weight·slope. With `most`, each entry is a node unless it is affine with so few terms."""
    table, point = model.table, {}
    for equation, entries in slots:
        model.elaborator.point_at(equation.body)
        with placed(span_of(model.parts.source, equation.body)):
            for v in (entry.number for entry in entries):
                slope = algebra.add(table, [(weight, k[v]) for weight, k in slopes])
                x = algebra.add(
                    table, [(ONE, Polynomial.variable(v)), (ONE, algebra.multiply(table, [step, slope]))]
                )
                is_small = most is None or (
                    isinstance(x, Polynomial) and x.degree <= 1 and len(x.terms) <= most
                )
                point[v] = x if is_small else algebra.named(table, x)
    return point


def _scheme(model: Evaluation) -> tuple[Method, Term, str]:
    name, size = model.parts.schemes[0].children
    if (method := METHODS.get(str(name).lower())) is None:
        hint = did_you_mean(str(name), METHODS) or "the methods are euler and rk4"
        raise model.elaborator.error(f"unknown method '{str(name)[:60]}'", name, hint)
    model.prepare(size)
    step = model.elaborator.constant(size)
    if isinstance(step, tuple) or not ((values := model.table.bounds(step)) and values.lo > 0):
        raise model.elaborator.error("the time step must be a positive number", size)
    shown = number_text(values.lo, None if values.lo == values.hi else 6)
    return method, step, f"the verdict is about the {method.title} discretisation with time step {shown}"


def _moving(model: Evaluation, equations: Iterable[Equation]) -> list[str]:
    """The definitions that each stage evaluates, in order: those that reach a `der` state past no `hold`."""
    parts, changed = model.parts, {equation.name for equation in equations}
    stack, used = parts.used_in(*(equation.body for equation in equations)), set()
    while stack:
        name = str(stack.pop())
        if (
            name not in used
            and name in parts.definitions
            and parts.definitions[name].keyword in ("let", "label")
        ):
            used.add(name)
            stack += parts.used_by(name)
    moving = []
    for name in model.scope.values:
        if name in used and not changed.isdisjoint(parts.used_by(name)):
            changed.add(name)
            moving.append(name)
    return moving


def _at(model: Evaluation, point: dict[int, Term], moving: list[str]) -> Elaborator:
    """An elaborator for which the `der` states are at this point."""
    scope = replace(model.scope, values=dict(model.scope.values), needs=dict(model.scope.needs))
    for name, entries in model.entries.items():
        if any(entry.number in point for entry in entries):
            values = [point.get(entry.number, Polynomial.variable(entry.number)) for entry in entries]
            scope.values[name] = model.shaped(name, values)
    elaborator = Elaborator(model.parts.source, scope, model.elaborator.line_starts)
    for name in moving:
        scope.values[name], scope.needs[name] = model.defined(name, elaborator)
    return elaborator
