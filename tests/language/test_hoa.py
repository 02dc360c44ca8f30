import contextlib
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltlcert.kernel.claim.inclusion import covers
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.hoa.writer import read_hoa, to_hoa
from ltlcert.translation.builtin import translate_builtin

AB = 'AP: 2 "a" "b"'
SAMPLE = """HOA: v1
name: "F /* a" tool: "by hand" "1"
States: 2
Start: 0
AP: 2 "a" "b"
Alias: @a 0
Acceptance: 1 Inf(0)
--BODY--
State: 0 "waiting" /* a /* nested "  */ comment */
[!@a] 0
[@a & (1 | !1)] 1
State: 1 {0}
[t] 1
--END--
"""


def read(text):
    return read_hoa(Span.whole("a.hoa", text))


def equivalent(a, b):
    return covers(b, a, bad=True) and covers(a, b, bad=True)


@pytest.mark.parametrize(
    ("header", "body", "formula"),
    [
        ("Start: 0 Acceptance: 0 t", "State: 0 [0] 0", "G a"),
        ("Start: 0 Acceptance: 0 f", "State: 0 [0] 0", "false"),
        ("Acceptance: 0 t", "State: 0 [0] 0", "false"),
        ("States: 0 Acceptance: 0 t", "", "false"),
        ("Start: 0 Start: 1 Acceptance: 1 Inf(0)", "State: [0] 0 {0} 0 1 State: [!0] 1 0 1", "G F a"),
        ("Start: 0 Acceptance: 1 Inf(0)", "State: 0 0 0 {0} 0 0", "G F (a & !b)"),
        ("Start: 0 Acceptance: 2 (Inf(0)&Inf(1))", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "G F a & G F b"),
        ("Start: 0 Acceptance: 2 Inf(0) | Inf(1)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "G F a | G F b"),
        ("Start: 0 Acceptance: 2 Inf(!1)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "G F !b"),
        ("Start: 0 Acceptance: 2 Inf(0) & Inf(1)", "State: 0 {1} [0] 0 {0} [t] 0", "G F a"),
        ("Start: 0 Acceptance: 2 Fin(0)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "F G !a"),
        ("Start: 0 Acceptance: 2 Fin(!0)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "F G a"),
        ("Start: 0 Acceptance: 2 Fin(0) & Inf(1)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "F G !a & G F b"),
        ("Start: 0 Acceptance: 2 Fin(0) | Inf(1)", "State: 0 0 0 {0} 0 {1} 0 {0 1}", "G F a -> G F b"),
        ("Start: 1 Acceptance: 0 t own-item: 1 t", "State: 1 [0 | 1 & !0] 0 [f] 1 State: 0 [t] 0", "a | b"),
        ("Alias: @x 0&1 Alias: @y !@x Start: 0 Acceptance: 0 t", "State: 0 [@y] 0", "G !(a & b)"),
    ],
)
def test_forms_of_the_format(header, body, formula, ltl):
    automaton = read(f"HOA: v1 {header} {AB} --BODY-- {body} --END--")
    assert automaton.propositions == ("a", "b")
    assert equivalent(automaton, translate_builtin(ltl(formula)))


def test_a_buchi_automaton_keeps_its_states():
    automaton = read(SAMPLE)
    assert (automaton.size, automaton.initial, automaton.sinks) == (2, (0,), {1})


def test_what_is_written_reads_back(ltl_dice, ltl):
    for _ in range(40):
        automaton = translate_builtin(ltl_dice.formula(8))
        assert read(to_hoa(automaton)) == automaton
    odd = replace(translate_builtin(ltl("a U b")), propositions=('"\\ /*', "--END--\nθ"))
    assert read(to_hoa(odd, name='" --ABORT--')) == odd


@pytest.mark.parametrize("options", ["", "t", "i", "k", "l", "m", "v", "1.1"])
def test_automata_as_spot_writes_them(options, ltl_dice, spot):
    for i in range(9):
        formula = ltl_dice.formula(8)
        style = [(), ("Buchi", "state-based"), ("complete", "deterministic")][i % 3]
        text = spot.translate(str(formula), *style).to_str("hoa", options)
        assert equivalent(read(text), translate_builtin(formula)), text


@pytest.mark.parametrize(
    "condition",
    [
        "co-Buchi",
        "Rabin 3",
        "Streett 3",
        "parity max odd 5",
        "generalized-Rabin 2 1 2",
        "random 5",
    ],
)
def test_any_acceptance_condition(condition, ltl_dice, spot, in_spot):
    def marks(count):
        return "{" + " ".join(str(i) for i in range(count) if ltl_dice.random() < 0.25) + "}"

    for seed in range(8):
        spot.srand(seed)
        code = spot.acc_code(condition)
        sets, body = code.used_sets().max_set(), ""
        for state in range(3):
            labels = ltl_dice.choices(["0", "!0", "1", "!1", "0&1", "!0&!1"], k=3)
            body += f"State: {state} " + " ".join(
                f"[{label}] {ltl_dice.randrange(3)} {marks(sets)} " for label in labels
            )
        text = f"HOA: v1 States: 3 Start: 0 {AB} Acceptance: {sets} {code} --BODY-- {body} --END--\n"
        assert spot.are_equivalent(in_spot(read(text)), spot.scc_filter(spot.automaton(text))), text


def test_many_streett_pairs(accepts):
    """Spot takes minutes to compare these, so each pair is failed in turn on one loop."""
    code = " & ".join(f"(Fin({2 * i}) | Inf({2 * i + 1}))" for i in range(9))
    for missing in (None, *range(18)):
        marks = " ".join(str(i) for i in range(18) if i != missing)
        body = f"State: 0 [0] 0 {{{marks}}} [!0] 0"
        automaton = read(f"HOA: v1 States: 1 Start: 0 {AB} Acceptance: 18 {code} --BODY-- {body} --END--")
        assert accepts(automaton, [], [{"a"}, set()]) == (missing is None or missing % 2 == 0)
        assert accepts(automaton, [{"a"}], [set()])


def test_a_file_cut_off_anywhere_is_refused():
    for length in range(len(SAMPLE.rstrip())):
        with pytest.raises(InputError):
            read(SAMPLE[:length])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("HOA: v1", "never {", 1, "starts with 'HOA: v1'"),
        ("v1", "v2", 1, "only version v1"),
        ("Inf(0)", "Inf(0) | Fim(0)", 7, "expected Inf or Fin"),
        ("States: 2", "States: 3", 14, "the body defines 2"),
        ("Inf(0)", "Inf(1)", 7, "no acceptance set 1"),
        ("Start: 0", "Start: 0&1", 4, "alternation"),
        ("[t] 1", "[t] 0&1", 13, "alternation"),
        ("Start:", "Strat:", 4, "did you mean 'Start:'"),
        ("Start:", "start:", 4, "did you mean 'Start:'"),
        ("Start: 0", "States: 2", 4, "given twice"),
        ("Acceptance: 1 Inf(0)", "", 1, "no 'Acceptance:'"),
        ('"b"', '"a"', 5, "listed twice"),
        ("AP: 2", "AP: 3", 5, "announces 3"),
        ("[t] 1", "[t] 2", 13, "no state 2"),
        ("[t] 1", "[2] 1", 13, "no proposition 2"),
        ("[t] 1", "[a] 1", 13, "can't be in a label"),
        ("[t] 1", "[@aa] 1", 13, "did you mean '@a'"),
        ("[t] 1", "1", 13, "no label"),
        ("[t] 1", "[t 1", 13, "unexpected '1'"),
        ("State: 1 {0}", "State: [t] {0}", 12, "expected a number"),
        ("State: 1 {0}", "State: [0] 1", 13, "can't have edges with labels"),
        ("State: 1 {0}", "State: 0", 12, "defined twice"),
        ("State: 1 {0}", "", 11, "never defined"),
        ("comment */", "", 9, "never closed"),
        ("--END--", "", 13, "before its --END--"),
        ("--END--", "--ABORT--", 14, "gave up"),
        ("--END--", "--END-- HOA: v1", 14, "one automaton a file"),
    ],
)
def test_errors_name_place_and_cause(old, new, line, words):
    with pytest.raises(InputError) as caught:
        read(SAMPLE.replace(old, new))
    assert words in str(caught.value)
    assert caught.value.span.line == line


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("States: 2", "States: 1000000000"),
        ("States: 2", "States: " + "9" * 5_000),
        ("States: 2", "Start: 1000000000"),
        ("AP: 2", "AP: 1000"),
        ("[t]", "[" + "!" * 5_000 + "t]"),
        ("[t]", "[" + "(" * 100_000 + "t" + ")" * 100_000 + "]"),
    ],
    ids=lambda text: text[:12],
)
def test_limits(old, new):
    with pytest.raises(LimitError):
        read(SAMPLE.replace(old, new))


WORDS = re.findall(r'"[^"\n]*"|[\w@:-]+|/\*|\*/|\S', SAMPLE)
EDITS = st.tuples(
    st.integers(0, len(WORDS) - 1),
    st.lists(st.sampled_from(WORDS) | st.text('01@"/*\\θ:', max_size=2), max_size=2),
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(EDITS, max_size=3))
def test_any_edit_gives_an_automaton_or_an_input_error(edits):
    words = list(WORDS)
    for at, new in edits:
        words[at] = " ".join(new)
    with contextlib.suppress(InputError):
        read(" ".join(words))
