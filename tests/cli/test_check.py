"""The contract of `ltlcert check`: exit codes, JSON, errors and files."""

import errno
import json
import os
import re
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest

import ltlcert
from ltlcert.cli import main
from ltlcert.search.decide import decide

MANUAL = (Path(__file__).parents[2] / "docs/commands.md").read_text(encoding="utf-8")
HALVING = """\
state x in [0, 3]
init x in [2, 2.3]
x' = x/2
label low = x <= 1
spec settles = F G low
spec starts = G low
"""
# Under BLUNT, each spec has the verdict that it is named after.
# No box around the spiral of y and z maps into itself.
MIXED = """\
state x in [0, 3]
state y, z in [-2, 2]
init x in [2, 2.3] and abs(y) <= 0.1 and abs(z) <= 0.1
x' = x/2
y' = 0.6*y + 0.6*z
z' = 0.6*z - 0.6*y
spec holds = x > 1
spec violated = x < 1
spec unknown = F G x < 1
spec conditional = G abs(y) <= 50 & G x < 4
"""
BLUNT = ("--method", "graph", "--no-prune")


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def decide_once():
    """Many tests put the same question, and one that stays unknown takes a second."""
    outcomes = {}

    def remembered(claim, options, progress):
        key = (claim.system, *claim.labels.items(), claim.requirement, claim.spec, options)
        if key not in outcomes:
            outcomes[key] = decide(claim, options, progress)
        return outcomes[key]

    return remembered


@pytest.fixture
def check(tmp_path, monkeypatch, capsys, decide_once):
    monkeypatch.setattr("ltlcert.search.batch.decide", decide_once)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LTLCERT_DEBUG", raising=False)

    def run(*arguments, model=HALVING):
        Path("m.dyn").write_text(model)
        monkeypatch.setattr(sys, "argv", ["ltlcert", "check", "m.dyn", "--jobs", "1", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return Done(stop.value.code, *capsys.readouterr())

    return run


def specs(*names):
    return [word for name in names for word in ("--spec", name)]


def keys_in(value):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item)}
    if isinstance(value, dict):
        return value.keys() | keys_in([item for key, item in value.items() if key != "stage_seconds"])
    return set()


@pytest.mark.parametrize(
    ("names", "code"),
    [
        (["holds"], 0),
        (["holds", "conditional"], 4),
        (["conditional", "unknown", "holds"], 3),
        (["unknown", "violated", "conditional", "holds"], 1),
    ],
)
def test_the_gravest_verdict_sets_the_exit_code(check, names, code):
    done = check(*specs(*names), *BLUNT, "--json", model=MIXED)
    assert [(r["spec"], r["verdict"]) for r in done.json["results"]] == list(zip(names, names))
    assert (done.code, done.err) == (code, "")
    assert keys_in(done.json) - {"x", "y", "z"} <= set(re.findall(r"`(\w+)`", MANUAL))


def test_the_keys_of_the_json_are_fixed(check):
    holds, violated = check("--json").json["results"]
    assert (
        holds.keys()
        == violated.keys()
        == {
            *["spec", "formula", "verdict", "seconds", "assumptions", "certificates", "counterexample"],
            *["warnings", "reasons", "automaton", "working_box", "product", "unknown", "stage_seconds"],
            "remarks",
        }
    )
    assert (holds["formula"], holds["assumptions"], holds["counterexample"]) == ("F G low", [], None)
    run = violated["counterexample"]
    assert 2 <= Fraction(run.pop("initial")["x"]) <= Fraction("2.3")
    assert run == {
        "inputs": [],
        "then_repeat": [],
        "kind": "prefix",
        "fails_at": 0,
        "loop_start": None,
        "period": None,
    }


def test_the_json_has_exact_inputs_that_replay(check):
    model = "state x\ninput w in [-1, 1]\ninit x == 0\nx' = w - x/2"
    (result,) = check("G x < 1.7", "--json", model=model).json["results"]
    run = result["counterexample"]
    x = Fraction(run["initial"]["x"])
    for inputs in run["inputs"][: run["fails_at"]]:
        x = Fraction(inputs["w"]) - x / 2
    assert result["spec"] is None and x >= Fraction("1.7")


