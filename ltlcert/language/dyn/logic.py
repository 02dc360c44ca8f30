"""Comparing values of any kind, and choosing between them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn import algebra, budget, finite, terms
from ltlcert.language.dyn.arrays import Array, entrywise, leaves
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.needs import NOTHING, Needs
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.scope import Value
from ltlcert.language.dyn.terms import Term


def compare(table: Table, left: Array | Word, relation: str, right: Array | Word) -> Condition:
    """Arrays are related if all their entries are, and unequal if any are."""
    found = entrywise(lambda a, b: _compare_entries(table, a, relation, b), left, right)
    is_array = isinstance(left, tuple) or isinstance(right, tuple)
    return budget.joined(relation != "!=", leaves(found)) if is_array else next(leaves(found))


def choose(table: Table, test: Condition, then: Value, otherwise: Value) -> Value:
    if isinstance(then, Condition) and isinstance(otherwise, Condition):
        return budget.either(test, then, otherwise)
    if isinstance(then, Condition) or isinstance(otherwise, Condition):
        hint = "to compare the result, use brackets: (if C then A else B) > 0"
        raise InputError("one branch of this 'if' is a number, and the other a condition", hint=hint)
    chosen: Value = entrywise(partial(_choose_entry, table, test), then, otherwise)
    return chosen


def in_turn(graph: Needs, tests: Sequence[Condition], needs: Sequence[int]) -> int:
    """The need of operands that are evaluated from the left, for as long as their tests hold."""
    total = NOTHING
    for test, need in reversed(list(zip(tests, needs))):
        total = graph.all_of([need, graph.where(test, total)])
    return total


def check_order(table: Table, lo: Array, hi: Array) -> None:
    def check(a: Term, b: Term) -> None:
        if (low := table.bounds(a)) and (high := table.bounds(b)) and low.lo > high.hi:
            raise InputError("this range is reversed, so it is empty", hint="write the lower end first")

    entrywise(check, lo, hi)


def _compare_entries(table: Table, left: Term | Word, relation: str, right: Term | Word) -> Condition:
    if not (isinstance(left, Word) or isinstance(right, Word)):
        return algebra.compare(table, left, relation, right)
    if not (isinstance(left, Word) and isinstance(right, Word)):
        raise InputError("a value that is a name can't be compared with a number", hint=finite.COMPARE_IT)
    if relation not in ("==", "!="):
        raise InputError("values that are names have no order", hint=finite.COMPARE_IT)
    if len(left.names) < len(right.names):
        left, right = right, left
    if len(left.names) > 1:
        finite.check_among(right, left.names)
    return algebra.compare(table, left.index, relation, right.among(left.names))


def _choose_entry(table: Table, test: Condition, then: Term | Word, otherwise: Term | Word) -> Term | Word:
    if isinstance(then, Word) and isinstance(otherwise, Word):
        names = tuple(dict.fromkeys(otherwise.names + then.names))
        return Word(names, terms.choice(test, then.among(names), otherwise.index))
    if isinstance(then, Word) or isinstance(otherwise, Word):
        raise InputError("one branch of this 'if' is a number, and the other a value that is a name")
    return algebra.choose(table, test, then, otherwise)
