import random
from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic import vectors
from ltlcert.kernel.arithmetic.affine import Form, Forms
from ltlcert.kernel.arithmetic.conditions import TRUE, Inequality
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval, point_box
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import Node, System, Undefined
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.enclosure import Enclosure, Step

X, Y, Z = variables(0, 3)
UNIT = Interval(fmpq(-1), fmpq(1))
EXACT = [Function(name) for name in ("identity", "relu", "saturate", "floor")] + [Function("power", fmpq(3))]


def system_of(*updates, nodes=()):
    return System(("x", "y")[: len(updates)], (), (), TRUE, updates, (None,) * len(updates), nodes)


def with_nodes(dice):
    """A system with two nodes that have rational values, and its exact step."""
    system = dice.system(degree=dice.choice([2, 3, 4]))
    second = Choice(dice.inequality(4), dice.polynomial(4), dice.polynomial(4))
    nodes = tuple(Node(dice.choice(EXACT), a) for a in (dice.polynomial(3), second))
    system = replace(system, nodes=nodes, updates=(system.updates[0], dice.polynomial(5)))

    def value(expression, z):
        while isinstance(expression, Choice):
            expression = expression.then if dice.holds(expression.test, z) else expression.otherwise
        return expression(z)

    def step(x):
        z = [*x, *dice.point(system.input_box)]
        for node in nodes:
            z.append(node.function.image(point_box([value(node.argument, z)])[0]).lo)
        return tuple(value(update, z) for update in system.updates)

    return system, step


def test_packed_vectors_act_as_lists():
    dice = random.Random(0)
    for _ in range(300):
        count, bits = dice.choice([1, 2, 15, 16, 17, 40]), dice.choice([1, 7, 30])
        entries = [dice.choice([0, 1, -1, dice.randint(-(2**55), 2**55)]) for _ in range(count)]
        vector = vectors.packed(entries, 64)
        assert vectors.unpacked(vector, 64, count) == entries
        assert vectors.norm(vector, 64) == sum(map(abs, entries))
        assert vectors.unpacked(vectors.shifted(vector, 64, bits), 64, count) == [g >> bits for g in entries]


def test_a_form_holds_its_polynomial_at_each_value_of_the_generators(dice):
    """Stronger than a test of ranges: the first two generators are the box's own coordinates."""
    for _ in range(150):
        forms, box = Forms(dice.choice([2, 5, 30])), dice.box()
        box = tuple(Interval(side.lo * fmpq(2, 3), side.hi * fmpq(2, 3)) for side in box)
        forms.of += map(forms.spanning, box)
        box += (box[0],)
        forms.of.append(forms.of[0])
        p = dice.polynomial(3, 6)
        form = forms.polynomial(p, box)
        row = vectors.unpacked(form.row, forms.width, forms.count)
        for x in (dice.point(box[:2]) * 2 for _ in range(8)):
            shares = [(value - own.centre) / own.size for value, own in zip(x, forms.of)]
            assert all(abs(share) * forms.unit <= 1 for share in shares)
            rest = p(x) - form.centre - row[0] * shares[0] - row[1] * shares[1]
            assert abs(rest) * forms.unit <= sum(map(abs, row[2:])) + form.error


@pytest.mark.parametrize("generators", [0, 1, 20])
def test_runs_stay_inside_and_get_their_letters(dice, generators):
    checked = 0
    for _ in range(25):
        system, step = with_nodes(dice)
        box = tuple(Interval(side.lo / 3, side.hi / 3) for side in dice.box())
        enclosure = Enclosure(Region(box), generators, dice.choice([3, 30]))
        points = [dice.point(box) for _ in range(8)]
        try:
            for _ in range(3):
                enclosure, points = Step(system, enclosure, system.input_box).image(), list(map(step, points))
                for x in points:
                    assert dice.contains(enclosure.region, x)
                    form = X + Y * dice.number()
                    label = Inequality(form, form(x), dice.random() < 0.5, dice.random() < 0.5)
                    seen = Step(system, enclosure, system.input_box).seen_by([label])
                    assert dice.contains(seen, (*x, fmpq(0)))
                    checked += 1
        except LimitError:
            continue
    assert checked > 300


