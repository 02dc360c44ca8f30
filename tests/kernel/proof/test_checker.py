"""Accepted proofs beside near misses. A miss has a false claim, unless its comment says otherwise."""

from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.proof.checker import Rejected
from ltlcert.kernel.proof.data import Lead, Verdict
from ltlcert.kernel.rules.lead import Leg
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Component

CLIMB, INPUT = "min(x + 1, 4)", "input w in [0, 1]"
YES, NO, ANY = (Cube(1, 0),), (Cube(0, 1),), (Cube(0, 0),)


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


@pytest.fixture
def safety(draft):
    def make(init="x in [0, 1]", update="x/2", more=""):
        return draft(init, update, "G (x < 3)", more).stage((0, 4), ["x >= 3"])

    return make


@pytest.fixture
def liveness(draft):
    def make(update="x/2"):
        return draft("x in [3, 4]", update, "F (x < 1)").stage((0, 4), ["x >= 1"])

    return make


class TestUnreachable:
    @pytest.mark.parametrize("name", ["U", "T", "B"])
    def test_accepted(self, safety, name):
        assert safety().certificate("unreachable", **{name: "x - 2"}).check().margins == (0,)

    @pytest.mark.parametrize(
        ("init", "update", "texts", "condition"),
        [
            ("x in [0, 3]", "x/2", {"U": "x - 3"}, "`unreachable from 0, level 0`"),
            ("x in [0, 3]", "x/2", {"T": "x - 3"}, "`unreachable from 0, level 0`"),
            ("x in [0, 3]", "x/2", {"U": "-1"}, "`base 0 → 1`"),
            ("x in [0, 3]", "x/2", {"T": "-1"}, "`base 0 → 1`"),
            ("x in [0, 3]", "x/2", {"B": "x - 2"}, "`start in 0`"),
            ("x in [0, 3]", "x/2", {"B": "x - 3"}, "`barrier 0 → 1, level 0`"),
            ("x in [0, 1]", CLIMB, {"U": "x - 2"}, "`step 0 → 0"),
            ("x in [0, 1]", CLIMB, {"T": "x - 2"}, "`step 0 → 0"),
            ("x in [0, 1]", CLIMB, {"B": "x - 2"}, "`step 0 → 0"),
            ("x in [0, 1]", "if x == 0.25 then 4 else x/2", {"U": "x - 2"}, "`step 0 → 0"),
            ("x in [0, 1]", "min(x/2 + 2*w, 4)", {"U": "x - 2"}, "`step 0 → 0"),
        ],
    )
    def test_each_obligation(self, safety, init, update, texts, condition):
        rejected(safety(init, update, INPUT).certificate("unreachable", **texts), condition)

    def test_gamma_is_positive(self, safety):
        rejected(safety(update="4").certificate("unreachable", gamma=-1, U="x - 2"), "γ is not positive")
        rejected(safety("x == 0", "4").certificate("unreachable", gamma=0, B="x"), "γ is not positive")

    def test_k_is_not_negative(self, safety):
        rejected(safety(update="4").certificate("unreachable", k=-1, B="-1"), "k is not from 0")

    def test_levels_that_count_back(self, safety):
        def levels(made, first, second):
            return made.certificate("unreachable", k=1, U0=first, U1=second)

        levels(safety(), "x - 2", "x/2 - 2").check()
        rejected(levels(safety("x in [0, 3]"), "x - 2", "x/2 - 2"), "unreachable from 0, level 0")
        rejected(levels(safety(update=CLIMB), "x - 2", "10"), "unreachable from 0, level 1")
        rejected(levels(safety(update=CLIMB), "x - 2", "-1"), "level 1 from 0")
        rejected(levels(safety(update=CLIMB), "x - 3", "x - 2"), "level 1 from 1")

    def test_levels_that_count_forward(self, draft):
        def halving(lo, hi, later="x - 1.55", gamma=30):
            made = draft("x in [2, 2.3]", "x/2", f"G !(x in [{lo}, {hi}])")
            made.stage((0, 3), [f"x >= {lo}", f"x <= {hi}"])
            return made.certificate("unreachable", gamma, k=1, B0="1.95 - x", B1=later)

        halving(1.6, 1.9).check()
        rejected(halving(1.6, 2), "barrier 0 → 1, level 0")
        rejected(halving(1.1, 1.9), "barrier 0 → 1, level 1")
        rejected(halving(1.1, 1.9, "1"), "level 0 to 1")

    def test_the_last_forward_level_is_inductive(self, safety):
        made = safety("x == 0", CLIMB).certificate("unreachable", k=1, B0="x", B1="x - 1")
        rejected(made, "level 1 to 1")

    def test_a_start_in_the_target_may_enter_it_again(self, liveness):
        rejected(liveness("x").certificate("unreachable", U="-1"), "`base 0 → 0`")

    def test_a_start_in_the_target_is_no_entry(self, draft):
        made = draft("x == 0", "x", "false").stage((0, 1)).certificate("unreachable", U="-1")
        rejected(made, "state 0 survives")


