"""Formulas in negation normal form, shared in a table so that equal terms are equal integers."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard, Guards
from ltlcert.kernel.claim.formula import Formula, Op
from ltlcert.kernel.clock import tick

Term = int
FALSE: Term = 0
TRUE: Term = 1
Signed = tuple[Term, Term]  # a term and its negation


class Kind(Enum):
    NOW = auto()  # The current letter is in the guard `number`.
    AND = auto()
    OR = auto()
    EVERY = auto()  # The part holds in i steps, for every bit i of `number`: X[n] and G[m:n].
    SOME = auto()  # It does for some bit: F[m:n].
    UNTIL = auto()  # F b is true U b.
    RELEASE = auto()  # G b is false R b.


class Node(NamedTuple):
    kind: Kind
    parts: tuple[Term, ...]
    number: int = 0


class Terms:
    """The table, in which a term comes after its parts."""

    def __init__(self) -> None:
        self.guards = Guards()
        self.nodes = [Node(Kind.NOW, (), NEVER), Node(Kind.NOW, (), ALWAYS)]
        self._unique = {node: term for term, node in enumerate(self.nodes)}

    def make(self, node: Node) -> Term:
        if (term := self._unique.setdefault(node, len(self.nodes))) == len(self.nodes):
            self.nodes.append(node)
        return term

    def now(self, guard: Guard) -> Term:
        return self.make(Node(Kind.NOW, (), guard))

    def window(self, kind: Kind, steps: int, f: Term) -> Term:
        return self.plain_window(kind, steps, f)

    def plain_window(self, kind: Kind, steps: int, f: Term) -> Term:
        """EVERY or SOME, over at least one step. A subclass may simplify a `window`, but not this."""
        return f if steps == 1 else self.make(Node(kind if steps & steps - 1 else Kind.EVERY, (f,), steps))

    def binary(self, kind: Kind, a: Term, b: Term) -> Term:
        """UNTIL or RELEASE."""
        return self.make(Node(kind, (a, b)))

    def junction(self, kind: Kind, operands: Iterable[Term]) -> Term:
        """AND or OR, flat, with its guards joined in one."""
        join, unit = (self.guards.both, ALWAYS) if kind is Kind.AND else (self.guards.either, NEVER)
        parts = {part for operand in operands for part in self.split(kind, operand)}
        if kind is Kind.AND and len(lasting := sorted(filter(self._is_persistence, parts))) > 1:
            # F G a & F G b = F G (a & b), which has two states and not four.
            both = self.junction(kind, [self.nodes[self.nodes[part].parts[1]].parts[1] for part in lasting])
            parts -= set(lasting)
            parts.add(self.binary(Kind.UNTIL, TRUE, self.binary(Kind.RELEASE, FALSE, both)))
        guards = {part: self.nodes[part].number for part in parts if self.nodes[part].kind is Kind.NOW}
        guard, rest = reduce(join, guards.values(), unit), sorted(parts - set(guards))
        if not rest or guard == self.guards.without(ALWAYS, unit):
            return self.now(guard)
        rest = rest if guard == unit else [self.now(guard), *rest]
        return self.make(Node(kind, tuple(rest))) if len(rest) > 1 else rest[0]

    def _is_persistence(self, term: Term) -> bool:
        """Whether the term is F G of a guard."""
        for kind, first in ((Kind.UNTIL, TRUE), (Kind.RELEASE, FALSE)):
            if self.nodes[term].kind is not kind or self.nodes[term].parts[0] != first:
                return False
            term = self.nodes[term].parts[1]
        return self.nodes[term].kind is Kind.NOW

    def split(self, kind: Kind, term: Term) -> tuple[Term, ...]:
        """The term's conjuncts, for AND, or its disjuncts, for OR."""
        return self.nodes[term].parts if self.nodes[term].kind is kind else (term,)

    def as_window(self, term: Term) -> tuple[Kind, int, Term]:
        """Any term is a window, if only over the present step."""
        kind, parts, steps = self.nodes[term]
        return (kind, steps, parts[0]) if kind in (Kind.EVERY, Kind.SOME) else (Kind.EVERY, 1, term)

    def implies(self, f: Term, g: Term) -> bool:
        """True only if every word of f is a word of g. It knows of guards and windows."""
        if self.nodes[f].kind is self.nodes[g].kind is Kind.NOW:
            return self.guards.implies(self.nodes[f].number, self.nodes[g].number)
        (left, m, a), (right, n, b) = self.as_window(f), self.as_window(g)
        if left is Kind.SOME:
            fits = right is Kind.SOME and not m & ~n
        else:
            fits = bool(m & n) if right is Kind.SOME else not n & ~m
        return fits and (a == b or ((a, b) != (f, g) and Terms.implies(self, a, b)))

    def of(self, formula: Formula, names: Sequence[str]) -> Signed:
        """A formula with no past operator, and its negation. Variable i is the proposition `names[i]`."""
        tick()
        fs = [self.of(operand, names) for operand in formula.operands]
        match formula.op:
            case Op.PROPOSITION:
                guard = self.guards.variable(names.index(formula.name))
                return self.now(guard), self.now(self.guards.without(ALWAYS, guard))
            case Op.TRUE | Op.AND:
                return self._and(*fs)
            case Op.FALSE | Op.OR:
                return _not(self._and(*map(_not, fs)))
            case Op.NOT:
                return _not(fs[0])
            case Op.IMPLIES:
                return _not(self._and(fs[0], _not(fs[1])))
            case Op.IFF | Op.XOR:  # Each sign is a choice of two cases that exclude one another.
                same, different = (
                    self.junction(Kind.OR, [self._and(fs[0], b)[0], self._and(_not(fs[0]), _not(b))[0]])
                    for b in (fs[1], _not(fs[1]))
                )
                return (same, different) if formula.op is Op.IFF else (different, same)
            case Op.NEXT | Op.EVENTUALLY:
                return self._sometime(fs[0], formula.bounds or ((1, 1) if formula.op is Op.NEXT else None))
            case Op.ALWAYS:
                return _not(self._sometime(_not(fs[0]), formula.bounds))
            case Op.UNTIL:
                return self._until(fs[0], fs[1], formula.bounds)
            case Op.RELEASE:
                return _not(self._until(_not(fs[0]), _not(fs[1]), formula.bounds))
            case Op.STRONG_RELEASE:  # a M b = b U (a & b)
                return self._until(fs[1], self._and(*fs))
            case Op.WEAK_UNTIL:  # a W b = !(!b U (!a & !b))
                return _not(self._until(_not(fs[1]), self._and(*map(_not, fs))))
        raise ValueError(f"`{formula.op.value}` has no normal form")

    def _and(self, *fs: Signed) -> Signed:
        positive, negative = [f[0] for f in fs], [f[1] for f in fs]
        if not set(positive).isdisjoint(negative):
            return FALSE, TRUE
        return self.junction(Kind.AND, positive), self.junction(Kind.OR, negative)

    def _sometime(self, f: Signed, bounds: tuple[int, int] | None) -> Signed:
        if bounds is None:
            return self._until((TRUE, FALSE), f)
        steps = (2 << bounds[1]) - (1 << bounds[0])
        return self.window(Kind.SOME, steps, f[0]), self.window(Kind.EVERY, steps, f[1])

    def _until(self, a: Signed, b: Signed, bounds: tuple[int, int] | None = None) -> Signed:
        """a U[m:n] b = G[0:m-1] a & X[m] (a U b & F[0:n-m] b)"""
        until = self.binary(Kind.UNTIL, a[0], b[0]), self.binary(Kind.RELEASE, a[1], b[1])
        if bounds is None:
            return until
        first, last = bounds
        soon = self._sometime(self._and(until, self._sometime(b, (0, last - first))), (first, first))
        return self._and(_not(self._sometime(_not(a), (0, first - 1))), soon) if first else soon


def _not(f: Signed) -> Signed:
    return f[1], f[0]
