"""A claim has the system that its formula needs, and is told from claims about other models."""

from dataclasses import replace

import pytest

from ltlcert.language.claims import claim_of, mismatch, misnamed, speaks_for_itself
from ltlcert.language.dyn.reader import loads
from ltlcert.language.dyn.writer import condition_text, model_text, variable_names
from ltlcert.language.model import model_of

TEXT = """state x[2]
mode m in {idle, heat}
mode k in {1, 2, 3}
input job in {send, drop}
init x in [0, 1]
der(x) = sin(x) + (if job == send then k else 0)
discretize euler 0.1
m' = if x[0] > 1 then idle else heat
k' = k
label idle = m == idle
label far = log(x[0]) > 1
label sent = job == send
"""
MODEL = loads(TEXT)


def functions(formula):
    return [node.function.name for node in claim_of(MODEL, formula).system.nodes]


def test_only_the_labels_that_are_used_bring_their_nodes_and_inputs():
    assert functions("G idle") == ["sin", "sin"]
    assert functions("G far") == ["log", "sin", "sin"]
    assert functions("G (sin(x[1]) < 1)") == ["sin", "sin"]
    assert claim_of(MODEL, "G idle").system == MODEL.system
    assert claim_of(MODEL, "G sent").system.states == (*MODEL.states, "job")
    assert [(node.text, node.line) for node in claim_of(MODEL, "G far").system.nodes[:1]] == [
        ("log(x[0])", 11)
    ]


@pytest.mark.parametrize(
    "comparison", ["m == heat", "k <= 2", "k = 1", "x[0]' > x[0]", "m' != m", "cos(x[1]) < pi/4", "x[1] <= 3"]
)
def test_an_honest_claim_is_about_its_model(comparison):
    claim = claim_of(MODEL, f"far U (sent & {comparison})")
    assert mismatch(claim, loads(TEXT)) is None and misnamed(claim) is None
    assert mismatch(replace(claim, labels=dict(reversed(claim.labels.items()))), MODEL) is None


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sin(x)", "tanh(x)"),
        ("sin(x)", "sin(2*x)"),
        ("log(x[0])", "exp(x[0])"),
        ("euler", "rk4"),
        ("{idle, heat}", "{idle, heat, broken}"),
        ("drop", "lose"),
        ("sent = job == send", "sent = job == drop"),
        ("k' = k", "k' = k + 0*sqrt(x[0])"),
    ],
)
def test_a_claim_about_another_model_is_told_apart(old, new):
    assert mismatch(claim_of(loads(TEXT.replace(old, new)), "far U sent"), MODEL)


def test_a_name_speaks_for_itself_only_if_the_core_shows_it():
    claim = claim_of(MODEL, "G (x[0] <= 3 & x[1] <= 3 & k <= 2 & sin(x[0]) <= 0)")
    assert [name for name in claim.labels if speaks_for_itself(claim, name)] == ["x[0] <= 3", "x[1] <= 3"]
    swapped = replace(claim, labels={**claim.labels, "x[0] <= 3": claim.labels["x[1] <= 3"]})
    assert misnamed(swapped) == "x[0] <= 3"
    on_a_node = replace(claim, labels={**claim.labels, "x[0] <= 3": claim.labels["sin(x[0]) <= 0"]})
    assert not speaks_for_itself(on_a_node, "x[0] <= 3")


def test_a_saturation_that_many_updates_read_is_one_node_but_its_pieces_are_the_same_model():
    updates = "".join(f"{x}' = {x} + max(-2, min(1, a - b))\n" for x in "abcd")
    model = loads(f"state a, b, c, d\ninit a == b == c == d == 0\n{updates}")
    assert (
        model.system == loads(model.to_dyn().replace("max(-2, min(1, a - b))", "clip(a - b, -2, 1)")).system
    )
    in_pieces = claim_of(model_of(model.meaning.source, in_full=True), "G (a < 1)")
    assert not in_pieces.system.nodes and mismatch(in_pieces, model) is None
    assert mismatch(in_pieces, loads(model.to_dyn().replace("-2", "-3")))


def test_conditions_are_written_in_the_users_terms():
    claim = claim_of(MODEL, "far | idle | k > 1 | sent")
    written = [condition_text(label, variable_names(claim.system)) for label in claim.labels.values()]
    assert sorted(written) == ["job == send", "k != 1", "log(x[0]) > 1", "m == idle"]


def test_deep_nodes_are_written_once_each():
    lets = "".join(f"let a{i + 1} = sin(a{i}) + cos(a{i})\n" for i in range(60))
    system = loads(f"state x\ninit x == 0\nlet a0 = x\n{lets}x' = a60").system
    text = model_text(system, {})
    assert len(text) < 10_000 and len(loads(text).system.nodes) == len(system.nodes)
