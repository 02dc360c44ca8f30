import contextlib
import pickle

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from ltlcert.kernel.claim.formula import propositions, quoted
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.ltl.reader import read_formula
from ltlcert.language.ltl.spelling import OPERATORS

LABELS, VALUES = ("a", "b", "c", "hot", "Goal", "Fault", "θ"), ("x", "y", "x1")


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("a U (G c)", "a U G c"),
        ("a U b V c", "a U (b R c)"),
        ("a -> b <-> c", "a -> (b <-> c)"),
        ("((a && b) /\\ c) || ~a", "a & b & c | !a"),
        ("(a | b) & !(a ^ c)", "(a | b) & !(a xor c)"),
        ("[](a => <>b)", "G (a -> F b)"),
        ("□(¬a ∨ ○b ∧ ◇c → ◊⊤ ↔ ⊥)", "G (!a | X b & F c -> (F true <-> false))"),
        ("NOT a AND TRUE Or 0 <=> 1", "!a & true | false <-> true"),
        ("always (a implies eventually b)", "G (a -> F b)"),
        ("X[3] F [2..5] [][0, 3]a", "X[3] F[2:5] G[0:3] a"),
        ("F[2:] a", "X[2] F a"),
        ("GFhot & GFault & Goal", "G F hot & G Fault & Goal"),
        ("G\u00a0(θ # why\n\t–> “hot”)", "G (θ -> hot)"),
        ("G (x1  <=\n10)", 'G "x1 <= 10"'),
        ("G x ≤ −1 & F “y ≠ 2×x”", 'G "x <= -1" & F "y != 2*x"'),
        ("x<-1->y>1e-3", '"x<-1" -> "y>1e-3"'),
        ("G -1 <= x <= 1 U a", 'G "-1 <= x <= 1" U a'),
        ("G (x + y)*2 <= 3", 'G "(x + y)*2 <= 3"'),
        ("F ((abs(x - 1) < max(y, 2)) | x in [0,1])", 'F ("abs(x - 1) < max(y, 2)" | "x in [0,1]")'),
        ("x^2 > 1 ^ a", '"x^2 > 1" xor a'),
        ("a | a xor a", "a | (a xor a)"),
        ("a xor b | c", "(a xor b) | c"),
        ("a ==> b <==> c", "a -> (b <-> c)"),
        ("a iff b unless c", "a <-> b W c"),
        ("a U[2:5] b R<=3 c", "a U[2:5] (b R[0:3] c)"),
        ("a U[2:] b", "G[0:1] a & X[2] (a U b)"),
        ("F<=3 G<3 -1 < x", 'F[0:3] G[0:2] "-1 < x"'),
        ("F>2 a", "X[3] F a"),
        ("G (a -> Y O b S H[0:2] c)", "G (a -> Y O b S H[0:2] c)"),
        ("Z a & (a T b)", "!Y !a & !(!a S !b)"),
        ("H[2:] a", "!Y[2] !H a"),
        ("G (x = 1)", 'G "x == 1"'),
        ("G x[2] <= 1 U x[0]' > y’", """G "x[2] <= 1" U "x[0]' > y’\""""),
        ("F (sin(x)² < √y/4 | x not in [0, 1])", 'F ("sin(x)² < √y/4" | "x not in [0, 1]")'),
        ("x in {1, 2} U x != y", '"x in {1, 2}" U "x != y"'),
        ("G (next(x) - y <= 1)", """G "x' - y <= 1\""""),
        ("y <= X(x[1]) + X (y)", """\"y <= x[1]' + y'\""""),
        ('"next(x) = y"', """\"x' == y\""""),
        ("X(x) <= 1", 'X "(x) <= 1"'),
        ("X (x - 1)^2 <= y", 'X "(x - 1)^2 <= y"'),
        ("0 <= x^2 <= 1", '"0 <= x^2 <= 1"'),
        ("0<=x^2<=y", '"0<=x^2<=y"'),
        ("x ^ 2 <= 1", '"x ^ 2 <= 1"'),
        ("0 <= x + y <= 1", '"0 <= x + y <= 1"'),
        ("x == y == 0", '"x == y == 0"'),
        ("x < 1 ^ (y < 2) ^ G a", '("x < 1" xor "y < 2") xor G a'),
        ("GFx1 > 0", 'G F "x1 > 0"'),
        ('F "x > 3 and not hot"', 'F "x > 3 and not hot"'),
        ("(if x > 0 then x else y) > 1", '"(if x > 0 then x else y) > 1"'),
    ],
)
def test_spellings(text, echo, ltl):
    formula = ltl(text, LABELS, VALUES)
    assert str(formula) == echo
    assert ltl(echo, LABELS, VALUES) == ltl(echo) == formula


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("GFa", "G F a"),
        ("XXp1 U GFhot", "X X p1 U G F hot"),
        ("Goal R Fault", "Goal R Fault"),
        ("X > 1", '"X > 1"'),
        ("H S O S", '"H" S O "S"'),
        ("F <= 3", '"F <= 3"'),
    ],
)
def test_with_no_model(text, echo, ltl):
    assert str(ltl(text)) == echo


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("G F", 'G "F"'),
        ("F F U U", 'F "F" U "U"'),
        ("F U & a", 'F "U" & a'),
        ("F U a", '"F" U a'),
        ("F[0:2] Ga", 'F[0:2] "Ga"'),
        ("G X > 1", 'G "X > 1"'),
        ("X (X - 1 > R)", 'X "X - 1 > R"'),
        ("F R <= 1 R a", 'F "R <= 1" R a'),
        ("X (R) > 1", 'X "(R) > 1"'),
    ],
)
def test_declared_names_win(text, echo, ltl):
    names = ("a", "F", "U", "Ga"), ("X", "R")
    assert str(ltl(text, *names)) == echo
    assert ltl(echo, *names) == ltl(echo) == ltl(text, *names)


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("G S <= H", 'G "S <= H"'),
        ("H -1 <= S", '"H -1 <= S"'),
        ("H <= 3 S Y", '"H <= 3" S "Y"'),
        ("H Y Y", 'H Y "Y"'),
        ("F[1] <= 1", '"F[1] <= 1"'),
        ("F[0:1] -1 <= F[0]", 'F[0:1] "-1 <= F[0]"'),
        ("F<=3 F <= 3", 'F[0:3] "F <= 3"'),
    ],
)
def test_declared_names_win_over_past_operators_and_bounds(text, echo, ltl):
    assert str(ltl(text, ["Y"], ["S", "H", "F"])) == echo


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("G (0 <= x <= 1 ^ 0 <= y <= 1)", ["(0 <= x <= 1) xor (0 <= y <= 1)", '"0 <= x <= 1 ^ 0 <= y <= 1"']),
        ("0<=x<=1^0<=y<=1", ["xor", "power"]),
        ("x<1^0<y", ["(x<1) xor (0<y)", "power"]),
        ("0 <= x ^ 2 <= 1", ["xor", "power"]),
        ("G (x < 1 == y < 2)", ["(x < 1) <-> (y < 2)", '"x < 1 == y < 2"']),
        ("x < 1 = y < 2", ["<->", "chain"]),
        ("x < 1 != y < 2", ["(x < 1) xor (y < 2)", "chain"]),
        ("x < 2 == 0", ["(x < 2) <-> (0)", "chain"]),
        ("0 <= x <= 1 * 0 <= y <= 1", ["&", "product"]),
        ("0 <= x <= 1 + 0 <= y <= 1", ["|", "sum"]),
        ("G (1 >= x => 0)", ["1 >= x >= 0", "(1 >= x) -> false"]),
        ("G x <= 1 -- y", ["minus", "comment"]),
        ("next(x + 1) <= y", ["X ((x + 1) <= y)", "next value of (x + 1)"]),
        ("X(x1) <= y", ["X ((x1) <= y)", "next value of (x1)"]),
    ],
)
def test_two_readings_are_refused_and_shown(text, readings, ltl):
    with pytest.raises(InputError, match="two readings") as caught:
        ltl(text, LABELS, VALUES, states=("x", "y"))
    assert all(reading in caught.value.cause for reading in readings)


