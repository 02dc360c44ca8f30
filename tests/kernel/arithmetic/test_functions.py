import random
from itertools import pairwise

import mpmath
import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.functions import NAMES, Function
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval

EXPONENTS = [fmpq(1, 2), fmpq(3, 2), fmpq(1, 3), fmpq(-1, 2), fmpq(-1), fmpq(-2), fmpq(-3), fmpq(4), fmpq(5)]
FUNCTIONS = [Function(name) for name in sorted(NAMES - {"power"})] + [Function("power", e) for e in EXPONENTS]
OWN = {
    "identity": lambda a: a,
    "require": lambda a: 0 * mpmath.sqrt(a),
    "relu": lambda a: max(a, 0),
    "saturate": lambda a: max(-1, min(a, 1)),
}


def real(q):
    return mpmath.mpf(int(q.p)) / int(q.q)


def reference(g, a):
    if g.name == "power":
        return real(a) ** (int(g.exponent) if g.exponent.q == 1 else real(g.exponent))
    return (OWN.get(g.name) or getattr(mpmath, g.name))(real(a))


def interval(lo, hi, *opens):
    return Interval(fmpq(lo), fmpq(hi), *opens)


@pytest.mark.parametrize("g", FUNCTIONS, ids=lambda g: f"{g.name}{g.exponent}")
def test_bounds_hold_every_value_and_little_more(g):
    dice, bounded = random.Random(1), 0
    with mpmath.workprec(200):
        for _ in range(100):
            lo = dice.choice([0, -1, 1, fmpq(dice.randint(-99, 99), 100), fmpq(dice.randint(-900, 900), 97)])
            width = dice.choice([fmpq(1, 10**9), fmpq(1, 3), fmpq(1), fmpq(2), fmpq(dice.randint(1, 20))])
            slope = dice.choice([0, 1, -1, fmpq(dice.randint(-99, 99), 100), fmpq(dice.randint(-50, 50), 7)])
            bounds = g.residual(fmpq(slope), interval(lo, lo + width))
            if bounds is None:
                continue
            bounded += 1
            points = [lo + width * fmpq(i, 60) for i in range(61)]
            values = [reference(g, a) - real(slope * a) for a in points]
            noise, gap = mpmath.mpf(2) ** -100, max(abs(a - b) for a, b in pairwise(values)) + 1e-18
            assert -noise <= min(values) - real(bounds.lo) <= 2 * gap
            assert -noise <= real(bounds.hi) - max(values) <= 2 * gap
    assert bounded >= 15


@pytest.mark.parametrize(
    ("g", "inside", "outside"),
    [
        (Function("log"), (fmpq(1, 10**30), 1), (0, 1)),
        (Function("power", fmpq(1, 2)), (0, 1), (fmpq(-1, 10**30), 1)),
        (Function("power", fmpq(-1, 2)), (fmpq(1, 10**30), 1), (-2, -1)),
        (Function("power", fmpq(-1)), (-2, -1), (-1, 1)),
        (Function("power", fmpq(-2)), (1, 2), (-1, 0)),
        (Function("asin"), (-1, 1), (0, 1 + fmpq(1, 10**40))),
        (Function("acos"), (-1, 1), (-1 - fmpq(1, 10**40), 0)),
        (Function("tan"), (0, fmpq(157, 100)), (0, fmpq(158, 100))),
        (Function("tan"), (2, 4), (0, 7)),
        (Function("require"), (0, 1), (fmpq(-1, 10**30), 1)),
        (Function("exp"), (-(10**50), 100), (0, 10**50)),
    ],
)
def test_a_bound_is_given_only_inside_the_domain(g, inside, outside):
    assert g.image(interval(*inside)) is not None
    assert g.image(interval(*outside)) is None


def test_bounds_are_exact_where_a_label_or_a_domain_may_hang_on_them():
    assert Function("sin").image(interval(-9, 9)) == interval(-1, 1)
    assert Function("power", fmpq(1, 2)).image(interval(0, fmpq(1, 100))) == interval(0, fmpq(1, 10))
    assert Function("exp").image(interval(-1000, 0)) == interval(0, 1, True)
    assert Function("floor").image(interval(0, 3, False, True)) == interval(0, 2)
    assert Function("floor").image(interval(0, 3)) == interval(0, 3)


@pytest.mark.parametrize(
    ("g", "outside"),
    [
        (Function("tan"), (-2, 0)),
        (Function("exp"), (0, 10**5)),  # Arb has a finite ball for it, but past the table's own values.
        (Function("power", fmpq(1, 3)), (-1, 1)),
    ],
)
def test_either_end_may_spoil_a_bound(g, outside):
    assert g.image(interval(*outside)) is None


def test_an_open_end_between_two_jumps_keeps_the_last():
    assert Function("floor").image(interval(0, fmpq(5, 2), False, True)) == interval(0, 2)


@pytest.mark.parametrize("name", ["sin", "cos"])
@pytest.mark.parametrize("slope", [fmpq(1, 10), fmpq(-1, 2)])
def test_the_outermost_of_many_turns_count(name, slope):
    g = Function(name)
    for end in range(30, 37):
        bounds = g.residual(slope, interval(-end, end))
        for a in (sign * (end - fmpq(i, 4)) for sign in (1, -1) for i in range(28)):
            assert bounds.meet(g.residual(slope, interval(a, a)))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tangent_turns_on_both_sides(sign):
    """tan a − 2·a is ∓0.5708 at ±π/4, and nearer to 0 at the ends."""
    bounds = Function("tan").residual(fmpq(2), interval(*sorted((0, sign))))
    assert bounds.radius > fmpq(57, 200)


def test_an_odd_power_falls_without_bound():
    assert Function("power", fmpq(3)).image(Interval(-INFINITY, fmpq(0))).lo == -INFINITY
