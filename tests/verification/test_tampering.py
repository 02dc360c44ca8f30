"""Stored proofs, each changed in one place so that it no longer shows its claim."""

import pytest

from ltlcert.kernel.errors import InputError
from ltlcert.kernel.proof.checker import Rejected
from ltlcert.verification.statement import statement

DROP = object()
C, WITNESS = "stage.certificates.0", "stage.certificates.0.witnesses.0"
BARRIER, RANKING = "unreachable_separable", "ranking_separable"

CHANGES = {
    "coefficient": (BARRIER, f"{C}.components.0.3.2.0", "1", "not show `step 0 → 0"),
    "coefficient of R": (RANKING, f"{C}.components.1.3.2.0", "-1", "not show `lo bounds R on Y`"),
    "coefficient under a subdivision": ("exit", f"{C}.components.0.3.1.0", "1/2", "not show `start in 0`"),
    "coefficient of an invariant": (
        "invariant_conserved",
        "stage.invariants.0.barrier.2.0",
        "-1/2",
        "`start",
    ),
    "Gram factor": (BARRIER, f"{WITNESS}.squares.0.factor.0.0", 2**40, "not show `base 0 → 1`"),
    "Gram shift": (BARRIER, f"{WITNESS}.squares.0.shift", 20, "not show `base 0 → 1`"),
    "Gram row": (BARRIER, f"{WITNESS}.squares.0.factor.0.0", DROP, "does not fit its basis"),
    "Gram basis": (BARRIER, f"{WITNESS}.squares.0.basis.1.0", 1, "variable that does not exist"),
    "generator": (BARRIER, f"{WITNESS}.squares.1.generators.0", 2, "generator that does not exist"),
    "sign of γ": (BARRIER, f"{C}.gammas.0", "-17/10", "a γ is not positive"),
    "size of γ": (BARRIER, f"{C}.gammas.0", "1/2", "not show `step 0 → 0"),
    "γ of a patch": ("invariant_patched", "stage.invariants.1.patch.1", "4", "not show `step 0 → 0"),
    "ρ": ("closure_coupled", f"{C}.rho.0", "-1/2", "a ρ is negative"),
    "k": ("levels_forward", f"{C}.k", 0, "obligations have 7 witnesses"),
    "rule": ("closure_separable", f"{C}.rule", "unreachable", "obligations have"),
    "target": (BARRIER, f"{C}.target", 0, "state 1 survives"),
    "dropped cell": ("graph", "stage.cuts.8", DROP, "do not cover the working box"),
    "cell too many": ("graph", "stage.cuts", [None, None], "do not cover the working box"),
    "dropped refinement": ("refined_graph", "stage.cuts", [None], "survives pruning"),
    "dropped leaf": (
        "invariant_face_by_face",
        "stage.invariants.0.witnesses.2.subdivision.10",
        DROP,
        "leaves a part",
    ),
    "leaf too many": ("exit", f"{WITNESS}.subdivision", [None, None], "not a tree"),
    "axis": ("exit", f"{WITNESS}.subdivision", [1, None, None], "not a tree"),
    "dropped subdivision": (
        "invariant_face_by_face",
        "stage.invariants.0.witnesses.2.subdivision",
        [None],
        "`barrier",
    ),
    "dropped component": (RANKING, f"{C}.components.1", DROP, "the component R is missing"),
    "dropped witness": (BARRIER, f"{C}.witnesses.2", DROP, "3 obligations have 2 witnesses"),
    "dropped certificate": (RANKING, C, DROP, "state 0 survives pruning and has no certificate"),
    "dropped exit certificate": ("exit", C, DROP, "not shown to stay in the working box"),
    "dropped invariant": ("invariant_conserved", "stage.invariants.0", DROP, "state 1 survives"),
    "dropped Y": (RANKING, f"{C}.Y", None, "Y is missing"),
    "open Y": (RANKING, f"{C}.Y.0", "(1/10,11/20)", "Y does not hold every state"),
    "Y of a sink": ("unreachable_coupled", f"{C}.Y.0", "(3/2,2]", "Y does not hold every state"),
    "smaller Y": ("ranking_subdivision", f"{C}.Y.0", "[1,3/2]", "Y does not hold every state"),
    "open start": (BARRIER, f"{C}.starts.0.2.0", "[0,1)", "no region covers a cell of the start"),
    "open edge": (BARRIER, f"{C}.steps.0.2.0", "(0,3)", "no region covers a cell of the edge"),
    "open entry": (BARRIER, f"{C}.entries.0.2.0", "(3,4]", "no region covers a cell of the entering edge"),
    "constrained edge": (BARRIER, f"{C}.steps.0.3", [[0, "<", "1"]], "no region covers a cell of the edge"),
    "box without the start": (BARRIER, "stage.box.0", "[0,1/2]", "does not hold the start"),
    "box without its image": ("graph", "stage.box.0", "[1,12]", "not shown to stay in the working box"),
    "smaller loop": ("zonotope_loop", "loop.box.0", "[-1/100,1/100]", "does not return into itself"),
    "shorter lead-in": ("box_loop", "lead.steps", 0, "does not hold the end of the lead-in"),
    "boxes for zonotopes": ("zonotope_loop", "lead.zonotope", False, "does not hold the end of the lead-in"),
    "bounded escape": ("escape", "escape.box.0.1", "1000", "does not return into itself"),
    "dropped pruning": ("graph", "stage.prune", False, "survives pruning"),
    "automaton's edge": (BARRIER, "automaton.edges.1", DROP, "misses a word that violates"),
    "automaton's guard": ("graph", "automaton.edges.0.1", [], "misses a word that violates"),
    "automaton's acceptance": (RANKING, "automaton.accepting", [], "misses a word that violates"),
    "automaton's start": (RANKING, "automaton.initial", [], "misses a word that violates"),
    "automaton of a violation": (
        "stage_violation",
        "automaton.edges.0",
        DROP,
        "misses a word that satisfies",
    ),
    "complement": ("automaton_violation", "automaton.accepting", [], "misses a word that satisfies"),
    "given automaton": ("automaton", "bad_behaviours.accepting", [0, 2], "misses a word that violates"),
    "formula": (RANKING, "formula", "G u", "misses a word that violates"),
    "formula of a violation": ("cycle", "formula", "G F p", "not shown to violate"),
    "initial set": (BARRIER, "model.initial.and.1.2", "3", "no region covers a cell of the start"),
    "empty initial set": (BARRIER, "model.initial.and.1.2", "-1", "the initial set is empty"),
    "unbounded initial set": (BARRIER, "model.initial.and.1", DROP, "the initial set must be bounded"),
    "update": (BARRIER, "model.updates.0", [["2", 0]], "not show `step 0 → 0"),
    "label": (BARRIER, "model.labels.u.2", "1", "no region covers a cell of the entering edge"),
    "input range": ("zonotope_loop", "model.input_box.0", "[-2,2]", "does not return into itself"),
    "input": ("bad_prefix", "run.prefix.0.0", "-2", "input of the run is outside its range"),
    "initial state": ("bad_prefix", "run.initial.0", "1", "does not start in the initial set"),
    "shorter prefix": ("bad_prefix", "lead.steps", 3, "not shown to violate"),
    "verdict": ("conditional", "verdict", "holds", "argues for `conditional`"),
    "assumption": ("conditional", "assumptions", [], "argues for `holds`"),
}


