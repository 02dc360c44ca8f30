"""Proofs by enclosures beside near misses. A miss has a false claim, unless its comment says otherwise."""

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.lead import Lead, Leg, Loop, Run
from ltlcert.translation.builtin import bad_words

INPUT, UP, UNIT = "input w in [0, 1]", (Face(0, True),), (Interval(fmpq(0), fmpq(1)),)
AT_TWO = Inequality(Polynomial.variable(0), fmpq(2), above=False, strict=False)


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


def entering(loop, steps=0, cut=None):
    """A lead in which each of up to four parts enters the loop."""
    legs = (Leg(steps, loop=0),)
    return Lead((Leg(cut=cut), *legs * 4) if cut else legs, (loop,))


class TestLeadsAndLoops:
    def test_a_lead_in_alone(self, draft):
        draft("x in [0, 1]", "x + 1", "F (x >= 2)").but(lead=Lead((Leg(3),))).check()
        rejected(
            draft("x in [0, 1]", "x + 1", "F[0:1] (x >= 2)").but(lead=Lead((Leg(3),))),
            "allow a bad behaviour",
        )
        rejected(draft("x == 0", "x + 1", "G (x < 9)").but(lead=Lead((Leg(3),))), "allow a bad behaviour")

    def test_a_sink_entered_in_the_lead_in(self, draft):
        made = draft("x == 4", "0", "G (x < 3)").but(lead=Lead((Leg(2),))).stage((0, 1), prune=True)
        rejected(made, "state 1 survives")

    @pytest.mark.parametrize("init", ["x == 0 or x == 4", "x == 0 or x == -4", "x in [0, 4]"])
    def test_every_part_of_the_initial_set(self, draft, init):
        made = draft(init, "x", "G (x^2 < 9)").but(lead=entering(Loop(draft.box(-1, 1), 1), 0, cut=AT_TWO))
        rejected(made, "does not hold the end of the lead-in")

    def test_a_part_with_no_leg_is_left_open(self, draft):
        made, loop = draft("x in [0, 4]", "x", "G (x < 3)"), Loop(draft.box(0, 2), 1)
        rejected(made.but(lead=Lead((Leg(cut=AT_TWO), Leg(loop=0)), (loop,))), "allow a bad behaviour")

    def test_every_state_of_the_automaton_is_followed(self, draft):
        edges = (Edge(0, (Cube(0, 1),), 0), Edge(1, (Cube(1, 0),), 1))
        for initial in ((0, 1), (1, 0)):
            for start in ("x == 0", "x == 4"):
                bad = Automaton(("x < 3",), 2, initial, frozenset({0, 1}), edges)
                rejected(draft(start, "x", bad).but(lead=Lead((Leg(2),))), "allow a bad behaviour")

    @pytest.mark.parametrize("formula", ["x < 1 | x > 2", "x < 1 -> x > 2", "x < 1 | !(x > 2)"])
    def test_every_letter_of_a_set_is_read(self, draft, formula):
        draft("x in [0, 3]", "0", "x < 1 | x > 0.5").but(lead=Lead((Leg(1),))).check()
        rejected(draft("x in [-1, 3]", "0", formula).but(lead=Lead((Leg(1),))), "allow a bad behaviour")

    def test_a_delay_forgets_the_corners_of_the_box(self, draft):
        def delayed(init, formula, delay):
            return draft(init, "x/2", formula).but(lead=entering(Loop(draft.box(0, 8), 1, delay)))

        delayed("x in [0, 1]", "G (x <= 1)", 3).check()
        rejected(delayed("x in [0, 1]", "G (x <= 1)", 2), "allow a bad behaviour")  # The claim is true.
        rejected(delayed("x in [0, 2]", "G (x <= 1)", 3), "allow a bad behaviour")
        rejected(delayed("x in [0, 4]", "X G (x <= 1)", 3), "allow a bad behaviour")

    def test_a_delay_keeps_the_phase(self, draft):
        for delay in range(4):
            lead = entering(Loop(draft.box(0, 0), 2, delay))
            draft("x == 0", "1 - x", "x < 1 & G (x < 1 <-> X x >= 1)").but(lead=lead).check()
            rejected(draft("x == 0", "1 - x", "G (x < 1 <-> X x >= 1)").run(0).but(lead=lead), "not shown to")

    def test_a_delay_does_not_excuse_the_return(self, draft):
        made = draft("x == 0", "x + 1", "G (x < 9)").but(lead=entering(Loop(draft.box(0, 1), 1, 2)))
        rejected(made, "does not return into itself")

    @pytest.mark.parametrize(
        ("lead", "condition"),
        [
            (Lead(bits=0), "bits"),
            (Lead(generators=-1), "generators"),
            (Lead((Leg(-1),)), "steps"),
            (Lead((Leg(loop=-1),), (Loop(UNIT, 1),)), "not there"),
            (
                Lead((Leg(cut=Inequality(Polynomial.variable(1), fmpq(0), True, True)),)),
                "more than the states",
            ),
            (Lead((Leg(), Leg(loop=1)), (Loop(UNIT, 1),)), "not there"),
            (Lead((Leg(loop=1),), (Loop(UNIT, 1), Loop(UNIT, 0))), "period"),
            (entering(Loop(UNIT, 1, 0, -1)), "generators"),
            (entering(Loop(UNIT * 2, 1)), "one side for each state"),
            (entering(Loop(UNIT, 1, -1)), "delay"),
            (entering(Loop(UNIT, 1, 0, 8, UP)), "both generators and an infinite side"),
        ],
    )
    def test_a_lead_is_well_formed(self, draft, lead, condition):
        rejected(draft("x == 0", "w", "G (x < 3)", INPUT).but(lead=lead), condition)

    @pytest.mark.parametrize("zonotope", [False, True])
    def test_a_loop(self, draft, zonotope):
        def looping(update, hi, period=1):
            made = draft("x == 0", update, "G (x < 3)", INPUT)
            return made.but(lead=entering(Loop(draft.box(-1, hi), period, 0, 8 * zonotope)))

        looping("x/2 + w", 2.5).check()
        rejected(looping("x/2 + 1.6*w", 2.5), "does not return into itself")
        rejected(looping("x/2 + 1.6*w", 4), "allow a bad behaviour")
        rejected(looping("x/2 + 1.6*w", 2.5, 0), "period is not positive")

    @pytest.mark.parametrize("init", ["x == 0 or x == 4", "x == 0 or x == -4", "x in [-4, 0]"])
    def test_every_part_brings_its_states_to_a_loop(self, draft, init):
        made = draft(init, "0", "G (x^2 < 9)").but(lead=entering(Loop(draft.box(0, 0), 1), 1, cut=AT_TWO))
        rejected(made, "allow a bad behaviour")

    def test_an_uncertain_letter_in_the_lead_in(self, draft):
        made = draft("x in [0, 4]", "0", "G (x < 3)").but(lead=entering(Loop(draft.box(0, 0), 1), 1))
        rejected(made, "allow a bad behaviour")

    def test_the_letters_inside_a_loop(self, draft):
        made = draft("x == 0", "4 - x", "G (x < 3)").but(lead=entering(Loop(draft.box(0, 0), 2)))
        rejected(made, "allow a bad behaviour")

    def test_an_escape(self, draft):
        def escaping(init, update, lo):
            return draft(init, update, "G (x > 1)").but(lead=entering(Loop(draft.box(lo, lo), 1, endless=UP)))

        escaping("x in [2, 3]", "x^2", 2).check()
        rejected(escaping("x in [1, 3]", "x^2", 2), "does not hold the end of the lead-in")
        rejected(escaping("x in [2, 3]", "x^2 - x^3/1000000", 2), "does not return into itself")
        rejected(escaping("x in [1, 3]", "x^2", 1), "allow a bad behaviour")