def test_a_rotation_does_not_wrap():
    system = system_of(X * fmpq(3, 5) - Y * fmpq(4, 5), X * fmpq(4, 5) + Y * fmpq(3, 5))
    enclosure = Enclosure(Region((UNIT, UNIT)), 20, 40)
    for _ in range(200):
        enclosure = Step(system, enclosure, ()).image()
    assert all(1 <= side.hi < fmpq(1415, 1000) for side in enclosure.region.box)


def test_a_slanted_side_that_is_attained_stays_weak():
    system = system_of(X, X)
    enclosure = Step(system, Enclosure(Region((UNIT, UNIT)), 20), ()).image()
    for above in (True, False):
        weak = Inequality(X - Y, fmpq(0), above, False)
        seen = Step(system, enclosure, ()).seen_by([weak])
        assert seen.decide(weak) is True and seen.decide(replace(weak, strict=True)) is False


@pytest.mark.parametrize("generators", [0, 20])
@pytest.mark.parametrize("peak", range(0, 40, 3))
def test_every_piece_counts(generators, peak):
    update = Polynomial({})
    for k in range(40):
        update = Choice(Inequality(X, fmpq(k), True, False), X + 100 * (k == peak), update)
    start = Enclosure(Region((Interval(fmpq(0), fmpq(40)),)), generators)
    assert Step(system_of(update), start, ()).image().region.box[0].hi >= 100 + peak


@pytest.mark.parametrize("generators", [0, 20])
def test_a_node_outside_its_domain_stops_the_step_but_not_the_letter(generators):
    system = system_of(Y, nodes=(Node(Function("power", fmpq(1, 2)), X),))
    move = Step(system, Enclosure(Region((UNIT,)), generators), ())
    assert move.seen_by([Inequality(X, fmpq(0), True, True)]) is not None
    with pytest.raises(Undefined):
        move.image()


@pytest.mark.parametrize("generators", [0, 20])
def test_a_guard_keeps_a_node_inside_its_domain(generators):
    size = Choice(Inequality(X - Y, fmpq(0), True, False), X - Y, Y - X)
    system = system_of(Z, Y, nodes=(Node(Function("power", fmpq(1, 2)), size),))
    side = Step(system, Enclosure(Region((UNIT, UNIT)), generators), ()).image().region.box[0]
    assert side.lo == 0 and 2 <= side.hi**2 < fmpq(201, 100)


def test_a_weight_that_is_rounded_away_leaves_its_share_of_the_error():
    forms = Forms(2)
    assert forms.range(forms.combination(fmpq(0), [(fmpq(1, 5), Form(fmpq(0), error=40))])).hi >= 2


def test_a_form_that_is_too_wide_for_its_packing_is_refused():
    refused = 0
    for power in range(40, 60):
        forms, wide = Forms(8), fmpq(2) ** power
        try:
            assert forms.range(forms.combination(fmpq(0), [(wide, forms.spanning(UNIT))])).hi >= wide
        except LimitError:
            refused += 1
    assert 0 < refused < 20


def test_a_radius_is_rounded_up():
    forms, third = Forms(2), Interval(fmpq(-1, 3), fmpq(1, 3))
    assert third.within(forms.range(forms.spanning(third)))
    assert third.within(forms.range(forms.combination(fmpq(0), [], third.radius)))


def test_no_run_starts_where_the_initial_set_is_undefined():
    system = system_of(X, nodes=(Node(Function("power", fmpq(1, 2)), X),))
    system = replace(system, initial=Inequality(Y, fmpq(0), True, False))
    assert [system.starts_in(Region(point_box([fmpq(x)]))) for x in (-1, 1)] == [False, True]
