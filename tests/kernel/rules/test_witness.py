import random
from itertools import product

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.witness import (
    Factor,
    Factors,
    Malformed,
    Multiplier,
    Squares,
    Subdivision,
    lower_bound,
)

MONOMIALS = ((), (0,), (1,), (0, 0), (0, 1), (1, 1), (0, 0, 1))
BOX = (Interval(fmpq(1), fmpq(3)), Interval(fmpq(-4), fmpq(0), hi_open=True))
GRID = list(product([fmpq(i, 4) for i in range(-4, 5)], repeat=2))


def polynomial(rng):
    return Polynomial({m: fmpq(rng.choice([-3, -1, 1, 2]), 2) for m in rng.sample(MONOMIALS, 3)})


def tree(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return (None,)
    return (rng.randrange(2), *tree(rng, depth - 1), *tree(rng, depth - 1))


def domain(rng):
    """An obligation, and the points of the grid, in unit variables, that its constraint allows."""
    form, above = polynomial(rng), rng.random() < 0.5
    constraint = Inequality(form, form([fmpq(2), fmpq(-2)]), above, strict=False)
    points = [u for u in GRID if constraint.slack([2 + u[0], -2 + 2 * u[1]]) >= 0]
    return Obligation("", Region(BOX, (constraint,)), (), strict=True), points


@pytest.mark.parametrize("seed", range(30))
def test_a_subdivision_bounds_the_polynomial_from_below(seed):
    rng = random.Random(seed)
    (duty, points), p = domain(rng), polynomial(rng) + rng.randrange(6)
    assert lower_bound(duty, p, Subdivision(tree(rng, 5))) <= min(map(p, points))


@pytest.mark.parametrize("seed", range(30))
def test_squares_cancel_exactly_and_bound_from_below(seed):
    rng = random.Random(seed)
    duty, points = domain(rng)
    generators, basis = tuple(rng.sample(range(5), rng.randrange(3))), tuple(rng.sample(MONOMIALS, 3))
    factor = tuple(tuple(rng.randint(-9, 9) for _ in basis) for _ in range(2))
    rows = [Polynomial({m: fmpq(entry, 2) for m, entry in zip(basis, row)}) for row in factor]
    p = rows[0] * rows[0] + rows[1] * rows[1]
    for index in generators:
        p *= duty.generator(index)
    witness = Squares((Multiplier(generators, basis, factor, fmpq(1, 4)),))
    assert lower_bound(duty, p, witness) == 0 <= min(map(p, points))
    p += polynomial(rng)
    assert lower_bound(duty, p, witness) <= min(map(p, points))


u, v = variables(0, 2)
UNIT = (Interval(fmpq(-1), fmpq(1)),) * 2
FREE, LEAF = Obligation("", Region(UNIT), (), strict=False), Subdivision((None,))


@pytest.mark.parametrize(("strict", "low"), [(False, -1), (True, 0)])
def test_a_leaf_that_only_touches_a_constraint_is_excluded_just_if_that_is_strict(strict, low):
    """The lower leaf meets v ≥ 0 in a segment, and v > 0 nowhere. The upper one gives 0 for u² + v."""
    duty = Obligation("", Region(UNIT, (positive(v, strict),)), (), strict=False)
    assert lower_bound(duty, u * u + v, Subdivision((1, None, None))) == low


def test_a_weight_is_not_negative():
    def square(weight):
        return Squares((Multiplier((), ((0,), (1,)), ((1, -1),), fmpq(weight, 3)),))

    assert lower_bound(FREE, (u - v) * (u - v) * fmpq(1, 3), square(1)) == 0
    with pytest.raises(Malformed, match="negative weight"):
        lower_bound(FREE, (u - v) * (u - v) * fmpq(-1, 3), square(-1))


def test_a_product_of_factors():
    def product_of(*factors):
        return (u - v) * (u - v) * factors[0] * factors[1], Factors(
            u - v, tuple(Factor(q, LEAF) for q in factors)
        )

    p, witness = product_of(u + 1, v + 2)
    assert lower_bound(FREE, p, witness) == 0
    assert lower_bound(FREE, p + u * fmpq(1, 1000), witness) == fmpq(-1, 1000)
    for factors in ((u + 1, v + fmpq(999, 1000)), (u + 1, Polynomial.variable(2) + 2)):
        with pytest.raises(Malformed, match="a factor is not shown"):
            lower_bound(FREE, *product_of(*factors))
