"""Each condition of a stage, with a proof that meets it beside a near miss of a false claim."""

from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import Rejected

UP, DOWN = Face(0, True), Face(0, False)
INPUT = "input w in [0, 1]"
X, Y = Polynomial.variable(0), Polynomial.variable(1)


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


def planar(made, lo, hi):
    """Give the stage a second side."""
    return made.but(tail=replace(made.proof.tail, box=made.proof.tail.box + made.box(lo, hi)))


class TestStarts:
    @pytest.mark.parametrize("init", ["x == 0 or x == 3", "x == 3 or x == 0", "x in [0, 3]"])
    def test_every_start_counts(self, draft, init):
        draft(init, "x", "G (x <= 3)").stage((0, 4), ["x > 3"], prune=True).check()
        rejected(draft(init, "x", "G (x < 3)").stage((0, 4), ["x >= 3"], prune=True), "survives")

    @pytest.mark.parametrize("init", ["x == 0 or x == 3", "x == 3 or x == 0"])
    def test_the_box_holds_every_start(self, draft, init):
        rejected(draft(init, "x", "G (x < 3)").stage((0, 1)), "does not hold the start")

    @pytest.mark.parametrize("formula", ["G (x < 3) & G (x > -1)", "G (x > -1) & G (x < 3)"])
    def test_every_state_of_the_automaton_counts(self, draft, formula):
        rejected(draft("x == 0", "3", formula).stage((0, 4), ["x >= 3"], prune=True), "survives")


class TestMoves:
    @pytest.mark.parametrize("bad", [0, 2, 4, 9, 15, 17, 19])
    def test_every_piece_counts_however_many(self, draft, bad):
        def made(top):
            steps = " else ".join(f"if w < {i + 1}/20 then {top if i == bad else i / 20}" for i in range(20))
            return draft("x == 0", f"{steps} else 0", "G (x < 3)", INPUT).stage(
                (0, 4), ["x >= 3"], prune=True
            )

        made(2.9).check()
        rejected(made(3), "survives")

    @pytest.mark.parametrize("at", ["0", "0.5", "1"])
    @pytest.mark.parametrize("cuts", [(fmpq(1, 2),), (fmpq(1), fmpq(0), fmpq(0), fmpq(7))])
    def test_slices_cover_the_inputs(self, draft, at, cuts):
        made = draft("x == 0", f"if w == {at} then 3 else 0", "G (x < 3)", INPUT)
        rejected(made.stage((0, 4), ["x >= 3"], prune=True, input_cuts=(cuts,)), "survives")

    def test_one_move_that_leaves_the_box_is_enough(self, draft):
        made = draft("x == 0", "if w < 0.5 then 0 else 3", "G (x < 3)", INPUT)
        rejected(made.stage((0, 1), prune=True), "not shown to stay")

    def test_slices_tighten_an_image(self, draft):
        made = draft("x == 0", "sin(w) - w", "G (x < 0.3)", INPUT)
        rejected(made.stage((-1, 1), ["x >= 0.3"], prune=True), "survives")
        made.stage(
            (-1, 1), ["x >= 0.3"], prune=True, input_cuts=(tuple(fmpq(i, 4) for i in (1, 2, 3)),)
        ).check()


class TestDrift:
    def test_a_move_that_drifts_is_dropped_and_the_others_stay(self, draft):
        def made(idle):
            more = f"{INPUT}\nstate y\ninit y == 0\ny' = if w < 0.5 then y else {idle}"
            update = "if x < 1 then x else if w < 0.5 then x - 1 else x"
            counting = draft("x == 3", update, "F (x < 1 | y > 3)", more)
            return planar(counting.stage((0, 4), ["x >= 1", "y > 3"], prune=True), 0, 5)

        made("y + 1").check()
        rejected(made("y"), "survives")

    @pytest.mark.parametrize(("step", "face"), [("x + 1", UP), ("x - 1", DOWN)])
    def test_a_state_may_drift_for_ever_towards_an_infinite_side(self, draft, step, face):
        sign, other = ("", "-") if face.upper else ("-", "")
        far = [f"{sign}x >= 2"]
        draft("x == 0", step, f"F G ({sign}x >= 2)").stage((-4, 4), far, True, endless=(face,)).check()
        returning = draft("x == 0", step, f"G F ({other}x > -2)")
        rejected(returning.stage((-4, 4), far, prune=True, endless=(face,)), "survives")

    def test_only_the_faces_that_are_named_move(self, draft):
        made = draft("x == 0", "x + 1", "G (x > -1)")
        made.stage((0, 4), prune=True, endless=(UP,)).check()
        rejected(made.stage((0, 4), prune=True, endless=(DOWN,)), "survives|working box")