class TestViolations:
    def test_a_bad_prefix(self, draft):
        def pushed(initial, inputs, bound=2):
            made = draft("0 <= x < 1", "x + w", f"G (x < {bound})", INPUT)
            return made.run(initial, inputs, [0]).but(lead=Lead((Leg(4),)))

        pushed(0, [1, 1]).check()
        rejected(pushed(0, [1, "0.999"]), "not shown to violate")
        rejected(pushed(1, [1]), "does not start in the initial set")
        rejected(pushed(0, [2]), "input of the run is outside its range")

    def test_an_input_of_the_loop(self, draft):
        made = draft("x == 0", "w", "G (x < 2)", INPUT).run(0, [], [0, 2]).but(lead=Lead((Leg(4),)))
        rejected(made, "input of the run is outside its range")

    def test_no_input_hides_in_the_initial_state(self, draft):
        made = draft("x == 0", "w", "G (x < 2)", INPUT).run(0, [], [0]).but(lead=Lead((Leg(2),)))
        rejected(made.but(run=Run((fmpq(0), fmpq(7)), (), ((fmpq(0),),))), "one value for each state")

    def test_each_step_has_its_inputs(self, draft):
        made = draft("x == 0", "w", "G (x < 2)", INPUT).run(0, [], [0]).but(lead=Lead((Leg(2),)))
        rejected(made.but(run=Run((fmpq(0),), (), ((),))), "one value for each input")

    def test_the_loop_of_inputs_starts_after_the_prefix(self, draft):
        def pulsing(formula):
            return draft("x == 0", "w", formula, INPUT).run(0, [0], [1, 0, 0]).but(lead=Lead((Leg(3),)))

        pulsing("X X (x < 1)").check()
        rejected(pulsing("X X (x > 0)"), "not shown to violate")

    @pytest.mark.parametrize("legs", [(), (Leg(1), Leg(1)), (Leg(1, cut=AT_TWO),)])
    def test_it_has_one_leg_and_no_cut(self, draft, legs):
        rejected(draft("x == 0", "x", "false").run(0).but(lead=Lead(legs)), "not just one leg")

    def test_a_delay_adds_no_letter_of_its_own(self, draft):
        def cycling(formula):
            made = draft("x == 0", "if x < 2 then x + 1 else 0", formula).run(0)
            return made.but(lead=entering(Loop(draft.box(0, 0), 3, 2)))

        cycling("X[6] (x > 0)").check()
        rejected(cycling("X[6] (x <= 0)"), "not shown to violate")

    def test_the_inputs_go_on(self, draft):
        made = draft("x == 0", "x", "false").run(0).but(lead=Lead((Leg(),)))
        made.check()
        rejected(made.but(run=Run((fmpq(0),), (), ())), "do not go on for ever")

    def test_an_uncertain_letter_shows_nothing(self, draft):
        made = draft("x == 0", "x", "G (x < 1)").run(0).but(lead=entering(Loop(draft.box(0, 2), 1)))
        rejected(made, "not shown to violate")

    def test_a_cycle_follows_the_inputs(self, draft):
        # These runs satisfy the formula. Only their first input suggests otherwise.
        def resting(prefix, loop):
            return (
                draft("x == 0", "w", "F (x >= 1)", INPUT)
                .run(0, prefix, loop)
                .but(lead=entering(Loop(draft.box(0, 0), 1)))
            )

        resting([], [0]).check()
        rejected(resting([0], [1]), "before the inputs repeat")
        rejected(resting([], [0, 1]), "not a multiple")

    def test_a_cycle_keeps_the_phase_of_the_inputs(self, draft):
        made = draft("x == 0", "w", "F G (x < 1)", INPUT).run(0, [], [0, 1])
        made.but(lead=entering(Loop(draft.box(0, 0), 2), 1)).check()

    def test_an_escape_takes_all_the_inputs(self, draft):
        made = draft("x == 2", "2*w*x", "F (x < 1)", INPUT).run(2, [], [1, 0])
        rejected(made.but(lead=entering(Loop(draft.box(2, 2), 2, endless=UP))), "does not return into itself")

    def test_a_letter_blurred_by_rounding_shows_nothing(self, draft):
        made = draft("x == 1", "x/7", "X G (x < 0.2)").run(1)
        rejected(made.but(lead=Lead((Leg(3),), bits=1)), "not shown to violate")

    def test_a_stage(self, draft):
        def staying(prefix, loop, **options):
            return draft("x == 0", "w", "F (x >= 1)", INPUT).run(0, prefix, loop).stage((0, 0.5), **options)

        staying([], [0, 0.5]).check()
        rejected(staying([], [0, 1]), "not shown to stay")
        rejected(staying([1], [0]), "before the inputs repeat")
        rejected(staying([], [1], assumed=True), "may not rest on an assumption")

    def test_a_stage_needs_the_automaton_of_the_good_words(self, draft):
        made = draft("x == 0", "x", "G (x < 1)").run(0).stage((0, 0))
        rejected(made.but(automaton=bad_words(made.proof.claim)), "misses a word that satisfies")
