"""What models mean: against an independent evaluation, and however the file is saved."""

import pickle
import random
import re
import subprocess
import sys
import unicodedata
from fractions import Fraction
from operator import eq, ge, gt, le, lt, ne
from pathlib import Path

import pytest
from flint import fmpq

from ltlcert.geometry.points import holds_at
from ltlcert.kernel.arithmetic.conditions import TRUE, Inequality
from ltlcert.kernel.arithmetic.piecewise import Choice, parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.dyn.reader import load, loads
from ltlcert.language.dyn.writer import condition_text, model_text

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.dyn"))
HEAD = "state x, y\ninit x == 0 and y == 0\ny' = y\n"
RELATIONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}
# Small numbers, so that points often fall exactly on a boundary.
GRID = [Fraction(n, 2) for n in range(-4, 5)]


def update(text, more=""):
    return loads(f"{HEAD}{more}\nx' = {text}").system.updates[0]


def label(text, more=""):
    return loads(f"{HEAD}{more}\nx' = x\nlabel a = {text}").labels["a"]


def value_at(expression, point):
    while isinstance(expression, Choice):
        expression = expression.then if holds_at(expression.test, point) else expression.otherwise
    return expression(point)


def bracketed(operand, level):
    """Operands are (text, how tightly it binds, meaning). Brackets are written only where needed."""
    return operand[0] if operand[1] >= level else f"({operand[0]})"


def random_term(rng, depth):
    if depth == 0:
        text = rng.choice(["x", "y", "x", "y", "0", "1", "2", "0.5", ".25", "15e-1"])
        return text, 9, lambda p: p[text] if text in p else Fraction(text)
    a, b = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    f, g = a[2], b[2]
    match rng.randrange(10):
        case 0:
            return f"{bracketed(a, 5)} + {bracketed(b, 6)}", 5, lambda p: f(p) + g(p)
        case 1:
            return f"{bracketed(a, 5)} - {bracketed(b, 6)}", 5, lambda p: f(p) - g(p)
        case 2:
            return f"{bracketed(a, 6)}*{bracketed(b, 7)}", 6, lambda p: f(p) * g(p)
        case 3:
            return f"{bracketed(a, 6)}/-2", 6, lambda p: f(p) / -2
        case 4:
            return f"-{bracketed(a, 7)}", 7, lambda p: -f(p)
        case 5:
            n = rng.choice([0, 1, 2, 2, 3])
            return f"{bracketed(a, 9)}^{n}", 8, lambda p: f(p) ** n
        case 6:
            return f"abs({a[0]})", 9, lambda p: abs(f(p))
        case 7:
            return f"min({a[0]}, {b[0]})", 9, lambda p: min(f(p), g(p))
        case 8:
            return f"max({a[0]}, y, {b[0]})", 9, lambda p: max(f(p), p["y"], g(p))
    c = random_condition(rng, min(depth - 1, 1))
    return f"if {c[0]} then {a[0]} else {b[0]}", 0, lambda p: f(p) if c[2](p) else g(p)


def random_condition(rng, depth):
    kind = rng.randrange(6 if depth else 3)
    if kind < 3:
        a, b = random_term(rng, depth), random_term(rng, rng.randrange(depth + 1))
        left, right = bracketed(a, 5), bracketed(b, 5)
        if kind == 0:
            return f"{left} in [-1, 1/2]", 4, lambda p: -1 <= a[2](p) <= 0.5
        if kind == 1:
            return f"-1 < {left} <= {right}", 4, lambda p: -1 < a[2](p) <= b[2](p)
        sign = rng.choice(list(RELATIONS))
        return f"{left} {sign} {right}", 4, lambda p: RELATIONS[sign](a[2](p), b[2](p))
    a, b = random_condition(rng, depth - 1), random_condition(rng, depth - 1)
    if kind == 3:
        return f"not {bracketed(a, 3)}", 3, lambda p: not a[2](p)
    if kind == 4:
        return f"{bracketed(a, 2)} and {bracketed(b, 2)}", 2, lambda p: a[2](p) and b[2](p)
    return f"{a[0]} or {b[0]}", 1, lambda p: a[2](p) or b[2](p)


