"""Enclosures, contraction, regions and images lose no exact point, open ends included."""

import random
from itertools import product

import pytest
from flint import fmpq

from ltlcert.geometry.points import holds_at
from ltlcert.kernel.arithmetic.bounds import bound, on_unit_box, termwise
from ltlcert.kernel.arithmetic.conditions import Inequality, all_of, any_of, negation, positive
from ltlcert.kernel.arithmetic.contraction import contract, root_above
from ltlcert.kernel.arithmetic.interval import Interval, inside, join, point_box
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System

# Ends, points and coefficients come from small sets, so that ties and touching boundaries are common.
GRID = [fmpq(n, 2) for n in range(-4, 5)]
POINTS = list(product(GRID, repeat=2))


@pytest.fixture(params=range(2))
def rng(request):
    return random.Random(request.param)


def has(side, value):
    above = side.lo < value or (side.lo == value and not side.lo_open)
    return above and (value < side.hi or (value == side.hi and not side.hi_open))


def in_box(box, point):
    return all(map(has, box, point))


def in_region(region, point):
    return region is not None and in_box(region.box, point) and holds_at(all_of(region.constraints), point)


def interval(rng):
    lo, hi = sorted(rng.choices(GRID, k=2))
    return Interval(lo, hi, lo < hi and rng.random() < 0.4, lo < hi and rng.random() < 0.4)


def polynomial(rng, count=2):
    degree = rng.choice([1, 2, 2, 3, 4])
    monomials = [
        tuple(sorted(rng.choices(range(count), k=rng.randint(0, degree)))) for _ in range(rng.randint(1, 4))
    ]
    return Polynomial({monomial: rng.choice(GRID) for monomial in monomials})


def inequality(rng, count=2):
    found = positive(polynomial(rng, count), rng.random() < 0.5)
    return found if isinstance(found, Inequality) else inequality(rng, count)


def condition(rng, depth=2, count=2):
    if depth == 0 or rng.random() < 0.3:
        return inequality(rng, count)
    return rng.choice([all_of, any_of])(condition(rng, depth - 1, count) for _ in range(2))


def region(rng):
    return Region((interval(rng), interval(rng)), tuple(inequality(rng) for _ in range(rng.randrange(3))))


def members(part):
    return [point for point in POINTS if in_region(part, point)]


def test_intervals_meet_and_join(rng):
    for _ in range(200):
        a, b = interval(rng), interval(rng)
        both, either = a.meet(b), join([a, b])
        for value in (fmpq(n, 4) for n in range(-8, 9)):
            assert (both is not None and has(both, value)) == (has(a, value) and has(b, value))
            assert has(either, value) >= (has(a, value) or has(b, value))
            assert has(a.rounded_out(0), value) >= has(a, value)
            assert not (a.within(b) and has(a, value) and not has(b, value))


def test_bounds_hold_every_value(rng):
    for _ in range(300):
        p, box = polynomial(rng), (interval(rng), interval(rng))
        values, plain, unit = bound(p, box), termwise(p, box), on_unit_box(p)
        for point in members(Region(box)):
            assert has(values, p(point)) and plain[0] <= p(point) <= plain[1], (p, box)
            assert unit[0] <= p([value / 2 for value in point]) <= unit[1]


def test_contraction_keeps_every_solution(rng):
    for _ in range(300):
        p, box = polynomial(rng), (interval(rng), interval(rng))
        smaller = contract(box, p)
        assert smaller is None or inside(smaller, box)
        assert all(smaller and in_box(smaller, x) for x in members(Region(box)) if p(x) >= 0), (p, box)


def test_roots_are_rounded_up(rng):
    for _ in range(200):
        value = fmpq(rng.randrange(10 ** rng.randint(1, 40)), 1 + rng.randrange(10 ** rng.randint(1, 40)))
        assert value <= root_above(value) ** 2 <= value * fmpq(1001, 1000)
        assert root_above(value**2) == value


def test_regions_decide_cut_and_meet_exactly(rng):
    for _ in range(200):
        a, b, test = region(rng), region(rng), inequality(rng)
        if a.constraints and rng.random() < 0.4:
            test = Inequality(a.constraints[0].form, rng.choice(GRID), rng.random() < 0.5, rng.random() < 0.5)
        points = members(a)
        assert a.decide(test) is None or all(holds_at(test, x) == a.decide(test) for x in points)
        assert members(a.cut(test)) == [x for x in points if holds_at(test, x)]
        assert members(a.meet(b)) == [x for x in points if in_region(b, x)]
        for outer in (b, Region(a.box, (test,))):
            assert not a.within(outer) or all(in_region(outer, x) for x in points)


def test_cases_cover_a_region_with_the_right_truths(rng):
    for _ in range(100):
        whole, test = region(rng), condition(rng)
        cases = list(whole.cases(test))
        for point in members(whole):
            assert [truth for part, truth in cases if in_region(part, point)] == [holds_at(test, point)]
            assert holds_at(negation(test), point) != holds_at(test, point)


def expression(rng, depth):
    if depth == 0:
        return polynomial(rng, 3)
    return Choice(condition(rng, 1, 3), expression(rng, depth - 1), expression(rng, rng.randrange(depth)))


def value_at(tree, point):
    while isinstance(tree, Choice):
        tree = tree.then if holds_at(tree.test, point) else tree.otherwise
    return tree(point)


def test_branches_and_images_hold_every_step(rng):
    for _ in range(25):
        states, inputs = region(rng), (interval(rng),)
        updates = (expression(rng, rng.randrange(3)), expression(rng, rng.randrange(3)))
        system = System(("x", "y"), ("w",), inputs, all_of([]), updates, (None, None))
        branches, image = list(system.branches(states, inputs)), system.image(states, inputs)
        for point in ((*x, w) for x in members(states) for w in GRID[::2] if has(inputs[0], w)):
            step = tuple(value_at(update, point) for update in updates)
            assert [tuple(p(point) for p in b.updates) for b in branches if in_region(b.region, point)] == [
                step
            ]
            assert any(inside(point_box(step), box) for box in image)
