from dataclasses import replace

import pytest

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.proof.data import Invariant
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template
from ltlcert.report.canvas import sheet_of
from ltlcert.report.contents import Contents
from ltlcert.report.explain import explanation
from ltlcert.report.plots import panels_of


def flat(outcome):
    return " ".join(explanation(outcome).split())


def test_every_kind_ends_in_its_verdict_and_stays_short(any_outcome):
    lines = explanation(any_outcome).splitlines()
    assert lines[0].startswith(f"{any_outcome.verdict}: ")
    assert [line for line in lines if line[:1].isdigit()][-1].endswith(f"verdict is `{any_outcome.verdict}`")
    assert len(lines) < 250


@pytest.mark.parametrize(
    ("kind", "said", "unsaid"),
    [
        (
            "pruned",
            ["negation !(a U G c)", "a & c x1 in [0, 10], x2 in [7, 8]", "no chain of images"],
            "Base.",
        ),
        ("drift", ["x keeps rising"], "falling"),
        ("certificates", ["switched off", "R(y) - R(y') > T_0", "Unreachable."], "no certificate is needed"),
        ("levels", ["j = min(i + 1, 1)", "at some level"], "Ranking."),
        ("lead-in", ["For 4 steps", "x in [0.5, 0.575]", "no way left to accept"], "product"),
        ("loop", ["returns into itself", "!u x in [0, 1]"], "product"),
        ("lead-in and stage", ["takes over at step 2", "Pruning"], "assumed"),
        ("conditional", ["is assumed", "only if runs stay in x in [0, 3]"], "the requirement holds."),
        ("prefix", ["fails here", "surely can", "whatever letters follow"], "good words"),
        ("cycle", ["accepts those letters, with the last ones repeated"], "good words"),
        ("tail", ["accepts the good words", "is not among the good ones"], "surely can"),
        ("unknown", ["neither a proof nor a counterexample", "leaving out --no-prune"], "has confirmed"),
        ("given", ["The given Büchi automaton"], "negation"),
        ("affine", ["The system is affine", "first 8 steps", "contracts"], "zonotope"),
        ("modes", ["Euler", "ignores clock"], "clock in"),
        ("undefined", ["leaves the domain", "at step 3, sqrt(h) on line 3 is undefined"], "time limit"),
        ("many states", ["x57", "x80", "more"], "x99'"),
    ],
)
def test_it_tells_how_this_outcome_was_reached(outcome_of, kind, said, unsaid):
    text = flat(outcome_of(kind))
    assert [phrase for phrase in said if phrase not in text] == []
    assert unsaid not in text


def test_the_model_is_shown_as_it_was_written(outcome_of):
    source = "state x # the level\nder(x) = -x +\n  1 # inflow\nlabel heating = m == heat\nspec s = G heating"
    lines = [line.strip() for line in explanation(outcome_of("modes violated"), source).splitlines()]
    assert {"state x", "der(x) = -x + 1", "heating  means  m == heat"} <= set(lines)
    assert not any(line.startswith("spec") for line in lines)


def drawn(outcome, title):
    """The caption of a plot, once it has been drawn."""
    (panel,) = (panel for panel in panels_of(Contents(outcome)) if panel.title == title)
    assert sheet_of([panel]).axes
    return panel.caption


def with_stage(outcome, **changes):
    """Reports describe a proof and don't check it, so rare shapes need no solver here."""
    return replace(outcome, proof=replace(outcome.proof, tail=replace(outcome.stage, **changes)))


def test_a_coupled_closure_certificate_has_its_own_rule_and_picture(outcome_of):
    outcome = outcome_of("certificates")
    ranking = next(c for c in outcome.stage.certificates if c.shape.rule is Rule.RANKING)
    r, shape = ranking.target, Shape(Rule.CLOSURE, Template.COUPLED, k=2)
    closure = replace(
        ranking,
        shape=shape,
        flow=replace(ranking.flow, starts=ranking.flow.entries[:1]),
        components={Component("T", 2, r): Polynomial.variable(0) - Polynomial.variable(3)},
    )
    outcome = with_stage(outcome, certificates=(closure,))
    text = flat(outcome)
    assert f"T_2^{r} = x1 - y.x2" in text
    assert "0.5·T_2" in text and "at least 3 steps later" in text
    assert "y is the centre of Y" in drawn(outcome, f"The certificate for state {r}")


def test_an_invariant_is_stated_and_drawn(outcome_of):
    outcome = outcome_of("pruned")
    barrier = Polynomial.variable(0) + Polynomial.variable(1) - 23
    outcome = with_stage(outcome, invariants=(Invariant(barrier, barrier.terms[(0,)], True, ()),))
    assert "B = x1 + x2 - 23" in flat(outcome)
    assert "Runs stay where B ≤ 0, which keeps them" in drawn(outcome, "An invariant")
