"""The exact results that docs/proof-format.md specifies, at the places where a slip would lose a point."""

from itertools import product

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.bounds import bound, termwise
from ltlcert.kernel.arithmetic.conditions import (
    FALSE,
    TRUE,
    Inequality,
    Junction,
    all_of,
    any_of,
    inequalities,
    positive,
    settle,
)
from ltlcert.kernel.arithmetic.contraction import contract
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Interval, closure, halves, inside, join
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.signs import signed_bound

x, y = variables(0, 2)


def side(text):
    ends = ({"inf": INFINITY, "-inf": -INFINITY}.get(end) or fmpq(end) for end in text[1:-1].split(","))
    return Interval(*ends, text[0] == "(", text[-1] == ")")


def box(text):
    return tuple(map(side, text.split()))


def at_least(p, c=0, strict=False):
    return Inequality(p, fmpq(c), above=True, strict=strict)


def test_polynomials_agree_with_their_values():
    p, q = (x + y * 2 - 1) * (x + y) * x, x * y - y + 3
    for a, b in product(map(fmpq, (-2, 1, 3)), repeat=2):
        assert p((a, b)) == (a + 2 * b - 1) * (a + b) * a and (-q)((a, b)) == b - a * b - 3
        assert p.compose([q, p])((a, b)) == p((q((a, b)), p((a, b))))
    assert [monomial for monomial, _ in q.sorted_terms] == [(0, 1), (1,), ()]
    assert variables(2, 2) == (Polynomial.variable(2), Polynomial.variable(3))


@pytest.mark.parametrize(
    ("p", "over", "values"),
    [
        (x - y, "(0,1] [0,1]", "(-1,1]"),
        (x - y, "[0,1] (0,1]", "[-1,1)"),
        (x * x, "(1,2)", "(1,4)"),
        (x * x, "(-2,-1]", "[1,4)"),
        (x * y, "(0,1) [0,1]", "[0,1]"),
        (x * x - x * 2, "[0,2]", "[-1,0]"),
        (x * x, "[-1,2]", "[0,4]"),
        # x decides. The mean value theorem then bounds what y adds, or else the terms do.
        (x * 100 + y * y - y * 2, "[0,1] [0,2]", "[-3,101]"),
        (x * 100 + y * y, "[0,1] [-1,1]", "[0,101]"),
        (x * 100 + y * y - y * 2, "[0,1] [1/2,5/4]", "[-87/64,6361/64]"),
        (x * x, "[2,inf)", "[4,inf]"),
        (x * x * x, "(-inf,-2]", "[-inf,-8]"),
        (x * x - x * 5, "[2,inf)", "[-inf,inf]"),
        (x * x + x * 4, "(-inf,-2]", "[-4,inf]"),
        (x * x + y, "(-inf,inf) [1,2]", "[1,inf]"),
        (x * x + x, "(-inf,inf)", "[-inf,inf]"),
        (x * x * y, "(-inf,inf) (-inf,inf)", "[-inf,inf]"),
        (x * y, "[1,inf) [0,1]", "[0,inf]"),
        (x * y + 1, "[1,inf) [-1,1]", "[-inf,inf]"),
    ],
)
def test_bounds(p, over, values):
    assert bound(p, box(over)) == side(values)


@pytest.mark.parametrize(("over", "values"), [("[-3,-2]", (4, 9)), ("[-3,2]", (0, 9)), ("[-2,3]", (0, 9))])
def test_a_square_term_by_term(over, values):
    assert termwise(x * x, box(over)) == values


@pytest.mark.parametrize(
    ("p", "over", "rest"),
    [
        (-x - y + 1, "[0,2] [0,2]", "[0,1] [0,1]"),
        (x - 1, "[0,2)", "[1,2)"),
        (-x * x + x * 2 - y, "[0,3] [3/4,9]", "[1/2,3/2] [3/4,1]"),
        (x * x - 1, "[-2,2]", "[-2,2]"),
        (x * y - 9, "[0,1] [0,1]", "[0,1] [0,1]"),
        (-x - y, "[-1,1] (-inf,0]", "[-1,1] (-inf,0]"),
    ],
)
def test_contraction(p, over, rest):
    assert contract(box(over), p) == box(rest)


def test_boxes():
    assert halves(box("(0,2) [5,6]"), 0) == (box("(0,1] [5,6]"), box("[1,2) [5,6]"))
    assert closure(box("(0,2)")) == box("[0,2]")
    assert inside(box("(0,1] [0,1]"), box("[0,1] [0,1]")) and not inside(
        box("[0,1] [0,1]"), box("[0,1] (0,1]")
    )
    assert side("(1/3,2/3]").rounded_out(1) == side("(0,1]")
    assert side("(-inf,1/3]").rounded_out(1) == side("(-inf,1/2]")
    with pytest.raises(ValueError, match="zip"):
        inside(box("[0,1]"), box("[0,1] [0,1]"))


def test_an_inequality_clips_values_with_their_open_ends():
    for text, above, strict in product(("[0,2]", "(0,2)"), (True, False), (True, False)):
        values = side(text)
        for threshold in map(fmpq, range(-1, 4)):
            kept = Inequality(x, threshold, above, strict).clip(values)
            for v in (fmpq(n, 2) for n in range(-2, 7)):
                holds = (v == threshold and not strict) or (v > threshold if above else v < threshold)
                point = Interval(v, v)
                assert bool(kept and point.within(kept)) == (holds and point.within(values))


def test_the_normal_form_of_an_inequality():
    assert positive(x * -2 + y * 4 + 6, True) == Inequality(x - y * 2, fmpq(3), above=False, strict=True)
    truths = [positive(Polynomial.constant(c), strict) for c in (-1, 0, 1) for strict in (False, True)]
    assert truths == [FALSE, FALSE, TRUE, FALSE, TRUE, TRUE]
    assert [at_least(p).axis for p in (y, y * 2, y * y, x + y)] == [1, None, None, None]


def test_junctions():
    a, b, curved = at_least(x), at_least(y), at_least(x * y)
    assert all_of([all_of([a, b]), TRUE, a]) == Junction(True, (a, b))
    assert all_of([any_of([a, b]), a]) == Junction(True, (Junction(False, (a, b)), a))
    assert (all_of([a, FALSE]), any_of([a, TRUE])) == (FALSE, TRUE)
    assert list(inequalities(all_of([any_of([a, b]), curved]))) == [a, b, curved]
    assert settle(all_of([curved, a, b]), lambda _: None) == a


def test_a_hull_is_closed_where_any_part_is():
    assert join([side("(0,1]"), side("[0,1)")]) == side("[0,1]")


def test_a_sign_is_kept_only_if_every_factor_has_it():
    p, over = x * (y - 1) * (y - 1) + x, box("[0,1] [-1,3]")
    assert bound(p, over).lo < 0 == signed_bound(p, over).lo
    assert signed_bound(p, over).hi >= 5
    assert signed_bound(p - x * fmpq(101, 100), over).lo <= fmpq(-1, 100)