class TestRanking:
    def test_separable(self, liveness):
        liveness().certificate("ranking", R="x", U="x/2").check()
        rejected(liveness("x").certificate("ranking", R="x", U="x"), "`ranking`")
        rejected(liveness("x").certificate("ranking", R="x", U="x - 1"), "`base 0 → 0`")

    def test_coupled(self, liveness):
        liveness().certificate("ranking", R="x", T="x/2 - y").check()
        rejected(liveness("x").certificate("ranking", R="x", T="x - y"), "`ranking`")
        rejected(liveness("x").certificate("ranking", R="0", T="-1"), "`base 0 → 0`")

    def test_the_last_level_ranks_and_steps_pass_through_the_target(self, liveness):
        liveness().certificate("ranking", k=1, R="x", U0="x", U1="x/2").check()
        rejected(liveness("x").certificate("ranking", k=1, R="x", U0="x", U1="x - 1"), "level 1 from 0")

    def test_the_bounds_on_r(self, liveness):
        liveness().certificate("ranking", 2, k=1, R="x", U="x/2", lo="1").check()
        liveness().certificate("ranking", 0.9, k=1, R="x", U="x/2", hi="2").check()
        texts = {"k": 1, "R": "x", "U0": "x", "U1": "x - 1", "lo": "100", "hi": "-100"}
        rejected(liveness("x").certificate("ranking", 2, **texts), "lo bounds R on Y")
        rejected(liveness("x").certificate("ranking", 0.5, **texts), "hi bounds R on Y")

    def test_a_fall_that_dwindles_at_an_open_end(self, draft):
        def approach(prune):
            return draft("x == 1", "x/2", "F (x <= 0)").stage((0, 1), ["x > 0"], prune)

        rejected(approach(False).certificate("ranking", R="x", U="x/2"), "`ranking`")
        rejected(approach(True), "survives pruning")

    def test_only_a_barrier_counts_forward(self, liveness):
        rejected(liveness("x").certificate("ranking", B="1"), "only a barrier can count forward")

    def test_a_sink_must_be_unreachable(self, safety):
        rejected(safety(update="4").certificate("ranking", R="1", U="0"), "only the rule `unreachable`")

    def test_what_lies_behind_a_ranked_state_stays(self, draft):
        edges = (Edge(0, YES, 2), Edge(2, YES, 2), Edge(2, YES, 1), Edge(1, ANY, 1))
        made = draft("x in [3, 4]", "x/2", Automaton(("x >= 1",), 3, (0,), frozenset({1, 2}), edges))
        rejected(made.stage((0, 4), ["x >= 1"]).certificate("ranking", R="x", U="x/2"), "state 1 survives")

    def test_the_rest_of_a_ranked_cycle_stays(self, draft):
        edges = (Edge(0, ANY, 1), Edge(1, YES, 0), Edge(1, NO, 1))
        made = draft("x in [3, 4]", "0", Automaton(("x >= 1",), 2, (0,), frozenset({0, 1}), edges))
        made.stage((0, 4), ["x >= 1"])
        made.certificate("ranking", 1, k=1, target=0, R="0", U0="x - 1", U1="-1")
        rejected(made, "state 1 survives")


class TestClosure:
    @pytest.mark.parametrize("texts", [{"T": "0"}, {"U": "0", "R": "0"}])
    def test_the_fall_is_strict(self, liveness, texts):
        rejected(liveness("x").certificate("closure", **texts), "`closure from 0`")

    @pytest.mark.parametrize("rho", [(-3, 1), (0, -3)])
    def test_no_rho_is_negative(self, liveness, rho):
        rejected(liveness("x").certificate("closure", rho=rho, T="1"), "ρ is negative")

    def test_steps_pass_through_the_target(self, draft):
        made = draft("x == 4", "if x > 3 then 2 else 1", "F (x < 1)").stage((0, 4), ["x >= 1", "x > 3"])
        made.certificate("closure", rho=(1, 0.25), T="(2 - y)*(3 - x) + (y - 1)*(x - 3)*(4 - x)")
        rejected(made, "`step 0 → 0")