def changed(document, path, value):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    place = document["proofs"][0]
    for step in steps:
        place = place[step]
    if value is DROP:
        del place[last]
    else:
        assert place[last] != value
        place[last] = value
    return document


@pytest.mark.parametrize(("name", "path", "value", "condition"), CHANGES.values(), ids=CHANGES)
def test_one_change(name, path, value, condition, stored, verify):
    with pytest.raises(Rejected, match=condition):
        verify(changed(stored(name), path, value))


@pytest.mark.parametrize(
    ("key", "witness", "kind"),
    [("entries", 0, "entering edge"), ("steps", 1, "edge"), ("starts", 2, "start")],
)
def test_an_arc_dropped_with_its_witness(key, witness, kind, stored, verify):
    document = changed(changed(stored(BARRIER), f"{C}.{key}", []), f"{C}.witnesses.{witness}", DROP)
    with pytest.raises(Rejected, match=f"no region covers a cell of the {kind} from"):
        verify(changed(document, f"{C}.gammas", []) if key == "steps" else document)


def test_an_assumption_removed_with_its_verdict(stored, verify):
    with pytest.raises(Rejected, match="not shown to stay in the working box"):
        verify(changed(changed(stored("conditional"), "assumptions", []), "verdict", "holds"))


def test_one_bad_proof_among_several(stored, verify):
    document = stored("several_specs")
    document["proofs"][2]["run"]["initial"] = ["3/4"]
    with pytest.raises(Rejected, match=r"proof 3 \(strict\): the run is not shown"):
        verify(document)


