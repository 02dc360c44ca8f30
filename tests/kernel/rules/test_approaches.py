"""Approaches into a loop, beside near misses. A miss has a false claim, unless its comment says otherwise."""

from dataclasses import replace

import pytest

from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.proof.codec import form
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.rules.lead import Lead, Leg, Loop
from ltlcert.kernel.rules.replay import Runs

INPUT, UP = "input w in [0, 1]", (Face(0, True),)


def rejected(made, condition):
    with pytest.raises(Rejected, match=condition):
        made.check()


def through(*loops, steps=0):
    """A lead whose one part enters the last loop."""
    return Lead((Leg(steps, loop=len(loops) - 1),), loops)


@pytest.fixture(params=[0, 4], ids=["boxes", "forms"])
def halving(request, draft):
    """The run 16, 8, 4, 2, 1, …, by two approaches of two steps each."""
    near, far = (Loop(draft.box(x, x), 2, 0, request.param, into=i) for i, x in enumerate((4, 16)))
    lead = through(Loop(draft.box(0, 1), 1), near, far)
    return lambda formula: draft("x == 16", "x/2", formula).but(lead=lead)


@pytest.mark.parametrize("step", range(5))
def test_each_letter_on_the_way_is_read_at_its_step(halving, step):
    true = "X " * step + f"(x <= {16 >> step}) & " + "X " * step + f"(x > {16 >> step} - 2)"
    false = "X " * step + f"(x < {16 >> step})"
    halving(true).check()
    rejected(halving(false), "allow a bad behaviour")
    halving(f"!({true})").run(16).check()
    rejected(halving(true).run(16), "not shown to violate")


def test_an_approach_must_arrive(draft):
    def arriving(update, steps):
        lead = through(Loop(draft.box(0, 0), 1), Loop(draft.box(2, 2), steps, into=0))
        return draft("x == 2", update, "F G (x < 1)").but(lead=lead)

    arriving("max(x - 1, 0)", 2).check()
    rejected(arriving("max(x - 1, 0)", 1), "does not lead into")  # The claim is true.
    rejected(arriving("x", 2), "does not lead into")


def test_the_part_must_be_in_the_approach_and_not_just_in_its_loop(draft):
    lead = through(Loop(draft.box(0, 1), 1), Loop(draft.box(2, 2), 1, into=0))
    rejected(draft("x == 0", "x/2", "x > 1").but(lead=lead), "does not hold the end of the lead-in")


def test_the_last_loop_must_return(draft):
    lead = through(Loop(draft.box(1, 1), 1), Loop(draft.box(0, 0), 1, into=0))
    rejected(draft("x == 0", "x + 1", "G (x < 9)").but(lead=lead), "does not return into itself")


def test_the_delay_of_the_last_loop_is_read_off_its_box(draft):
    def delayed(formula):
        lead = through(Loop(draft.box(0, 4), 1, 2), Loop(draft.box(8, 8), 1, into=0))
        return draft("x == 8", "x/2", formula).but(lead=lead)

    delayed("X X X G (x <= 1)").check()
    rejected(delayed("X X G (x <= 1)"), "allow a bad behaviour")
    delayed("X X X (x > 1)").run(8).check()
    rejected(delayed("X X (x > 1)").run(8), "not shown to violate")


def test_an_approach_keeps_the_phase_of_the_inputs(draft):
    def alternating(formula, period, prefix=()):
        lead = through(Loop(draft.box(0, 1), 2, 1), Loop(draft.box(5, 5), period, into=0))
        return draft("x == 5", "w", formula, INPUT).run(5, prefix, [0, 1]).but(lead=lead)

    alternating("X X X (x > 0.5)", 2).check()  # The run is 5, 0, 1, 0, 1, ….
    rejected(alternating("X X (x > 0.5)", 1), "not a multiple")
    rejected(alternating("F G (x > 0.5)", 2, [0]), "before the inputs repeat")  # The claim is true.


def test_the_letters_of_one_phase_do_not_serve_for_another(draft):
    made = draft("x == 0", "w", "G (x < 1)", INPUT).run(0, [], [0, 1])
    runs = Runs(made.model.system, [*made.proof.claim.labels.values()], (), made.proof.run)
    (root,), loops = runs.roots(Lead()), [Loop(draft.box(0, 1), 2, 1)]
    (_, even), (_, odd) = (runs.word(loops, 0, root, step) for step in (0, 1))
    assert even == odd[::-1] != odd
    assert runs.turns and not replace(runs).turns


def test_only_a_face_that_is_named_is_endless(draft):
    def escaping(update, near, far=()):
        loops = Loop(draft.box(2, 2), 1, endless=near), Loop(draft.box(1, 1), 1, endless=far, into=0)
        return draft("x in [1, 3]", update, "X G (x >= 2)").but(lead=through(*loops))

    escaping("x + 1", UP, UP).check()
    rejected(escaping("x + 1", (), UP), "does not lead into")  # The claim is true.
    rejected(escaping("if x < 2 then 0 else x + 1", UP, UP), "does not lead into")
    rejected(escaping("if x > 1 and x < 2 then 0 else x + 1", UP), "does not hold the end")


@pytest.mark.parametrize("start", [1, 2])
@pytest.mark.parametrize("generators", [0, 4])
def test_every_step_of_an_approach_is_defined(draft, start, generators):
    def falling(argument):
        lead = through(Loop(draft.box(0, 0), 1), Loop(draft.box(start, start), start, 0, generators, into=0))
        update = f"if sqrt({argument}) > 9 then 9 else max(x - 1, 0)"
        return draft(f"x == {start}", update, "G (x < 3)").but(lead=lead)

    falling("(x - 1)^2").check()
    rejected(falling("(x - 1)^2 - 0.5"), "within its domain")


@pytest.mark.parametrize(("into", "delay"), [(-1, 0), (1, 0), (2, 0), (0, 1)])
def test_an_approach_leads_back_and_has_no_delay(draft, into, delay):
    rest = Loop(draft.box(0, 0), 1)
    lead = Lead((Leg(loop=1),), (rest, Loop(rest.box, 1, delay, into=into), rest))
    rejected(draft("x == 0", "x", "G (x < 1)").but(lead=lead), "an approach has a delay, or does not lead")


def test_the_file_keeps_an_approach_into_the_first_loop(halving):
    lead = halving("x > 0").proof.lead
    written = form(Lead).write(lead)
    assert [loop.get("into") for loop in written["loops"]] == [None, 0, 1]
    assert form(Lead).read(Field(written, "$")) == lead
