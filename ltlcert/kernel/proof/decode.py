"""Proofs from JSON. This checks types, dimensions and limits; whether a proof is right is for the checker."""

from __future__ import annotations

from flint import fmpz

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Box, Interval, nonempty
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, Span
from ltlcert.kernel.proof.data import (
    Certificate,
    Claim,
    Escape,
    Invariant,
    Lead,
    Loop,
    Patch,
    Point,
    Proof,
    Run,
    Stage,
    Verdict,
)
from ltlcert.kernel.proof.encode import FORMAT, STAYS_IN_BOX, VERSION
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.rays import Ray, UnboundedBox
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template
from ltlcert.kernel.rules.witness import Multiplier, Squares, Subdivision, Witness
from ltlcert.language.dyn.tokens import is_name
from ltlcert.language.ltl.reader import read_formula

_MOST_VARIABLES = 4 * limits.VARIABLES  # Of an obligation, which may add y and y'.
_MOST_HALVINGS, _MOST_SLICES, _MOST_GENERATORS, _LARGEST_ENTRY = 14, 4096, 4, 1 << 256


def loads(span: Span) -> list[Proof]:
    top = Field.parse(span)
    if not top.has("format") or top["format"].value != FORMAT:
        raise InputError(
            f"{span.name}: this is not an ltlcert proof file", hint="`check --proof FILE` writes one"
        )
    version = top["version"].whole(1, 10**9)
    if version > VERSION:
        cause = f"{span.name}: the file has format version {version}, and this ltlcert reads up to {VERSION}"
        raise InputError(cause, hint="upgrade ltlcert")
    proofs = [_proof(field) for field in top["proofs"].items(most=limits.PROOFS)]
    if not proofs:
        top["proofs"].fail("a list of at least one proof")
    return proofs


def _proof(field: Field) -> Proof:
    claim = _claim(field)
    n, m = claim.system.dimension, len(claim.system.inputs)
    assumed = bool([assumption.text(STAYS_IN_BOX) for assumption in field["assumptions"].items(most=1)])
    loop = field["loop"].optional(lambda f: Loop(_box(f["box"], n), f["period"].whole(0, limits.STEPS)))
    stage = field["stage"].optional(lambda f: _stage(f, n, m, assumed))
    escape = field["escape"].optional(lambda f: _escape(f, n))
    if sum(tail is not None for tail in (loop, escape, stage)) > 1:
        field.fail("a proof with at most one of 'loop', 'escape' and 'stage'")
    if assumed and not stage:
        field["assumptions"].fail("empty in a proof that has no stage")
    lead = field["lead"]
    return Proof(
        claim,
        Verdict(field["verdict"].text("holds", "violated", "conditional")),
        field["automaton"].optional(_automaton),
        field["run"].optional(lambda f: _run(f, n, m)),
        Lead(
            lead["steps"].whole(0, limits.STEPS),
            lead["halvings"].whole(0, _MOST_HALVINGS),
            lead["zonotope"].flag(),
            lead["bits"].whole(1, limits.PRECISION_BITS),
        ),
        loop or escape or stage,
    )


def _claim(field: Field) -> Claim:
    model = field["model"]
    states, inputs = (
        tuple(map(_name, model[key].items(most=limits.VARIABLES))) for key in ("states", "inputs")
    )
    n, m = len(states), len(inputs)
    if not states or len({*states, *inputs}) < n + m:
        model["states"].fail("a list of at least one name, with no name of a state or an input used twice")
    updates = tuple(_expression(update, n + m) for update in model["updates"].items(n))
    input_box = _box(model["input_box"], m)
    system = System(states, inputs, input_box, _condition(model["initial"], n), updates, (None,) * n)
    labels = {
        name: _condition(label, n) for name, label in model["labels"].members(limits.PROPOSITIONS).items()
    }

    requirement: Formula | Automaton
    if field["formula"].value is None:
        requirement = _automaton(field["bad_behaviours"])
    elif field["bad_behaviours"].value is None:
        requirement = read_formula(Span.whole(field["formula"].path, field["formula"].text()), labels, states)
    else:
        field["bad_behaviours"].fail("null in a proof that has a formula")
    return Claim(system, labels, requirement, field["spec"].optional(_name))


def _name(field: Field) -> str:
    if len(field.text()) > limits.NAME_LENGTH or not is_name(field.text()):
        field.fail(f"a name that a model could declare, of at most {limits.NAME_LENGTH:,} characters")
    return field.text()


def _automaton(field: Field) -> Automaton:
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
    try:
        return Automaton(names, size, tuple(initial), frozenset(accepting), edges)
    except ValueError as error:
        field.fail(f"a well-formed automaton ({error})")


def _run(field: Field, n: int, m: int) -> Run:
    prefix, loop = (
        tuple(_point(p, m) for p in field[key].items(most=limits.STEPS)) for key in ("prefix", "loop")
    )
    return Run(_point(field["initial"], n), prefix, loop)


def _escape(field: Field, n: int) -> Escape:
    sides = tuple(
        Ray(*(end.optional(Field.rational) for end in side.items(2))) for side in field["box"].items(n)
    )
    return Escape(UnboundedBox(sides), field["period"].whole(0, limits.STEPS))


