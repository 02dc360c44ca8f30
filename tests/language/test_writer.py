"""Text for numbers, polynomials, conditions and regions."""

import random

import pytest
from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.reader import loads
from ltlcert.language.dyn.writer import condition_text, interval_text, number_text, polynomial_text

MODEL = loads("state x, y\ninit 0 < x <= 1 and y == 0 or x^2 + y^2 <= 4\nx' = 1/3 - x^2*y + 2.5*y\ny' = 0")


@pytest.mark.parametrize("text", ["0", "-3", "100", "0.125", "1/3", "-22/7", "1e-7", "2.5e30", f"1/{2**60}"])
def test_numbers_are_written_in_their_short_form(text):
    assert number_text(exact(text)) == text


def test_numbers_are_written_exactly():
    rng = random.Random(0)
    for _ in range(300):
        value = fmpq(
            rng.randint(-(10 ** rng.randint(1, 30)), 10**5), rng.choice([2, 5, 10, 3]) ** rng.randint(0, 40)
        )
        assert exact(number_text(value)) == value


def test_polynomials():
    first, second = MODEL.system.updates
    assert polynomial_text(first, "xy") == "-x^2*y + 2.5*y + 1/3"
    assert polynomial_text(first, "xy", digits=3) == "-x^2*y + 2.5*y + 0.333"
    assert polynomial_text(second, "xy") == "0"


@pytest.mark.parametrize(
    "text",
    [
        "true",
        "false",
        "x == 0",
        "x != 0",
        "0 < x <= 1",
        "x <= 0 and x >= 1",
        "x in [0, 1] and (y < 0 or y > 1)",
    ],
)
def test_conditions_are_written_as_people_write_them(text):
    assert condition_text(MODEL.condition_of(text), "xy") == text


def test_regions():
    disc, segment = initial_regions(MODEL.system)
    assert interval_text(segment.box[0]) == "(0, 1]"
    assert interval_text(disc.box[0]) == "[-2, 2]"