def test_a_const_in_a_bound(ltl):
    constants = {"N": fmpq(12), "h": fmpq(1, 2)}
    formula = ltl("F[2:N] a U<=N X[N] b", LABELS, constants, constants=constants)
    assert str(formula) == "F[2:12] a U[0:12] X[12] b"
    with pytest.raises(InputError, match="h is 1/2"):
        ltl("F[0:h] a", LABELS, constants, constants=constants)


def test_every_spelling_is_quoted_as_a_name():
    assert all(quoted(text) == f'"{text}"' for text in OPERATORS)


def test_an_operator_or_a_constant(ltl):
    with pytest.raises(InputError, match="could be the operator"):
        ltl("G -1 <= x", (), ("G", "x"))


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("", 1, "empty"),
        ("G hto", 3, "did you mean 'hot'"),
        ('G "hto"', 4, "did you mean 'hot'"),
        ("G x", 3, "a number, not a condition"),
        ("G (x + 1)", 4, "a number, not a condition"),
        ("G (x =< 1)", 6, "did you mean '<='"),
        ("G (x mod 2 = 1)", 6, "write mod(x, 2)"),
        ("F[0:x] a", 2, "or a const"),
        ("F<=2.5 a", 2, "whole number"),
        ("F<0 a", 2, "before step 0"),
        ("y < next(x + y)", 5, "just a state's name"),
        ("G (x => 1)", 6, "did you mean '>='"),
        ("G (x < 0,5)", 8, "decimal comma"),
        ("G (2x < 1)", 4, "did you mean 2*x"),
        ("G (x <)", 6, "must follow '<'"),
        ("a == b", 3, "a label, not a number"),
        ("F[5:2] a", 2, "reversed"),
        ("F[1.5:2] a", 2, "whole numbers"),
        ("X[1:2] a", 2, "one whole number"),
        ("a W[0:2] b", 4, "take bounds"),
        ("G (a", 3, "never closed"),
        ("a)", 2, "closes no bracket"),
        ('G "a', 3, "never closed"),
        ("a U", 4, "ends after 'U'"),
        ("a & | b", 5, "missing before '|'"),
        ("a u b", 3, "did you mean 'U'"),
        ("a; b", 2, "unexpected character"),
        ("G a'", 4, "takes a prime"),
        ("AG a", 1, "path quantifiers"),
    ],
)
def test_errors_name_place_and_cause(text, column, words, ltl):
    with pytest.raises(InputError) as caught:
        ltl(text, LABELS, VALUES)
    assert words in str(caught.value)
    assert caught.value.span.column == column