def test_a_certificate_has_the_shape_that_was_asked_for(check):
    shape = ["--rule", "ranking", "--template", "coupled", "--degree", "1", "-k", "1", "--gamma", "3/2"]
    done = check("settles", "--method", "sos", "--no-prune", "--translator", "builtin", *shape, "--json")
    (certificate,) = done.json["results"][0]["certificates"]
    assert certificate.pop("margin") > 0 and certificate.pop("target") in (0, 1)
    assert certificate == {
        "rule": "ranking",
        "template": "coupled",
        "degree": 1,
        "k": 1,
        "forward": False,
        "gammas": ["3/2"],
    }


def test_conditional_names_its_assumption(check):
    done = check("conditional", *BLUNT, model=MIXED)
    assert re.search(r"assuming +runs stay in .*y in .* and z in ", done.out)
    assert "no simulated run left that box" in done.out


def test_unknown_says_what_blocked_it_and_what_to_try(check):
    done = check("unknown", *BLUNT, model=MIXED)
    assert re.search(r"blocked +state \d stays live on", done.out)
    assert re.search(r"try +leaving out --no-prune, --method", done.out)


def test_a_timeout_is_unknown(check):
    done = check("settles", "--timeout", "1e-9", "--json")
    unknown = done.json["results"][0]["unknown"]
    assert done.code == 3 and unknown["timed_out"] and "--timeout" in unknown["suggestions"][0]


