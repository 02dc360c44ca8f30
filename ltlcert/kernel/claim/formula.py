"""LTL formulas, as they were written: nothing here rewrites one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ltlcert.kernel.claim.spelling import CONSTANTS, PREFIX, TEMPORAL_INFIX, Op, needs_quotes

__all__ = ["Formula", "Op", "apply", "negate", "premises", "proposition", "propositions", "size"]

_BINDING = {Op.IMPLIES: 0, Op.IFF: 0, Op.OR: 1, Op.XOR: 2, Op.AND: 3} | dict.fromkeys(TEMPORAL_INFIX, 4)
_TIGHTEST = 5


@dataclass(frozen=True)
class Formula:
    """An operator and its operands. Build one with `proposition` and `apply`.

    `bounds` are the inclusive steps of `F[m:n]` and `G[m:n]`; `X[n]` has the bounds (n, n).
    `str` gives Spot's syntax, which `read_formula` reads back to an equal formula.
    """

    op: Op
    operands: tuple[Formula, ...] = ()
    name: str = ""
    bounds: tuple[int, int] | None = None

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


def propositions(formula: Formula) -> tuple[str, ...]:
    """The propositions' names, in the order of their first occurrence."""
    return tuple(dict.fromkeys(f.name for f in subformulas(formula) if f.op is Op.PROPOSITION))


def premises(formula: Formula) -> tuple[Formula, ...]:
    """The left sides of the implications, each once."""
    return tuple(dict.fromkeys(f.operands[0] for f in subformulas(formula) if f.op is Op.IMPLIES))


def size(formula: Formula) -> int:
    """The count of operators and propositions, with `F[1:2] a` written out as `X (a | X a)`."""
    inside = sum(map(size, formula.operands))
    if formula.bounds is None:
        return 1 + inside
    first, last = formula.bounds
    return last + (last - first) + (last - first + 1) * inside


def quoted(name: str) -> str:
    """A proposition as a formula has it."""
    return f'"{name}"' if needs_quotes(name) else name


def _echo(formula: Formula, context: int) -> str:
    """The text of `formula`, in brackets if it binds more loosely than `context`."""
    op = formula.op
    if op is Op.PROPOSITION:
        return quoted(formula.name)
    if op in CONSTANTS:
        return str(op.value)
    if op in PREFIX:
        return _prefix(formula) + _echo(formula.operands[0], _TIGHTEST)
    # Tools disagree on how `a U b U c` and `a -> b <-> c` associate, so equals get brackets too.
    text = f" {op.value} ".join([_echo(operand, _BINDING[op] + 1) for operand in formula.operands])
    return f"({text})" if _BINDING[op] < context else text


def _prefix(formula: Formula) -> str:
    if formula.bounds is None:
        return "!" if formula.op is Op.NOT else f"{formula.op.value} "
    first, last = formula.bounds
    return f"X[{first}] " if formula.op is Op.NEXT else f"{formula.op.value}[{first}:{last}] "
