from dataclasses import replace

import pytest

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.claim.inclusion import covers, covers_quickly
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import LimitError
from ltlcert.translation.builtin import complement, translate_builtin
from ltlcert.translation.reduction import tidied
from ltlcert.translation.translate import translate


def included(small, large):
    return covers(large, small, bad=True)


@pytest.mark.parametrize(
    ("stronger", "weaker"),
    [
        ("F G a", "G F a"),
        ("a U b", "a W b"),
        ("F[0:30] a", "F[0:31] a"),
        ("G (a -> F[0:8] b)", "G (a -> F[0:9] b)"),
        ("G F a & G F b", "G F b"),
        ("G F (a & b)", "G F b & G F a"),
        ("G a", "G (b | a)"),
        ("F G a", "F G a | G F (b & X b)"),
        ("false", "a"),
        ("G F a | F G b", "true"),
    ],
)
def test_near_misses(stronger, weaker, ltl):
    small, large = translate_builtin(ltl(stronger)), translate_builtin(ltl(weaker))
    assert included(small, large)
    assert not included(large, small)


def test_propositions_are_matched_by_name(ltl):
    automaton = translate_builtin(ltl("a U b"))
    assert not included(automaton, replace(automaton, propositions=("b", "a")))
    assert included(automaton, translate_builtin(ltl("F b & (a W b)")))


def test_an_inclusion_that_no_simulation_shows(ltl):
    """The large automaton must guess at the start whether `a` recurs."""
    anything, a, not_a = (Cube(0, 0),), (Cube(1, 0),), (Cube(0, 1),)
    edges = [
        (0, not_a, 0),
        (0, a, 1),
        (1, not_a, 0),
        (1, a, 1),
        (2, anything, 2),
        (2, not_a, 3),
        (3, not_a, 3),
    ]
    large = Automaton(("a",), 4, (0, 2), frozenset({1, 3}), tuple(Edge(*edge) for edge in edges))
    everything = translate_builtin(ltl("true"))
    assert included(everything, large)
    for dropped in large.edges:
        assert not included(everything, replace(large, edges=tuple(set(large.edges) - {dropped})))


def test_inclusion_agrees_with_spot(ltl_dice, spot, in_spot):
    answers = []
    for _ in range(150):
        small = ltl_dice.automaton(ltl_dice.randint(1, 5))
        if ltl_dice.random() < 0.5:
            large = ltl_dice.automaton(
                ltl_dice.randint(1, 5), ltl_dice.choice([("a", "b"), ("b", "a"), ("c", "a")])
            )
        else:
            large = replace(small, edges=tuple(edge for edge in small.edges if ltl_dice.random() < 0.9))
        answers.append(included(small, large))
        assert answers[-1] == spot.contains(in_spot(large), in_spot(small))
    assert 35 < sum(answers) < 130


def test_complement_agrees_with_spot(ltl_dice, spot, in_spot):
    for _ in range(50):
        automaton = ltl_dice.automaton(ltl_dice.randint(1, 4))
        assert spot.are_equivalent(in_spot(complement(automaton)), spot.complement(in_spot(automaton)))


def test_complement_and_tidying_on_words(ltl_dice, accepts):
    for _ in range(50):
        automaton = ltl_dice.automaton(ltl_dice.randint(0, 5))
        opposite, same = complement(automaton), tidied(automaton)
        for _ in range(10):
            word = ltl_dice.lasso()
            assert accepts(automaton, *word) == accepts(same, *word) != accepts(opposite, *word)


def test_the_bad_words_and_the_good_ones(ltl):
    formula = ltl("a U b")
    good, bad = translate_builtin(formula), translate_builtin(negate(formula))
    for requirement in (formula, bad):
        assert covers(bad, requirement, bad=True) and covers(good, requirement, bad=False)
        assert not covers(good, requirement, bad=True) and not covers(bad, requirement, bad=False)


def test_an_automaton_that_lacks_anything_is_caught(ltl_dice, spot, in_spot):
    """Each edge, start or accepting state is taken out in turn, and Spot says whether a word is lost."""
    answers = []
    for _ in range(60):
        formula = ltl_dice.formula(ltl_dice.randint(4, 9), past=ltl_dice.random() < 0.3)
        whole = translate_builtin(formula)
        lesser = [
            replace(whole, edges=tuple(e for e in whole.edges if e != edge)) for edge in whole.edges[:4]
        ]
        lesser += [replace(whole, accepting=whole.accepting - {q}) for q in sorted(whole.accepting)[:2]]
        for automaton in lesser:
            answers.append(covers(automaton, formula, bad=False))
            assert answers[-1] == spot.contains(in_spot(automaton), in_spot(whole)), formula
    assert answers.count(False) > 100


@pytest.mark.parametrize(
    "text",
    [
        "G (a -> F[0:100] b) & G (c -> F[0:400] d) & F[0:300] G c",
        "G F a2 U G (G F a1 U G (G F a0 U X b))",
        "G (a -> G[5:50] b)",
        " | ".join(f"G F p{i}" for i in range(12)),
    ],
)
def test_little_work_accepts_the_translators_automata(text, ltl):
    assert covers_quickly(translate(negate(ltl(text))), ltl(text), True)


def test_limits_and_the_clock(ltl, monkeypatch):
    small, large = translate_builtin(ltl("F[0:33] a")), translate_builtin(ltl("F[0:32] a"))
    with pytest.raises(OutOfTime), time_limit(-1):
        included(small, large)
    monkeypatch.setattr(limits, "INCLUSION_STATES", 2)
    with pytest.raises(LimitError):
        included(small, large)
