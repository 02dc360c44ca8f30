"""The audit, the published tables, and the ICC that an IBC gives."""

import json
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from ltlcert import paper
from ltlcert.api.function import Function
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.claim.inclusion import covers
from ltlcert.kernel.errors import InputError
from ltlcert.language.claims import claim_of
from ltlcert.translation.builtin import bad_words

x, y = variables(0, 2)
LEVELS = [lambda x: 2 - x, lambda x: x - 1.55]


def violated(audit):
    assert (audit.verdict == "refuted") == any(finding.violated for finding in audit.findings)
    return {finding.condition for finding in audit.findings if finding.violated}


@pytest.mark.parametrize("name", ["two_rooms", "prey_predator"])
def test_the_published_tables_pass(published, name):
    audit = paper.audit(published[name][1], samples=1000)
    assert audit.verdict == "not refuted" and len(audit.findings) == 5
    assert (audit.containment is None) == (name == "two_rooms")


@pytest.mark.parametrize(
    ("name", "key", "shift", "condition"),
    [
        ("two_rooms", (0, 3, 3), -10, "base"),
        ("prey_predator", 0, -1000, "base"),
        ("prey_predator", 1, -1000, "step 0 → 1"),
        ("prey_predator", 2, 10**7, "decrease"),
    ],
)
def test_spoiled_tables_fail(published, name, key, shift, condition):
    table = published[name][1]
    spoiled = Function(table.functions[key].polynomial + shift, table.functions[key].variables)
    audit = paper.audit(replace(table, functions={**table.functions, key: spoiled}), samples=500)
    assert condition in violated(audit)


def test_our_automaton_is_equivalent_to_the_papers(published):
    model, table = published["two_rooms"]
    ours, theirs = bad_words(claim_of(model, "a U G c")), table.definition.automaton
    assert covers(theirs, ours, bad=True) and covers(ours, theirs, bad=True)


@pytest.mark.parametrize(
    ("levels", "conditions"),
    [
        (LEVELS, set()),
        ([lambda x: 2.1 - x, LEVELS[1]], {"initial"}),
        ([LEVELS[0], lambda x: x - 1.4], {"step 0 → 1"}),
        ([LEVELS[0], lambda x: abs(x - 1.25) - 0.3], {"step 1 → 1"}),
        ([LEVELS[0], lambda x: x - 1.6], {"unsafe 1"}),
    ],
)
def test_each_barrier_condition_is_tested(halving, levels, conditions):
    assert (
        violated(paper.audit(paper.certificate("barrier", halving, "u", levels), samples=200)) == conditions
    )


def test_local_search_finds_what_sampling_misses(halving):
    """It is negative only within 0.0001 of 1.7777."""
    B = Function((x - fmpq(17777, 10000)) * (x - fmpq(17777, 10000)) - fmpq(1, 10**8), ["x"])
    audit = paper.audit(paper.certificate("barrier", halving, "u", [B]), samples=10)
    (finding,) = (finding for finding in audit.findings if finding.condition == "unsafe 0")
    assert finding.violated and finding.point == pytest.approx((1.7777,), abs=1e-4)


def test_rounding_refutes_nothing(halving):
    """The base condition holds with equality, and in floating point 0.1·x − 0.2·x' need not be zero."""
    T = Function((x * x - y * y * 4) * fmpq(1, 10) + (x - y * 2) * fmpq(1, 3), ["x", "y"])
    audit = paper.audit(paper.certificate("safety", halving, "u", [T]))
    assert audit.findings[0].slack < 0 and "base" not in violated(audit)


@pytest.mark.parametrize(("degree", "k"), [(2, 0), (1, 1), (1, 3)])
def test_an_ibc_gives_an_icc(halving, degree, k):
    unsafe = "u" if k else "x >= 2.5"
    icc = paper.icc_from_ibc(paper.ibc(halving, unsafe, degree=degree, k=k))
    assert icc.k == max(0, k - 1) and not violated(paper.audit(icc, samples=2000))
    T, bad = icc.functions[0], 1.75 if k else 2.75
    assert (T(2.25, 1.125), T(2.25, bad)) == (0, -1)
    assert T.to_sympy().subs({"x": 2.25, "y": bad}) == -1


def test_a_false_ibc_gives_a_false_icc(halving):
    ibc = paper.certificate("barrier", halving, "u", [LEVELS[0], lambda x: x - 1.4])
    assert "base" in violated(paper.audit(paper.icc_from_ibc(ibc), samples=200))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.pop("exponents"), "'exponents' is missing"),
        (lambda table: table["components"].pop(), "is missing"),
        (lambda table: table["components"][0]["coefficients"].pop(), "35 coefficients"),
        (lambda table: table["automaton"]["accepting"].pop(), "misses a word"),
        (lambda table: table["variables"].append("z"), "5 variables"),
    ],
)
def test_bad_tables(published, examples, tmp_path, change, cause):
    table = json.loads((examples / "published" / "two_rooms_icc.json").read_text())
    change(table)
    (tmp_path / "table.json").write_text(json.dumps(table))
    with pytest.raises(InputError, match=cause):
        paper.read_table(tmp_path / "table.json", published["two_rooms"][0])


def test_bad_arguments(halving, published):
    for call, cause in [
        (lambda: paper.certificate("ranking", halving, "u", LEVELS), "kind"),
        (lambda: paper.certificate("barrier", halving, "u", {1: LEVELS[1]}), "function 0"),
        (lambda: paper.audit(paper.certificate("barrier", halving, "u", [lambda x: x * np.nan])), "finite"),
        (lambda: paper.audit(paper.barrier_certificate(halving, "u", degree=1)), "no certificate"),
        (lambda: paper.audit(published["prey_predator"][1], samples=0), "samples"),
        (lambda: paper.icc_from_ibc(published["prey_predator"][1]), "barrier certificate is needed"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()
