"""Polynomials, conditions and choices in floating point. Arrays have a column for each point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

_TINY = 1e-300  # Added to a weak inequality's slack, and taken from a strict one's, to settle ties.


class Evaluator:
    """Many polynomials, as one matrix times the monomials that they share."""

    def __init__(self, polynomials: Iterable[Polynomial]) -> None:
        self.polynomials = list(polynomials)
        used = {()}.union(*(p.terms for p in self.polynomials))
        needed = {m[:end] for m in used for end in range(len(m) + 1)}
        index = {m: i for i, m in enumerate(sorted(needed, key=lambda m: (len(m), m)))}
        self.layers = []
        for _, group in groupby(list(index)[1:], key=len):
            layer = list(group)
            own = slice(index[layer[0]], index[layer[-1]] + 1)
            self.layers.append(
                (own, np.array([index[m[:-1]] for m in layer]), np.array([m[-1] for m in layer]))
            )
        self.matrix = np.zeros((len(self.polynomials), len(index)))
        for row, p in zip(self.matrix, self.polynomials):
            row[[index[m] for m in p.terms]] = [int(c.p) / int(c.q) for c in p.terms.values()]

    @cached_property
    def rows(self) -> dict[Polynomial, int]:
        return {p: row for row, p in enumerate(self.polynomials)}

    def monomials(self, z: Array) -> Array:
        values = np.empty((self.matrix.shape[1], z.shape[1]))
        values[0] = 1.0
        for own, parents, factors in self.layers:
            values[own] = z[factors] if own.start == 1 else values[parents] * z[factors]
        return values

    def __call__(self, z: Array) -> Array:
        return self.matrix @ self.monomials(z)

    def tangents(self, z: Array, dz: Array) -> Array:
        """The derivatives along `dz`, which has the shape (variable, column, direction)."""
        values, slopes = self.monomials(z), np.zeros((self.matrix.shape[1], *dz.shape[1:]))
        for own, parents, factors in self.layers:
            slopes[own] = slopes[parents] * z[factors, :, None] + values[parents, :, None] * dz[factors]
        return np.tensordot(self.matrix, slopes, 1)


class Formulas:
    """The values of expressions, and the robustness of conditions: positive just where they hold.

    Each distinct part has a row in one table. Polynomials come first, and then the parts above them,
    height by height, so that the number of calls to numpy depends on the nesting and not on the size.
    """

    def __init__(self, formulas: Sequence[Expression | Condition]) -> None:
        heights: dict[int, int] = {}
        groups: dict[tuple[int, str], list[Expression | Condition]] = defaultdict(list)

        def visit(part: Expression | Condition) -> int:
            if id(part) not in heights:
                heights[id(part)] = max((1 + visit(child) for child in _children(part)), default=0)
                groups[heights[id(part)], _kind(part)].append(part)
            return heights[id(part)]

        for formula in formulas:
            visit(formula)
        leaves = groups.pop((0, "leaf"), [])
        rows = {id(leaf): row for row, leaf in enumerate(leaves)}
        self.leaves = Evaluator(map(_leaf_polynomial, leaves))
        self.ties = np.array(list(map(_tie, leaves))).reshape(-1, 1)
        self._steps: list[tuple[str, slice, Indices]] = []
        for (_, kind), group in sorted(groups.items()):
            children = [[rows[id(child)] for child in _children(part)] for part in group]
            most = max(map(len, children))
            padded = np.array([own + own[:1] * (most - len(own)) for own in children]).T
            self._steps.append((kind, slice(len(rows), len(rows) + len(group)), padded))
            rows.update((id(part), row) for row, part in enumerate(group, len(rows)))
        self._size, self._results = len(rows), np.array([rows[id(f)] for f in formulas], dtype=int)
        self._plain = all(isinstance(f, Polynomial) for f in formulas) and len(leaves) == len(formulas)

    def __call__(self, z: Array) -> Array:
        return self.leaves(z) if self._plain else self._table(z)[self._results]

    def cost(self, columns: int) -> float:
        """About the seconds of one call."""
        calls = 2 + len(self.leaves.layers) + 2 * len(self._steps) + (not self._plain)
        numbers = self._size + self.leaves.matrix.shape[1] + self.leaves.matrix.size / 30
        return 3e-6 * calls + 3e-9 * columns * numbers

    def tangents(self, z: Array, dz: Array) -> Array:
        """As `Evaluator.tangents`, on the branches that are taken at `z`."""
        if self._plain:
            return self.leaves.tangents(z, dz)
        values, slopes = self._table(z), np.zeros((self._size, *dz.shape[1:]))
        slopes[: len(self.ties)] = self.leaves.tangents(z, dz)
        for kind, own, children in self._steps:
            if kind == "choice":
                taken = np.where(values[children[0]] > 0, 1, 2)
            else:
                taken = (values[children] == values[own]).argmax(axis=0)
            slopes[own] = np.take_along_axis(slopes[children], taken[None, :, :, None], axis=0)[0]
        return slopes[self._results]

    def _table(self, z: Array) -> Array:
        table = np.empty((self._size, z.shape[1]))
        np.add(self.leaves(z), self.ties, out=table[: len(self.ties)])
        for kind, own, children in self._steps:
            below = table[children]
            if kind == "choice":
                table[own] = np.where(below[0] > 0, below[1], below[2])
            else:
                table[own] = below.min(axis=0) if kind == "and" else below.max(axis=0)
        return table


def variables_of(formulas: Iterable[Expression | Condition]) -> set[int]:
    """The variables that the formulas read."""
    found: set[int] = set()
    stack, seen = list(formulas), set()
    while stack:
        if id(part := stack.pop()) not in seen:
            seen.add(id(part))
            stack += _children(part)
            if isinstance(part, Polynomial | Inequality):
                found.update((part if isinstance(part, Polynomial) else part.form).variables)
    return found


def _children(part: Expression | Condition) -> Sequence[Expression | Condition]:
    if isinstance(part, Choice):
        return part.test, part.then, part.otherwise
    return part.parts if isinstance(part, Junction) else ()


def _kind(part: Expression | Condition) -> str:
    if isinstance(part, Junction) and part.parts:
        return "and" if part.every else "or"
    return "choice" if isinstance(part, Choice) else "leaf"


def _leaf_polynomial(leaf: Expression | Condition) -> Polynomial:
    if isinstance(leaf, Inequality):
        return leaf.slack
    return leaf if isinstance(leaf, Polynomial) else Polynomial({})


def _tie(leaf: Expression | Condition) -> float:
    if isinstance(leaf, Junction):
        return np.inf if leaf.every else -np.inf
    return (-_TINY if leaf.strict else _TINY) if isinstance(leaf, Inequality) else 0.0