class TestTheModel:
    TEXT = "state x\ninit x in [0, 1]\nx' = x/2\nlabel u = x >= 3\nspec safe = G !u\nspec other = F u\n"

    def test_spelling_and_ranges_play_no_part(self, stored, verify):
        text = "# hi\nconst h = .5\nlabel u = 6 <= 2*x\nx'=h*x\n"
        text += "init x<=1\nstate x in [0,9]\ninit 0<=x\nspec safe=[]~u"
        assert verify(changed(stored(BARRIER), "spec", "safe"), text)

    @pytest.mark.parametrize(
        ("old", "new", "difference"),
        [
            ("x", "y", "the states differ"),
            ("state x", "state x\ninput w in [0, 1]", "the inputs differ"),
            ("x in [0, 1]", "0 <= x < 1", "the initial set differs"),
            ("x/2", "x/3", "the update of x differs"),
            (">= 3", "> 3", "the label 'u' differs"),
            ("label u", "label v", "unknown name 'u'"),
            ("G !u", "F !u", "the spec 'safe' has another formula"),
            ("spec safe", "spec Safe", "no spec named 'safe'"),
        ],
    )
    def test_a_difference(self, old, new, difference, stored, verify):
        with pytest.raises(Rejected, match=f"is not about <model>: .*{difference}"):
            verify(changed(stored(BARRIER), "spec", "safe"), self.TEXT.replace(old, new))

    def test_the_range_of_an_input(self, stored, verify):
        text = "state x\ninput w in [-1, 1]\ninit x == 0\nx' = x/2 + w\nlabel p = x > 0"
        verify(stored("cycle"), text)
        with pytest.raises(Rejected, match="the inputs differ"):
            verify(stored("cycle"), text.replace("-1", "0"))


class TestTheStatement:
    @pytest.fixture
    def called(self, stored):
        """The proof of `G !u`, where u means x >= 3, with another name for u."""

        def rename(name):
            document = stored(BARRIER)
            proof = document["proofs"][0]
            proof["formula"], proof["automaton"]["propositions"] = f'G !"{name}"', [name]
            proof["model"]["labels"] = {name: proof["model"]["labels"]["u"], "p1": [0, ">", "0"]}
            return document

        return rename

    def test_in_full(self, stored, verify):
        assert statement(*verify(stored("conditional"))).splitlines() == [
            "conditional: every run that meets the assumptions satisfies G ok",
            "  assuming that runs stay in x in [0.4, 2.6]",
            "  of the system",
            "    state x",
            "    init x in [1, 2]",
            "    x' = 1e-19*x^2 + x",
            "  where",
            "    ok means x <= 20",
        ]

    def test_an_honest_comparison_keeps_its_name(self, called, verify):
        assert statement(*verify(called("2*x >= 6"))).startswith('holds: every run satisfies G !"2*x >= 6"\n')

    @pytest.mark.parametrize("name", ["x >= 1", "x > 3"])
    def test_an_inequality_defined_as_another(self, name, called, verify):
        with pytest.raises(Rejected, match="is defined as something else"):
            verify(called(name))

    @pytest.mark.parametrize("name", ["abs(x) >= 1", "\u0445 >= 1", "x >= one", "true"])
    def test_a_name_that_may_mislead_is_not_shown(self, name, called, verify):
        lines = statement(*verify(called(name))).splitlines()
        assert (lines[0], lines[-1]) == ("holds: every run satisfies G !p2", "    p2 means x >= 3")

    @pytest.mark.parametrize("name", ['x > 9" | "x > 0', "x >= 3 # \u00a0or x < 3", "a\nholds: all"])
    def test_nor_is_it_in_an_automaton(self, name, called, verify):
        document = called(name)
        proof = document["proofs"][0]
        proof["formula"], proof["bad_behaviours"] = None, proof["automaton"]
        assert "      -> 1  on p2" in statement(*verify(document)).splitlines()

    @pytest.mark.parametrize(("path", "name"), [("model.states.0", "not"), ("spec", "a): every run")])
    def test_names_are_those_of_a_model(self, path, name, stored, verify):
        with pytest.raises(InputError, match="a name that a model could declare"):
            verify(changed(stored(BARRIER), path, name))