def test_random_models_agree_with_direct_evaluation_and_with_their_written_form():
    rng = random.Random(0)
    for _ in range(120):
        (term, _, term_value), (test, _, truth) = random_term(rng, 3), random_condition(rng, 2)
        text = f"{HEAD}x' = {term}\nlabel a = {test}\n"
        model = loads(text)
        again = loads(model_text(model.system, model.labels))
        for _ in range(20):
            named = {"x": rng.choice(GRID), "y": rng.choice(GRID)}
            point = [fmpq(*value.as_integer_ratio()) for value in named.values()]
            for read in (model, again):
                assert str(value_at(read.system.updates[0], point)) == str(term_value(named)), text
                assert holds_at(read.labels["a"], point) == truth(named), text


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("-x^2", "-(x*x)"),
        ("2^3^2", "512"),
        ("x**2/2/2", "0.25*x*x"),
        ("1 - x - y", "1 - (x + y)"),
        ("0.1 + 0.2", "3/10"),
        ("2*10^-3*x", "x/500"),
        ("2 × x² − 1e−1·y ÷ 10⁻¹", "2*x^2 - y"),
        ("x +\n  y  # more\n", "x + y"),
        ("(x\n + y)", "x + y"),
        ("if x < 0\n then 1\n\n else 2", "if x < 0 then 1 else 2"),
        ("y + if x < 0 then 1 else 2*x", "if x < 0 then y + 1 else y + 2*x"),
        ("if 1 < 2 then x else y", "x"),
        ("MAX(0,5*x)", "max(0, 5*x)"),
        ("abs(x)^2", "x^2"),
    ],
)
def test_expressions_with_one_meaning(text, same):
    assert update(text) == update(same)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("abs(x - 1) <= 2", "x in [-1, 3]"),
        ("abs(x) > 1", "x < -1 or x > 1"),
        ("abs(x) + abs(y) <= 1", "x - y in [-1, 1] and x + y in [-1, 1]"),
        ("max(x, y) > 3", "x > 3 or y > 3"),
        ("-2*min(x, y) < 2", "x > -1 and y > -1"),
        ("d <= 1", "x in [0, 2]"),
        ("x ≥ 0 ∧ ¬(y ≠ 1)", "x >= 0 and y == 1"),
        ("x not in [0, 1] & true", "x < 0 or x > 1"),
        ("x < 0\n  or y < 0\n  and x < 5", "x < 0 or (x < 5 and y < 0)"),
    ],
)
def test_comparisons_need_no_sign_tests(text, written):
    assert condition_text(label(text, "let d = abs(x - 1)"), "xy") == written


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("u", 3),
        ("min(max(x + y, -1), 1)", 3),
        ("u + x*u - u^2", 3),
        ("max(x, max(y, max(x + y, 1)))", 4),
        ("(if c then 1 else 2) + (if not c then x else y)", 2),
        ("abs(x) + abs(x - 1) + abs(x - 2)", 4),
    ],
)
def test_no_test_is_repeated_on_a_path(text, count):
    tree = update(text, "let u = max(-1, min(1, x + y))\nlabel c = x > 0 and y > 0")
    assert sum(isinstance(part, Polynomial) for part in parts(tree)) == count


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_are_read_pickled_and_written(path):
    model = load(path)
    assert path.read_text().startswith("# Teaches: ") and model.specs
    assert pickle.loads(pickle.dumps(model)) == model
    if not (model.system.nodes or model.system.notation.finite):
        again = loads(model_text(model.system, model.labels))
        assert (again.system, again.labels) == (model.system, model.labels)


def test_the_manuals_model_is_read():
    (text,) = re.findall(r"```dyn\n(.*?)```", (ROOT / "docs" / "models.md").read_text("utf-8"), re.DOTALL)
    assert list(loads(text).specs) == ["balances"]


