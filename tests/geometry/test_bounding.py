"""The regions around an initial set are that set, in tight boxes; and its points lie in it."""

import random
from itertools import product

import pytest
from flint import fmpq

from ltlcert.geometry import bounding
from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.points import holds_at, initial_points
from ltlcert.kernel.arithmetic.interval import hull, inside, point_box
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.reader import loads


def system(init, names="xy"):
    updates = "".join(f"{name}' = {name}\n" for name in names)
    return loads(f"state {', '.join(names)} in [0, 0.001]\n{updates}init {init}").system


def covered(regions, point):
    return any(
        inside(point_box(point), r.box) and all(holds_at(c, point) for c in r.constraints) for r in regions
    )


# Each set with the ends of its smallest box.
SETS = {
    "x in [0, 1] and -2 < y < 3": (0, 1, -2, 3),
    "x in [0, 1] and y == 0 or x == 5 and y in [2, 3]": (0, 5, 0, 3),
    "(x - 1000)^2 + y^2 <= 2": (998.586, 1001.414, -1.414, 1.414),
    "x^2 + 1.9*x*y + y^2 < 1": (-3.202, 3.202, -3.202, 3.202),
    "abs(x + y) <= 1 and abs(x - y) <= 1": (-1, 1, -1, 1),
    "x > 0 and y > 0 and x + 2*y < 1": (0, 1, 0, 0.5),
    "x + y >= 1 and y - 2*x >= -2 and 2*y - x <= 2": (0, 2, 0, 2),
    "x == y and x in [0, 1]": (0, 1, 0, 1),
    "y == x^2 and x in [-1, 2]": (-1, 2, 0, 4),
    "x*y == 1 and x in [1, 2]": (1, 2, 0.5, 1),
    "x^2 + y^2 == 1": (-1, 1, -1, 1),
    "0.999 <= x^2 + y^2 <= 1": (-1, 1, -1, 1),
    "x^4 + y^4 <= 1": (-1, 1, -1, 1),
    "(x^2 + y^2 - 1)^2 <= 0.25": (-1.224, 1.224, -1.224, 1.224),
    "x^2 + y^4 <= 1": (-1, 1, -1, 1),
    "x^2 + abs(y) <= 1": (-1, 1, -1, 1),
    "x^2 <= y <= x + 2": (-1, 2, 0, 4),
    "x^2 + y^2 <= 1 and x + y >= 1": (0, 1, 0, 1),
    "max(abs(x), abs(y)) == 1": (-1, 1, -1, 1),
}


@pytest.mark.parametrize("init", SETS)
def test_boxes_are_tight_and_points_are_exact(init):
    found = system(init)
    regions = initial_regions(found)
    for side, lo, hi in zip(hull(r.box for r in regions), SETS[init][::2], SETS[init][1::2]):
        slack = (hi - lo) / 20
        assert lo - slack <= float(side.lo) <= lo and hi <= float(side.hi) <= hi + slack
    points = initial_points(found, 60, seed=1)
    assert len(set(points)) == 60
    assert all(holds_at(found.initial, point) and covered(regions, point) for point in points)
    assert points == initial_points(found, 60, seed=1)


def test_kinds_of_set_mix_in_many_variables():
    found = system(
        "a^2 + a*b + b^2 <= 3 and abs(c + d) + abs(c - d) <= 2 and e == a*c and f^4 <= 16", "abcdef"
    )
    (region,) = initial_regions(found)
    assert [round(float(side.hi)) for side in region.box] == [2, 2, 1, 1, 2, 2]
    assert all(holds_at(found.initial, point) for point in initial_points(found, 30, 0))


@pytest.mark.parametrize(
    ("init", "state"),
    [
        ("x in [0, 1]", "y"),
        ("x in [0, 1] and y >= x", "y"),
        ("x in [0, 1] and x*y <= 1 and y >= 0", "y"),
        ("(x - y)^2 <= 1", "x"),
        ("x^2 + 2.1*x*y + y^2 <= 1", "x"),
        ("(x^2 - 2*y^2)^2 <= 1", "x"),
        ("x^3 + y^2 <= 1", "x"),
        ("x == 0 and y == 0 or x > 5 and y == 1", "x"),
    ],
)
def test_an_unbounded_set_is_refused_whatever_the_ranges(init, state):
    with pytest.raises(InputError, match=rf"(?s)no bounds on '{state}'.*init {state} in \[lo, hi\]"):
        system(init)