def test_an_error_has_its_place_and_a_hint(check):
    done = check("--json", model=HALVING + "label high = not lwo")
    assert done.code == 2 and done.err.startswith("error: m.dyn:7:18: ") and "Traceback" not in done.err
    error = done.json["error"]
    assert done.json["results"] == [] and "'lwo'" in error.pop("cause")
    assert error == {"file": "m.dyn", "line": 7, "column": 18, "hint": "did you mean 'low'?"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--spec", "setles"], "did you mean 'settles'"),
        (["G low", "--spec", "starts"], "only one of"),
        (["--automaton", "missing.hoa"], "can't be read"),
        (["--gamma", "-1"], "gamma"),
        (["--proof", "m.dyn"], "would replace"),
        (["--report", "other.dyn"], "would replace"),
        (["--proof", "same", "--report", "./same"], "would replace"),
        (["--proof", "."], "a folder"),
        (["--report", "report.pdf"], "write report.html"),
        (["--report", "report"], "must end in .html"),
        (["--set", "gain"], "NAME=VALUE"),
        (["--set", "gain=high"], "gain: 'high' is not"),
        (["--set", "gain=1", "--set", "gain=2"], "twice"),
        (["--set", "gain=1"], "no constant 'gain'"),
        (["--proof", "missing/proof.json"], "no folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(check, arguments, message):
    done = check(*arguments, "--json")
    assert (done.code, done.json["results"], done.json["error"]["line"]) == (2, [], None)
    assert message in done.err
    assert os.listdir() == ["m.dyn"] and Path("m.dyn").read_text() == HALVING


@pytest.mark.parametrize(("gain", "code"), [("1/3", 0), ("1.5", 1)])
def test_set_replaces_a_constant(check, gain, code):
    model = "const gain = 1\n" + HALVING.replace("x/2", "gain*x")
    assert check("X low", "--set", f"gain = {gain}", model=model).code == code


def test_a_model_with_no_spec_does_not_pass(check):
    done = check(model=HALVING.split("spec")[0])
    assert (done.code, done.out) == (2, "") and "no spec" in done.err


def test_the_scheduler_needs_dask(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = check("--scheduler", "unused")
    assert done.code == 2 and "extra `dask`" in done.err


def test_one_file_holds_the_proofs_of_all_decided_specs(check):
    done = check(*BLUNT, "--proof", "proof.json", model=MIXED)
    proofs = ltlcert.verify("proof.json", ltlcert.load("m.dyn"))
    assert [(p.spec, p.verdict) for p in proofs] == [(v, v) for v in ("holds", "violated", "conditional")]
    assert done.err == "proof.json has no proof of unknown.\n"


def test_with_nothing_proved_an_old_file_stays(check):
    Path("proof.json").write_text("old")
    done = check("unknown", *BLUNT, "--proof", "proof.json", model=MIXED)
    assert (done.code, Path("proof.json").read_text()) == (3, "old") and "not written" in done.err


def test_a_full_disk_leaves_the_old_file_and_no_other(check, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("proof.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    done = check("settles", "--proof", "proof.json")
    assert done.code == 2 and "No space left" in done.err
    assert sorted(os.listdir()) == ["m.dyn", "proof.json"] and Path("proof.json").read_text() == "old"


@pytest.mark.parametrize("fault", [ZeroDivisionError, OSError, EOFError, RecursionError, MemoryError])
def test_our_own_fault_looks_like_no_verdict(check, monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr("ltlcert.search.batch.decide", fail)
    done = check("--json")
    assert (done.code, done.out) == (70, "")
    assert "no verdict" in done.err and "Traceback" not in done.err


def hoa(start, body):
    Path("bad.hoa").write_text(
        f'HOA: v1\n{start}\nAP: 1 "low"\nAcceptance: 1 Inf(0)\n--BODY--\n{body}\n--END--'
    )
    return "--automaton", "bad.hoa"


@pytest.mark.parametrize(("marked", "other", "verdict"), [("!0", "0", "holds"), ("0", "!0", "violated")])
def test_an_automaton_gives_the_bad_behaviours(check, marked, other, verdict):
    done = check(*hoa("Start: 0", f"State: 0 [{marked}] 0 {{0}} [{other}] 0"))
    assert done.out.startswith(f"{verdict}: the requirement given as an automaton of bad behaviours")
    assert "warning" not in done.out


@pytest.mark.parametrize(
    ("start", "body", "warning"),
    [
        ("", "State: 0 {0} [t] 0", "has no initial state"),
        ("Start: 0", "State: 0 {0} [t] 1 State: 1 [t] 1", "accepts no word"),
        ("Start: 0", "State: 0 {0} [0 & !0] 0", "accepts no word"),
    ],
)
def test_an_automaton_with_no_word_is_warned_of(check, start, body, warning):
    done = check(*hoa(start, body))
    assert done.code == 0 and f"{warning}, so this holds vacuously" in done.out


@pytest.mark.parametrize(
    ("formula", "warning"),
    [
        ("G (x in [1.6, 1.9] -> X low)", "no simulated run meets the premise"),
        ("G !(x > 5)", "is empty within the ranges"),
        ("G low | F !low", "true of every word"),
        ("G (x > 2 -> F low)", None),
    ],
)
def test_vacuity_is_warned_of(check, formula, warning):
    done = check(formula, "--json")
    assert done.code == 0
    assert [warning in text for text in done.json["results"][0]["warnings"]] == [True] * bool(warning)


def test_a_sink_counts_as_one_node_and_containment_is_not_overstated(check):
    out = check("G !(x in [1.6, 1.9])", "--method", "sos", "--no-prune", "--degree", "2", "-k", "0").out
    assert "4 nodes on 3 cells;" in out
    out = check(
        "F x >= 4", "--method", "graph", model="state x in [0, 8]\ninit x in [0, 1]\nx' = x + 1/4"
    ).out
    assert "runs stay in it while the automaton is undecided" in out  # They all leave it later.


def test_a_diverging_run_is_explained_and_drawn(check):
    model = "state x\ninit x in [1, 2]\nx' = 2*x\nlabel small = x < 5"
    assert check("G F small", "--report", "report.html", model=model).code == 1
    page = Path("report.html").read_text(encoding="utf-8")
    assert "An unbounded box" in page and "letters: !small" in page and "<img" in page
