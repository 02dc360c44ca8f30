"""Past operators, as new propositions that remember the step before."""

from typing import NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.claim.formula import PAST, Formula, Op, apply, negate, proposition, propositions
from ltlcert.kernel.errors import LimitError


class Memory(NamedTuple):
    """`bit` is false at step 0, and then true just after `goal | hold & bit`. It is `Y (hold S goal)`."""

    bit: Formula
    hold: Formula
    goal: Formula

    @property
    def since(self) -> Formula:
        return apply(Op.OR, self.goal, apply(Op.AND, self.hold, self.bit))


def with_memories(formula: Formula) -> tuple[Formula, list[Memory]]:
    """An equal formula with no past operator. Each memory reads only propositions and earlier memories."""
    stem = "_" * max(map(len, propositions(formula)), default=0)
    memories: dict[tuple[Formula, Formula], Memory] = {}

    def memory(hold: Formula, goal: Formula) -> Memory:
        if len(memories) > limits.PROPOSITIONS:
            raise LimitError(f"the formula remembers more than the limit of {limits.PROPOSITIONS} steps")
        return memories.setdefault((hold, goal), Memory(proposition(f"{stem}{len(memories)}"), hold, goal))

    def once(f: Formula, bounds: tuple[int, int] | None) -> Formula:
        if bounds is None:
            return memory(apply(Op.TRUE), f).since
        window = f
        for step in range(bounds[1]):  # O[m:n] f = Y[m] (f | Y (f | ...))
            before = memory(apply(Op.FALSE), window).bit
            window = apply(Op.OR, f, before) if step < bounds[1] - bounds[0] else before
        return window

    def future(f: Formula) -> Formula:
        operands = tuple(map(future, f.operands))
        if f.op not in PAST:
            return Formula(f.op, operands, f.name, f.bounds)
        if f.op is Op.SINCE:
            return memory(*operands).since
        if f.op is Op.HISTORICALLY:
            return negate(once(negate(operands[0]), f.bounds))
        return once(operands[0], f.bounds or (1, 1) if f.op is Op.PREVIOUS else f.bounds)

    return future(formula), list(memories.values())


def without_past(formula: Formula) -> tuple[Formula, tuple[str, ...]]:
    """A formula that also fixes its memories, and its variables: the propositions, then the memories."""
    body, memories = with_memories(formula)
    rules = [apply(Op.ALWAYS, apply(Op.IFF, m.since, apply(Op.NEXT, m.bit))) for m in memories]
    whole = apply(Op.AND, body, *rules, *(negate(m.bit) for m in memories)) if memories else body
    return whole, (*propositions(formula), *(m.bit.name for m in memories))
