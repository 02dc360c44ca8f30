"""Short texts that stand for huge models are refused, and large real ones are read."""

import pickle

import pytest
from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import negation
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import LimitError
from ltlcert.language.dyn.reader import loads
from ltlcert.language.dyn.writer import model_text

INPUTS = [f"w{i}" for i in range(30)]
HEAD = f"state x, y\ninput {', '.join(INPUTS)} in [0, 1]\ninit x == 0 and y == 0\ny' = y\nx' = "


def chain(keyword, first, step, length):
    """Definitions of a0, a1, …, each from the one before."""
    steps = (step.format(a=f"a{i}", i=i, op=("or", "and")[i % 2]) for i in range(length))
    return "".join(f"\n{keyword} a{i} = {body}" for i, body in enumerate([first, *steps]))


def else_ifs(count):
    return " ".join(f"if x < {i} then {i}*y else" for i in range(count)) + " x"


TOO_LARGE = {
    "exponent": ("x^1000000000", "degree"),
    "exponent of a piece": ("abs(x)^1000000000", "degree"),
    "decimal exponent": ("1e999999999", "digits"),
    "tower": ("(10^60)^60^60", "digits"),
    "long number": ("1" * 100_000, "digits"),
    "denominators": ("+".join(f"1/{10**50 + i}" for i in range(20)), "digits"),
    "brackets": ("(" * 100_000 + "x" + ")" * 100_000, "nested"),
    "signs": ("-" * 5_000 + "x", "nested"),
    "else if": (else_ifs(150), "chained"),
    "squared constants": ("x" + chain("const", "3", "{a}*{a}", 50), "digits"),
    "doubled labels": (
        "x" + chain("label", "x > 0", "{a} and y > {i} or not {a} and y < 0", 40),
        "comparisons",
    ),
    "alternation": ("x" + chain("label", "x > 0", "{a} {op} y > {i}", 100), "nested"),
    "variables": ("x\nstate " + ",".join(f"v{i}" for i in range(2_000)), "states and inputs"),
    "initial cases": ("x" + "".join(f"\ninit x != {i}" for i in range(1, 20)), "cases"),
    "vector": ("x\nstate v[1000000000]\nv' = v", "states and inputs"),
    "values": (f"x\ninput v in {set(range(300))}", "values"),
    "exponential": ("exp(exp(100))", "digits"),
    "text": ("x #" + "." * limits.TEXT_BYTES, "longer"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_past_a_limit_the_model_is_refused(case):
    text, message = TOO_LARGE[case]
    with pytest.raises(LimitError, match=message):
        loads(HEAD + text)


@pytest.mark.parametrize("limit", ["EXPANSION_WORK", "MODEL_TOKENS"])
def test_many_small_steps_count_together(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 1_000)
    loads(HEAD + "x" + chain("let", "x", "{a} + (x + y)^2", 5))
    with pytest.raises(LimitError, match="limit of 1,000"):
        loads(HEAD + "x" + chain("let", "x", "{a} + (x + y)^2", 200))


LARGE = {
    "else if": else_ifs(limits.NESTING),
    "compared else if": f"x\nlabel a = ({else_ifs(60)}) < 3",
    "deepest tests": else_ifs(limits.NESTING - 1).removesuffix("x")
    + "if a49 then 1 else 2"
    + chain("label", "y > 0", "{a} {op} x*y^2 + {i}*y > 0", limits.ALTERNATIONS - 1),
    "flat sum": " + ".join(f"{i}*{INPUTS[i % 30]}" for i in range(5_000)),
    "horner": "1 + x*(" * 60 + "1" + ")" * 60,
    "chain of lets": "a1500" + chain("let", "x", "{a} + 1", 1_500),
    "doubled pieces": "a80" + chain("let", "abs(x)", "{a} + {a}", 80),
    "deepest let": "x" + chain("let", "x", "max({a}, y) + 1", limits.NESTING // 2),
    "negations": "x" + chain("label", "x > 0", "not {a}", 1_000),
    "abs on one line": "x\nlabel a = " + "+".join(f"abs(x - {i})" for i in range(20)) + " <= 150",
}


@pytest.mark.parametrize("case", LARGE)
def test_large_models_are_read_and_can_be_used_without_deep_recursion(case):
    model = loads(HEAD + LARGE[case])
    system = model.system
    assert hash(pickle.loads(pickle.dumps(model))) == hash(model)
    assert loads(model_text(system, {})).system == system
    assert system.image(Region((Interval(fmpq(98), fmpq(99)), Interval(fmpq(1), fmpq(1)))), system.input_box)
    assert all(negation(label) != label for label in model.labels.values())


CUT_INTO_NODES = {
    "terms of a power": f"({'+'.join(INPUTS)})^20",
    "squared lets": "a50" + chain("let", "x + 1", "{a}*{a}", 50),
    "nested min": "a200" + chain("let", "x", "min({a} - 1, x*y)/2", 200),
    "sum of abs": "+".join(f"abs({w})" for w in INPUTS),
    "chain of sines": "a400" + chain("let", "x", "{a} + sin({a})", 400),
    "finite inputs": "sum(v)\ninput v[30] in {-1, 0, 1}",
}


@pytest.mark.parametrize("case", CUT_INTO_NODES)
def test_what_is_too_large_to_write_out_is_cut_into_nodes(case):
    system = loads(HEAD + CUT_INTO_NODES[case]).system
    assert 0 < len(system.nodes) < 500 and size(system) < 30_000


def size(system):
    expressions = [*system.updates, *(node.argument for node in system.nodes)]
    return sum(len(getattr(part, "terms", "1")) for e in expressions for part in parts(e))


def test_rk4_on_a_network_is_four_times_the_network():
    n = 30
    weights = [[(7 * i + 3 * j) % 11 - 5.5 + i / n for j in range(n)] for i in range(n)]
    text = f"const W = {weights}\nstate x[{n}]\ninit x == 0\nder(x) = max(0, W*max(0, W*max(0, W*x))) - x^3\n"
    euler, rk4 = (size(loads(f"{text}discretize {method} 0.1").system) for method in ("euler", "rk4"))
    assert euler < 3.2 * n * n and rk4 < 4.2 * euler


def test_a_sum_that_every_entry_reads_is_written_once():
    assert size(loads("state x[200]\ninit x == 0\nx' = x - sum(sin(x))*cos(x)").system) < 1_200


def test_a_ring_of_a_thousand_rooms():
    rooms = (
        f"state x{i}\ninit x{i} in [2, 8]\nx{i}' = 0.7*x{i} + 0.2*x{(i + 1) % 1000}\n" for i in range(1000)
    )
    assert loads("".join(rooms)).system.dimension == 1000
