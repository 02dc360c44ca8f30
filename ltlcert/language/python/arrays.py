"""Exact vectors, matrices and ranges, from lists and from the arrays of numpy, scipy and sympy."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import number_text


def entries(values: Any) -> list[Any]:
    """The items of a sequence or an array. A lone number is one item."""
    if hasattr(values, "toarray"):  # a sparse matrix of scipy
        values = values.toarray()
    if getattr(values, "is_Matrix", False):  # sympy's, which iterates over entries, not rows
        return list(values.tolist())
    if hasattr(values, "__array__"):
        import numpy

        return list(numpy.atleast_1d(numpy.asarray(values)))
    if isinstance(values, Mapping | set | frozenset):
        raise InputError(f"a sequence of numbers is needed here, not a {type(values).__name__}")
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def vector(values: Any) -> list[fmpq]:
    """The exact entries of a sequence, or of a matrix with one row or one column."""
    rows = [entries(row) for row in entries(values)]
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError("a vector is needed here, not a matrix")
    return [exact(value) for row in rows for value in row]


def matrix(values: Any, name: str) -> list[list[fmpq]]:
    """The exact rows of a matrix that has at least one entry. A flat sequence is a column."""
    rows = [[exact(value) for value in entries(row)] for row in entries(values)]
    if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{name} must be a matrix, with rows of one length")
    return rows


def ends(side: Any, name: str) -> tuple[fmpq | None, fmpq | None]:
    """The ends of a pair (lo, hi), in order. One that is None or infinite is None."""
    pair = entries(side)
    if len(pair) != 2:
        raise InputError(f"{name} must be a pair (lo, hi)")
    lo, hi = (
        None if end is None or _is(end, far) else exact(end) for end, far in zip(pair, (-math.inf, math.inf))
    )
    if lo is not None and hi is not None and lo > hi:
        raise InputError(f"{name} is reversed: {number_text(lo)} is above {number_text(hi)}")
    return lo, hi


def names_of(variables: Any) -> tuple[str, ...]:
    """Distinct names, from texts, from symbols, or from one text such as "x, y"."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    if isinstance(variables, set | frozenset):
        raise InputError("the order of the names matters, so give them as a list, not a set")
    names = tuple(map(str, variables if isinstance(variables, Iterable) else [variables]))
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"'{name}' is named twice")
    return names


def _is(end: Any, infinity: float) -> bool:
    return not isinstance(end, Iterable) and bool(end == infinity)
