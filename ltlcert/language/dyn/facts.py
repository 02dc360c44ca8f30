"""What is known on a path through a tree of tests, so that no test is made twice."""

from __future__ import annotations

from dataclasses import dataclass, field

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.language.dyn import budget


@dataclass(frozen=True)
class Facts:
    """Conditions that hold: the latest bound on each side of each form, and some disjunctions."""

    bounds: dict[tuple[Polynomial, bool], Inequality] = field(default_factory=dict)
    disjunctions: tuple[Junction, ...] = ()

    def assuming(self, condition: Condition) -> Facts:
        budget.spend(4 + len(self.bounds) // 16)
        bounds, disjunctions = dict(self.bounds), self.disjunctions
        for part in condition.parts if isinstance(condition, Junction) and condition.every else [condition]:
            if isinstance(part, Inequality):
                known = bounds.get((part.form, part.above))
                bounds[part.form, part.above] = known if known and _implies(known, part) else part
            elif not part.every:
                disjunctions += (part,)
        return Facts(bounds, disjunctions)

    def simplify(self, condition: Condition) -> Condition:
        """A condition that agrees with this one wherever the facts hold."""
        if isinstance(condition, Junction):
            condition = budget.joined(condition.every, [self.simplify(part) for part in condition.parts])
        if self._shows(condition):
            return TRUE
        return FALSE if self._shows(budget.negated(condition)) else condition

    def _shows(self, condition: Condition) -> bool:
        if isinstance(condition, Inequality):
            known = self.bounds.get((condition.form, condition.above))
            return known is not None and _implies(known, condition)
        budget.spend(len(self.disjunctions))
        return not condition.every and any(
            len(known.parts) <= len(condition.parts) and set(known.parts) <= set(condition.parts)
            for known in self.disjunctions
        )


def _implies(known: Inequality, other: Inequality) -> bool:
    """For two bounds on the same side of the same form."""
    if known.threshold == other.threshold:
        return known.strict or not other.strict
    return (known.threshold > other.threshold) == known.above
