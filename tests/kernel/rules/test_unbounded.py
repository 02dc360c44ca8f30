import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.faces import Face, opened
from ltlcert.kernel.arithmetic.functions import NAMES, Function
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval, closure
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.enclosure import Enclosure, Step

FACES = [Face(axis, upper) for axis in range(2) for upper in (False, True)]


def unbounded(dice):
    return Region(opened(closure(dice.box()), [face for face in FACES if dice.random() < 0.35]))


def point(dice, box):
    def value(lo, hi, *_):
        near, far = fmpq(dice.randrange(5), 4), dice.choice([1, 1000])
        if lo == -INFINITY:
            return dice.number() * far if hi == INFINITY else hi - near * far
        return lo + near * (far if hi == INFINITY else hi - lo)

    return tuple(value(*side) for side in box)


def test_bounds_and_decisions(dice):
    bounded = decided = 0
    for _ in range(200):
        where, p, inequality = unbounded(dice), dice.polynomial(2, 3), dice.inequality()
        (low, high, _, _), truth = bound(p, where.box), where.decide(inequality)
        bounded, decided = bounded + (low > -INFINITY), decided + (truth is not None)
        for x in (point(dice, where.box) for _ in range(10)):
            assert low <= p(x) <= high
            assert truth in (None, dice.holds(inequality, x))
    assert min(bounded, decided) > 30


def test_images(dice):
    for _ in range(80):
        where, system = unbounded(dice), dice.system()
        image = Step(system, Enclosure(where, 0, dice.choice([1, 20])), system.input_box).image()
        for x in (point(dice, where.box) for _ in range(10)):
            assert dice.contains(image.region, dice.step(system, x))


@pytest.mark.parametrize(
    "g",
    [Function(name) for name in sorted(NAMES - {"power"})]
    + [Function("power", fmpq(*e)) for e in ((2, 1), (3, 1), (-1, 1), (-2, 1), (1, 2), (-1, 2), (0, 1))],
)
def test_a_function_on_a_half_line(g):
    for end in map(fmpq, (-3, -1, 0, 1, 3)):
        for sign in (1, -1):
            values = g.image(Interval(end, INFINITY) if sign > 0 else Interval(-INFINITY, end))
            for far in (0, 1, 2, 5, 30) if values else ():
                at = g.image(Interval(end + sign * far, end + sign * far))
                assert at is not None and at.meet(values)
    assert (g.image(Interval(fmpq(2), INFINITY)) is None) == (g.name in ("tan", "asin", "acos"))
