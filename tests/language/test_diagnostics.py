"""Each mistake gets a message with its cause and place, and nothing but an `InputError` escapes."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.reader import load, loads

VALID = "state x\ninput w in [0, 1]\ninit x in [0, 1]\nx' = x\nconst T = 1\n"

# A line added to a valid model, the text at which the error points, and part of the message.
LINES = [
    ("const a = 0,5", "0,5", "write 0.5"),
    ("let a = 2*(x + 0,5)", "0,5", "decimal comma"),
    ("let a = max(x, 0,5)", "0,5", "decimal comma"),
    ("let a = abs(0,5)", "0,5", "decimal comma"),
    ("init x in [0,5, 1]", "0,5", "decimal comma"),
    ("const a = 1 000", "1 000", "operator is missing"),
    ("const a = 1.2.3", "1.2.3", "at most one point"),
    ("let a = 2x", "2x", "write 2*x"),
    ("let a = 2(x + 1)", "2(", "operator is missing"),
    ("let a = T(x + 1)", "T", "write T*(...)"),
    ("x(t+1) = x", "x(t+1)", "write x' = "),
    ("x[k+1] = x", "x[k+1]", "with a prime"),
    ("next(x) = x", "next(x)", "write x' = "),
    ("x = 2*x", "x", "needs a prime"),
    ("x'' = 1", "'", "only one prime"),
    ("state y\ny' = x' + 1", "x", "only labels and formulas"),
    ("let d = x' - x\ninit d > 0", "d", "depends on a next value"),
    ("label a = w' > 0", "w", "not a state"),
    ("label a = (x + 1)' > 0", "(x + 1)'", "prime each state"),
    ("init x = 0", "=", "needs '=='"),
    ("label a = x = 0", "=", "needs '=='"),
    ("const a == 1", "==", "single ="),
    ("label a = x =< 1", "=<", "write <="),
    ("label a = x => 1", "=>", "write >="),
    ("label a = x <> 1", "<>", "write !="),
    ("label a = x > 0 -> x > 1", "->", "not a or b"),
    ("state y = 0", "=", "takes no value"),
    ("label a = x in [2, 1]", "[2, 1]", "reversed"),
    ("input v in [1, -T]", "[1, -T]", "reversed"),
    ("label a = x in (0, 1]", "(", "[lo, hi]"),
    ("label a = x in [0, 1)", ")", "open end"),
    ("init x > 0, x < 1", ",", "joined by 'and'"),
    ("let a = x[1]", "x[1]", "no index"),
    ("state y", "y", "y' is missing"),
    ("x' = 1", "x", "x' is given twice, first on line 4"),
    ("w' = 1", "w", "is an input"),
    ("z' = 1", "z", "not a state"),
    ("input v", "v", "has no range"),
    ("let x = 1", "x", "declared twice, first on line 1"),
    ("spec s = a\nspec s = b", "s", "given twice"),
    ("spec s =", "=", "spec safe = "),
    ("let a = xx", "xx", "did you mean 'x'"),
    ("let a = gian\nconst gain = 2", "gian", "did you mean 'gain'"),
    ("input v in [0, inf]", "inf", "finite"),
    ("let a = b\nlet b = c + 1\nlet c = a", "a", "cyclic: a → b → c → a"),
    ("const a = 2*a", "a", "cyclic"),
    ("label a = not b\nlabel b = a", "a", "cyclic"),
    ("let a = x/(T - 1)", "(T - 1)", "division by zero"),
    ("let a = abs(x, 1)", "abs(x, 1)", "one argument"),
    ("let a = max(x)", "max(x)", "two or more"),
    ("const a = x", "x", "a constant is needed"),
    ("init x <= w", "w", "'w' is an input"),
    ("let v = 2*w\nlet u = v\ninit u > 0", "u", "depends on the input 'w'"),
    ("label a = x", "x", "a condition is needed"),
    ("label a = x == 1 or 2", "2", "a condition is needed"),
    ("let a = 2*(x > 1)", "(x > 1)", "a number is needed"),
    ("label a = 0 != x != 1", "0 != x != 1", "chain"),
    ("let a = 1 + if x > 0 then 1 else 0 + w", "if x > 0 then 1 else 0 + w", "unclear"),
    ("label a = if x > 0 then x else 1 > 0", "if x > 0 then x else 1 > 0", "use brackets"),
    ("let a = if x > 0 then 1", "", "no 'else'"),
    ("let a = if x > 0 then 1 elif x < 0 then 2 else 3", "elif", "else if"),
    ("let a = (x + 1\nlet b = 2", "(", "never closed"),
    ("let a = x + 1)", ")", "closes no bracket"),
    ("let a = x +\nlet b = 2", "+", "missing after '+'"),
    ("init 0 <= x <= 1\n-1 <= x", "-", "at the end of that line"),
    ("let a = |x|", "|", "abs(x)"),
    ("let a = 1;", ";", "no semicolon"),
    ("let a = 1 // one", "//", "starts with #"),
    ("% one", "%", "starts with #"),
    ("let a = 1 let b = 2", "let", "new line"),
    ("let a = x ± 1", "±", "U+00B1"),
    ("let a = x²^3", "^", "not expected"),
    ("lable a = x > 0", "lable", "did you mean 'label'"),
    ("const in = 1", "in", "keyword"),
    ("let a = sine(x)", "sine", "unknown function 'sine'\n"),
    ("let a = tanhh(x)", "tanhh", "did you mean 'tanh'"),
    ("let a = sin x", "sin x", "write sin(x)"),
    ("let a = clip(x, 1)", "clip(x, 1)", "three arguments"),
    ("let a = clip(x, 1, 0)", "clip(x, 1, 0)", "reversed"),
    ("let a = mod(1, x)", "mod(1, x)", "must be a constant"),
    ("const a = sqrt(-T)", "sqrt(-T)", "is undefined"),
    ("const a = tan(pi/2)", "tan(pi/2)", "is undefined"),
    ("let a = [[1, 2], [3, 4]]*[x, x, x]", "[[1, 2], [3, 4]]*[x, x, x]", "a 2×2 matrix and a vector of 3"),
    ("let a = [1, 2] + [1, 2, 3]", "[1, 2] + [1, 2, 3]", "a vector of 2 and a vector of 3"),
    ("let a = [1, 2]*[1, 2]", "[1, 2]*[1, 2]", "dot(a, b)"),
    ("const a = [[1, 2], [3]]", "[[1, 2], [3]]", "one length"),
    ("const a = [1, 2; 3, 4]", ";", "list of its rows"),
    ("state y[2]\ny' = x", "x", "y is a vector of 2, and this is a number"),
    ("state y[2]\ny' = y\nlet a = y[2]", "2", "out of range: 'y' has 2 entries"),
    ("state y[2]\ny' = y\nlet a = y[-1]", "-1", "out of range"),
    ("state y[2]\ny' = y\nlet a = y[x]", "x", "constant whole number"),
    ("state y[2]\ny[0]' = 1", "y", "y[1]' is missing"),
    ("state y[2]\ny' = y\ny[0]' = 1", "y[0]", "y[0]' is given twice"),
    ("state y[0]\ny' = y", "0", "at least 1"),
    ("state y\nder(y) = 1", "y", "needs a 'discretize'"),
    ("discretize euler 1", "discretize euler 1", "no 'der'"),
    ("state y\nder(y) = 1\ndiscretize rk5 1", "rk5", "did you mean 'rk4'"),
    ("state y\nder(y) = 1\ndiscretize rk4 0", "0", "positive"),
    ("dx/dt = 1", "dx/dt", "write der(x)"),
    ("mode m in {idle, heat}\nm' = haet", "haet", "did you mean 'heat'"),
    ("mode m in {idle, heat}\nm' = m\nlabel a = m == off", "m == off", "values {idle, heat}"),
    ("mode m in {idle, heat}\nm' = m\nlabel a = m > idle", "m > idle", "no order"),
    ("mode m in {idle, heat}\nm' = m\nlet a = 2*m", "m", "a number is needed"),
    ("mode m in {idle, heat}\nm' = 1", "1", "must be one of"),
    ("mode k in {0, 1}\nk' = 2", "2", "not one of the values {0, 1}"),
    ("mode k in {0, 1, 0.0}\nk' = k", "0.0", "twice"),
    ("mode k in [0, 1]\nk' = k", "k", "no set of values"),
    ("param a", "a", "no range"),
    ("param a in [0, 1]\na' = a", "a", "is a param"),
]


@pytest.mark.parametrize(("line", "place", "message"), LINES)
def test_a_mistake_is_named_at_its_place(line, place, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        loads(VALID + line, "m.dyn")
    assert caught.value.span.content == place
    assert caught.value.span.line > VALID.count("\n")
    assert str(caught.value).startswith("m.dyn:")


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("# nothing", 1, "no state"),
        ("state x\nx' = x", 1, "no initial set"),
        ("state x in [0, 1]\nx' = x\ninit x >= 0", 3, r"init x in \[lo, hi\]"),
        ("state x\nx' = x\ninit x > 1\ninit x < 1", 3, "empty"),
    ],
)
def test_faults_of_a_whole_model(text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        loads(text)
    assert caught.value.span.line == line


def test_files_that_are_no_models(tmp_path):
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\0abcdefgh")
    for name in ("missing", "picture", "."):
        with pytest.raises(InputError):
            load(tmp_path / name)


WORDS = (
    "x y w T a b 0 1 2 0.5 1e3 + - * / ^ ² ( ) [ ] , ' = == != < >= and or not in if then else true "
    'abs max const state input let init label spec # " -> { } sin pi param mode hold der discretize rk4'
)
PIECES = st.sampled_from([*WORDS.split(), "\n", "\nlet a =", "\nlabel b =", "\ninit"]) | st.text(max_size=2)
NUMBERS = st.recursive(
    st.sampled_from(["x", "x", "w", "T", "0", "2", "-1", "1e200", "true"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                "{} + {}",
                "{}*{}",
                "{}/{}",
                "{}^{}",
                "({} < {})",
                "max({}, {})",
                "[{}, {}]",
                "{}[{}]",
                "dot({}, {})",
                "mod({}, {})",
                "(if {} > 0 then {} else x)",
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=6,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.integers(0, len(VALID)), st.lists(PIECES, max_size=8), st.sampled_from(["", " "]))
def test_only_input_errors_escape_from_stray_text(at, pieces, gap):
    try:
        loads(VALID[:at] + gap.join(pieces) + VALID[at:])
    except InputError as error:
        assert error.span is not None and str(error)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(NUMBERS, NUMBERS)
def test_only_input_errors_escape_from_well_formed_text(update, side):
    with contextlib.suppress(InputError):
        loads(f"state x\ninput w in [0, 1]\nconst T = 1\nx' = {update}\ninit abs({side}) <= 3")
