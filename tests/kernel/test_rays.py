from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.rules.rays import Ray, UnboundedBox


def unbounded(dice):
    return UnboundedBox(
        tuple(Ray(*(None if dice.random() < 0.35 else end for end in s[:2])) for s in dice.box())
    )


def point(dice, sides):
    def value(lo, hi):
        near, far = fmpq(dice.randrange(5), 4), dice.choice([1, 1000])
        if lo is None:
            return dice.number() * far if hi is None else hi - near * far
        return lo + near * (far if hi is None else hi - lo)

    return tuple(value(*side) for side in sides)


def test_bounds_and_decisions(dice):
    bounded = decided = 0
    for _ in range(200):
        where, p, inequality = unbounded(dice), dice.polynomial(2, 3), dice.inequality()
        (low, high, _, _), truth = bound(p, where.box), where.decide(inequality)
        bounded, decided = bounded + (low > -INFINITY), decided + (truth is not None)
        for x in (point(dice, where.sides) for _ in range(10)):
            assert low <= p(x) <= high
            assert truth in (None, dice.holds(inequality, x))
    assert min(bounded, decided) > 30


def test_images(dice):
    for _ in range(80):
        where, system = unbounded(dice), dice.system()
        image = where.image(system, system.input_box, dice.choice([1, 20]))
        for x in (point(dice, where.sides) for _ in range(10)):
            for (lo, hi), value in zip(image.sides, dice.step(system, x)):
                assert (lo is None or lo <= value) and (hi is None or value <= hi)


def test_one_ray_in_another():
    rays = [Ray(fmpq(1), fmpq(2)), Ray(fmpq(1), None), Ray(fmpq(0), None), Ray(None, None)]
    for mirrored in (rays, [Ray(*(end and -end for end in ray[::-1])) for ray in rays]):
        for i, outer in enumerate(mirrored):
            assert [outer.holds(inner) for inner in mirrored] == [j <= i for j in range(4)]
