"""What a formula means on a word prefix·loop^ω. This shares no code with the translators or the kernel."""

from collections.abc import Sequence, Set
from itertools import accumulate
from math import inf

from ltlcert.kernel.claim.formula import PAST, Formula, Op, subformulas
from ltlcert.kernel.clock import tick

Word = Sequence[Set[str]]


def holds_on_lasso(formula: Formula, prefix: Word, loop: Word) -> bool:
    """Whether prefix·loop^ω satisfies the formula. A letter is the set of true propositions."""
    return truth_on_lasso(formula, prefix, loop)[0]


def truth_on_lasso(formula: Formula, prefix: Word, loop: Word) -> list[bool]:
    """The formula's truth at each position of the prefix and of one turn of the loop.

    The time is linear in the word's length. Past operators may tell later turns from the first.
    """
    if not loop:
        raise ValueError("the loop of a lasso can't be empty")
    lag = sum(f.bounds[1] if f.bounds else len(loop) for f in subformulas(formula) if f.op in PAST)
    word = [*prefix, *list(loop) * (2 + lag // len(loop) if lag else 1)]
    return _truth(formula, word, len(word) - len(loop))[: len(prefix) + len(loop)]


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
        case Op.PREVIOUS:
            return _once(rows[0], formula.bounds or (1, 1))
        case Op.ONCE:
            return _once(rows[0], formula.bounds)
        case Op.HISTORICALLY:
            return _not(_once(_not(rows[0]), formula.bounds))
        case Op.SINCE:
            so_far = False
            return [(so_far := goal or (hold and so_far)) for hold, goal in zip(*rows)]
        case Op.UNTIL if formula.bounds:
            return _bounded_until(rows[0], rows[1], formula.bounds, knot)
        case Op.RELEASE if formula.bounds:
            return _not(_bounded_until(_not(rows[0]), _not(rows[1]), formula.bounds, knot))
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
    first, last = bounds or (0, inf)
    return [wait <= last and wait < inf for wait in _waits_from(first, row, knot)]


def _waits_from(first: int, row: list[bool], knot: int) -> list[float]:
    """The same, not counting positions that are less than `first` steps away."""
    waits, period = _waits(row, knot), len(row) - knot
    starts = (i if i < knot else knot + (i - knot) % period for i in range(first, first + len(row)))
    return [first + waits[start] for start in starts]


def _once(row: list[bool], bounds: tuple[int, int] | None) -> list[bool]:
    first, last = bounds or (0, len(row))
    counts = [0, *accumulate(row)]
    return [counts[max(0, i - first + 1)] > counts[max(0, i - last)] for i in range(len(row))]


def _bounded_until(hold: list[bool], goal: list[bool], bounds: tuple[int, int], knot: int) -> list[bool]:
    pairs = zip(_waits_from(bounds[0], goal, knot), _waits(_not(hold), knot))
    return [to_goal <= min(to_failure, bounds[1]) for to_goal, to_failure in pairs]


def _until(hold: list[bool], goal: list[bool], knot: int, weak: bool) -> list[bool]:
    """The goal comes no later than the first failure of `hold`; if `weak`, both may never come."""
    pairs = zip(_waits(goal, knot), _waits(_not(hold), knot))
    return [to_goal <= to_failure and (weak or to_goal < inf) for to_goal, to_failure in pairs]