class TestMeasures:
    def turning(self, draft, scale, formula, cuts, **more):
        other = f"state y\ninit y == 0\ny' = {scale}*(0.6*x + 0.8*y)"
        made = draft("x == 1", f"{scale}*(0.8*x - 0.6*y)", formula, other)
        endless = tuple(Face(axis, upper) for axis in (0, 1) for upper in (False, True))
        return planar(made.stage((-2, 2), cuts, prune=True, endless=endless, **more), -2, 2)

    def test_an_image_keeps_a_measure(self, draft):
        claim = "G (x^2 + y^2 <= 1)", ["x^2 + y^2 <= 1"]
        self.turning(draft, 1, *claim, measures=(X * X + Y * Y,)).check()
        rejected(self.turning(draft, 1, *claim), "survives")
        rejected(self.turning(draft, 1.001, *claim, measures=(X * X + Y * Y,)), "survives")

    def test_a_measure_drifts_only_by_a_fixed_amount(self, draft):
        claim = "F (x^2 + y^2 > 4)", ["x^2 + y^2 >= 1", "x^2 + y^2 > 4"]
        self.turning(draft, 1.001, *claim, measures=(X * X + Y * Y,)).check()
        rejected(self.turning(draft, 1, *claim, measures=(X * X + Y * Y,)), "survives")


class TestUndefinedSteps:
    @pytest.mark.parametrize("prune", [False, True])
    @pytest.mark.parametrize("assumed", [False, True])
    def test_a_step_must_be_defined(self, draft, prune, assumed):
        def made(init, box):
            return draft(init, "1 + 0.001/x", "G (x < 3)").stage(box, prune=prune, assumed=assumed)

        made("x in [0.5, 1]", (0.5, 2)).check()
        rejected(made("x in [0, 1]", (0, 2)), "not shown to be defined")

    def test_a_cell_that_no_run_reaches_need_not_be(self, draft):
        draft("x == 1", "1 + 0.001/x", "G (x < 3)").stage((0, 2), ["x >= 0.5"], prune=True).check()

    def test_a_letter_must_be_defined(self, draft):
        draft("x in [1, 2]", "x", "log(x) < 1").stage((1, 2), prune=True).check()
        rejected(draft("x in [0, 2]", "x", "log(x) < 1").stage((0, 2), prune=True), "not shown to be defined")

    def test_a_letter_reads_its_nodes(self, draft):
        draft("x in [0, 1]", "x", "G (sin(x) < 0.85)").stage((0, 1), prune=True).check()
        rejected(draft("x in [0, 1]", "x", "G (sin(x) < 0.84)").stage((0, 1), prune=True), "survives")


class TestIgnoredStates:
    CLOCK = "state t\ninit t == 0\nt' = t + 1"

    def made(self, draft, update, more=CLOCK, formula="G (x < 1)", assumed=False):
        made = draft("x == 0", update, formula, more).stage((0, 0.5), prune=True, assumed=assumed)
        return planar(made, 0, 0).but(ignored=(1,))

    def test_one_that_nothing_reads(self, draft):
        self.made(draft, "x/2").check()
        rejected(self.made(draft, "x/2").but(ignored=()), "working box")

    @pytest.mark.parametrize(
        "update", ["t", "if t > 5 then 1 else 0", "sin(t)^2*2", "tanh(if t > 5 then 9 else 0)*2"]
    )
    def test_not_one_that_an_update_reads(self, draft, update):
        rejected(self.made(draft, update), "not one to spare")

    def test_not_one_that_a_label_reads(self, draft):
        rejected(self.made(draft, "x", formula="G (t < 1)"), "not one to spare")

    @pytest.mark.parametrize("partial", ["1/(t - 3)", "sqrt(3 - t)", "log(3 - t)", "asin(t)", "tan(t)"])
    def test_not_one_on_which_a_step_may_be_undefined(self, draft, partial):
        rejected(self.made(draft, "x", f"{self.CLOCK} + {partial}"), "not one to spare")

    @pytest.mark.parametrize("axis", [-1, 2])
    def test_only_a_state(self, draft, axis):
        rejected(self.made(draft, "x/2").but(ignored=(axis,)), "not one to spare")

    def test_every_one_is_checked(self, draft):
        rejected(self.made(draft, "x + 1").but(ignored=(1, 0)), "not one to spare")

    def test_not_under_an_assumption(self, draft):
        rejected(self.made(draft, "x/2", assumed=True), "may not ignore")


class TestShape:
    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"box": ()}, "one side for each"),
            ({"input_cuts": ((), ())}, "one list for each"),
            ({"input_cuts": (tuple(map(fmpq, range(4096))),)}, "slices"),
            ({"measures": (Y,)}, "more than the states"),
            ({"measures": (X, X + Y)}, "more than the states"),
            ({"cuts": (Inequality(Y, fmpq(0), True, True), None, None)}, "more than the states"),
            ({"endless": (Face(1, True),)}, "not one of the box"),
            ({"endless": (Face(-1, True),)}, "not one of the box"),
        ],
    )
    def test_a_misfit_is_rejected(self, draft, change, message):
        made = draft("x == 0", "w", "G (x < 3)", INPUT).stage((0, 1), prune=True)
        made.check()
        rejected(made.but(tail=replace(made.proof.tail, **change)), message)

    def test_what_is_shown_on_a_bounded_box_says_nothing_beyond_it(self, draft):
        def opened(made):
            return made.but(tail=replace(made.proof.tail, endless=(UP,)))

        def base():
            return draft("x == 0", "x/2", "G (x < 3)").stage((0, 4), ["x >= 3"])

        rejected(opened(base().invariant("x - 1")), "no endless face")
        rejected(opened(base().certificate("unreachable", B="x - 1", U="x - 1")), "no endless face")
        rejected(opened(base().stage((0, 4), assumed=True)), "no endless face")
