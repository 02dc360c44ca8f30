"""Reading a version 1 proof as one of version 2. A mistake here can only get a right proof rejected.

The claim is the exception: it is taken as the file gives it, and `verify` prints what was checked.
"""

from __future__ import annotations

from flint import fmpq, fmpz

from ltlcert.geometry.bounding import initial_regions, start_steps
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.polynomial import Monomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, LimitError, Rejected, Span
from ltlcert.kernel.proof.data import (
    Certificate,
    Claim,
    Invariant,
    Patch,
    Point,
    Proof,
    Run,
    Stage,
    Verdict,
)
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.file import STAYS_IN_BOX, valid
from ltlcert.kernel.proof.values import (
    read_automaton,
    read_condition,
    read_expression,
    read_inequality,
    read_interval,
    read_polynomial,
)
from ltlcert.kernel.rules.evidence import Evidence
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.lead import check_run
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.replay import Replay
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template
from ltlcert.kernel.rules.witness import Multiplier, Squares, Subdivision, Witness
from ltlcert.kernel.rules.words import checked_automaton
from ltlcert.language.ltl.reader import read_formula
from ltlcert.upgrade.certificates import keyed, unkeyed
from ltlcert.upgrade.enclosures import OldEscape, OldLead, OldLoop, old_starts, upgraded

_MOST_VARIABLES = 4 * limits.VARIABLES  # Of an obligation, which may add y and y'.
_MOST_HALVINGS, _MOST_SLICES, _MOST_GENERATORS, _LARGEST_ENTRY = 14, 4096, 4, 1 << 256


def upgraded_proof(field: Field) -> Proof:
    claim = valid(_claim(field), field)
    n, m = claim.system.dimension, len(claim.system.inputs)
    assumed = bool([assumption.text(STAYS_IN_BOX) for assumption in field["assumptions"].items(most=1)])
    loop = field["loop"].optional(lambda f: OldLoop(_box(f["box"], n), f["period"].whole(0, limits.STEPS)))
    run = field["run"].optional(lambda f: _run(f, n, m))
    inputs = run.loop_inputs if run and run.loop else claim.system.input_box
    stage = field["stage"].optional(lambda f: _stage(f, n, inputs, assumed))
    escape = field["escape"].optional(lambda f: _escape(f, n))
    if sum(tail is not None for tail in (loop, escape, stage)) > 1:
        field.fail("a proof with at most one of 'loop', 'escape' and 'stage'")
    if assumed and not stage:
        field["assumptions"].fail("empty in a proof that has no stage")
    verdict = Verdict(field["verdict"].text("holds", "violated", "conditional"))
    automaton = field["automaton"].optional(read_automaton)
    old_lead = _lead(field["lead"])
    try:
        start, regions = ((), ()) if run else (start_steps(claim.system), initial_regions(claim.system))
    except LimitError:
        raise
    except InputError as error:
        raise Rejected(error.cause) from None
    lead, tail = upgraded(claim, automaton, run, regions, old_lead, loop or escape or stage)
    if isinstance(tail, Stage) and automaton and (tail.invariants or tail.certificates):
        if run is not None:
            check_run(claim.system, run)
        checked_automaton(claim, automaton, of_bad_words=run is None)  # Its starts are used next.
        replay = Replay(claim.system, claim.labels_of(automaton), regions, run, automaton)
        tail = keyed(
            tail,
            claim.system,
            replay.lasting_inputs,
            old_starts(replay, old_lead) if tail.invariants else (),
        )
    return Proof(claim, verdict, automaton, run, lead, tail, start=start)


def _lead(field: Field) -> OldLead:
    return OldLead(
        field["steps"].whole(0, limits.STEPS),
        field["halvings"].whole(0, _MOST_HALVINGS),
        field["zonotope"].flag(),
        field["bits"].whole(1, limits.PRECISION_BITS),
    )


