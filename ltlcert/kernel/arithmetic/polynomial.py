"""Sparse polynomials with exact rational coefficients.

Variables are numbers: first the states, then the inputs, then any that a proof rule adds. FLINT's own
multivariate type keeps a dense exponent vector for each term and can be neither hashed nor pickled,
so only the coefficients are FLINT's.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

Monomial = tuple[int, ...]
"""The factors' variables in rising order: x0²·x3 is (0, 0, 3)."""

ZERO, ONE = fmpq(0), fmpq(1)


class Polynomial:
    """An immutable map from monomials to their nonzero coefficients."""

    def __init__(self, terms: Mapping[Monomial, fmpq]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}

    @staticmethod
    def constant(value: fmpq | int) -> Polynomial:
        return Polynomial({(): fmpq(value)})

    @staticmethod
    def variable(index: int) -> Polynomial:
        return Polynomial({(index,): ONE})

    @staticmethod
    def combination(parts: Iterable[tuple[fmpq, Polynomial]]) -> Polynomial:
        """Σ weight·polynomial."""
        total: dict[Monomial, fmpq] = {}
        for weight, polynomial in parts:
            for monomial, c in polynomial.terms.items():
                term = c if weight is ONE else weight * c
                total[monomial] = total[monomial] + term if monomial in total else term
        return Polynomial(total)

    @property
    def offset(self) -> fmpq:
        """The constant term."""
        return self.terms.get((), ZERO)

    @cached_property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @cached_property
    def variables(self) -> tuple[int, ...]:
        return tuple(sorted({v for monomial in self.terms for v in monomial}))

    @cached_property
    def gradient(self) -> dict[int, Polynomial]:
        """The partial derivative by each variable that occurs."""
        partials: dict[int, dict[Monomial, fmpq]] = {v: {} for v in self.variables}
        for monomial, c in self.terms.items():
            for v in set(monomial):
                at = monomial.index(v)
                partials[v][monomial[:at] + monomial[at + 1 :]] = c * monomial.count(v)
        return {v: Polynomial(terms) for v, terms in partials.items()}

    @cached_property
    def powers(self) -> tuple[tuple[fmpq, tuple[tuple[int, int], ...]], ...]:
        """The terms in a fixed order, each as its coefficient and its (variable, exponent) pairs."""
        return tuple((c, tuple((v, m.count(v)) for v in dict.fromkeys(m))) for m, c in self.sorted_terms)

    @cached_property
    def sorted_terms(self) -> tuple[tuple[Monomial, fmpq], ...]:
        """The terms by falling degree, then by variable."""
        return tuple(sorted(self.terms.items(), key=lambda term: (-len(term[0]), term[0])))

    def __call__(self, point: Sequence[fmpq] | Mapping[int, fmpq]) -> fmpq:
        total = ZERO
        for monomial, c in self.terms.items():
            for v in monomial:
                c *= point[v]
            total += c
        return total

    def compose(self, arguments: Sequence[Polynomial] | Mapping[int, Polynomial]) -> Polynomial:
        """The polynomial with `arguments[v]` in place of each variable v."""
        products: dict[Monomial, Polynomial] = {(): Polynomial.constant(1)}
        for monomial in self.terms:
            for end in range(1, len(monomial) + 1):
                if monomial[:end] not in products:
                    products[monomial[:end]] = products[monomial[: end - 1]] * arguments[monomial[end - 1]]
        return Polynomial.combination((c, products[monomial]) for monomial, c in self.terms.items())

    def __add__(self, other: Polynomial | fmpq | int) -> Polynomial:
        return Polynomial.combination([(ONE, self), (ONE, _lifted(other))])

    def __sub__(self, other: Polynomial | fmpq | int) -> Polynomial:
        return Polynomial.combination([(ONE, self), (-ONE, _lifted(other))])

    def __neg__(self) -> Polynomial:
        return self * -1

    def __mul__(self, other: Polynomial | fmpq | int) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial({monomial: c * other for monomial, c in self.terms.items()})
        if len(self.terms) * len(other.terms) > limits.PRODUCT_WORK:
            raise LimitError(f"a product of polynomials has more than {limits.PRODUCT_WORK:,} pairs of terms")
        total: dict[Monomial, fmpq] = {}
        for left, a in self.terms.items():
            tick()
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right))
                total[monomial] = total[monomial] + a * b if monomial in total else a * b
        return Polynomial(total)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Polynomial) and self.terms == other.terms)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Polynomial, (self.terms,)

    def __repr__(self) -> str:
        return f"Polynomial({dict(self.sorted_terms)})"


def variables(start: int, count: int) -> tuple[Polynomial, ...]:
    """The variables numbered from `start`, as polynomials."""
    return tuple(Polynomial.variable(start + i) for i in range(count))


def _lifted(value: Polynomial | fmpq | int) -> Polynomial:
    return value if isinstance(value, Polynomial) else Polynomial.constant(value)
