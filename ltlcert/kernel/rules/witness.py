"""The three kinds of evidence that a polynomial is positive on an obligation's domain."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.bounds import bound, on_unit_box, termwise
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Box, Interval, halves
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Monomial, Polynomial
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.obligation import Obligation


class Multiplier(NamedTuple):
    """σ·g, where g is a product of the obligation's generators, and σ = weight·|L·z|²."""

    generators: tuple[int, ...]
    basis: tuple[Monomial, ...]
    """The vector z."""
    factor: tuple[tuple[int, ...], ...]
    """The rows of L."""
    weight: fmpq


@dataclass(frozen=True)
class Squares:
    """p = Σ σ·g + e. Each σ·g is nonnegative on the domain, so p is at least a lower bound of e."""

    multipliers: tuple[Multiplier, ...]


@dataclass(frozen=True)
class Subdivision:
    """A tree of halvings of the unit box, in preorder: the axis of each, and None for each leaf."""

    axes: tuple[int | None, ...]


class Factor(NamedTuple):
    polynomial: Polynomial
    witness: Squares | Subdivision
    """That the polynomial is at least zero."""


@dataclass(frozen=True)
class Factors:
    """p = `root`² · Π factors + e. It serves where p touches zero, so that there is no margin."""

    root: Polynomial
    factors: tuple[Factor, ...]


Witness = Squares | Subdivision | Factors


class Malformed(Exception):
    """The witness does not fit the obligation."""


def lower_bound(obligation: Obligation, p: Polynomial, witness: Witness) -> fmpq:
    """A number that p, given in unit variables, is at least on the obligation's domain."""
    if isinstance(witness, Factors):
        product = witness.root * witness.root
        for factor, own in witness.factors:
            known = all(0 <= v < len(obligation.domain.box) for v in factor.variables)
            if not known or lower_bound(obligation, factor, own) < 0:
                raise Malformed("a factor is not shown to be nonnegative")
            product *= factor
        return on_unit_box(p - product)[0]
    if isinstance(witness, Squares):
        parts = ((-ONE, _expanded(obligation, multiplier)) for multiplier in witness.multipliers)
        return on_unit_box(Polynomial.combination(chain([(ONE, p)], parts)))[0]
    lows = (leaf_bound(p, obligation.unit_constraints, box) for box in _leaves(obligation, witness))
    return min((low for low in lows if low is not None), default=ONE)


def leaf_bound(p: Polynomial, constraints: Sequence[Inequality], box: Box) -> fmpq | None:
    """A lower bound of p on a closed box, or None if the constraints exclude the box.

    The first try is the Lipschitz bound p(centre) − Σ Lᵢ·εᵢ, with Lᵢ ≥ |∂p/∂uᵢ| on this box alone.
    """
    tick()
    if any(constraint.clip(bound(constraint.form, box)) is None for constraint in constraints):
        return None
    slack = sum(
        (max(map(abs, termwise(slope, box))) * box[v].radius for v, slope in p.gradient.items()), ZERO
    )
    low = p([side.middle for side in box]) - slack
    return low if low > 0 else bound(p, box).lo


def unit_box(obligation: Obligation) -> Box:
    return (Interval(-ONE, ONE),) * len(obligation.domain.box)


def _expanded(obligation: Obligation, multiplier: Multiplier) -> Polynomial:
    generators, basis, factor, weight = multiplier
    if weight < 0:
        raise Malformed("it has a negative weight")
    if not all(0 <= index < obligation.generator_count for index in generators):
        raise Malformed("it names a generator that does not exist")
    if not all(0 <= v < len(obligation.domain.box) for monomial in basis for v in monomial):
        raise Malformed("its basis names a variable that does not exist")
    if not factor or not basis or any(len(row) != len(basis) for row in factor):
        raise Malformed("its Gram factor does not fit its basis")
    if max(len(basis), len(factor)) > limits.GRAM_SIZE:
        raise LimitError(f"a Gram matrix has more than the limit of {limits.GRAM_SIZE} rows")
    rows = fmpz_mat([list(row) for row in factor])
    gram = (rows.transpose() * rows).tolist()
    terms: dict[Monomial, fmpq] = {}
    for i, left in enumerate(basis):
        tick()
        for j in range(i + 1):
            monomial = tuple(sorted(left + basis[j]))
            terms[monomial] = terms.get(monomial, ZERO) + gram[i][j] * (1 if i == j else 2)
    product = Polynomial(terms) * weight
    for index in generators:
        product *= obligation.generator(index)
    return product


def _leaves(obligation: Obligation, witness: Subdivision) -> Iterator[Box]:
    stack = [(unit_box(obligation), 0)]
    for axis in witness.axes:
        if not stack or not (axis is None or 0 <= axis < len(obligation.domain.box)):
            raise Malformed("its subdivision is not a tree over the domain's variables")
        box, depth = stack.pop()
        if axis is None:
            yield box
        elif depth < limits.SUBDIVISION_DEPTH:
            stack += [(half, depth + 1) for half in reversed(halves(box, axis))]
        else:
            raise LimitError(f"a subdivision is deeper than the limit of {limits.SUBDIVISION_DEPTH:,}")
    if stack:
        raise Malformed("its subdivision leaves a part of the domain out")
