"""Exact rational numbers, from decimal text and from Python's kinds of number."""

import numbers
import re
from decimal import Decimal
from typing import Any

from flint import fmpq, fmpz

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError

_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([-+]?)([0-9]+))?")
_TOO_LARGE = fmpz(10) ** limits.DIGITS
MOST_BITS = _TOO_LARGE.bit_length()
_DOUBLE_PRECISION = 53


def exact(value: Any) -> fmpq:
    """The rational that a number, or a text such as "19/2" or "1e-3", stands for.

    A float means the shortest decimal that gives it, so 0.1 is 1/10. Anything that is not a finite
    rational is an `InputError`.
    """
    if isinstance(value, fmpq | fmpz):
        return checked(fmpq(value))
    if isinstance(value, str):
        return _fraction(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return checked(fmpq(int(value.numerator), int(value.denominator)))
    if getattr(value, "is_Float", False) and value._prec == _DOUBLE_PRECISION:
        # sympy prints 15 digits, which need not be the float that it was given.
        return decimal(repr(float(value)) if float(value) == value else str(value))
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return decimal(str(value))
    hint = "give an int, a float, a Fraction, or a text such as '1/3'"
    raise InputError(f"{repr(value)[:60]} is not a finite rational number", hint=hint)


def decimal(text: str) -> fmpq:
    """The value of a literal such as `-1.5e-3`. Its size is checked before it is computed."""
    if len(text) > 4 * limits.DIGITS:
        raise too_many_digits()
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"'{text[:60]}' is not a finite rational number")
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    shift = int(exponent_sign + exponent) if exponent else 0
    if abs(shift) > limits.DIGITS:
        raise too_many_digits()
    return checked(int(sign + whole + fraction) * fmpq(10) ** (shift - len(fraction)))


def checked(value: fmpq) -> fmpq:
    """The value, if its numerator and denominator are within the limit on digits."""
    if value.height_bits() >= MOST_BITS and max(abs(value.p), value.q) >= _TOO_LARGE:
        raise too_many_digits()
    return value


def too_many_digits() -> LimitError:
    return LimitError(f"a number here needs more than the limit of {limits.DIGITS} digits")


def _fraction(text: str) -> fmpq:
    above, bar, below = text.replace("−", "-").partition("/")
    divisor = decimal(below.strip()) if bar else fmpq(1)
    if not divisor:
        raise InputError("division by zero")
    return checked(decimal(above.strip()) / divisor)
