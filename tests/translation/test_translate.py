import os
import subprocess
import sys
import types

import pytest

from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.formula import negate, propositions
from ltlcert.kernel.claim.inclusion import covers
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.claim.terms import Terms
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.translation.builtin import translate_builtin
from ltlcert.translation.semantics import holds_on_lasso
from ltlcert.translation.spot_bridge import translate_spot
from ltlcert.translation.translate import resolve_translator, translate

CONTROL = (
    "G a; F a; G F a; F G a; a U G c; G a & F G b; G (a -> F b); G (a -> X b); G (a <-> X !a); "
    "G F a -> G F b; F (a & F (b & F c)); G F a & G F b & G F c & G !d; G (a -> F[0:5] b); "
    "G (a -> G[0:3] b); G (a -> (b U c)); G (a -> F G b); F a & F b & F c; F G a | F G b"
)


@pytest.fixture(params=["builtin", "spot"])
def translator(request):
    if request.param == "spot":
        request.getfixturevalue("spot")
    return request.param


def equivalent(a, b):
    return covers(b, a, bad=True) and covers(a, b, bad=True)


def test_builtin_agrees_with_spot_on_random_formulas(ltl_dice, spot, in_spot):
    for _ in range(150):
        formula = ltl_dice.formula(ltl_dice.randint(3, 13))
        assert spot.are_equivalent(in_spot(translate_builtin(formula)), in_spot(translate_spot(formula))), (
            formula
        )


def test_automata_agree_with_the_semantics(ltl_dice, accepts, translator):
    for i in range(120):
        formula = ltl_dice.formula(ltl_dice.randint(2, 9), past=i % 2)
        automaton = translate(formula, translator)
        assert automaton.propositions == propositions(formula)
        assert len(automaton.sinks) <= 1
        for _ in range(12):
            word = ltl_dice.lasso()
            assert accepts(automaton, *word) == holds_on_lasso(formula, *word), (formula, word)


@pytest.mark.parametrize(
    "text",
    [
        "G X F a",
        "G (X F a & b) & F a",
        "G (b | X (c U a)) & (c U a)",
        "G F (a & X F b)",
        "G F (a & G b) | F (G a & X G c)",
        "F (a & G F b) & G (c | F G a)",
        "G[0:2] F a & F[0:2] G b",
        "G (a -> F[0:2] b) & G (c -> G[0:2] b)",
        "(a U b) U b | (a R b) R c",
        "G F (a | X b) -> F G (b & X c)",
        "F a -> b U c",
        "G F a U b",
        "G (X b | X[2] F a)",
        "F G a & F G b & F[1:2] G[1:3] c",
        "G (a -> G[2:4] b) & G (c -> F[2:4] !b)",
        "G (a -> Y (b S X c)) | H[1:2] F a",
    ],
)
def test_formulas_at_the_edges_of_the_rewriting_rules(text, ltl, ltl_dice, accepts):
    for formula in (ltl(text), negate(ltl(text))):
        for _ in range(100):
            word = ltl_dice.lasso()
            assert accepts(translate_builtin(formula), *word) == holds_on_lasso(formula, *word)


def test_patterns_need_few_more_states_than_with_spot(ltl, spot):
    generator = pytest.importorskip("spot.gen")
    dwyer = [f.to_str("spot", True) for f in generator.ltl_patterns(generator.LTL_DAC_PATTERNS)]
    ours = theirs = 0
    for formula in map(ltl, dwyer[::3] + CONTROL.split(";")):
        for f in (formula, negate(formula)):
            builtin, reference = translate(f, "builtin"), translate(f, "spot")
            assert covers(reference, builtin, bad=True), f
            ours, theirs = ours + builtin.size, theirs + reference.size
    assert ours <= 1.25 * theirs


