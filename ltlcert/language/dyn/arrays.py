"""Vectors and matrices, as tuples of terms and tuples of rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat

from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import algebra, budget, functions, terms
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.numerals import checked
from ltlcert.language.dyn.terms import Term

Array: TypeAlias = "Term | tuple[Any, ...]"
"""A number, a vector or a matrix."""

_OF_VECTORS = {"dot": 2, "sum": 1, "norm": 1}
_COUNTS = {1: "one argument", 2: "two arguments", 3: "three arguments"}
# Multiplying A*(B*x) out takes n³ steps. Past this many, the entries of B*x become nodes.
_PRODUCT_WORK = 200_000
_FLINT_SPEEDUP = 20  # FLINT multiplies this many pairs of numbers in the time of one step on a term.


def shape(value: object) -> tuple[int, ...]:
    return (len(value), *shape(value[0])) if isinstance(value, tuple) else ()


def described(sizes: tuple[int, ...]) -> str:
    if len(sizes) == 2:
        return f"a {sizes[0]}×{sizes[1]} matrix"
    return f"a vector of {sizes[0]}" if sizes else "a number"


def mismatch(first: object, second: object, hint: str | None = None) -> InputError:
    return InputError(
        f"the shapes don't fit: {described(shape(first))} and {described(shape(second))}", hint=hint
    )


def leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for part in value:
            yield from leaves(part)
    else:
        yield value


def stacked(entries: Sequence[Array]) -> tuple[Any, ...]:
    """A vector of numbers, or a matrix of rows."""
    for entry in entries:
        if shape(entry) != shape(entries[0]):
            raise mismatch(entries[0], entry, "the rows of a matrix have one length")
    if len(shape(entries[0])) > 1:
        raise InputError("an array has at most two dimensions")
    return tuple(entries)


def entrywise(function: Callable[..., Any], *operands: Any) -> Any:
    """The function of corresponding entries. A number goes with every entry."""
    arrays = [operand for operand in operands if isinstance(operand, tuple)]
    if not arrays:
        return function(*operands)
    for array in arrays:
        if shape(array) != shape(arrays[0]):
            raise mismatch(arrays[0], array)
    budget.spend(len(arrays[0]) * len(operands))
    return tuple(
        entrywise(function, *(operand[i] if isinstance(operand, tuple) else operand for operand in operands))
        for i in range(len(arrays[0]))
    )


def total(table: Table, weights: Sequence[fmpq], operands: Sequence[Array]) -> Array:
    result: Array = entrywise(
        lambda *parts: algebra.add(table, zip(weights, parts)), *_spread(table, operands)
    )
    return result


def product(table: Table, signs: Sequence[str], operands: Sequence[Any]) -> Array:
    """The operands, each after its sign * or /, from left to right."""
    if not any(isinstance(operand, tuple) for operand in operands):
        factors = [a if sign == "*" else functions.reciprocal(table, a) for sign, a in zip(signs, operands)]
        return algebra.multiply(table, factors)
    result: Array = operands[0]
    for sign, operand in zip(signs[1:], operands[1:]):
        if sign == "/" and len(shape(operand)) > 1:
            raise InputError("nothing can be divided by a matrix")
        divide = partial(functions.divide, table)
        result = _times(table, result, operand) if sign == "*" else entrywise(divide, result, operand)
    return result


def power(table: Table, base: Array, exponent: Array) -> Array:
    if len(shape(base)) > 1:
        raise InputError("a matrix has no power", hint="write A*A, or pow(A, 2) for each entry's")
    return call(table, "pow", [base, exponent])


def _spread(table: Table, operands: Sequence[Array]) -> list[Array]:
    """The same operands, with the numbers among them made fit to go with every entry of the others."""
    count = max(prod(shape(operand)) for operand in operands)
    return [a if isinstance(a, tuple) or count == 1 else algebra.for_reuse(table, a, count) for a in operands]


def _times(table: Table, left: Array, right: Array) -> Array:
    """Scaling, or the matrix product."""
    if not (isinstance(left, tuple) and isinstance(right, tuple)):
        result: Array = entrywise(
            lambda a, b: algebra.multiply(table, [a, b]), *_spread(table, [left, right])
        )
        return result
    if len(shape(left)) == len(shape(right)) == 1:
        raise mismatch(left, right, "'*' is scaling or the matrix product; write dot(a, b) for two vectors")
    if shape(left)[-1] != len(right):
        raise mismatch(left, right, "a product needs as many columns on its left as rows on its right")
    if len(shape(left)) == len(shape(right)) == 2 and (a := _rational(left)) and (b := _rational(right)):
        budget.spend(len(left) * len(right) * len(right[0]) // _FLINT_SPEEDUP)
        rows = (fmpq_mat(a) * fmpq_mat(b)).tolist()
        return tuple(tuple(Polynomial.constant(checked(entry)) for entry in row) for row in rows)
    if len(shape(right)) == 2:
        columns = tuple(zip(*right))
        is_matrix = len(shape(left)) == 2
        return (
            tuple(_times(table, columns, row) for row in left) if is_matrix else _times(table, columns, left)
        )
    if len(left) * sum(algebra.size(table, entry).terms for entry in right) > _PRODUCT_WORK:
        right = tuple(entry if table.bounds(entry) else algebra.named(table, entry) for entry in right)
    return tuple(_dot(table, row, right) for row in left)


def function_named(word: str) -> str | None:
    """The usual spelling of a function's name, or None if it is no function."""
    name = functions.SPELLINGS.get(word.lower(), word.lower())
    return name if name in functions.ENTRYWISE or name in (*_OF_VECTORS, "min", "max") else None