def _claim(field: Field) -> Claim:
    model = field["model"]
    states, inputs = (
        tuple(map(Field.text, model[key].items(most=limits.VARIABLES))) for key in ("states", "inputs")
    )
    n, m = len(states), len(inputs)
    if not states or len({*states, *inputs}) < n + m:
        model["states"].fail("a list of at least one name, with no name of a state or an input used twice")
    updates = tuple(read_expression(update, n + m) for update in model["updates"].items(n))
    input_box = _box(model["input_box"], m)
    system = System(states, inputs, input_box, read_condition(model["initial"], n), updates, (None,) * n)
    labels = {
        name: read_condition(label, n) for name, label in model["labels"].members(limits.PROPOSITIONS).items()
    }

    requirement: Formula | Automaton
    if field["formula"].value is None:
        requirement = read_automaton(field["bad_behaviours"])
    elif field["bad_behaviours"].value is None:
        requirement = read_formula(Span.whole(field["formula"].path, field["formula"].text()), labels, states)
    else:
        field["bad_behaviours"].fail("null in a proof that has a formula")
    return Claim(system, labels, requirement, field["spec"].optional(Field.text))


def _run(field: Field, n: int, m: int) -> Run:
    prefix, loop = (
        tuple(_point(p, m) for p in field[key].items(most=limits.STEPS)) for key in ("prefix", "loop")
    )
    return Run(_point(field["initial"], n), prefix, loop)


def _escape(field: Field, n: int) -> OldEscape:
    pairs = (side.items(2) for side in field["box"].items(n))
    sides = tuple((lo.optional(Field.rational), hi.optional(Field.rational)) for lo, hi in pairs)
    return OldEscape(sides, field["period"].whole(0, limits.STEPS))


def _stage(field: Field, n: int, inputs: Box, assumed: bool) -> Stage:
    slices = field["slices"].whole(1, int(fmpz(_MOST_SLICES).root(max(1, len(inputs)))))
    return Stage(
        _box(field["box"], n),
        tuple(_invariant(part, n) for part in field["invariants"].items(most=4 * limits.VARIABLES)),
        tuple(cut.optional(lambda f: read_inequality(f, n)) for cut in field["cuts"].items()),
        tuple(tuple(w.lo + 2 * w.radius * i / slices for i in range(1, slices)) for w in inputs),
        field["prune"].flag(),
        tuple(_certificate(part, n) for part in field["certificates"].items()),
        assumed,
    )


def _invariant(field: Field, n: int) -> Invariant:
    evidence = _evidence(field["witnesses"])
    patch = field["patch"].optional(
        lambda f: Patch(read_inequality(f.items(2)[0], n), f.items(2)[1].rational())
    )
    barrier, gamma = read_polynomial(field["barrier"], n), field["gamma"].rational()
    return Invariant(barrier, gamma, field["confining"].flag(), evidence, patch)


def _certificate(field: Field, n: int) -> Certificate:
    rule, template = Rule(field["rule"].text(*Rule)), Template(field["template"].text(*Template))
    rho1, rho2 = _point(field["rho"], 2)
    shape = Shape(rule, template, field["k"].whole(0, limits.LEVELS), field["forward"].flag(), rho1, rho2)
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
        components[key] = read_polynomial(polynomial, 2 * n)
    return Certificate(
        _state(field["target"]),
        shape,
        field["degree"].whole(0, limits.DEGREE),
        Flow(starts, steps, entries, field["Y"].optional(lambda f: _box(f, n))),
        _point(field["gammas"], None),
        components,
        _evidence(field["witnesses"]),
    )


def _arc(field: Field, n: int) -> Arc:
    source, target, box, constraints = field.items(4)
    region = Region(
        _box(box, n), tuple(read_inequality(c, n) for c in constraints.items(most=limits.COMPARISONS))
    )
    return Arc(_state(source), _state(target), region)


def _state(field: Field) -> int:
    return field.whole(EXIT, limits.AUTOMATON_STATES)


def _evidence(field: Field) -> tuple[Evidence, ...]:
    return tuple(unkeyed(_witness(part)) for part in field.items())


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
        fmpq(4) ** -field["shift"].whole(-4096, 4096),
    )


def _monomial(factors: list[Field], count: int) -> Monomial:
    return tuple(sorted(factor.whole(0, count - 1) for factor in factors))


def _box(field: Field, count: int) -> Box:
    return tuple(map(read_interval, field.items(count)))


def _point(field: Field, count: int | None) -> Point:
    return tuple(value.rational() for value in field.items(count))
