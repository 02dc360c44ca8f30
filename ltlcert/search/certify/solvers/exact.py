"""Witnesses for a polynomial that touches zero, so that no rounded solution of a program could serve."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from ltlcert.kernel.arithmetic.polynomial import ONE, Monomial, Polynomial
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.kernel.rules.witness import Factor, Factors, Multiplier, Squares, Subdivision, Witness
from ltlcert.search.certify.solvers.subdivision import subdivide

_MOST_LEAVES, _MOST_WORK = 200, 20_000  # Leaves, and leaves times the size. A failure then costs some 30 ms.
_MOST_TERMS = 2_000  # Of a polynomial that is factored.


def exact_witness(duty: Obligation, p: Polynomial) -> Witness | None:
    """That p, in unit variables, meets the obligation: whole, or else factor by factor."""
    if duty.strict:
        return _subdivided(duty, p)
    return _generator(duty, p) or _completed_squares(p) or _factored(duty, p) or _subdivided(duty, p)


def _subdivided(duty: Obligation, p: Polynomial) -> Subdivision | None:
    size = 1 + sum(len(monomial) ** 2 for monomial in p.terms)
    return subdivide(duty, p, min(_MOST_LEAVES, _MOST_WORK // size))


def _generator(duty: Obligation, p: Polynomial) -> Squares | None:
    """That p is a positive multiple of one of the domain's own constraints."""
    for index in range(2 * len(duty.domain.box), duty.generator_count) if p.terms else ():
        monomial, c = p.sorted_terms[0]
        g = duty.generator(index)
        if monomial in g.terms and (weight := c / g.terms[monomial]) > 0 and g * weight == p:
            return Squares((Multiplier((index,), ((),), ((1,),), weight),))
    return None


def _completed_squares(p: Polynomial) -> Squares | None:
    """A quadratic that is nonnegative everywhere, as a sum of weighted squares and a constant."""
    if p.degree > 2:
        return None
    squares = []
    while p.degree:
        v = p.variables[0]
        if (a := p.terms.get((v, v), 0)) <= 0:
            return None
        root, weight = p.gradient[v], ONE / (4 * a)
        p -= root * root * weight
        scale = fmpz(1)
        for c in root.terms.values():
            scale = scale.lcm(c.q)
        row = tuple(int(c * scale) for c in root.terms.values())
        squares.append(Multiplier((), tuple(root.terms), (row,), weight / scale**2))
    return Squares(tuple(squares)) if p.offset >= 0 else None


def _factored(duty: Obligation, p: Polynomial) -> Factors | None:
    """Repeated factors go into a square, and each of the others has to keep one sign."""
    if not p.degree or len(p.terms) > _MOST_TERMS:
        return None
    count = len(duty.domain.box)
    ring = fmpq_mpoly_ctx.get(("u", count))
    scale, found = ring.from_dict({tuple(map(m.count, range(count))): c for m, c in p.terms.items()}).factor()
    if [power for _, power in found] == [1]:
        return None
    root, factors = Polynomial.constant(1), []
    for part, power in found:
        q = Polynomial({_monomial(exponents): fmpq(c) for exponents, c in part.terms()})
        for _ in range(power // 2):
            root *= q
        if power % 2:
            signed = ((sign, _nonnegative(duty, q * sign)) for sign in (1, -1))
            sign, witness = next(((sign, witness) for sign, witness in signed if witness), (0, None))
            if witness is None:
                return None
            factors.append(Factor(q * sign, witness))
            scale *= sign
    return Factors(root, (Factor(Polynomial.constant(scale), Squares(())), *factors)) if scale > 0 else None


def _nonnegative(duty: Obligation, p: Polynomial) -> Squares | Subdivision | None:
    return _generator(duty, p) or _completed_squares(p) or _subdivided(duty, p)


def _monomial(exponents: tuple[int, ...]) -> Monomial:
    return tuple(v for v, exponent in enumerate(exponents) for _ in range(exponent))
