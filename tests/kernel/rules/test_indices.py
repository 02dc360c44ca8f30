"""Certificates with a component for each place, against runs followed exactly."""

from dataclasses import replace
from itertools import product

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import positive
from ltlcert.kernel.arithmetic.interval import Interval, inside, point_box
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.discharge import Certificate, Invariant, Patch, certificate_duties, invariant_duties
from ltlcert.kernel.rules.flow import Arc, Flow, Guard
from ltlcert.kernel.rules.shape import BARRIER, Index, Rule, Shape, Template
from ltlcert.language.dyn.reader import loads

SYSTEM = loads("state x\ninput w in [0, 1]\ninit x == 0\nx' = if w < 0.5 then 1 - x else x/2 - w").system
BOX = (Interval(fmpq(-4), fmpq(4)),)
SETTING, WHOLE = Setting(SYSTEM, SYSTEM.input_box, BOX), Region(BOX)
FLOW = Flow((Arc(0, 0, WHOLE),), (Arc(0, 0, WHOLE),), (Arc(0, 1, WHOLE),), BOX)
x, w = variables(0, 2)
FIRST, SECOND = map(Polynomial.constant, (7, 3))
INDEX = Index(
    Choice(positive(x, True), FIRST, SECOND), Choice(positive(w - fmpq(1, 4), False), FIRST, SECOND), 2
)
BEYOND = positive(Polynomial.variable(2), True)
SHAPES = [BARRIER, Shape(Rule.UNREACHABLE, Template.SEPARABLE), Shape(Rule.RANKING, Template.SEPARABLE)]


def places_at(duties, condition, point):
    """The places of the components in those obligations whose domains hold the point."""

    def holds(region):
        at = point_box(point[: len(region.box)])
        return inside(at, region.box) and all(map(Region(at).decide, region.constraints))

    own = (duty for duty in duties if duty.key.condition == condition and holds(duty.domain))
    return {tuple(term.component.place for term in duty.terms if term.arguments) for duty in own}


@pytest.mark.parametrize("shape", SHAPES, ids=["forward", "backward", "ranking"])
def test_every_condition_is_there_for_the_places_of_every_run(shape):
    duties = obligations(SETTING, 1, replace(shape, index=INDEX), FLOW, [fmpq(2)])
    assert len({duty.key for duty in duties}) == len({(duty.key, duty.terms) for duty in duties})
    for start, inputs in product(map(fmpq, (-1, 0, 1)), product([fmpq(0), fmpq(1, 4), fmpq(1, 2)], repeat=3)):
        state, here = start, (int(start <= 0), 0, 0)
        if shape.is_barrier:
            assert places_at(duties, "start" if shape.forward else "unreachable", [state]) == {(here,)}
        for u in inputs:
            following = 1 - state if 2 * u < 1 else state / 2 - u
            there = (int(following <= 0), int(4 * u < 1), here[1])
            assert (here, there) in places_at(duties, "step", [state, u])
            entry = (here,) if shape.is_barrier else (here, there)
            assert entry in places_at(duties, "barrier" if shape.forward else "base", [state, u])
            if not shape.is_barrier:
                assert (there, there) in places_at(duties, "ranking", [following])
                assert (there,) in places_at(duties, "lo", [following])
            state, here = following, there


@pytest.mark.parametrize(
    ("shape", "failure"),
    [
        (Shape(Rule.CLOSURE, Template.SEPARABLE, index=INDEX), "can have an index"),
        (Shape(Rule.RANKING, Template.COUPLED, index=INDEX), "can have an index"),
        (replace(BARRIER, index=INDEX._replace(memory=-1)), "the memory"),
        (replace(BARRIER, index=INDEX._replace(cells=INDEX.switches)), "a variable too many"),
        (replace(BARRIER, index=INDEX._replace(switches=Choice(BEYOND, x, w))), "a variable too many"),
    ],
)
def test_an_index_is_well_formed(shape, failure):
    with pytest.raises(Rejected, match=failure):
        certificate_duties(SETTING, Certificate(1, shape, 2, FLOW, (fmpq(2),), {}, ()))


@pytest.mark.parametrize(
    "changes",
    [
        {"arrivals": BOX * 2},
        {"starts": (Arc(0, 0, Region(BOX * 2)),)},
        {"steps": (Arc(0, 0, Region(BOX, (positive(w, True),))),)},
        {"entries": (Arc(0, 1, Region(())),)},
    ],
)
def test_a_flow_is_over_the_states(changes):
    with pytest.raises(Rejected, match="of states"):
        certificate_duties(SETTING, Certificate(1, BARRIER, 2, replace(FLOW, **changes), (fmpq(2),), {}, ()))


def test_a_guard_and_a_patch_read_only_what_there_is():
    flow = replace(FLOW, guards=(Guard(0, 0, BEYOND),))
    with pytest.raises(Rejected, match="a guard has a variable too many"):
        certificate_duties(SETTING, Certificate(1, BARRIER, 2, flow, (fmpq(2),), {}, ()))
    patched = Invariant(x, fmpq(1), False, (), Patch(positive(w, True), fmpq(1)))
    with pytest.raises(Rejected, match="patch has a variable too many"):
        invariant_duties(SETTING, [], WHOLE, patched)


def test_y_has_its_obligations_at_every_place():
    duties = obligations(SETTING, 1, replace(SHAPES[2], index=INDEX._replace(memory=0)), FLOW, [fmpq(2)])
    for condition in ("ranking", "lo"):
        assert {duty.key.place for duty in duties if duty.key.condition == condition} == {(0,), (1,)}