CLEAN = """# Température
const é = 0.5
state x in [-1, 2]
input w in [-0.1, 0.1]
init x >= 0
init x <= 1
x' = if x <= 1 and not x > 5 then é*x - w else max(x, 2)
label a = x >= -1
"""
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "line separator": CLEAN.replace("\n", "\u2028").encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16, no mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.replace("'", "’").replace("-", "–").encode("cp1252"),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0\u200b").encode(),
    "no final newline": CLEAN.strip().encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "capitals": re.sub(r"[a-z]{2,}", lambda word: word[0].upper(), CLEAN).encode(),
    "pasted": CLEAN.replace("<=", "≤").replace(">=", "≥").translate(str.maketrans("-*'", "−×′")).encode(),
    "reordered": "\n".join(reversed(CLEAN.splitlines())).encode(),
}


@pytest.mark.parametrize("variant", SAVED)
def test_files_as_people_save_them(variant, tmp_path):
    (tmp_path / "m.dyn").write_bytes(SAVED[variant])
    model, clean = load(tmp_path / "m.dyn"), loads(CLEAN)
    assert (model.system, model.labels) == (clean.system, clean.labels)


@pytest.mark.parametrize(
    "formula",
    [
        "[] (a -> <> b)",
        "F[0:3] a",
        'G "x > 3 # quoted"',
        "G (a  # why\n   -> F b)",
        "a U\n  b",
        "G a &&\n\n  # why\n  F b",
        "G a\n  and F b",
        "G a ->\n  [] b",
        "G x < V",
    ],
)
def test_a_spec_is_its_text(formula):
    model = loads(f"spec s = {formula}  # note\n# more\nx' = x\n{HEAD}spec a = true")
    assert [(name, span.content) for name, span in model.specs.items()] == [("s", formula), ("a", "true")]


def test_names_of_functions_and_statements_can_be_declared():
    model = loads("const MAX = 2\nstate θ₁, state\ninit θ₁ == state == 0\nθ₁' = max(MAX, θ₁)\nstate' = 1")
    assert model.states == ("θ₁", "state") and model.constants == ("MAX",)


def test_constants_can_be_overridden():
    text = "const a = 1\nconst b = 2*a\nstate x in [0, b]\ninit x == a\nx' = b*x"
    assert loads(text, constants={"a": 0.1}).system == loads(text.replace("a = 1", "a = 1/10")).system
    with pytest.raises(InputError, match=r"no constant 'aa'\nhint: did you mean 'a'"):
        loads(text, constants={"aa": 1})


def test_conditions_are_read_in_the_models_scope():
    model = loads(CLEAN)
    assert model.condition(Span("f", "G (x <= 2*é) U a", 3, 11)) == model.condition_of("x <= 1")
    assert model.condition_of("a") == model.labels["a"]
    assert model.condition_of("é < 1") == TRUE
    assert isinstance(model.condition_of("x > 0"), Inequality)
    with pytest.raises(InputError, match=r"f:1:4: unknown name 'v'"):
        model.condition(Span("f", "G (v > 0)", 3, 8))
    with pytest.raises(InputError, match="nothing to read"):
        model.condition_of(" ")


def test_numbers_are_read_exactly():
    def number(text):
        return loads(f"const c = {text}\nstate y\ninit y == 0\ny' = c").system.updates[0].offset

    assert [number(text) for text in ("19/2", "1e-3", "-(1 + .5)^2")] == [
        fmpq(19, 2),
        fmpq(1, 1000),
        fmpq(-9, 4),
    ]
    with pytest.raises(InputError, match="unknown name 'x'"):
        number("x")


def test_reading_imports_neither_numpy_nor_sympy():
    code = (
        "import sys, ltlcert.language.python.builders, ltlcert.geometry.points;"
        "import ltlcert.language.dyn.reader as r;"
        "r.load(sys.argv[1]); assert not {'numpy', 'sympy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, EXAMPLES[0]], check=True)
