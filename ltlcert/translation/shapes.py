"""A table of terms that knows which are eventual, which universal, and which delayed."""

from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Node, Term, Terms


class Shapes(Terms):
    """`eventual` terms t are known to equal F t, and `universal` ones to equal G t."""

    def __init__(self) -> None:
        super().__init__()
        self.eventual = {FALSE, TRUE}
        self.universal = {FALSE, TRUE}

    def make(self, node: Node) -> Term:
        term = super().make(node)
        if self.under_f(term) is not None or (node.parts and self.eventual.issuperset(node.parts)):
            self.eventual.add(term)
        if self.under_g(term) is not None or (node.parts and self.universal.issuperset(node.parts)):
            self.universal.add(term)
        return term

    def under_f(self, term: Term) -> Term | None:
        """b, if the term is F b."""
        kind, parts, _ = self.nodes[term]
        return parts[1] if kind is Kind.UNTIL and parts[0] == TRUE else None

    def under_g(self, term: Term) -> Term | None:
        """b, if the term is G b."""
        kind, parts, _ = self.nodes[term]
        return parts[1] if kind is Kind.RELEASE and parts[0] == FALSE else None

    def is_limit(self, term: Term) -> bool:
        """Whether the term, like G F a, is known to be the same at every position of a word."""
        return term in self.eventual and term in self.universal

    def delay(self, term: Term) -> tuple[int, Term]:
        """n and b, such that the term is X[n] b."""
        kind, steps, inner = self.as_window(term)
        first = (steps & -steps).bit_length() - 1
        return first, self.plain_window(kind, steps >> first, inner)