class TestTheBox:
    JUMP = "if x < 1 then 0 else x + 1"

    def test_it_holds_the_start(self, draft):
        rejected(draft("x == 5", "x", "G (x < 3)").stage((0, 1)), "does not hold the start")
        rejected(draft("x == 1", "0", "G (x < 1)").stage((0, 1, False, True)), "does not hold the start")

    @pytest.mark.parametrize("prune", [False, True])
    def test_runs_stay_in_it(self, draft, prune):
        rejected(draft("x == 0", "x + 1", "G (x < 3)").stage((0, 2), prune=prune), "not shown to stay")

    def test_unless_that_is_assumed(self, draft):
        made = draft("x == 0", "x + 1", "G (x < 3)").stage((0, 2), assumed=True)
        made.check()
        rejected(made.but(verdict=Verdict.HOLDS), "argues for `conditional`")

    def test_an_assumption_covers_the_whole_run(self, draft):
        # The claim is true, for want of runs. The printed assumption would not be the one that is used.
        made = draft("x == 0", "x + 1", "G (x < 3)").but(lead=Lead((Leg(1),))).stage((1, 2), assumed=True)
        rejected(made, "may not follow a lead-in")

    @pytest.mark.parametrize("sign", [1, -1])
    def test_a_face_that_is_touched(self, draft, sign):
        def touching(relation, is_open):
            made = draft("x == 0", str(2 * sign), f"G ({sign}*x {relation} 2)")
            return made.stage((-2, 2, is_open, is_open)).invariant("-1", confining=True)

        touching("<=", False).check()
        rejected(touching("<", True), "`barrier 0 → exit")

    def test_a_certificate_for_the_exit(self, draft):
        def jumping(init):
            return draft(init, self.JUMP, "G (x <= 2)").stage((0, 2), ["x >= 1"])

        jumping("x == 0").certificate("unreachable", [1, 0.25], target=EXIT, B="x - 0.5").check()
        rejected(jumping("x == 1").certificate("unreachable", target=EXIT, B="-1"), "`barrier 0 → exit")
        rejected(jumping("x == 1").certificate("unreachable", target=EXIT, U="-1"), "`base 0 → exit")
        rejected(jumping("x == 1").certificate("ranking", target=EXIT, R="1", U="0"), "only the rule")

    def test_only_a_confining_invariant_confines(self, draft):
        made = draft("x == 0", "x + 1", "G (x < 3)").stage((0, 2)).invariant("-1")
        rejected(made, "not shown to stay")


class TestInvariants:
    def test_each_obligation(self, safety):
        safety().invariant("x - 2").check()
        rejected(safety("x in [0, 3]").invariant("x - 2"), "an invariant: .*`start in 0`")
        rejected(safety(update=CLIMB).invariant("x - 2"), "an invariant: .*`step 0 → 0")

    def test_every_one_is_checked(self, safety):
        rejected(safety(update=CLIMB).invariant("x - 4").invariant("x - 2"), "an invariant: .*`step 0 → 0")

    def test_the_zero_set_stays(self, safety):
        rejected(safety("x in [0, 3]").invariant("x - 3"), "state 1 survives")

    def test_both_sides_of_a_patch(self, safety):
        def patched(update):
            return safety("x == 0", update).invariant("x - 0.5", patch=("x >= 1", 0.1))

        patched("if x < 1 then 0 else 4").check()
        rejected(patched("4"), "`step 0 → 0")
        made = safety("x == 0", "4").invariant("x - 0.5", 0.1, patch=("x < 1", 1))
        rejected(made, "`step 0 → 0")

    @pytest.mark.parametrize(("gamma", "patch"), [(0, 1), (1, 0), (-1, -1)])
    def test_gamma_is_positive(self, safety, gamma, patch):
        made = safety("x == 0", "4").invariant("x", patch=("x >= 1", 1))
        stage, invariant = made.proof.tail, made.proof.tail.invariants[0]
        invariant = replace(invariant, gamma=fmpq(gamma), patch=invariant.patch._replace(gamma=fmpq(patch)))
        rejected(made.but(tail=replace(stage, invariants=(invariant,))), "invariant's γ is not positive")

    def test_one_may_use_only_those_before_it(self, safety):
        # The claim is true, but the second barrier is inductive only where the first is at most zero.
        made = safety(update="if x <= 2 then x/2 else x").invariant("x - 2").invariant("x - 1.5", 1.5)
        made.check()
        stage = made.proof.tail
        rejected(made.but(tail=replace(stage, invariants=stage.invariants[::-1])), "an invariant")


