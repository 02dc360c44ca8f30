"""Formulas in negation normal form, shared in a table so that equal terms are equal integers."""

from enum import Enum, auto
from typing import NamedTuple

from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guards
from ltlcert.kernel.clock import tick

Term = int
FALSE: Term = 0
TRUE: Term = 1


class Kind(Enum):
    NOW = auto()  # The current letter is in the guard `number`.
    AND = auto()
    OR = auto()
    NEXT = auto()  # X[number]
    WITHIN = auto()  # F[0:number]
    THROUGHOUT = auto()  # G[0:number]
    UNTIL = auto()  # F b is true U b.
    RELEASE = auto()  # G b is false R b.


class Node(NamedTuple):
    kind: Kind
    parts: tuple[Term, ...]
    number: int


class Terms:
    """The table. `eventual` terms t are known to equal F t, and `universal` ones to equal G t."""

    def __init__(self, guards: Guards) -> None:
        self.guards = guards
        self.nodes = [Node(Kind.NOW, (), NEVER), Node(Kind.NOW, (), ALWAYS)]
        self.eventual = {FALSE, TRUE}
        self.universal = {FALSE, TRUE}
        self._unique = {node: term for term, node in enumerate(self.nodes)}

    def make(self, kind: Kind, *parts: Term, number: int = 0) -> Term:
        """The term of exactly this shape."""
        node = Node(kind, parts, number)
        if node in self._unique:
            return self._unique[node]
        tick()
        term = self._unique[node] = len(self.nodes)
        self.nodes.append(node)
        if self.under_f(term) is not None or (parts and self.eventual.issuperset(parts)):
            self.eventual.add(term)
        if self.under_g(term) is not None or (parts and self.universal.issuperset(parts)):
            self.universal.add(term)
        return term

    def kind(self, term: Term) -> Kind:
        return self.nodes[term].kind

    def split(self, kind: Kind, term: Term) -> tuple[Term, ...]:
        """The term's conjuncts, for AND, or its disjuncts, for OR."""
        node = self.nodes[term]
        return node.parts if node.kind is kind else (term,)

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