def unknown_function(word: str) -> InputError:
    known = [*functions.ENTRYWISE, *_OF_VECTORS, "min", "max"]
    hint = did_you_mean(word, known) or f"the functions are {', '.join(known)}"
    return InputError(f"unknown function '{word[:60]}'", hint=hint)


def call(table: Table, name: str, arguments: Sequence[Array]) -> Array:
    if name in ("min", "max"):
        return _extreme(table, name, arguments)
    count = _OF_VECTORS[name] if name in _OF_VECTORS else functions.ENTRYWISE[name][0]
    if len(arguments) != count:
        hint = "write log(x)/log(b) for the base b" if name == "log" else None
        raise InputError(f"{name} takes {_COUNTS[count]}", hint=hint)
    if name not in _OF_VECTORS:
        result: Array = entrywise(lambda *entries: functions.ENTRYWISE[name][1](table, *entries), *arguments)
        return result
    first, last = arguments[0], arguments[-1]
    if name == "sum":
        return algebra.add(table, ((ONE, entry) for entry in leaves(first)))
    if shape(first) != shape(last):
        raise mismatch(first, last)
    if len(shape(first)) > 1:
        raise InputError(f"{name} takes vectors, not {described(shape(first))}")
    inner = _dot(table, list(leaves(first)), list(leaves(last)))
    return inner if name == "dot" else functions.sqrt(table, inner)


def _rational(matrix: tuple[Any, ...]) -> list[list[Any]] | None:
    rows = [[terms.constant_value(entry) for entry in row] for row in matrix]
    return None if any(entry is None for row in rows for entry in row) else rows


def _dot(table: Table, left: Sequence[Term], right: Sequence[Term]) -> Term:
    budget.spend(len(left) // 4)
    weights = map(terms.constant_value, left)
    return algebra.add(
        table,
        (
            (ONE, algebra.multiply(table, [a, b])) if weight is None else (weight, b)
            for weight, a, b in zip(weights, left, right)
            if weight != 0
        ),
    )


def _extreme(table: Table, name: str, arguments: Sequence[Array]) -> Array:
    """Of the entries of one array, or entry by entry. The second is a network's layer, so it makes nodes."""
    if len(arguments) == 1 and not isinstance(arguments[0], tuple):
        raise InputError(f"{name} takes two or more arguments, or one vector")
    if len(arguments) == 1 or not any(isinstance(argument, tuple) for argument in arguments):
        return algebra.extreme(table, name == "max", list(leaves(tuple(arguments))))

    def of_entries(*entries: Term) -> Term:
        return algebra.flattened(table, algebra.extreme(table, name == "max", entries))

    result: Array = entrywise(of_entries, *arguments)
    return result
