"""Each step that bounds the initial set, beside the near misses that would lose a point of it."""

from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import FALSE, Inequality, Junction
from ltlcert.kernel.arithmetic.polynomial import variables
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import LimitError, Rejected
from ltlcert.kernel.proof.values import write_interval
from ltlcert.kernel.rules.start.cover import start_regions
from ltlcert.kernel.rules.start.growth import Extent, Peak, Reach, falls_past
from ltlcert.kernel.rules.start.steps import Ellipsoid, Split, Sum

x, y = variables(0, 2)
ONE, HALF = fmpq(1), fmpq(1, 2)


def le(p, c, strict=False):
    return Inequality(p, fmpq(c), above=False, strict=strict)


def ge(p, c, strict=False):
    return Inequality(p, fmpq(c), above=True, strict=strict)


def system(initial):
    return System(("x", "y"), (), (), initial, (x, y), (None, None))


def box(case, *steps):
    (region,) = start_regions(system(Junction(True, tuple(case))), (steps,))
    return " ".join(map(write_interval, region.box))


def rejected(message, case, *steps):
    with pytest.raises(Rejected, match=message):
        box(case, *steps)


def faces(*reaches):
    return tuple(Extent(None if reach is None else fmpq(reach)) for reach in reaches)


X, Y = [ge(x, -2), le(x, 2)], [ge(y, -2), le(y, 2)]


class TestCases:
    def test_the_tightest_ends_count_with_their_strictness(self):
        assert box([*X, le(x, 1), le(x, 1, True), le(x, 1), ge(y, 0, True), *Y]) == "[-2,1) (0,2]"

    def test_every_state_needs_both_ends(self):
        rejected("not shown to be bounded", [*X, ge(y, 0)])

    def test_every_case_is_kept_but_an_empty_one(self):
        either = Junction(False, (le(x, -1), ge(x, 2, True), ge(x, 2)))
        regions = start_regions(system(Junction(True, (*X, either, *Y))), ())
        assert [write_interval(region.box[0]) for region in regions] == ["[-2,-1]", "[2,2]"]

    def test_the_steps_are_for_all_cases_or_none(self):
        with pytest.raises(Rejected, match="one list of steps for each case"):
            start_regions(system(Junction(True, (*X, *Y))), ((), ()))

    def test_no_case_and_too_many(self):
        with pytest.raises(Rejected, match="is empty"):
            start_regions(system(FALSE), ())
        with pytest.raises(LimitError, match="cases"):
            start_regions(system(Junction(True, (Junction(False, (le(x, 0), le(y, 0))),) * 13)), ())


class TestSum:
    CASE = (*X, le(y - x, 1), ge(y, 0))

    def test_accepted(self):
        assert box(self.CASE, Sum(((HALF, le(y - x, 1)), (HALF, le(x, 2))))) == "[-1,2] [0,3]"

    def test_a_negative_weight(self):
        rejected("not positive", self.CASE, Sum(((ONE, le(y - x, 1)), (-ONE, ge(x, -2)))))

    def test_an_inequality_that_is_not_known(self):
        rejected("unknown inequality", self.CASE, Sum(((ONE, le(y - x, 1)), (ONE, le(x, 1)))))

    def test_only_a_strict_zero_is_a_contradiction(self):
        def line(strict, weight=ONE, end=0):
            pair = [le(x + y, end), ge(x + y, 0, strict)]
            return [*X, *Y, *pair], Sum(tuple((weight, c) for c in pair))

        assert box(*line(False)) == box(*line(True, end=HALF)) == "[-2,2] [-2,2]"
        rejected("is empty", *line(True))
        rejected("is empty", *line(False, end=-HALF))
        rejected("not positive", *line(True, fmpq(0)))


class TestEllipsoid:
    def test_the_box_is_exact(self):
        tilted = le((x + y - 1) * (x + y - 1) + (y - 3) * (y - 3) * fmpq(16, 9), 16)
        assert box([tilted], Ellipsoid(tilted)) == "[-7,3] [0,6]"

    def test_one_point_and_none(self):
        assert box([c := le(x * x + y * y, 0)], Ellipsoid(c)) == "[0,0] [0,0]"
        rejected("is empty", [c := le(x * x + y * y, -HALF)], Ellipsoid(c))

    @pytest.mark.parametrize(
        "form",
        [(x - y) * (x - y), x * x + x * y * 3 + y * y, x * x - y * y, x * x + y * y + x * x * x, x * x + y],
    )
    def test_an_unbounded_set(self, form):
        rejected("no ellipsoid", [le(form, 1)], Ellipsoid(le(form, 1)))

    def test_an_ellipsoid_that_is_not_known(self):
        rejected("unknown inequality", [le(x * x + y * y, 2)], Ellipsoid(le(x * x + y * y, 1)))


