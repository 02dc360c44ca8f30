"""HOA's acceptance conditions: `Inf` and `Fin` of marks, joined by `&` and `|`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.hoa.syntax import Syntax, check_depth, index, place

_MOST_CLAUSES = 1_000  # of a condition without Fin, written as a conjunction; each can multiply the states


class Visit(NamedTuple):
    """An edge with this mark or, if `negated`, without it."""

    mark: int
    negated: bool

    def made_by(self, marks: frozenset[int]) -> bool:
        return (self.mark in marks) != self.negated


class Often(NamedTuple):
    """Inf(visit), or Fin(visit) if not `infinitely`."""

    infinitely: bool
    visit: Visit


class Junction(NamedTuple):
    every: bool
    parts: tuple[Acceptance, ...]


Acceptance = bool | Often | Junction


def read_acceptance(node: Syntax, sets: int, span: Span, depth: int = 0) -> Acceptance:
    check_depth(depth, node, span)
    if node in ("t", "f"):
        return bool(node == "t")
    if isinstance(node, str) or node.data == "negation":
        raise InputError("expected Inf(...), Fin(...), t or f", place(node, span))
    if node.data != "visits":
        parts = [read_acceptance(child, sets, span, depth + 1) for child in node.children]
        return _joined(node.data == "all_of", parts)
    name, negated, mark = node.children
    if name not in ("Inf", "Fin"):
        raise InputError(
            f"unknown acceptance condition '{name[:40]}'", place(name, span), "expected Inf or Fin"
        )
    return Often(name == "Inf", Visit(index(mark, sets, "acceptance set", span), negated is not None))


def atoms(condition: Acceptance) -> Iterator[Often]:
    if isinstance(condition, Often):
        yield condition
    elif isinstance(condition, Junction):
        for part in condition.parts:
            yield from atoms(part)


def given(condition: Acceptance, value: Callable[[Often], Acceptance]) -> Acceptance:
    """The condition with each atom replaced."""
    if isinstance(condition, Junction):
        return _joined(condition.every, [given(part, value) for part in condition.parts])
    return value(condition) if isinstance(condition, Often) else condition


def clauses(condition: Acceptance) -> list[frozenset[Visit]]:
    """A condition without Fin holds if a run makes some visit of each clause infinitely often."""
    if not isinstance(condition, Junction):
        return (
            [frozenset([condition.visit])]
            if isinstance(condition, Often)
            else [frozenset()] * (not condition)
        )
    result: list[frozenset[Visit]] = [] if condition.every else [frozenset()]
    for more in map(clauses, condition.parts):
        if (len(result) + len(more) if condition.every else len(result) * len(more)) > _MOST_CLAUSES:
            raise LimitError(
                f"written out, the acceptance condition is past the limit of {_MOST_CLAUSES:,} terms"
            )
        result = list(
            dict.fromkeys(result + more if condition.every else [a | b for a in result for b in more])
        )
    return result


def _joined(every: bool, parts: Iterable[Acceptance]) -> Acceptance:
    flat: dict[Acceptance, None] = {}
    for part in parts:
        flat |= dict.fromkeys(part.parts if isinstance(part, Junction) and part.every == every else [part])
    if (not every) in flat:
        return not every
    rest = tuple(part for part in flat if part is not every)
    return Junction(every, rest) if len(rest) > 1 else rest[0] if rest else every
