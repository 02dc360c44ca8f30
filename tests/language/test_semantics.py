"""Lowered systems step as the text says. Each random expression is also written as Python, and run."""

import math
import random
from fractions import Fraction

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import settle
from ltlcert.kernel.arithmetic.interval import hull, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import InputError
from ltlcert.language.claims import labelled, with_labels
from ltlcert.language.dyn.reader import loads

UNDEFINED = "undefined"


def point(values):
    return point_box(fmpq(*Fraction(value).limit_denominator(10**6).as_integer_ratio()) for value in values)


def step(system, states, inputs=()):
    """The next state by the core's exact enclosures."""
    try:
        box = hull(system.image(Region(point(states)), point(inputs)))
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
    outcomes = [outcome for seed in range(60) for outcome in compare_with_python(seed)]
    assert outcomes.count((True, True)) > 30 and outcomes.count((False, False)) > 400
    assert outcomes.count((False, True)) < 10  # as sqrt(sin(x) - sin(x)) may be, which is safe


ONE = "state x\ninit x == 1\n"


@pytest.mark.parametrize(
    ("lines", "x", "wanted"),
    [
        ("x' = √x + ln(x) + arctan(x) + π", 4, 2 + math.log(4) + math.atan(4) + math.pi),
        ("x' = sign(x) + 10*floor(x) + mod(x, 3)", 0, 0),
        ("x' = sign(x) + 10*floor(x) + mod(x, 3)", -0.5, -8.5),
        ("x' = mod(x, -3)", 1, -2),
        ("x' = ceil(x) + cosh(x) - sinh(x) + sigmoid(0) + log10(100*x/0.5)", 0.5, 3.5 + math.exp(-0.5)),
        ("x' = 2^x + x^pi", 3, 8 + 3**math.pi),
        ("x' = clip(x, -x, 1)", -2, 1),
        ("x' = atan2(0, x)", -1, math.pi),
        ("x' = atan2(0, x)", 0, 0),
        ("x' = x^0.5 + x^pi", 0, 0),
        ("x' = x^pi", -1, UNDEFINED),
        ("x' = x^(1/3)", -8, UNDEFINED),
        ("x' = 0*sqrt(x)", -1, UNDEFINED),
        ("x' = 1/x - 1/x", 0, UNDEFINED),
        ("let unused = log(x)\nx' = x", -1, -1),
        ("let r = log(x)\nx' = if x > 0 then r else 7", -1, 7),
        ("let r = log(x)\nx' = if x > -2 then r else 7", -1, UNDEFINED),
        ("x' = if x > 0 and log(x) > 1 then 1 else 2", -1, 2),
        ("x' = if log(x) > 1 and x > 0 then 1 else 2", -1, UNDEFINED),
        ("x' = if x <= 0 or log(x) > 1 then 1 else 2", -1, 1),
        ("const n = 0\nx' = if n > 0 then x/n else 5", 1, 5),
        # Here the guard of log(x) reads log(x).
        ("let r = log(x)\nx' = if x < -5 or (x > 0 and r > 1) then r else 3", 4, math.log(4)),
        ("let r = log(x)\nx' = if x < -5 or (x > 0 and r > 1) then r else 3", -1, 3),
        ("let r = log(x)\nx' = if x < -5 or (x > 0 and r > 1) then r else 3", -6, UNDEFINED),
        ("init sqrt(x) <= 2\nx' = x", -1, -1),
        ("label a = sqrt(x) <= 2\nx' = x", -1, -1),
        ("const A = [[1, 2], [3, 4]]\nx' = (A*A*[x, 1])[1] + A[0, 1] + ([1, 1]*A)[0]", 2, 58),
        ("x' = sum(max(0, [x, -x, 3] + 1)) + norm([3, 4]) + min([x, 7]) + dot([1, x], 1/[2, x])", 2, 15.5),
    ],
)
def test_one_step(lines, x, wanted):
    assert following(ONE + lines, x) == (wanted if wanted == UNDEFINED else [pytest.approx(wanted)])


def test_no_new_word_is_reserved():
    text = """state mode, pi, exp, hold, der
        input param in [0, 1]
        const discretize = 2
        init mode == pi == exp == hold == der == 0
        mode' = exp(pi) +
            mode * discretize
        pi' = pi
        exp' = (1 +
            hold)
        hold' = param
        der' = der"""
    assert following(text, 1, 0, 0, 5, 7, inputs=[1]) == [3, 0, 6, 1, 7]


