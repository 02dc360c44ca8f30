import pickle
from dataclasses import replace

import pytest

from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge, accepts_lasso
from ltlcert.language.hoa.render import to_dot, to_text
from ltlcert.translation.builtin import translate_builtin

UNKNOWN, A, NOT_A = Cube(0, 0), Cube(1, 0), Cube(0, 1)
SINK = Automaton(("a", "x > 1"), 1, (0,), frozenset({0}), (Edge(0, (A, NOT_A), 0),))


@pytest.mark.parametrize(
    "change",
    [
        {"initial": (1,)},
        {"initial": (-1,)},
        {"initial": (0.0,)},
        {"accepting": frozenset({1})},
        {"propositions": ("a", "a")},
        {"edges": (Edge(0, (A,), 1),)},
        {"edges": (Edge(0, (A,), 0), Edge(0, (NOT_A,), 0))},
        {"edges": (Edge(0, (Cube(4, 0),), 0),)},
        {"edges": (Edge(0, (Cube(-1, 0),), 0),)},
        {"edges": (Edge(0, (Cube(1, 1),), 0),)},
        {"edges": (Edge(0, (A, Cube(4, 0)), 0),)},
    ],
)
def test_bad_indices_are_refused(change):
    with pytest.raises(ValueError):
        replace(SINK, **change)


def test_a_sink_is_known_by_the_meaning_of_its_guard():
    assert SINK.sinks == {0}
    assert not replace(SINK, accepting=frozenset()).sinks
    assert not replace(SINK, edges=(Edge(0, (A, Cube(2, 1)), 0),)).sinks


def test_partly_known_letters_against_their_completions(ltl_dice):
    for _ in range(60):
        automaton = ltl_dice.automaton(3, ("a", "b", "c"))
        for known in range(8):
            true = ltl_dice.getrandbits(3) & known
            letter = Cube(true, known & ~true)
            whole = [set(automaton.possible(0, Cube(v, 7 & ~v))) for v in range(8) if v & known == true]
            assert set(automaton.possible(0, letter)) == set.union(*whole)
            assert set(automaton.certain(0, letter)) == set.intersection(*whole)


def test_a_used_automaton_can_be_pickled():
    assert SINK.certain(0, UNKNOWN) == (0,)
    assert pickle.loads(pickle.dumps(SINK)) == SINK


def test_lassos_with_unknown_letters(ltl):
    automaton = translate_builtin(ltl("F G a"))
    assert accepts_lasso(automaton, [UNKNOWN], [A], certain=True)
    assert not accepts_lasso(automaton, [A], [A, UNKNOWN], certain=True)
    assert accepts_lasso(automaton, [A], [A, UNKNOWN], certain=False)
    assert not accepts_lasso(automaton, [A], [NOT_A, UNKNOWN], certain=False)


def test_long_lassos(ltl):
    automaton = translate_builtin(ltl("G F[0:50] a"))
    assert accepts_lasso(automaton, [A] * 100_000, ([NOT_A] * 50 + [A]) * 2_000, certain=True)
    assert not accepts_lasso(automaton, [], [NOT_A] * 25 + [A] * 100_000 + [NOT_A] * 26, certain=True)


def test_text_and_pictures():
    assert SINK.guard_text((Cube(1, 2), NOT_A)) == 'a & !"x > 1" | !a'
    assert (SINK.guard_text(()), SINK.guard_text((UNKNOWN,))) == ("false", "true")
    assert to_text(SINK) == "1 state, 1 edge\nstate 0 (initial, accepting, sink)\n  -> 0  on a | !a\n"
    odd = replace(SINK, propositions=('\\N"]&lt;\x1b',), edges=(Edge(0, (A,), 0),))
    assert r'[label="\"\\N\"]&amp;lt; \""];' in to_dot(odd)
    assert "\x1b" not in to_text(odd)