def test_comparisons_are_checked_in_their_place():
    text = 'state x\nspec s = G (x > 1 |\n  "y < 2")\n'
    seen = []
    read_formula(Span("m.dyn", text, text.index("G"), len(text)), (), VALUES, seen.append)
    assert [(s.content, s.line, s.column) for s in seen] == [("x > 1", 2, 13), ("y < 2", 3, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "(" * 100_000 + "a" + ")" * 100_000,
        "!" * 5_000 + "a",
        "G" * 100_000 + "a",
        " U ".join("a" * 5_000),
        " ^ ".join("a" * 5_000),
        "X[1000000] a",
        "Y[30] a",
        "O[0:500] a",
        f"X[{'9' * 5_000}] a",
        " & ".join(["F[0:1000] a"] * 101),
        " & ".join(f"p{i}" for i in range(201)),
    ],
    ids=lambda text: text[:12],
)
def test_limits(text, ltl):
    with pytest.raises(LimitError):
        ltl(text)


def test_large_formulas_within_the_limits(ltl):
    assert len(propositions(ltl(" & ".join(f"p{i}" for i in range(150))))) == 150
    deep = ltl("a U (" * 99 + "X[1000] a" + ")" * 99)
    assert ltl(str(deep)) == pickle.loads(pickle.dumps(deep)) == deep
    assert hash(ltl(str(deep))) == hash(deep)


def test_the_echo_reads_back(ltl_dice, ltl):
    names = ["a", "F", "U", "GFa", "Goal", "x <= 1", "xor", "next", "α", "H", "S"]
    for _ in range(500):
        formula = ltl_dice.formula(ltl_dice.randint(1, 15), names, past=True)
        assert ltl(str(formula)) == ltl(str(formula), names, ["x", "G"]) == formula


def test_precedence_is_that_of_spot(ltl_dice, ltl, spot):
    def bracketed(f):
        parts = [f"({bracketed(operand)})" for operand in f.operands]
        return f" {f.op.value} ".join(parts) if parts[1:] else f.op.value + parts[0] if parts else str(f)

    for _ in range(500):
        text = str(ltl_dice.formula(12, "abcdefgh")).replace("(", "").replace(")", "")
        if "[" not in text:
            assert spot.formula(bracketed(ltl(text))) == spot.formula(text), text


FRAGMENTS = [
    *OPERATORS,
    *"()()[]:,.\"“”'#\n+-*/<>=2xabFUHS{} ²\0",
    "in",
    "abs",
    "if",
    "<=",
    "GFa",
    "[0:2]",
    "x > 1",
]


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.text("".join(FRAGMENTS), max_size=12)
    | st.builds(str.join, st.sampled_from(["", " "]), st.lists(st.sampled_from(FRAGMENTS))),
    st.sampled_from([(None, ()), (("a", "b", "F", "U"), ("x", "G", "R"))]),
)
def test_any_text_is_a_formula_or_an_input_error(ltl, text, names):
    with contextlib.suppress(InputError):
        formula = ltl(text, *names)
        assert ltl(str(formula), *names) == formula