def test_a_let_moves_within_a_step_and_a_hold_does_not():
    text = """state x, y, c
        param a in [1, 2]
        input w in [0, 1]
        init x == y == c == 0
        let pull = -a*sin(x)
        hold u = pull - y^3
        der(x) = y + c
        der(y) = pull + u + w + (if x > 0.51 then sqrt(x) else 0)
        c' = x
        discretise rk4 0.2"""
    x, y, c, a, w, h = 0.5, 0.3, 0.1, 1.5, 0.25, 0.2
    u = -a * math.sin(x) - y**3

    def slope(k=(0, 0), share=0.0):
        p, q = x + share * h * k[0], y + share * h * k[1]
        return q + c, -a * math.sin(p) + u + w + (math.sqrt(p) if p > 0.51 else 0)

    k1 = slope()
    k2 = slope(k1, 0.5)
    k3 = slope(k2, 0.5)
    k4 = slope(k3, 1)
    wanted = [z + h / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) for i, z in enumerate((x, y))]
    assert following(text, x, y, c, a, inputs=[w]) == pytest.approx([*wanted, x, a])
    assert loads(text).system.notation.remarks == (
        "the verdict is about the RK4 discretisation with time step 0.2",
    )


def test_rk4_of_a_linear_equation_is_linear():
    system = loads(ONE + "der(x) = -x\ndiscretize rk4 1").system
    assert system == loads(ONE + "x' = (1 - 1 + 1/2 - 1/6 + 1/24)*x").system


@pytest.mark.parametrize(
    ("update", "k", "x", "wanted"),
    [
        ("k + 1", 1, 0, 2),
        ("k + 1", 2, 0, UNDEFINED),
        ("mod(k + 1, 3)", 2, 0, 0),
        ("1 + (-1)^k", 1, 0, 0),
        ("if k > 0 then 2/k else 0", 0, 0, 0),
        ("x", 0, 2, 2),
        ("x", 0, 1.5, UNDEFINED),
        ("floor(x)", 0, 1.5, 1),
        ("floor(x)", 0, 3, UNDEFINED),
        ("clip(floor(x), 0, 2)", 0, 3, 2),
    ],
)
def test_a_mode_keeps_to_its_values(update, k, x, wanted):
    found = following(f"{ONE}mode k in {{2, 0, 1}}\nx' = x\nk' = {update}", x, k)
    assert found == (wanted if wanted == UNDEFINED else [x, wanted])


def test_values_go_by_name():
    text = """mode m in {off, on}
        input wish in {broken, on, off}
        label on = m == on
        m' = if on then off else wish"""
    assert [following(text, 0, inputs=[i]) for i in (0, 1, 2, 3)] == [UNDEFINED, [1], [0], [0]]
    assert following(text, 1, inputs=[0]) == [0]


def test_starts():
    text = """state x[2]
        param a in [1, sqrt(2)]
        mode k in {0, 1, 5}
        init norm(x) <= pi and k != 1 and log(x[0]) <= 9
        x' = x
        k' = k"""
    system = loads(text).system
    starts = {(1, 2.9, 1.41, 5): True, (1, 3, 1, 0): False, (1, 0, 1.42, 0): False, (-1, 0, 1, 0): False}
    starts |= {(1, 0, 1, 0): True, (1, 0, 1, 1): False, (1, 0, 1, 4): False}
    assert {start: system.starts_in(Region(point(start))) for start in starts} == starts


def test_an_irrational_range_of_an_input_is_met_exactly():
    system = loads(ONE + "input w in [-1, pi]\nx' = w").system
    (side,) = system.input_box
    ((low,),), ((high,),) = (system.image(Region(point([0])), point_box([end])) for end in side[:2])
    assert low.lo <= -1 <= low.hi and low.radius + high.radius < fmpq(1, 10**18)
    assert abs(high.middle - fmpq(3141592653589793238462, 10**21)) < fmpq(1, 10**18)
    assert float(side.hi) == pytest.approx(math.pi, abs=1e-13)


def test_an_input_that_a_label_reads_is_the_one_applied_at_that_step():
    model = loads(ONE + "input v, w in [-1, 1]\nhold u = sin(w)\nx' = x + u\nlabel rising = x' > x")
    system, labels = with_labels(model)
    assert (system.states, system.inputs, system.notation.delayed) == (("x", "w"), ("v", "w'"), ("w",))
    assert [letter(system, labels, [0, w]) for w in (-1, 1)] == [{"rising": False}, {"rising": True}]
    assert step(system, [0, 1], [0, -1]) == pytest.approx([math.sin(1), -1])
    assert [system.starts_in(Region(point([1, w]))) for w in (-1, 1, 1.1)] == [True, True, False]
    assert (model.states, model.inputs) == (("x",), ("v", "w"))
