import random

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System

INPUTS = (Interval(fmpq(-1), fmpq(1)),)


class Dice(random.Random):
    """Random things in two states and one input. Numbers are coarse, so that boundaries are often hit."""

    def number(self, most=2):
        return fmpq(self.randint(-2 * most, 2 * most), 2)

    def box(self):
        ends = [sorted(self.sample(range(-4, 5), 2)) for _ in range(2)]
        return tuple(
            Interval(fmpq(a, 2), fmpq(b, 2), self.random() < 0.3, self.random() < 0.3) for a, b in ends
        )

    def point(self, box):
        """A point of the box, and often one of its corners."""
        shares = [[0] * 3 * (not s.lo_open) + [1, 2, 3, 4, 5] + [6] * 3 * (not s.hi_open) for s in box]
        return tuple(s.lo + (s.hi - s.lo) * self.choice(own) / 6 for s, own in zip(box, shares))

    def polynomial(self, count, degree=2):
        sizes = [1, self.randint(0, degree), self.randint(0, degree)]
        monomials = [tuple(sorted(self.choices(range(count), k=size))) for size in sizes]
        return Polynomial({m: fmpq(self.choice([-2, -1, 1, 2]), self.choice([2, 3])) for m in monomials})

    def inequality(self, count=2):
        form = Polynomial.variable(self.randrange(count)) if self.random() < 0.6 else self.polynomial(count)
        return Inequality(form, self.number(1), self.random() < 0.5, self.random() < 0.5)

    def system(self, degree=2, switching=0.3):
        def update(axis):
            def piece():
                p = self.polynomial(3, degree)
                return p if self.random() < 0.6 else Polynomial.variable(axis) + p * fmpq(1, 4)

            return Choice(self.inequality(3), piece(), piece()) if self.random() < switching else piece()

        return System(("x", "y"), ("w",), INPUTS, self.inequality(), (update(0), update(1)), (None, None))

    def step(self, system, x):
        """An exact next state, under some input."""
        z = (*x, *self.point(system.input_box))

        def value(update):
            while not isinstance(update, Polynomial):
                update = update.then if self.holds(update.test, z) else update.otherwise
            return update(z)

        return tuple(map(value, system.updates))

    @staticmethod
    def holds(inequality, x):
        excess = (-inequality.threshold + inequality.form(x)) * (1 if inequality.above else -1)
        return excess > 0 or (excess == 0 and not inequality.strict)

    @classmethod
    def contains(cls, region, x):
        return all(cls.holds(c, x) for c in region.constraints) and all(
            (s.lo < v or (s.lo == v and not s.lo_open)) and (v < s.hi or (s.hi == v and not s.hi_open))
            for s, v in zip(region.box, x, strict=True)
        )


@pytest.fixture(params=range(4))
def dice(request):
    return Dice(request.param)
