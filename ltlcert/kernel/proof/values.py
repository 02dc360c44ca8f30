"""The short JSON forms of numbers, polynomials, conditions, intervals, formulas and automata.

A reader with a `count` refuses a variable that is not below it.
"""

from __future__ import annotations

from typing import Any

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Interval, nonempty
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.formula import Formula, Op
from ltlcert.kernel.proof.fields import Field

Json = Any

_ANY_COUNT = 10**6  # More variables than a claim and a rule have between them.


def write_expression(expression: Expression) -> Json:
    if isinstance(expression, Polynomial):
        return [[str(c), *monomial] for monomial, c in expression.sorted_terms]
    then, otherwise = write_expression(expression.then), write_expression(expression.otherwise)
    return {"if": write_condition(expression.test), "then": then, "else": otherwise}


def read_expression(field: Field, count: int = _ANY_COUNT) -> Expression:
    if not field.has("if"):
        return read_polynomial(field, count)
    then, otherwise = (read_expression(field[key], count) for key in ("then", "else"))
    return Choice(read_condition(field["if"], count), then, otherwise)


def read_polynomial(field: Field, count: int = _ANY_COUNT) -> Polynomial:
    terms = {}
    for term in field.items(most=limits.TERMS):
        parts = term.items(most=limits.DEGREE + 1)
        monomial: Monomial = tuple(sorted(factor.whole(0, count - 1) for factor in parts[1:]))
        if not parts or monomial in terms:
            term.fail("a coefficient and then the variables of a monomial that no other term has")
        terms[monomial] = parts[0].rational()
    return Polynomial(terms)


def write_condition(condition: Condition) -> Json:
    if isinstance(condition, Junction):
        return {"and" if condition.every else "or": [*map(write_condition, condition.parts)]}
    relation = (">" if condition.above else "<") + ("" if condition.strict else "=")
    form = write_expression(condition.form) if condition.axis is None else condition.axis
    return [form, relation, str(condition.threshold)]


def read_condition(field: Field, count: int = _ANY_COUNT) -> Condition:
    if not isinstance(field.value, dict):
        return read_inequality(field, count)
    key = field.kind("and", "or")
    parts = field[key].items(most=limits.COMPARISONS)
    return Junction(key == "and", tuple(read_condition(part, count) for part in parts))


def read_inequality(field: Field, count: int = _ANY_COUNT) -> Inequality:
    form, relation, threshold = field.items(3)
    sign = relation.text("<", "<=", ">", ">=")
    is_list = isinstance(form.value, list)
    p = read_polynomial(form, count) if is_list else Polynomial.variable(form.whole(0, count - 1))
    if not p.degree:
        form.fail("a polynomial that is not constant")
    return Inequality(p, threshold.rational(), above=sign[0] == ">", strict=len(sign) == 1)


def write_interval(side: Interval) -> Json:
    return f"{'[('[side.lo_open]}{side.lo},{side.hi}{'])'[side.hi_open]}"


def read_interval(field: Field) -> Interval:
    text = field.text()
    ends = text[1:-1].split(",", 2)
    if len(ends) == 2 and text[0] in "[(" and text[-1] in "])":
        interval = nonempty(field.rational(ends[0]), field.rational(ends[1]), text[0] == "(", text[-1] == ")")
        if interval is not None:
            return interval
    field.fail('a nonempty interval such as "[0,1/2)"')


def write_formula(formula: Formula) -> Json:
    if formula.op is Op.PROPOSITION:
        return formula.name
    return [formula.op.value, *(formula.bounds or ()), *map(write_formula, formula.operands)]


def read_formula(field: Field) -> Formula:
    if isinstance(field.value, str):
        return field.built(Formula, Op.PROPOSITION, name=field.value)
    parts, bounds = field.items(most=limits.FORMULA_SIZE), None
    if not parts:
        field.fail("an operator and its operands")
    op = Op(parts.pop(0).text(*(op.value for op in Op if op is not Op.PROPOSITION)))
    if len(parts) > 2 and isinstance(parts[0].value, int):
        bounds = parts.pop(0).whole(0, limits.BOUND), parts.pop(0).whole(0, limits.BOUND)
    return field.built(Formula, op, tuple(map(read_formula, parts)), bounds=bounds)


def write_automaton(automaton: Automaton) -> Json:
    count = len(automaton.propositions)

    def cube(true: int, false: int) -> str:
        return "".join("1" if true >> i & 1 else "0" if false >> i & 1 else "-" for i in range(count))

    return {
        "propositions": automaton.propositions,
        "states": automaton.size,
        "initial": automaton.initial,
        "accepting": sorted(automaton.accepting),
        "edges": [[source, [cube(*c) for c in guard], target] for source, guard, target in automaton.edges],
    }


def read_automaton(field: Field) -> Automaton:
    names = tuple(name.text() for name in field["propositions"].items(most=limits.PROPOSITIONS))
    size = field["states"].whole(0, limits.AUTOMATON_STATES)
    if len(set(names)) < len(names):
        field["propositions"].fail("a list of different names")

    def cube(part: Field) -> Cube:
        signs = part.text()
        if len(signs) != len(names) or signs.strip("01-"):
            part.fail(f"a string of {len(names)} signs, each 1, 0 or -")
        true, false = (sum(1 << i for i, sign in enumerate(signs) if sign == wanted) for wanted in "10")
        return Cube(true, false)

    def edge(part: Field) -> Edge:
        source, guard, target = part.items(3)
        return Edge(source.whole(0, size - 1), tuple(map(cube, guard.items())), target.whole(0, size - 1))

    initial, accepting = (
        [q.whole(0, size - 1) for q in field[key].items(most=size)] for key in ("initial", "accepting")
    )
    edges = tuple(map(edge, field["edges"].items(most=limits.AUTOMATON_EDGES)))
    if sum(len(e.guard) for e in edges) > limits.GUARD_CUBES:
        field["edges"].fail(f"within the limit of {limits.GUARD_CUBES:,} conjunctions in all guards")
    return field.built(Automaton, names, size, tuple(initial), frozenset(accepting), edges)