@pytest.mark.parametrize(
    "init",
    [
        "false",
        "x^2 < 0",
        "x in [0, 1] and x > 1",
        "x^2 + x*y + y^2 <= -1",
        "x^2 + y^2 <= 1 and (x - 1.42)^2 + (y - 1.42)^2 <= 1",
        "x + y >= 3 and x >= 2*y and 3*x - y <= 1",
        "x^2 + y^2 <= 1 and x + y < 0 and x + y > 0",
        "x^2 + y^2 <= 1 and x*y >= 0.6",
    ],
)
def test_an_empty_set_is_refused(init):
    with pytest.raises(InputError, match="initial set is empty"):
        system(init)


def random_inequality(rng):
    degree = rng.choice([1, 1, 1, 2, 2, 3, 4])
    monomials = [
        f"x^{i}*y^{j}" for i in range(degree + 1) for j in range(degree + 1 - i) if rng.random() < 0.5
    ]
    terms = [f"{rng.randint(-2, 2)}*{monomial}" for monomial in monomials]
    terms += [f"{rng.randint(1, 3)}*{v}^{degree}" for v in "xy" if degree > 1 and rng.random() < 0.8]
    return (
        f"{' + '.join(terms) or 'x'} {rng.choice(['<', '<=', '<=', '<=', '>=', '=='])} {rng.randint(-1, 6)}"
    )


def test_random_regions_hold_exactly_the_initial_points():
    rng, bounded = random.Random(1), 0
    grid = list(product([fmpq(n, 2) for n in (*range(-7, 8), -200, -15, 15, 200)], repeat=2))
    plain = loads("state x, y\ninit x == y == 0\nx' = x\ny' = y")
    for _ in range(100):
        init = " and ".join(random_inequality(rng) for _ in range(rng.randint(1, 4)))
        condition = plain.condition_of(init)
        try:
            regions = initial_regions(system(init))
        except InputError as error:
            if "empty" not in error.cause:
                continue
            regions = ()
        bounded += bool(regions)
        assert all(covered(regions, point) == holds_at(condition, point) for point in grid), init
        if bounded == 8:
            return
    pytest.fail("too few of the sets were shown to be bounded")


def test_wrong_weights_from_the_simplex_method_lose_no_point(monkeypatch):
    monkeypatch.setattr(bounding, "eliminating_weights", lambda _: [{0: fmpq(-1)}, {0: fmpq(1), 1: fmpq(-3)}])
    (region,) = initial_regions(system("x in [-7, 7] and y in [-7, 7] and abs(x) + abs(y) <= 7"))
    assert all(side[:2] == (-7, 7) for side in region.box)


def test_the_centre_and_corners_come_first_and_short_fractions_follow():
    points = initial_points(system("x in [0, 2] and y in [4, 6]"), 9, 0)
    assert points[0] == (1, 5)
    assert set(points[1:5]) == set(product((0, 2), (4, 6)))
    assert set(points[5:]) == {(0, 5), (2, 5), (1, 4), (1, 6)}
    assert {(fmpq(1, 3),), (fmpq(5, 16),)} <= set(initial_points(system("x in [0.3, 0.4]", "x"), 200, 0))


def test_sets_with_few_rational_points():
    assert initial_points(system("x == 1 and (y == 2 or y == 3)"), 50, 0) == [(1, 2), (1, 3)]
    assert set(initial_points(system("x + y == 1 and x - y == 0"), 50, 0)) == {(fmpq(1, 2), fmpq(1, 2))}
    assert initial_points(system("x^2 == 2 and y == 0"), 50, 0) == []


@pytest.mark.parametrize("total", ["<= 40", "< 1", "== 1"])
def test_points_in_many_dimensions(total):
    names = [f"x{i}" for i in range(30)]
    found = system(
        " and ".join([*(f"0 < {name} <= 1" for name in names), f"{'+'.join(names)} {total}"]), names
    )
    points = initial_points(found, 100, 0)
    assert len(set(points)) == 100 and all(holds_at(found.initial, point) for point in points)