def test_the_published_automaton_of_the_two_rooms(ltl, translator):
    """From the appendix of Oumer, Murali and Zamani, arXiv 2602.12436, with states counted from 0."""
    a, both, c, neither = Cube(1, 2), Cube(3, 0), Cube(2, 1), Cube(0, 3)
    edges = [Edge(q, (letter,), to) for q in (0, 1) for to, letter in enumerate([a, both, c, neither])]
    edges += [Edge(2, (both, c), 2), Edge(2, (a, neither), 3), Edge(3, (a, both, c, neither), 3)]
    published = Automaton(("a", "c"), 4, (0,), frozenset({0, 3}), tuple(edges))
    assert equivalent(translate(ltl("!(a U G c)"), translator), published)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("G a", [1, 0]),
        ("X X G c", [0, 0, 0]),
        ("G (a <-> X !a)", [1, 0, 0]),
        ("F[0:3] a", [0, 0, 0, 0]),
        ("a U G c", [1, 0]),
        ("a U G c", [2, 1]),
        ("G (a -> X b) & G (a -> X !b)", [0, 1]),
    ],
)
def test_a_bad_prefix_reaches_the_sink_at_its_last_letter(text, word, ltl, translator):
    automaton = translate(negate(ltl(text)), translator)
    states = set(automaton.initial)
    for true in word:
        assert not states & automaton.sinks
        states = {t for s in states for t in automaton.certain(s, Cube(true, 3 & ~true))}
    assert states & automaton.sinks


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("true", 1),
        ("G a & F !a", 0),
        ("G F a", 2),
        ("!(a U G c)", 4),
        ("G (a -> F[0:200] b)", 201),
        ("!G (a -> F[0:200] b)", 202),
        ("!F (a & F[10:20] b)", 186),
        ("!F (a & G[5:10] b)", 112),
        ("!G (a -> F[0:8] G[0:8] b)", 46),
        ("!G (a -> F[0:40] G[0:40] b)", 862),
        ("!F[0:200] G a", 202),
        ("!G[50:300] a", 302),
        ("G (a -> O b)", 2),
        ("G (a -> Y b)", 2),
        ("F[0:1000] a", 1002),
        ("X[1000] a", 1002),
        (" & ".join(f"G p{i}" for i in range(150)), 1),
        (" | ".join(f"F p{i}" for i in range(150)), 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_sizes(text, states, ltl):
    assert translate(ltl(text)).size == translate(ltl(text), "builtin").size == states


def test_recurrence_is_deterministic(ltl):
    automaton = translate_builtin(ltl("G F a"))
    assert all(len(automaton.possible(s, Cube(v, 1 - v))) == 1 for s in range(2) for v in (0, 1))


@pytest.mark.parametrize("level", ["a U ({})", "X ({}) W b", "b xor X ({})", "G F ({})", "a & X (b | {})"])
def test_the_deepest_formulas_do_not_exhaust_the_stack(level, ltl):
    formula = ltl(text := " & ".join(f"p{i}" for i in range(100)))
    with pytest.raises(LimitError):
        while True:
            formula = ltl(text := level.format(text))
    try:
        with time_limit(0.2):
            translate_builtin(negate(formula))
    except (LimitError, OutOfTime):
        pass


def test_an_automaton_past_the_limits_is_refused(ltl):
    with pytest.raises(LimitError, match="automaton is past the limit"):
        tableau(ltl("G (a -> X[40] b)"), Terms(), most=500)


def test_the_clock_is_polled(ltl, translator):
    with pytest.raises(OutOfTime), time_limit(0):
        translate(ltl("G (a -> X[41] b)"), translator)


def test_spot_runs_apart_on_long_deadlines(ltl, spot):
    formula = ltl('!G (b -> F[0:20] "x > 1")')
    assert resolve_translator("auto", formula) == "builtin"
    assert equivalent(translate(formula, "spot"), translate(formula, "builtin"))
    with pytest.raises(LimitError, match="Spot can't"):
        translate(ltl("F[0:1000] a"), "spot")


def test_spot_gives_up_with_time_left_and_advice_that_helps(ltl, spot, monkeypatch):
    monkeypatch.setattr("ltlcert.translation.spot_bridge._SECONDS", 0.3)
    with pytest.raises(LimitError, match="leave out --translator spot"):
        translate(ltl("!F (a & G[12:24] b)"), "spot")


def test_auto_passes_over_an_automaton_of_spot_that_misses_a_word(ltl, accepts):
    formula = ltl("(a & G[0:1] F c) M (c & (d | G c)) | F d R X[2] a")
    word = [{"a", "c"}, {"c"}], [{"a"}]
    assert holds_on_lasso(formula, *word)
    assert accepts(translate(formula), *word)


def test_spot_never_reads_a_name(ltl, translator):
    automaton = translate(ltl('p1 U (Fault & "x > 1" & X p0)'), translator)
    assert automaton.propositions == ("p1", "Fault", "x > 1", "p0")


@pytest.mark.parametrize("module", [None, types.ModuleType("spot")])
def test_an_absent_or_unrelated_spot(module, monkeypatch):
    monkeypatch.setitem(sys.modules, "spot", module)
    assert resolve_translator("auto") == "builtin"
    with pytest.raises(InputError, match="not installed"):
        resolve_translator("spot")


def test_builtin_needs_no_spot_and_no_hash_seed():
    script = (
        "import sys; from ltlcert.kernel.errors import Span\n"
        "from ltlcert.translation import builtin; from ltlcert.language.ltl import reader\n"
        "for text in ['G (a -> F b) & (c W X d) <-> G F e', 'F a -> (b U c) | G[0:3] d']:\n"
        "    print(builtin.translate_builtin(reader.read_formula(Span.whole('', text))))\n"
        "assert not {'spot', 'numpy', 'networkx'} & set(sys.modules)"
    )
    settings = [os.environ | {"PYTHONHASHSEED": seed} for seed in "12"]
    assert len({subprocess.check_output([sys.executable, "-c", script], env=env) for env in settings}) == 1
