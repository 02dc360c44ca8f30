"""The system and its labels in floating point, on many states at once. Arrays have a column for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System

Array = NDArray[np.float64]

_TINY = 1e-300


class Evaluator:
    """Many polynomials, as one matrix times the monomials that they share."""

    def __init__(self, polynomials: Iterable[Polynomial]) -> None:
        self.rows = {p: row for row, p in enumerate(dict.fromkeys(polynomials))}
        needed = {m[:end] for p in self.rows for m in p.terms for end in range(len(m) + 1)} | {()}
        index = {m: i for i, m in enumerate(sorted(needed, key=lambda m: (len(m), m)))}
        self._layers = []
        for _, group in groupby(list(index)[1:], key=len):
            layer = list(group)
            own = slice(index[layer[0]], index[layer[-1]] + 1)
            self._layers.append(
                (own, np.array([index[m[:-1]] for m in layer]), np.array([m[-1] for m in layer]))
            )
        self.matrix = np.zeros((len(self.rows), len(index)))
        for p, row in self.rows.items():
            for monomial, c in p.terms.items():
                self.matrix[row, index[monomial]] = float(c)

    def monomials(self, z: Array) -> Array:
        values = np.empty((self.matrix.shape[1], z.shape[1]))
        values[0] = 1.0
        for own, parents, factors in self._layers:
            values[own] = z[factors] if own.start == 1 else values[parents] * z[factors]
        return values

    def __call__(self, z: Array) -> Array:
        return self.matrix @ self.monomials(z)


class Stepper:
    """x' = f(x, w)."""

    def __init__(self, system: System) -> None:
        self.system = system
        pieces = list(system.polynomials)
        tests = [inequality.slack for test in system.tests for inequality in inequalities(test)]
        self._evaluate = Evaluator(pieces + tests)
        self._plain = None if tests else np.array([self._evaluate.rows[p] for p in pieces])

    def __call__(self, x: Array, w: Array) -> Array:
        values = self._evaluate(np.concatenate([x, w]) if len(w) else x)
        if self._plain is not None:
            return values[self._plain]
        return np.array([self._select(update, values) for update in self.system.updates])

    def jacobians(self, x: Array, w: Array, scale: Array) -> Array:
        """∂f/∂(x, w) at each column, by differences, with the shape (column, state, variable)."""
        n, z = len(x), np.concatenate([x, w])
        widths = [float(side.radius) or 1.0 for side in self.system.input_box]
        nudges = 1e-7 * np.concatenate([scale, widths])
        moved = (z[:, :, None] + np.diag(nudges)[:, None, :]).reshape(len(z), -1)
        change = self(moved[:n], moved[n:]).reshape(n, z.shape[1], len(z)) - self(x, w)[:, :, None]
        return np.asarray((change / nudges).transpose(1, 0, 2))

    def _select(self, expression: Expression, values: Array) -> Array:
        if isinstance(expression, Polynomial):
            return np.asarray(values[self._evaluate.rows[expression]])
        test = _robustness(expression.test, self._evaluate, values) > 0
        return np.where(
            test, self._select(expression.then, values), self._select(expression.otherwise, values)
        )


class Gauge:
    """How robustly conditions hold: positive where they do, negative where they don't."""

    def __init__(self, conditions: Sequence[Condition], scale: Array) -> None:
        self.conditions = conditions
        self._evaluate = Evaluator(i.slack for condition in conditions for i in inequalities(condition))
        sizes = np.abs(self._evaluate.matrix[:, 1:]) @ self._evaluate.monomials(scale[:, None])[1:]
        self._evaluate.matrix /= 2.0 ** np.round(np.log2(sizes))  # A power of two keeps a tie a tie.

    def __call__(self, x: Array) -> Array:
        values = self._evaluate(x)
        rows = [_robustness(condition, self._evaluate, values) for condition in self.conditions]
        return np.array(rows).reshape(len(rows), x.shape[1])


def _robustness(condition: Condition, evaluator: Evaluator, values: Array) -> Array:
    if isinstance(condition, Inequality):
        return np.asarray(values[evaluator.rows[condition.slack]] + (-_TINY if condition.strict else _TINY))
    if not condition.parts:
        return np.full(values.shape[1], np.inf if condition.every else -np.inf)
    own = [_robustness(part, evaluator, values) for part in condition.parts]
    return np.asarray(np.min(own, axis=0) if condition.every else np.max(own, axis=0))
