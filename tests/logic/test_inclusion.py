from dataclasses import replace

import pytest

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.inclusion import complement, missing_word, shared_propositions
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import LimitError
from ltlcert.translation.builtin import translate_builtin
from ltlcert.translation.reduction import tidied


@pytest.fixture
def included(accepts):
    """The answer of the inclusion test, after a check of the word behind a no."""

    def included(small, large):
        if (lasso := missing_word(small, large)) is None:
            return True
        names = shared_propositions(small, large)
        word = [[{n for i, n in enumerate(names) if cube.true >> i & 1} for cube in part] for part in lasso]
        assert accepts(small, *word) and not accepts(large, *word)
        return False

    return included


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
def test_near_misses(stronger, weaker, ltl, included):
    small, large = translate_builtin(ltl(stronger)), translate_builtin(ltl(weaker))
    assert included(small, large)
    assert not included(large, small)


def test_propositions_are_matched_by_name(ltl, included):
    automaton = translate_builtin(ltl("a U b"))
    assert not included(automaton, replace(automaton, propositions=("b", "a")))
    assert included(automaton, translate_builtin(ltl("F b & (a W b)")))


def test_an_inclusion_that_no_simulation_shows(ltl, included):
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


def test_inclusion_agrees_with_spot(dice, spot, in_spot, included):
    answers = []
    for _ in range(250):
        small = dice.automaton(dice.randint(1, 5))
        if dice.random() < 0.5:
            large = dice.automaton(dice.randint(1, 5), dice.choice([("a", "b"), ("b", "a"), ("c", "a")]))
        else:
            large = replace(small, edges=tuple(edge for edge in small.edges if dice.random() < 0.9))
        answers.append(included(small, large))
        assert answers[-1] == spot.contains(in_spot(large), in_spot(small))
    assert 60 < sum(answers) < 220


def test_complement_agrees_with_spot(dice, spot, in_spot):
    for _ in range(80):
        automaton = dice.automaton(dice.randint(1, 4))
        assert spot.are_equivalent(in_spot(complement(automaton)), spot.complement(in_spot(automaton)))


def test_complement_and_tidying_on_words(dice, accepts):
    for _ in range(80):
        automaton = dice.automaton(dice.randint(0, 5))
        opposite, same = complement(automaton), tidied(automaton)
        for _ in range(10):
            word = dice.lasso()
            assert accepts(automaton, *word) == accepts(same, *word) != accepts(opposite, *word)


def test_limits_and_the_clock(ltl, monkeypatch):
    small, large = translate_builtin(ltl("F[0:31] a")), translate_builtin(ltl("F[0:30] a"))
    with pytest.raises(OutOfTime), time_limit(-1):
        missing_word(small, large)
    monkeypatch.setattr(limits, "INCLUSION_STATES", 10)
    with pytest.raises(LimitError):
        missing_word(translate_builtin(ltl("G !a")), large)
    monkeypatch.setattr(limits, "AUTOMATON_STATES", 40)
    with pytest.raises(LimitError):
        complement(translate_builtin(ltl("F (a & X[8] b)")))
