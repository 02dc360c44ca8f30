"""LTL formulas, as they were written: nothing here rewrites one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

from ltlcert.kernel import limits

if TYPE_CHECKING:
    from ltlcert.kernel.claim.automaton import Automaton


class Op(Enum):
    """The kinds of formula. A value is the spelling that is echoed."""

    TRUE = "true"
    FALSE = "false"
    PROPOSITION = "proposition"
    NOT = "!"
    NEXT = "X"
    EVENTUALLY = "F"
    ALWAYS = "G"
    PREVIOUS = "Y"
    ONCE = "O"
    HISTORICALLY = "H"
    UNTIL = "U"
    RELEASE = "R"
    WEAK_UNTIL = "W"
    STRONG_RELEASE = "M"
    SINCE = "S"
    AND = "&"
    XOR = "xor"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"


CONSTANTS = frozenset({Op.TRUE, Op.FALSE})
PREFIX = frozenset({Op.NOT, Op.NEXT, Op.EVENTUALLY, Op.ALWAYS, Op.PREVIOUS, Op.ONCE, Op.HISTORICALLY})
TEMPORAL_INFIX = frozenset({Op.UNTIL, Op.RELEASE, Op.WEAK_UNTIL, Op.STRONG_RELEASE, Op.SINCE})
PAST = frozenset({Op.PREVIOUS, Op.ONCE, Op.HISTORICALLY, Op.SINCE})
SHIFTS = frozenset({Op.NEXT, Op.PREVIOUS})
BOUNDED = PREFIX - {Op.NOT} | {Op.UNTIL, Op.RELEASE}

_BINDING = {Op.IMPLIES: 0, Op.IFF: 0, Op.OR: 1, Op.XOR: 1, Op.AND: 2} | dict.fromkeys(TEMPORAL_INFIX, 3)
_TIGHTEST = 4
_NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")
_LIKE_AN_OPERATOR = re.compile(
    r"[URVWMYZOHST]|[FGX]+([a-z]\d*)?|[FGX]{2,}[a-z]\w*|(?i:true|false|not|and|x?or|iff|implies|equivalent"
    r"|next|eventually|always|(weak)?until|unless|release|previous|once|historically|since)"
)


@dataclass(frozen=True)
class Formula:
    """An operator and its operands. `str` gives a text that reads back as an equal formula.

    `bounds` are the inclusive steps of `F[m:n]` and its like; `X[n]` and `Y[n]` have the bounds (n, n).
    """

    op: Op
    operands: tuple[Formula, ...] = ()
    name: str = ""
    bounds: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        op, count = self.op, len(self.operands)
        needed = 0 if op in CONSTANTS or op is Op.PROPOSITION else 1 if op in PREFIX else 2
        if count != needed and not (count > 2 and op in (Op.AND, Op.OR)):
            raise ValueError(f"`{op.value}` has the wrong number of operands")
        if self.bounds is not None:
            first, last = self.bounds
            if op not in BOUNDED or not 0 <= first <= last <= limits.BOUND or (op in SHIFTS and first < last):
                raise ValueError(f"`{op.value}` can't have the bounds {first} and {last}")

    def __str__(self) -> str:
        return _echo(self, 0)

    def __repr__(self) -> str:
        return f"<Formula {self}>"


def proposition(name: str) -> Formula:
    return Formula(Op.PROPOSITION, name=name)


def apply(op: Op, *operands: Formula, bounds: tuple[int, int] | None = None) -> Formula:
    """`op` on the operands. `&` and `|` take two or more, and are kept flat."""
    if op in (Op.AND, Op.OR):
        operands = tuple(part for f in operands for part in (f.operands if f.op is op else (f,)))
    return Formula(op, operands, bounds=bounds)


def negate(formula: Formula) -> Formula:
    return formula.operands[0] if formula.op is Op.NOT else apply(Op.NOT, formula)


def subformulas(formula: Formula) -> Iterator[Formula]:
    """Every subformula, outermost first, from left to right."""
    stack = [formula]
    while stack:
        yield (top := stack.pop())
        stack.extend(reversed(top.operands))


def propositions(requirement: Formula | Automaton) -> tuple[str, ...]:
    """The propositions' names: a formula's in the order of their first occurrence."""
    if not isinstance(requirement, Formula):
        return requirement.propositions
    return tuple(dict.fromkeys(f.name for f in subformulas(requirement) if f.op is Op.PROPOSITION))


def quoted(name: str) -> str:
    """A proposition as a formula has it: in quotes, if it might be read as anything else."""
    return name if _NAME.fullmatch(name) and not _LIKE_AN_OPERATOR.fullmatch(name) else f'"{name}"'


def _echo(formula: Formula, context: int) -> str:
    """The text of `formula`, in brackets if it binds more loosely than `context`."""
    op, sign = formula.op, formula.op.value
    if not formula.operands:
        return quoted(formula.name) if op is Op.PROPOSITION else sign
    if formula.bounds:
        sign += f"[{formula.bounds[0]}]" if op in SHIFTS else f"[{formula.bounds[0]}:{formula.bounds[1]}]"
    if op in PREFIX:
        return sign + " " * (op is not Op.NOT) + _echo(formula.operands[0], _TIGHTEST)
    # Tools disagree on `a U b U c`, `a -> b <-> c` and `a | b xor c`, so equals get brackets too.
    text = f" {sign} ".join([_echo(operand, _BINDING[op] + 1) for operand in formula.operands])
    return f"({text})" if _BINDING[op] < context else text
