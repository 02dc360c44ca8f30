"""Constructors of terms that simplify as they build. Every rule is an equivalence of LTL.

In the comments e is eventual (e = F e), u is universal (u = G u), and s is both, like G F a.
"""

from collections.abc import Callable, Iterable

from ltlcert.kernel.claim.bdd import Guard
from ltlcert.kernel.claim.implication import Implication
from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Term, Terms

_MOST_COMPARED = 40  # operands of one & or |; comparing them is quadratic, and optional


class Rewriter:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.implies = Implication(terms)

    def now(self, guard: Guard) -> Term:
        return self.terms.make(Kind.NOW, number=guard)

    def all_of(self, operands: Iterable[Term]) -> Term:
        return self._junction(Kind.AND, operands)

    def any_of(self, operands: Iterable[Term]) -> Term:
        return self._junction(Kind.OR, operands)

    def next(self, steps: int, f: Term) -> Term:
        if steps == 0 or self.terms.is_limit(f):
            return f
        return self._counted(Kind.NEXT, steps, f)

    def within(self, steps: int, f: Term) -> Term:
        if steps == 0 or f in self.terms.eventual:
            return f
        return self.next(steps, f) if f in self.terms.universal else self._counted(Kind.WITHIN, steps, f)

    def throughout(self, steps: int, f: Term) -> Term:
        if steps == 0 or f in self.terms.universal:
            return f
        return self.next(steps, f) if f in self.terms.eventual else self._counted(Kind.THROUGHOUT, steps, f)

    def until(self, a: Term, b: Term) -> Term:
        if b in self.terms.eventual or self.implies(a, b):
            return b
        if self.any_of([a, b]) == TRUE:  # !b U b = F b
            return self.eventually(b)
        return self._binary(Kind.UNTIL, a, b)

    def release(self, a: Term, b: Term) -> Term:
        if b in self.terms.universal or self.implies(b, a):
            return b
        if self.all_of([a, b]) == FALSE:  # !b R b = G b
            return self.always(b)
        return self._binary(Kind.RELEASE, a, b)

    def eventually(self, f: Term) -> Term:
        terms = self.terms
        if f in terms.eventual:
            return f
        kind, parts, number = terms.nodes[f]
        if kind is Kind.NEXT:  # F X a = X F a
            return self.next(number, self.eventually(parts[0]))
        goals = self._peeled(Kind.OR, f, Kind.UNTIL, Kind.WITHIN)  # F (a | b U c) = F (a | c)
        if goals:
            return self.eventually(self.any_of(goals))
        if kind is Kind.AND:
            limit, rest = _partition(terms.is_limit, parts)
            if limit:  # F (a & s) = F a & s
                return self.all_of([self.eventually(self.all_of(rest)), *limit])
            if terms.universal.issuperset(parts) and (sooner := self._peeled(Kind.AND, f, Kind.NEXT)):
                return self.eventually(self.all_of(sooner))  # F (u & X u') = F (u & u')
        return terms.make(Kind.UNTIL, TRUE, f)

    def always(self, f: Term) -> Term:
        terms = self.terms
        if f in terms.universal:
            return f
        kind, parts, number = terms.nodes[f]
        if kind is Kind.NEXT:  # G X a = X G a
            return self.next(number, self.always(parts[0]))
        if kind in (Kind.RELEASE, Kind.THROUGHOUT):  # G (a R b) = G b
            return self.always(parts[-1])
        if kind is Kind.AND:
            return self.all_of([self.always(part) for part in parts])
        if kind is Kind.OR:
            limit, rest = _partition(terms.is_limit, parts)
            if limit:  # G (a | s) = G a | s
                return self.any_of([self.always(self.any_of(rest)), *limit])
        if (goal := terms.under_f(f)) is not None and (simpler := self._recurring(goal)) is not None:
            return simpler
        return terms.make(Kind.RELEASE, FALSE, f)

    def _recurring(self, f: Term) -> Term | None:
        """A simpler term for G F f, if there is one."""
        terms = self.terms
        if sooner := self._peeled(Kind.OR, f, Kind.NEXT):  # G F (a | X b) = G F (a | b)
            return self.always(self.eventually(self.any_of(sooner)))
        lasting, rest = _partition(
            lambda t: t in terms.eventual or t in terms.universal, terms.split(Kind.AND, f)
        )
        if lasting and rest:  # G F (a & e) = G F a & G F e, and likewise for u
            return self.all_of([self.always(self.eventually(t)) for t in (self.all_of(rest), *lasting)])
        return None

    def _peeled(self, junction: Kind, f: Term, *kinds: Kind) -> list[Term]:
        """The operands of f, with those of these kinds cut to their last part; none if there are none."""
        nodes, operands = self.terms.nodes, self.terms.split(junction, f)
        peeled = [nodes[t].parts[-1] if nodes[t].kind in kinds else t for t in operands]
        return peeled if peeled != list(operands) else []

    def _counted(self, kind: Kind, steps: int, f: Term) -> Term:
        inner = self.terms.nodes[f]
        if inner.kind is kind:  # X[m] X[n] a = X[m + n] a, and likewise for windows
            steps, f = steps + inner.number, inner.parts[0]
        return self.terms.make(kind, f, number=steps)

    def _binary(self, kind: Kind, a: Term, b: Term) -> Term:
        left, right = self.terms.nodes[a], self.terms.nodes[b]
        if right.kind is kind and right.parts[0] == a:  # a U (a U b) = a U b
            return b
        if left.kind is kind and left.parts[1] == b:  # (a U b) U b = a U b
            return a
        return self.terms.make(kind, a, b)

    def _junction(self, kind: Kind, operands: Iterable[Term]) -> Term:
        terms = self.terms
        unit, zero = (TRUE, FALSE) if kind is Kind.AND else (FALSE, TRUE)
        groups: dict[tuple[str, int], list[Term]] = {}
        for term in sorted({part for operand in operands for part in terms.split(kind, operand)}):
            groups.setdefault(self._family(kind, term), []).append(term)
        merged = [self._merge(kind, *family, group) for family, group in groups.items()]
        parts = sorted({part for term in merged for part in terms.split(kind, term)} - {unit})
        if zero in parts:
            return zero
        for term in list(parts) if len(parts) <= _MOST_COMPARED else ():
            pairs = ((other, term) if kind is Kind.AND else (term, other) for other in parts if other != term)
            if any(self.implies(*pair) for pair in pairs):
                parts.remove(term)
        return terms.make(kind, *parts) if len(parts) > 1 else parts[0] if parts else unit

    def _family(self, junction: Kind, term: Term) -> tuple[str, int]:
        """Operands of one family are merged, since one temporal operator needs fewer states than two."""
        terms = self.terms
        kind, parts, number = terms.nodes[term]
        if kind is Kind.NOW:
            return "now", 0
        if kind is Kind.NEXT:  # X a & X b = X (a & b)
            return "X", number
        if junction is Kind.OR:
            if kind is Kind.UNTIL:  # a U b | a U c = a U (b | c)
                return "U", parts[0]
            if terms.under_g(term) in terms.eventual:  # G e | G e' = G (e | e')
                return "R", FALSE
        elif terms.under_f(term) in terms.universal:  # F u & F u' = F (u & u')
            return "U", TRUE
        elif kind is Kind.RELEASE and (parts[0] != FALSE or terms.kind(parts[1]) is Kind.NOW):
            return "R", parts[0]  # a R b & a R c = a R (b & c); `always` would split the other G's again.
        return "alone", term

    def _merge(self, junction: Kind, family: str, shared: int, group: list[Term]) -> Term:
        if len(group) == 1:
            return group[0]
        nodes, guards = [self.terms.nodes[term] for term in group], self.terms.guards
        if family == "now":
            join = guards.intersection if junction is Kind.AND else guards.union
            return self.now(join(node.number for node in nodes))
        inside = self._junction(junction, [node.parts[-1] for node in nodes])
        return {"X": self.next, "U": self.until, "R": self.release}[family](shared, inside)


def _partition(test: Callable[[Term], bool], parts: tuple[Term, ...]) -> tuple[list[Term], list[Term]]:
    return [part for part in parts if test(part)], [part for part in parts if not test(part)]
