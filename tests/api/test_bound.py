"""Bounds whose true values are known, and the search's course when simulation misleads or checks fail."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import fmpq

import ltlcert
from ltlcert import InputError, Verdict
from ltlcert.search.bound import narrowing
from ltlcert.search.bound.estimate import Guess
from ltlcert.search.bound.family import Family
from ltlcert.search.options import Options

TANK = ltlcert.loads(
    "const gain = 0.5\nstate x\ninput w in [-0.1, 0.1]\ninit x in [7, 8]\nx' = gain*x + 0.5 + w\n"
    "label home = x <= 1.3\nspec capped = G x <= 10\n"
)


@pytest.mark.parametrize(
    ("formula", "vary", "truth", "direction"),
    [
        ("F G (x <= c)", {"c": (0, 100)}, Fraction("1.2"), 1),
        ("G (x >= c)", "c=-5:5", Fraction("0.8"), -1),
        ("G (-x <= c)", ("c", -3, 0), Fraction("-0.8"), 1),
        (None, {"gain": (0, 2)}, Fraction("0.94"), -1),
    ],
)
def test_two_proofs_enclose_the_true_bound(formula, vary, truth, direction):
    found = ltlcert.bound(TANK, formula, vary=vary, jobs=1)
    assert direction * found.violated_at < direction * truth <= direction * found.holds_at
    assert abs(found.holds_at - found.violated_at) <= max(abs(found.holds_at), abs(found.violated_at)) / 100
    assert (found.tight, found.checks) == (True, 2)
    assert (found.holds.verdict, found.violated.verdict) == ("holds", "violated")


def test_a_number_of_steps_is_whole(tmp_path):
    said = []
    found = ltlcert.bound(TANK, "F[0:c] home", vary={"c": (0.5, 1000)}, progress=said.append, jobs=1)
    assert found.to_dict() == {"constant": "c", "holds_at": "7", "violated_at": "6"}  # 6.8/2⁷ < 0.1 < 6.8/2⁶
    assert "violated at 6; checking c = 7" in said
    found.save_proofs(tmp_path / "both.json")
    proofs = ltlcert.verify(tmp_path / "both.json", TANK)
    assert [(p.verdict, p.formula) for p in proofs] == [("holds", "F[0:7] home"), ("violated", "F[0:6] home")]


@pytest.mark.parametrize(("side", "pair"), [((9, 20), (9, None)), ((0, 5), (None, 5))])
def test_a_range_without_a_change_gives_its_most_telling_end(side, pair):
    found = ltlcert.bound(TANK, "G x <= c", vary={"c": side}, jobs=1)
    assert (found.holds_at, found.violated_at) == pair and not found.tight and "not found" in str(found)


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        ("G x <= c", {"vary": "d=0:1"}, "neither a const"),
        ("capped", {"vary": "gian=0:1"}, "did you mean 'gain'"),
        ("G x <= 1", {"vary": "x=0:1"}, "not as a const"),
        ("G x <= c", {"vary": "c=0"}, "such as c=0:5"),
        ("G x <= c", {"vary": "c=2:1"}, "reversed"),
        ("G x <= c", {"vary": {"c": (0, None)}}, "finite ends"),
        ("G x <= c", {"vary": "c=0:1", "tolerance": 0}, "above 0"),
        ("G y <= c", {"vary": "c=0:1"}, "'y'"),
    ],
)
def test_bad_input_is_refused(formula, more, message):
    with pytest.raises(InputError, match=message):
        ltlcert.bound(TANK, formula, **more)


@pytest.fixture
def narrow(monkeypatch):
    """The search, from a given guess, with verdicts from a function of the value and the time allowed."""

    def run(guess, towards_holds, verdict_at, whole=False):
        def decide(value, options, _):
            verdict = Verdict(verdict_at(float(value), options.timeout))
            late = verdict is Verdict.UNKNOWN
            return SimpleNamespace(
                verdict=verdict, proof=not late, timed_out=late, seconds=options.timeout * late
            )

        monkeypatch.setattr(narrowing, "estimate", lambda *_: Guess(fmpq(guess), towards_holds))
        monkeypatch.setattr(narrowing, "decide", decide)
        family = Family("c", lambda value: value, fmpq(-10), fmpq(100), whole, fmpq(1, 100))
        return narrowing.narrowed(family, Options())

    return run


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("towards_holds", [1, -1])
@pytest.mark.parametrize("guess", [-10, 0, 3, 30, 31, 32, 100])
def test_a_wrong_guess_only_costs_checks(narrow, guess, towards_holds, whole):
    search = narrow(guess, towards_holds, lambda c, _: "holds" if c >= 31.4 else "violated", whole)
    holds, violated = map(float, search.pair)
    assert search.tight and violated < 31.4 <= holds and search.checks < 25


def test_the_search_closes_in_on_what_it_cannot_decide(narrow):
    search = narrow(30, 1, lambda c, _: "holds" if c > 33 else "unknown" if c > 30 else "violated")
    holds, violated = map(float, search.pair)
    assert not search.tight and 29.8 < violated <= 30 and 33 < holds < 35


def test_a_check_that_ran_out_of_its_share_is_given_more(narrow):
    search = narrow(
        30, 1, lambda c, time: "violated" if c <= 30 else "holds" if c > 31 or time > 20 else "unknown"
    )
    assert search.tight


def test_a_change_at_zero_ends_the_search(narrow):
    search = narrow(0, 1, lambda c, _: "holds" if c > 0 else "violated")
    assert not search.tight and search.checks < 10 and search.pair[0] < fmpq(1, 100)
