"""One Runge-Kutta step of the differential equations. Multiplied out, RK4 would turn degree 3 into 81."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import did_you_mean
from ltlcert.language.dyn import algebra
from ltlcert.language.dyn.elaboration import Elaborator, placed
from ltlcert.language.dyn.equations import Slots, right_side
from ltlcert.language.dyn.evaluation import Evaluation
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.outline import Equation
from ltlcert.language.dyn.syntax import span_of
from ltlcert.language.dyn.terms import Term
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


def integrated(model: Evaluation, slots: Slots) -> tuple[dict[int, Term], int, tuple[str]]:
    """The next values of the states that have a `der`, their need, and a remark on the method."""
    table, (method, step, remark) = model.table, _scheme(model)
    moving = _moving(model, [equation for equation, _ in slots])
    slopes: list[dict[int, Term]] = []
    needs: list[int] = []
    elaborator = model.elaborator
    for advance in (*method.advances, None):
        slopes.append({})
        for equation, entries in slots:
            values, need = right_side(elaborator, equation, entries)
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
    model: Evaluation, slots: Slots, step: Term, slopes: list[tuple[fmpq, dict[int, Term]]], most: int | None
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
                point[v] = x if most is None or _is_affine(table, x, most) else algebra.named(table, x)
    return point


def _is_affine(table: Table, x: Term, most: int) -> bool:
    """With at most so many terms. Irrational constants count as coefficients."""
    if not isinstance(x, Polynomial) or len(x.terms) > most:
        return False
    return all(sum(v not in table.constants for v in monomial) <= 1 for monomial in x.terms)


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
