"""The monomials that a component may have."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

from ltlcert.kernel.arithmetic.polynomial import Monomial


@dataclass(frozen=True)
class Family:
    """Polynomials of total degree at most `degree`.

    With `links`, a monomial has one variable, or two that are linked. That is the sparse template.
    """

    degree: int
    links: frozenset[tuple[int, int]] | None = None

    def basis(self, arity: int) -> tuple[Monomial, ...]:
        if self.links is None:
            groups = [tuple(range(arity))]
        else:
            groups = [(v,) for v in range(arity)] + [link for link in sorted(self.links) if max(link) < arity]
        degrees = range(1, self.degree + 1)
        monomials = (m for d in degrees for group in groups for m in combinations_with_replacement(group, d))
        return ((), *dict.fromkeys(monomials))
