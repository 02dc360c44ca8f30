import pytest

from ltlcert.kernel.claim.formula import negate, propositions
from ltlcert.translation.semantics import holds_on_lasso, truth_on_lasso
from ltlcert.translation.syntax import premises, size


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("a U b", "11100"),
        ("a W c", "00011"),
        ("(a | c) W false", "00011"),
        ("b R (a | b)", "11100"),
        ("false M true", "00000"),
        ("X a", "10010"),
        ("X[1000] a", "10101"),
        ("F[1:2] b", "11000"),
        ("G[0:1] a", "10000"),
        ("G F a & F G c", "11111"),
        ("a xor c", "11010"),
        ("Y a", "01100"),
        ("Y[2] a", "00110"),
        ("O b", "00111"),
        ("O[1:2] b", "00011"),
        ("H a", "11000"),
        ("H[0:1] a", "11000"),
        ("c S b", "00111"),
        ("a S b", "00100"),
        ("Z false", "10000"),
        ("X X (c & Y a)", "00010"),
        ("a U[0:1] b", "01100"),
        ("a U[2:5] b", "10000"),
        ("b R[1:2] a", "00100"),
    ],
)
def test_truth_at_each_position(text, truth, ltl):
    row = truth_on_lasso(ltl(text), [{"a"}, {"a"}, {"b"}], [{"c"}, {"a", "c"}])
    assert "".join(str(int(value)) for value in row) == truth


def test_a_loop_must_have_a_letter(ltl):
    with pytest.raises(ValueError):
        holds_on_lasso(ltl("a"), [{"a"}], [])


def test_parts_of_a_formula(ltl):
    formula = ltl("G (b & a -> F c) & (F a -> b)")
    assert propositions(formula) == ("b", "a", "c")
    assert list(map(str, premises(formula))) == ["b & a", "F a"]
    assert negate(negate(formula)) == formula
    assert size(ltl("F[1:2] a")) == 4