class TestSplit:
    CURVE = ge(x * y, 3)
    CASE = (ge(x, 0), le(x, 2), ge(y, 0), le(y, 2), CURVE)

    def test_an_empty_half_goes(self):
        assert box(self.CASE, Split((self.CURVE,), (0,), (0, None))) == "[1,2] [0,2]"

    def test_the_bounds_hold_all_leaves(self):
        assert box([*X, *Y, self.CURVE], Split((self.CURVE,), (0, 1), (0, None, None))) == "[-2,2] [-2,2]"

    @pytest.mark.parametrize("tree", [(0, None), (0, None, None, None), (2, None, None), (-1, None, None)])
    def test_a_tree_that_is_none(self, tree):
        rejected("halvings", [*X, *Y, self.CURVE], Split((self.CURVE,), (0,), tree))

    def test_a_constraint_that_is_not_known(self):
        rejected("unknown inequality", self.CASE[:4], Split((self.CURVE,), (0,), (0, None)))

    def test_it_gives_no_state_its_first_bounds(self):
        rejected("not shown to be bounded", X, Split((), (1,)))
        rejected("not shown to be bounded", [*X, self.CURVE], Split((self.CURVE,), (0,)))


class TestGrowth:
    QUARTIC = le(x * x * x * x + y * y * y * y - x * y * 4, 0)

    def test_the_farthest_face_bounds_all(self):
        assert box([self.QUARTIC], Reach(self.QUARTIC, (0, 1), faces(2, 2, 3, 2))) == "[-3,3] [-3,3]"

    @pytest.mark.parametrize("short", range(4))
    def test_each_face_is_checked(self, short):
        for reach, message in ((ONE, "within a reach"), (None, "has no reach")):
            reaches = [reach if at == short else 2 for at in range(4)]
            rejected(message, [self.QUARTIC], Reach(self.QUARTIC, (0, 1), faces(*reaches)))

    def test_the_faces_fit(self):
        rejected("do not fit", [self.QUARTIC], Reach(self.QUARTIC, (0, 1), faces(2, 2, 2)))
        rejected("do not fit", [*X, *Y], Peak(x, (), ()))
        rejected("do not fit", [*X, c := le(x * x, 1)], Reach(c, (1,), faces(0, 0)))

    def test_the_other_variables_are_bounded(self):
        rejected("not shown to be bounded", [self.QUARTIC], Reach(self.QUARTIC, (0,), faces(9, 9)))

    def test_an_inequality_that_is_not_known(self):
        rejected("unknown inequality", [], Reach(self.QUARTIC, (0, 1), faces(2, 2, 2, 2)))

    def test_a_lone_variable_has_a_reach_on_each_side(self):
        case = [*X, ge(y, -5), c := le(y * y * y - x * x, 4)]
        assert box(case, Reach(c, (1,), faces(None, 2))) == "[-2,2] [-5,2]"
        assert box(case, Reach(c, (1,), faces(5, 2))) == "[-2,2] [-5,2]"
        rejected("within a reach", case, Reach(c, (1,), faces(4, 2)))
        rejected("within a reach", case, Reach(c, (1,), faces(None, fmpq(199, 100))))

    def test_a_reach_is_not_negative(self):
        rejected("within a reach", [*X, c := le(y * y, 0)], Reach(c, (1,), faces(0, -1)))

    def test_every_leaf_of_a_face_counts(self):
        cone = le((x - y) * (x - y), 1)
        split = tuple(
            face._replace(tree=(axis, None, None)) for face, axis in zip(faces(9, 9, 9, 9), (1, 1, 0, 0))
        )
        rejected("within a reach", [cone], Reach(cone, (0, 1), split))

    @pytest.mark.parametrize(
        ("growth", "r", "falls"),
        [
            ({2: -1, 1: 2, 0: 3}, 3, True),
            ({2: -1, 1: 2, 0: 3}, fmpq(299, 100), False),
            ({2: -1, 1: -9, 0: 4}, 2, True),
            ({2: -1, 1: 1}, 0, False),
            ({2: -1}, 0, True),
            ({2: 0, 1: 0}, 1, False),
            ({3: 0, 2: -1, 0: 1}, 1, True),
            ({3: 1, 2: -9}, 1, False),
        ],
    )
    def test_where_a_polynomial_falls(self, growth, r, falls):
        assert falls_past({k: fmpq(c) for k, c in growth.items()}, fmpq(r)) == falls

    def test_the_highest_face_gives_the_peak(self):
        """−y² + 3·y ≤ 9 by the upper face. The lower face's bound, 0, is false."""
        peak = Peak(y * 3 - y * y, (1,), faces(0, 3))
        assert box([*X, *Y], peak, Sum(((ONE, ge(y * y - y * 3, -9)),)))
        uneven = Peak(y * y * y * 3 + y * y - y * y * y * y, (1,), faces(1, 4))
        assert box([*X, *Y], uneven, Sum(((ONE, ge(-uneven.polynomial, -208)),)))

    def test_a_peak_frees_the_other_terms(self):
        """2·y − y² ≤ 4 up to the reach 2, so x² ≤ 5."""
        case, cap = [c := le(x * x + y * y - y * 2, 1), ge(y, -9), le(y, 9)], ge(y * y - y * 2, -4)
        peak, total = Peak(y * 2 - y * y, (1,), faces(None, 2)), Sum(((ONE, c), (ONE, cap)))
        assert box(case, peak, total, Reach(le(x * x, 5), (0,), faces(3, 3)))
        rejected("has no reach", case, replace(peak, faces=faces(None, None)))
        rejected("within a reach", case, replace(peak, faces=faces(None, 1)))
