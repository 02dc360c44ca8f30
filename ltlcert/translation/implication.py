"""A quick test, by the shapes of two terms, that one implies the other."""

from collections.abc import Iterator

from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Term, Terms
from ltlcert.kernel.clock import tick
from ltlcert.translation.shapes import Shapes

_DEPTH = 24  # of recursion; giving up is always safe


class Implication:
    """`implies(f, g)` is True only if every word of f is a word of g. False promises nothing."""

    def __init__(self, terms: Shapes) -> None:
        self._terms = terms
        self._known: dict[tuple[Term, Term], bool] = {}

    def __call__(self, f: Term, g: Term, depth: int = _DEPTH) -> bool:
        if f in (g, FALSE) or g == TRUE:
            return True
        if (f, g) not in self._known:
            if depth == 0:
                return False
            tick()
            self._known[f, g] = self._decide(f, g, depth - 1)
        return self._known[f, g]

    def _decide(self, f: Term, g: Term, depth: int) -> bool:
        left, right = self._terms.nodes[f], self._terms.nodes[g]
        if Terms.implies(self._terms, f, g):
            return True
        if left.kind is Kind.OR:
            return all(self(part, g, depth) for part in left.parts)
        if right.kind is Kind.AND:
            return all(self(f, part, depth) for part in right.parts)
        return any(all(self(a, b, depth) for a, b in reason) for reason in self._reasons(f, g))

    def _reasons(self, f: Term, g: Term) -> Iterator[list[tuple[Term, Term]]]:
        """Lists of implications between smaller terms. Any one list is enough for f to imply g."""
        (left, fs, m), (right, gs, n) = self._terms.nodes[f], self._terms.nodes[g]
        if left is Kind.AND:
            yield from ([(part, g)] for part in fs)
        if right is Kind.OR:
            yield from ([(f, part)] for part in gs)
        if left is Kind.RELEASE or (left is Kind.EVERY and m & 1):
            yield [(fs[-1], g)]
        if right is Kind.UNTIL or (right is Kind.SOME and n & 1):
            yield [(f, gs[-1])]
        if left in (Kind.UNTIL, Kind.SOME, Kind.EVERY) and g in self._terms.eventual:
            yield [(fs[-1], g)]
        if right in (Kind.RELEASE, Kind.SOME, Kind.EVERY) and f in self._terms.universal:
            yield [(f, gs[-1])]
        if left is Kind.UNTIL:
            yield [(fs[0], g), (fs[1], g)]
        if right is Kind.RELEASE:
            yield [(f, gs[0]), (f, gs[1])]
        if left is not right:
            return
        if left is Kind.UNTIL:
            yield [(fs[0], gs[0]), (fs[1], g)]
        if left is Kind.RELEASE:
            yield [(fs[0], gs[0]), (f, gs[1])]
        if {Kind.SOME: not m & ~n, Kind.EVERY: not n & ~m}.get(left):
            yield [(fs[0], gs[0])]
