"""Constructors of terms that simplify as they build. Every rule is an equivalence of LTL.

In the comments e is eventual (e = F e), u is universal (u = G u), and s is both, like G F a.
"""

from collections.abc import Callable, Iterable

from ltlcert.kernel.claim.terms import FALSE, TRUE, Kind, Node, Term
from ltlcert.translation.implication import Implication
from ltlcert.translation.shapes import Shapes

_MOST_COMPARED = 40  # operands of one & or |; comparing them is quadratic, and optional


class Rewriter(Shapes):
    def __init__(self) -> None:
        super().__init__()
        self._implication = Implication(self)

    def implies(self, f: Term, g: Term) -> bool:
        return self._implication(f, g)

    def window(self, kind: Kind, steps: int, f: Term) -> Term:
        if self.is_limit(f):
            return f
        if f in self.eventual or f in self.universal:  # G[m:n] e = X[n] e, F[m:n] e = X[m] e, and dually
            last = (kind is Kind.EVERY) == (f in self.eventual)
            steps = 1 << steps.bit_length() - 1 if last else steps & -steps
        inner_kind, inner_steps, inner = self.as_window(f)
        if inner != f and (inner_kind is kind or 1 in (steps.bit_count(), inner_steps.bit_count())):
            # X[m] X[n] a = X[m + n] a, and likewise for windows of one kind.
            kind, sums = inner_kind if steps.bit_count() == 1 else kind, 0
            for i in range(steps.bit_length()):
                sums |= inner_steps << i if steps >> i & 1 else 0
            steps, f = sums, inner
        return super().window(kind, steps, f)

    def binary(self, kind: Kind, a: Term, b: Term) -> Term:
        if kind is Kind.UNTIL:
            if b in self.eventual or self.implies(a, b):
                return b
            if self.junction(Kind.OR, [a, b]) == TRUE:  # !b U b = F b
                return self._eventually(b)
        elif b in self.universal or self.implies(b, a):
            return b
        elif self.junction(Kind.AND, [a, b]) == FALSE:  # !b R b = G b
            return self._always(b)
        if self.is_limit(a):  # s U b = b | s & F b, and s R b = b & (s | G b)
            outer, inner = (Kind.OR, Kind.AND) if kind is Kind.UNTIL else (Kind.AND, Kind.OR)
            ever = self._eventually(b) if kind is Kind.UNTIL else self._always(b)
            return self.junction(outer, [b, self.junction(inner, [a, ever])])
        left, right = self.nodes[a], self.nodes[b]
        if right.kind is kind and right.parts[0] == a:  # a U (a U b) = a U b
            return b
        if left.kind is kind and left.parts[1] == b:  # (a U b) U b = a U b
            return a
        return super().binary(kind, a, b)

    def junction(self, kind: Kind, operands: Iterable[Term]) -> Term:
        groups: dict[tuple[str, int], list[Term]] = {}
        for term in sorted(self.split(kind, super().junction(kind, operands))):
            groups.setdefault(self._family(kind, term), []).append(term)
        merged = super().junction(
            kind, [self._merge(kind, *family, group) for family, group in groups.items()]
        )
        parts = list(self.split(kind, merged))
        for term in list(parts) if len(parts) <= _MOST_COMPARED else ():
            pairs = ((other, term) if kind is Kind.AND else (term, other) for other in parts if other != term)
            if any(self.implies(*pair) for pair in pairs):
                parts.remove(term)
        return super().junction(kind, parts)

    def _next(self, steps: int, f: Term) -> Term:
        return self.window(Kind.EVERY, 1 << steps, f)

    def _eventually(self, f: Term) -> Term:
        if f in self.eventual:
            return f
        steps, delayed = self.delay(f)
        if steps:  # F X a = X F a
            return self._next(steps, self._eventually(delayed))
        if goals := self._changed(Kind.OR, f, self._goal):  # F (a | b U c) = F (a | c)
            return self._eventually(self.junction(Kind.OR, goals))
        kind, parts, _ = self.nodes[f]
        if kind is Kind.AND:
            limit, rest = _partition(self.is_limit, parts)
            if limit:  # F (a & s) = F a & s
                return self.junction(kind, [self._eventually(self.junction(kind, rest)), *limit])
            if self.universal.issuperset(parts) and (sooner := self._changed(kind, f, self._undelayed)):
                return self._eventually(self.junction(kind, sooner))  # F (u & X u') = F (u & u')
        return self.make(Node(Kind.UNTIL, (TRUE, f)))

    def _always(self, f: Term) -> Term:
        if f in self.universal:
            return f
        steps, delayed = self.delay(f)
        if steps:  # G X a = X G a
            return self._next(steps, self._always(delayed))
        kind, parts, _ = self.nodes[f]
        if kind in (Kind.RELEASE, Kind.EVERY):  # G (a R b) = G b
            return self._always(parts[-1])
        if kind is Kind.AND:
            return self.junction(kind, [self._always(part) for part in parts])
        if kind is Kind.OR:
            limit, rest = _partition(self.is_limit, parts)
            if limit:  # G (a | s) = G a | s
                return self.junction(kind, [self._always(self.junction(kind, rest)), *limit])
        if (goal := self.under_f(f)) is not None and (simpler := self._recurring(goal)) is not None:
            return simpler
        return self.make(Node(Kind.RELEASE, (FALSE, f)))

    def _recurring(self, f: Term) -> Term | None:
        """A simpler term for G F f, if there is one."""
        if sooner := self._changed(Kind.OR, f, self._undelayed):  # G F (a | X b) = G F (a | b)
            return self._always(self._eventually(self.junction(Kind.OR, sooner)))
        lasting, rest = _partition(
            lambda t: t in self.eventual or t in self.universal, self.split(Kind.AND, f)
        )
        if lasting and rest:  # G F (a & e) = G F a & G F e, and likewise for u
            goals = (self.junction(Kind.AND, rest), *lasting)
            return self.junction(Kind.AND, [self._always(self._eventually(goal)) for goal in goals])
        return None

    def _undelayed(self, term: Term) -> Term:
        return self.delay(term)[1]

    def _goal(self, term: Term) -> Term:
        """b, for a U b and F[0:n] b."""
        kind, parts, steps = self.nodes[term]
        return parts[-1] if kind is Kind.UNTIL or (kind is Kind.SOME and steps & 1) else term

    def _changed(self, junction: Kind, f: Term, change: Callable[[Term], Term]) -> list[Term]:
        """The operands of f, each changed; none if that changes none."""
        operands = list(self.split(junction, f))
        changed = [change(term) for term in operands]
        return changed if changed != operands else []

    def _family(self, junction: Kind, term: Term) -> tuple[str, int]:
        """Operands of one family are merged, since one temporal operator needs fewer states than two."""
        kind, parts, steps = self.nodes[term]
        if kind is Kind.EVERY and steps.bit_count() == 1:  # X a & X b = X (a & b)
            return "X", steps
        if junction is Kind.OR:
            if kind is Kind.UNTIL:  # a U b | a U c = a U (b | c)
                return "U", parts[0]
            if self.under_g(term) in self.eventual:  # G e | G e' = G (e | e')
                return "R", FALSE
        elif self.under_f(term) in self.universal:  # F u & F u' = F (u & u')
            return "U", TRUE
        elif kind is Kind.RELEASE and (parts[0] != FALSE or self.nodes[parts[1]].kind is Kind.NOW):
            return "R", parts[0]  # a R b & a R c = a R (b & c); `_always` would split the other G's again.
        return "alone", term

    def _merge(self, junction: Kind, family: str, shared: int, group: list[Term]) -> Term:
        if len(group) == 1:
            return group[0]
        inside = self.junction(junction, [self.nodes[term].parts[-1] for term in group])
        if family == "X":
            return self.window(Kind.EVERY, shared, inside)
        return self.binary(Kind.UNTIL if family == "U" else Kind.RELEASE, shared, inside)


def _partition(test: Callable[[Term], bool], parts: tuple[Term, ...]) -> tuple[list[Term], list[Term]]:
    return [part for part in parts if test(part)], [part for part in parts if not test(part)]
