from itertools import product

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval, point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.tube import Enclosure, halved
from ltlcert.language.dyn.reader import loads


def support(enclosure, direction):
    """The largest value of direction·x on the set."""
    core = sum(max(d * side.lo, d * side.hi) for d, side in zip(direction, enclosure.core.box))
    reach = sum(abs(direction[0] * a + direction[1] * b) for a, b in enclosure.driven + enclosure.others)
    return core + fmpq(reach, 1 << enclosure.bits)


def normals(enclosure):
    """In the plane, these directions are normal to all the faces of a zonotope."""
    sides = [(1, 0), (0, 1), *enclosure.driven, *enclosure.others]
    return [(sign * b, -sign * a) for (a, b), sign in product(sides, (1, -1))]


@pytest.mark.parametrize("zonotope", [False, True])
@pytest.mark.parametrize("bits", [3, 40])
def test_enclosures_hold_exact_runs(dice, zonotope, bits):
    for _ in range(20):
        degree, steps = dice.choice([(1, 9), (2, 3)])
        system, box = dice.system(degree, switching=0.15), dice.box()
        box = point_box(x + fmpq(1, 7) for x in dice.point(box)) if dice.random() < 0.3 else box
        enclosure, points = Enclosure(Region(box), bits, zonotope), [dice.point(box) for _ in range(6)]
        for _ in range(steps):
            enclosure, points = (
                enclosure.step(system, system.input_box),
                [dice.step(system, x) for x in points],
            )
            assert all(dice.contains(enclosure.region, x) for x in points)
            for a, b in normals(enclosure):
                assert max(a * x + b * y for x, y in points) <= support(enclosure, (a, b))


def test_the_needed_core_makes_one_zonotope_hold_another(dice):
    def zonotope():
        driven, others = (
            tuple((dice.randint(-4, 4), dice.randint(-4, 4)) for _ in range(dice.randrange(most)))
            for most in (4, 2)
        )
        return Enclosure(Region(dice.box()), 1, True, driven, others)

    for _ in range(150):
        inner, outer = zonotope(), zonotope()
        outer = Enclosure(Region(inner.core_needed_in(outer)), 1, True, outer.driven, outer.others)
        assert all(support(inner, normal) <= support(outer, normal) for normal in normals(outer))


def test_widening_never_shrinks():
    closed, open_end = (Interval(fmpq(0), fmpq(1)),), (Interval(fmpq(0), fmpq(1), hi_open=True),)
    assert Enclosure(Region(closed), 8, False).widened(open_end) is None
    assert Enclosure(Region(open_end), 8, False).widened(closed).core.box == closed


def test_halves_cover_the_region(dice):
    for _ in range(20):
        region = Region(dice.box(), (dice.inequality(),))
        parts = halved(region, 3)
        for x in (dice.point(region.box) for _ in range(20)):
            assert dice.contains(region, x) == any(dice.contains(part, x) for part in parts)


@pytest.mark.parametrize(
    "law", ["max(-1, min(1, -x - 2*y + w))", "(if x + y > 0 then -0.3 else 0.2)", "-abs(x - y)"]
)
def test_zonotopes_hold_exact_runs_across_slanted_switches(dice, law):
    text = f"state x, y\ninput w in [-0.1, 0.1]\ninit x == y == 0\nx' = x + y/4\ny' = 0.9*y + {law}/4"
    model = loads(text)
    system, label = model.system, model.condition_of("2*x + 3*y > 1")
    for _ in range(10):
        box = dice.box()
        enclosure, points = Enclosure(Region(box), 30, True), [dice.point(box) for _ in range(12)]
        for _ in range(8):
            enclosure, points = (
                enclosure.step(system, system.input_box),
                [dice.step(system, x) for x in points],
            )
            assert enclosure.others, "the zonotope became a box"
            assert all(dice.contains(enclosure.outline([label]), x) for x in points)
            for a, b in normals(enclosure):
                assert max(a * x + b * y for x, y in points) <= support(enclosure, (a, b))