def _stage(field: Field, n: int, m: int, assumed: bool) -> Stage:
    return Stage(
        _box(field["box"], n),
        tuple(_invariant(part, n) for part in field["invariants"].items(most=4 * limits.VARIABLES)),
        tuple(cut.optional(lambda f: _inequality(f, n)) for cut in field["cuts"].items()),
        field["slices"].whole(1, int(fmpz(_MOST_SLICES).root(max(1, m)))),
        field["prune"].flag(),
        tuple(_certificate(part, n) for part in field["certificates"].items()),
        assumed,
    )


def _invariant(field: Field, n: int) -> Invariant:
    witnesses = tuple(map(_witness, field["witnesses"].items()))
    patch = field["patch"].optional(lambda f: Patch(_inequality(f.items(2)[0], n), f.items(2)[1].rational()))
    barrier, gamma = _polynomial(field["barrier"], n), field["gamma"].rational()
    return Invariant(barrier, gamma, field["confining"].flag(), witnesses, patch)


def _certificate(field: Field, n: int) -> Certificate:
    rule, template = Rule(field["rule"].text(*Rule)), Template(field["template"].text(*Template))
    shape = Shape(
        rule, template, field["k"].whole(0, limits.LEVELS), field["forward"].flag(), *_point(field["rho"], 2)
    )
    starts, steps, entries = (
        tuple(_arc(a, n) for a in field[key].items()) for key in ("starts", "steps", "entries")
    )
    components = {}
    for part in field["components"].items():
        name, level, state, polynomial = part.items(4)
        key = Component(
            name.text("T", "U", "B", "R", "lo", "hi"), level.whole(0, limits.LEVELS), _state(state)
        )
        if key in components:
            part.fail("the only component with its name, level and state")
        components[key] = _polynomial(polynomial, 2 * n)
    return Certificate(
        _state(field["target"]),
        shape,
        field["degree"].whole(0, limits.DEGREE),
        Flow(starts, steps, entries, field["Y"].optional(lambda f: _box(f, n))),
        _point(field["gammas"], None),
        components,
        tuple(map(_witness, field["witnesses"].items())),
    )


def _arc(field: Field, n: int) -> Arc:
    source, target, box, constraints = field.items(4)
    region = Region(
        _box(box, n), tuple(_inequality(c, n) for c in constraints.items(most=limits.COMPARISONS))
    )
    return Arc(_state(source), _state(target), region)


def _state(field: Field) -> int:
    return field.whole(EXIT, limits.AUTOMATON_STATES)


def _witness(field: Field) -> Witness:
    if field.kind("subdivision", "squares") == "subdivision":
        axes = field["subdivision"].items()
        return Subdivision(tuple(axis.optional(lambda f: f.whole(0, _MOST_VARIABLES)) for axis in axes))
    return Squares(tuple(map(_multiplier, field["squares"].items())))


def _multiplier(field: Field) -> Multiplier:
    rows = [row.items(most=limits.GRAM_SIZE) for row in field["factor"].items(most=limits.GRAM_SIZE)]
    return Multiplier(
        tuple(index.whole(0, 10**9) for index in field["generators"].items(most=_MOST_GENERATORS)),
        tuple(
            _monomial(m.items(most=limits.DEGREE), _MOST_VARIABLES)
            for m in field["basis"].items(most=limits.GRAM_SIZE)
        ),
        tuple(tuple(entry.whole(-_LARGEST_ENTRY, _LARGEST_ENTRY) for entry in row) for row in rows),
        field["shift"].whole(-4096, 4096),
    )


def _expression(field: Field, count: int) -> Expression:
    if field.has("if"):
        return Choice(
            _condition(field["if"], count),
            _expression(field["then"], count),
            _expression(field["else"], count),
        )
    return _polynomial(field, count)


def _condition(field: Field, count: int) -> Condition:
    if not isinstance(field.value, dict):
        return _inequality(field, count)
    key = field.kind("and", "or")
    parts = field[key].items(most=limits.COMPARISONS)
    return Junction(key == "and", tuple(_condition(part, count) for part in parts))


def _inequality(field: Field, count: int) -> Inequality:
    form, relation, threshold = field.items(3)
    sign = relation.text("<", "<=", ">", ">=")
    p = (
        _polynomial(form, count)
        if isinstance(form.value, list)
        else Polynomial.variable(form.whole(0, count - 1))
    )
    if not p.degree:
        form.fail("a polynomial that is not constant")
    return Inequality(p, threshold.rational(), above=sign[0] == ">", strict=len(sign) == 1)


def _polynomial(field: Field, count: int) -> Polynomial:
    terms = {}
    for term in field.items(most=limits.TERMS):
        parts = term.items(most=limits.DEGREE + 1)
        monomial = _monomial(parts[1:], count)
        if not parts or monomial in terms:
            term.fail("a coefficient and then the variables of a monomial that no other term has")
        terms[monomial] = parts[0].rational()
    return Polynomial(terms)


def _monomial(factors: list[Field], count: int) -> Monomial:
    return tuple(sorted(factor.whole(0, count - 1) for factor in factors))


def _box(field: Field, count: int) -> Box:
    return tuple(map(_interval, field.items(count)))


def _interval(field: Field) -> Interval:
    text = field.text()
    ends = text[1:-1].split(",", 2)
    if len(ends) == 2 and text[0] in "[(" and text[-1] in "])":
        interval = nonempty(field.rational(ends[0]), field.rational(ends[1]), text[0] == "(", text[-1] == ")")
        if interval is not None:
            return interval
    field.fail('a nonempty interval such as "[0,1/2)"')


def _point(field: Field, count: int | None) -> Point:
    return tuple(value.rational() for value in field.items(count))
