"""Floating-point polynomials whose monomials are packed into integers, so that a product is a sum."""

from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial

_WIDTH = 13  # Bits for one exponent. The lowest field holds the total degree.
_FIELD = (1 << _WIDTH) - 1

Packed = dict[int, float]


def pack(monomial: Monomial) -> int:
    return sum(1 + (1 << _WIDTH * (v + 1)) for v in monomial)


def unpack(key: int) -> Monomial:
    factors: list[int] = []
    while key > _FIELD:
        field = (key.bit_length() - 1) // _WIDTH
        exponent = key >> _WIDTH * field
        factors += [field - 1] * exponent
        key -= exponent << _WIDTH * field
    return tuple(reversed(factors))


def degree_of(key: int) -> int:
    return key & _FIELD


def packed(p: Polynomial) -> Packed:
    return {pack(monomial): float(c) for monomial, c in p.sorted_terms}


def times(left: Packed, right: Packed) -> Packed:
    total: Packed = {}
    for a, x in left.items():
        for b, y in right.items():
            total[a + b] = total.get(a + b, 0.0) + x * y
    return total
