"""What a formula means on a word prefix·loop^ω. This shares no code with the translators."""

from collections.abc import Sequence, Set
from math import inf

from ltlcert.kernel.claim.formula import Formula, Op
from ltlcert.kernel.clock import tick

Word = Sequence[Set[str]]


def holds_on_lasso(formula: Formula, prefix: Word, loop: Word) -> bool:
    """Whether prefix·loop^ω satisfies the formula. A letter is the set of true propositions."""
    return truth_on_lasso(formula, prefix, loop)[0]


def truth_on_lasso(formula: Formula, prefix: Word, loop: Word) -> list[bool]:
    """The formula's truth at each position of the prefix and of one turn of the loop.

    The time is linear in the word's length, whatever the bounds in the formula.
    """
    if not loop:
        raise ValueError("the loop of a lasso can't be empty")
    return _truth(formula, [*prefix, *loop], len(prefix))


def _truth(formula: Formula, word: Word, knot: int) -> list[bool]:
    """`knot` is the position that follows the last one."""
    tick()
    rows = [_truth(operand, word, knot) for operand in formula.operands]
    match formula.op:
        case Op.TRUE | Op.FALSE:
            return [formula.op is Op.TRUE] * len(word)
        case Op.PROPOSITION:
            return [formula.name in letter for letter in word]
        case Op.NOT:
            return _not(rows[0])
        case Op.AND:
            return [all(column) for column in zip(*rows)]
        case Op.OR:
            return [any(column) for column in zip(*rows)]
        case Op.XOR:
            return [a != b for a, b in zip(*rows)]
        case Op.IFF:
            return [a == b for a, b in zip(*rows)]
        case Op.IMPLIES:
            return [b or not a for a, b in zip(*rows)]
        case Op.NEXT:
            return _sometime(rows[0], formula.bounds or (1, 1), knot)
        case Op.EVENTUALLY:
            return _sometime(rows[0], formula.bounds, knot)
        case Op.ALWAYS:
            return _not(_sometime(_not(rows[0]), formula.bounds, knot))
        case Op.UNTIL | Op.WEAK_UNTIL:
            return _until(rows[0], rows[1], knot, weak=formula.op is Op.WEAK_UNTIL)
        case Op.RELEASE | Op.STRONG_RELEASE:
            return _not(_until(_not(rows[0]), _not(rows[1]), knot, weak=formula.op is Op.STRONG_RELEASE))


def _not(row: list[bool]) -> list[bool]:
    return [not value for value in row]


def _waits(row: list[bool], knot: int) -> list[float]:
    """From each position, the number of steps to the first at which `row` is true."""
    wait: float = next((i for i, value in enumerate(row[knot:]) if value), inf)
    waits = []
    for value in reversed(row):
        wait = 0 if value else wait + 1
        waits.append(wait)
    return waits[::-1]


def _sometime(row: list[bool], bounds: tuple[int, int] | None, knot: int) -> list[bool]:
    waits = _waits(row, knot)
    if bounds is None:
        return [wait < inf for wait in waits]
    first, last = bounds
    period = len(row) - knot
    starts = (i if i < knot else knot + (i - knot) % period for i in range(first, first + len(row)))
    return [waits[start] <= last - first for start in starts]


def _until(hold: list[bool], goal: list[bool], knot: int, weak: bool) -> list[bool]:
    """The goal comes no later than the first failure of `hold`; if `weak`, both may never come."""
    pairs = zip(_waits(goal, knot), _waits(_not(hold), knot))
    return [to_goal <= to_failure and (weak or to_goal < inf) for to_goal, to_failure in pairs]
