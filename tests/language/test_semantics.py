"""Lowered systems step as the text says. Each random expression is also written as Python, and run."""

import math
import random
from fractions import Fraction

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import settle
from ltlcert.kernel.arithmetic.interval import point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import InputError
from ltlcert.language.claims import labelled
from ltlcert.language.dyn.reader import loads

UNDEFINED = "undefined"


def point(values):
    return point_box(fmpq(*Fraction(value).limit_denominator(10**6).as_integer_ratio()) for value in values)


def step(system, states, inputs=()):
    """The next state by the core's exact enclosures."""
    try:
        (box,) = system.image(Region(point(states)), point(inputs))
    except Undefined:
        return UNDEFINED
    return [float(side.middle) for side in box]


def letter(system, labels, states):
    try:
        region = system.lift(Region(point(states)), system.input_box, system.nodes_read(labels.values()))
    except Undefined:
        return UNDEFINED
    return {name: settle(label, region.decide) for name, label in labels.items()}


def following(text, *states, inputs=()):
    return step(loads(text).system, states, inputs)


# Each form in the model language, and in Python if that differs. `a` is a number and `c` a condition.
NUMBERS = [
    ("({a} + {a})", None),
    ("({a} - {a})", None),
    ("({a}*{a})", None),
    ("({a}/{a})", None),
    ("({a})^3", "({0})**3"),
    ("({a})^-2", "({0})**-2"),
    ("({a})^1.5", "math.pow({0}, 1.5)"),
    ("abs({a})", None),
    ("max({a}, {a})", None),
    ("min({a}, {a}, {a})", None),
    ("relu({a})", "max({0}, 0)"),
    ("clip({a}, -0.5, pi/4)", "min(max({0}, -0.5), math.pi/4)"),
    ("max(-1, min(0.5, {a}))", None),
    ("mod({a} + 0.0137, 0.7)", "(({0} + 0.0137) % 0.7)"),
    ("floor({a} + 0.0137)", "math.floor({0} + 0.0137)"),
    ("sign({a} + 0.0137)", "math.copysign(1, {0} + 0.0137)"),
    ("atan2({a} + 0.0137, {a})", "math.atan2({0} + 0.0137, {1})"),
    *((f"{f}({{a}})", f"math.{f}({{0}})") for f in ("sin", "atan", "sqrt", "sqrt", "log", "asin", "tanh")),
    *[("(if {c} then {a} else {a})", "({1} if {0} else {2})")] * 5,
]
CONDITIONS = [
    ("({a} < {a} + 0.0173)", None),
    ("({a} >= 0.1173)", None),
    ("(sqrt({a}) <= 0.8173)", "(math.sqrt({0}) <= 0.8173)"),
    ("(-0.3173 < {a} < {a} + 0.0173)", None),
    ("({c} and {c})", None),
    ("({c} or {c})", None),
    ("(not {c})", None),
]


def draw(rng, kind, depth, lets):
    if kind == "a" and (depth <= 0 or rng.random() < 0.15):
        name = rng.choice(["x", "y", "x", "y", "k", "u", "0.3", *lets, *lets])
        return name, name + "()" * (name in lets)
    if kind == "c" and rng.random() < 0.15:
        return rng.choice([("(m == on)", "(m == 1)"), ("(k != 2)", "(k != 2)"), ("(u < k)", "(u < k)")])
    ours, theirs = rng.choice(NUMBERS if kind == "a" else CONDITIONS if depth > 0 else CONDITIONS[:2])
    kinds = [part[0] for part in ours.split("{")[1:]]
    operands = [draw(rng, operand, depth - 1, lets) for operand in kinds]
    ours = ours.replace("{a}", "{}").replace("{c}", "{}")
    return ours.format(*(o[0] for o in operands)), (theirs or ours).format(*(o[1] for o in operands))


def run(python, lets, **values):
    names = {"math": math, **values}
    for name, body in lets.items():
        names[name] = eval(f"lambda: {body}", names)
    try:
        return eval(python, names)
    except (ValueError, ZeroDivisionError):
        return UNDEFINED


def compare_with_python(seed):
    """Returns what Python gave at each point at which the core's enclosures are sharp enough to compare."""
    rng, text, lets = random.Random(seed), "", {}
    for name in ("p", "q"):
        ours, theirs = draw(rng, "a", 2, list(lets))
        text, lets[name] = text + f"let {name} = {ours}\n", theirs
    (update, python), (label, test) = draw(rng, "a", 3, list(lets)), draw(rng, "c", 2, list(lets))
    text += "state x, y\nmode k in {-1, 2, 3}\nmode m in {off, on}\ninput u in {-2, 0.5}\n"
    text += f"init x == 0 and y == 0\nx' = {update}\ny' = y\nk' = k\nm' = m\nlabel a = {label}"
    try:
        model = loads(text)
    except InputError as error:
        assert "undefined" in error.cause or "by zero" in error.cause, text
        return []
    claim, seen = labelled(model), []
    check_claim(claim)
    for _ in range(6):
        x, y = (rng.randrange(-1500, 1500) / 997 for _ in "xy")
        k, m, i = rng.choice([-1, 2, 3]), rng.randrange(2), rng.randrange(2)
        values = {"x": x, "y": y, "k": k, "m": m, "u": (-2, 0.5)[i]}
        wanted, truth = run(python, lets, **values), run(test, lets, **values)
        found = step(model.system, [x, y, k, m], [i + 0.5])
        state = [x, y, k, m, i + 0.5][: claim.system.dimension]
        seen.append((wanted, found if found == UNDEFINED else found[0]))
        if truth != UNDEFINED:
            seen.append((truth, letter(claim.system, claim.labels, state)))
        else:
            assert step(claim.system, state, [0.5]) == UNDEFINED, (text, values)
        if found != UNDEFINED:
            assert wanted != UNDEFINED and found[0] == pytest.approx(wanted, rel=1e-6, abs=1e-6), (
                text,
                values,
            )
    for wanted, found in seen:
        assert not isinstance(found, dict) or found["a"] is wanted, text
    return [(wanted == UNDEFINED, found == UNDEFINED) for wanted, found in seen]


def test_random_models_step_as_python_does():
    outcomes = [outcome for seed in range(120) for outcome in compare_with_python(seed)]
    assert outcomes.count((True, True)) > 50 and outcomes.count((False, False)) > 600
    assert outcomes.count((False, True)) < 10  # as sqrt(sin(x) - sin(x)) may be, which is safe