class TestTheGraph:
    def test_drift(self, draft):
        def falling(update):
            return draft("x in [3, 4]", update, "F (x < 1)", INPUT).stage((0, 4), ["x >= 1"], prune=True)

        falling("x - 0.25 - w/4").check()
        rejected(falling("x - w/4"), "survives pruning")
        rejected(falling("if x > 2 then x - 1 else x + 1"), "survives pruning")

    def test_cells_that_drift_in_opposite_ways(self, draft):
        made = draft("x == 3", "if x > 2 then x - 1 else x + 1", "F (x < 1)")
        rejected(made.stage((0, 4), ["x >= 1", "x > 2"], prune=True), "survives pruning")

    @pytest.mark.parametrize(
        ("update", "other"), [("x", "if y <= 0.5 then 1 else 0"), ("if y > 0.5 then x - 0.25 else x", "w")]
    )
    def test_drift_in_one_state_of_two(self, draft, update, other):
        made = draft("x == 3", update, "F (x < 1)", f"{INPUT}\nstate y\ninit y == 0\ny' = {other}")
        stage = made.stage((0, 4), ["x >= 1", "y > 0.5"], prune=True).proof.tail
        rejected(made.but(tail=replace(stage, box=stage.box + draft.box(0, 1))), "survives pruning")

    def test_an_image_that_touches_a_cell(self, draft):
        draft("x == 0", "3", "G (x <= 3)").stage((0, 4), ["x > 3"], prune=True).check()
        rejected(draft("x == 0", "3", "G (x < 3)").stage((0, 4), ["x >= 3"], prune=True), "survives")

    def test_an_undecided_letter_allows_every_edge(self, draft):
        rejected(draft("x == 0", "3", "G (x < 3)").stage((0, 4), prune=True), "survives")


class TestForm:
    """These claims are true, and their proofs are incomplete."""

    def test_the_verdict_is_the_one_argued(self, safety, draft):
        for verdict in (Verdict.VIOLATED, Verdict.CONDITIONAL, Verdict.UNKNOWN):
            rejected(safety().invariant("x - 2").but(verdict=verdict), "argues for `holds`")
        rejected(draft("x == 0", "x", "false").run(0).but(verdict=Verdict.HOLDS), "argues for `violated`")

    def test_every_update_reads_only_what_there_is(self, draft):
        made = draft("x == 0", "x", "true", "state y\ninit y == 0\ny' = y")
        system = replace(made.model.system, updates=(Polynomial.variable(0), Polynomial.variable(-1)))
        rejected(made.but(claim=replace(made.proof.claim, system=system)), "an update reads a variable")

    def test_propositions_are_defined(self, safety):
        made = safety().invariant("x - 2")
        claim, automaton = made.proof.claim, made.proof.automaton
        rejected(made.but(automaton=replace(automaton, propositions=("b",))), "automaton's proposition 'b'")
        rejected(made.but(automaton=None), "automaton is missing")
        rejected(made.but(claim=replace(claim, labels={})), "the proposition 'x < 3' is not defined")

    @pytest.mark.parametrize(
        ("changes", "condition"),
        [
            ({"gammas": ()}, "not one γ for each edge"),
            ({"degree": 0}, "above the stated degree"),
            ({"components": {Component("U"): Polynomial.variable(1)}}, "a variable too many"),
            ({"components": {Component("U"): Polynomial.variable(-1)}}, "a variable too many"),
        ],
    )
    def test_a_certificate_is_whole(self, safety, changes, condition):
        made = safety().certificate("unreachable", U="x - 2")
        stage = made.proof.tail
        certificates = (replace(stage.certificates[0], **changes),)
        rejected(made.but(tail=replace(stage, certificates=certificates)), condition)
