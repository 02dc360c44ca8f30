import pytest

from ltlcert.kernel.claim import lasso
from ltlcert.kernel.claim.automaton import Cube, accepts_lasso
from ltlcert.kernel.claim.formula import Op, apply, negate, proposition, propositions
from ltlcert.kernel.claim.lasso import violates
from ltlcert.translation.builtin import translate_builtin
from ltlcert.translation.semantics import holds_on_lasso


@pytest.fixture(params=["with the tableau", "by evaluation alone"])
def either_way(request, monkeypatch):
    if request.param == "by evaluation alone":
        monkeypatch.setattr(lasso, "_good_words", lambda formula: None)


def cubes(formula, text):
    """In `aB ?`, a is true and b is false, and then nothing is known."""
    names = list(enumerate(propositions(formula)))
    return [
        Cube(*(sum(1 << i for i, name in names if case(name) in letter) for case in (str.lower, str.upper)))
        for letter in text.split()
    ]


def spelt(word):
    return " ".join("".join(n if n in letter else n.upper() for n in "abc") for letter in word)


@pytest.mark.parametrize(
    ("text", "prefix", "loop", "near_miss"),
    [
        ("G a", "a A", "?", ("a ?", "?")),
        ("F a", "A", "A", ("A", "A ?")),
        ("G F a", "?", "A", ("A", "A ?")),
        ("F G a", "", "? A", ("A", "? a")),
        ("a U b", "B AB", "?", ("? AB", "?")),
        ("a W b", "B AB", "?", ("", "aB")),
        ("a R b", "A B", "?", ("? B", "?")),
        ("F[1:2] a", "? A A", "?", ("A A ?", "A")),
        ("G[1:2] a", "? ? A", "?", ("A ? ?", "A")),
        ("a U[1:2] b", "ab B B", "?", ("ab aB ?", "B")),
        ("a & b | a & !b", "A", "?", ("?", "A")),
        ("G (a -> Y b)", "B a", "?", ("A a", "?")),
        ("G (a -> O b)", "B B aB", "?", ("B ? aB", "?")),
        ("G F (a S b)", "", "B AB", ("", "? AB")),
        ("G (a -> H b)", "", "ab B", ("", "ab ?")),
        ("G !Y[3] a", "", "A a", ("", "A ?")),
    ],
)
def test_violations_and_near_misses(text, prefix, loop, near_miss, ltl, either_way):
    formula = ltl(text)
    assert violates(formula, cubes(formula, prefix), cubes(formula, loop))
    assert not violates(formula, *(cubes(formula, part) for part in near_miss))


def test_known_letters_give_the_semantics(ltl_dice, either_way):
    for i in range(400):
        formula, word = ltl_dice.formula(ltl_dice.randint(2, 12), past=i % 2), ltl_dice.lasso()
        assert violates(formula, *(cubes(formula, spelt(p)) for p in word)) != holds_on_lasso(formula, *word)


def test_hiding_part_of_a_good_word_never_makes_it_bad(ltl_dice, either_way):
    for i in range(300):
        formula, word = ltl_dice.formula(ltl_dice.randint(2, 8), past=i % 2), ltl_dice.lasso()
        formula = formula if holds_on_lasso(formula, *word) else negate(formula)
        hidden = ("".join(c if c == " " or ltl_dice.random() < 0.6 else "?" for c in spelt(p)) for p in word)
        assert not violates(formula, *(cubes(formula, part) for part in hidden))


def test_it_is_as_strong_as_the_automaton(ltl_dice):
    for _ in range(200):
        formula = ltl_dice.formula(ltl_dice.randint(2, 8))
        word = cubes(formula, spelt(ltl_dice.lasso()[1])), [Cube(0, 0)]
        bad = translate_builtin(negate(formula))
        assert violates(formula, *word) >= violates(bad, *word) == accepts_lasso(bad, *word, certain=True)


def test_a_contradiction_that_lies_ahead(ltl):
    formula = ltl("G (a -> X b) & G (a -> X !b)")
    assert violates(formula, cubes(formula, "a"), [Cube(0, 0)])
    assert not violates(formula, cubes(formula, "A"), [Cube(0, 0)])


def test_long_words_and_a_formula_with_no_small_automaton(ltl):
    formula = ltl("G (a -> X[400] b) & G (b -> O a)")
    assert violates(formula, cubes(formula, "ab " * 5_000), cubes(formula, "Ab " * 399 + "AB"))


def test_an_automaton_must_accept_every_completion(ltl):
    bad = translate_builtin(ltl("F a"))
    assert violates(bad, [], [Cube(1, 0)]) and not violates(bad, [], [Cube(0, 0)])


@pytest.mark.parametrize("text", ["X[{}] a", "true U[{0}:{0}] a"])
def test_a_far_step_is_found_in_the_loop(text, ltl, either_way):
    for step in range(1, 10):
        formula = ltl(text.format(step))
        assert violates(formula, cubes(formula, "A"), cubes(formula, "a A A")) == (step % 3 != 1)


def test_a_bounded_until_holds_only_up_to_its_goal(ltl, either_way):
    formula = ltl("a U[1:2] b")
    assert not violates(formula, cubes(formula, "aB Ab"), cubes(formula, "AB"))


@pytest.mark.parametrize("name", ["_0", "__0"])
def test_no_proposition_is_taken_for_a_memory(name, either_way):
    formula = apply(Op.OR, proposition(name), apply(Op.PREVIOUS, proposition("a")))
    assert not violates(negate(formula), [], [Cube(0, 3)])
    assert not violates(apply(Op.AND, proposition(name), negate(formula.operands[1])), [], [Cube(1, 2)])
