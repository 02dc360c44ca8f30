"""The system and its labels in floating point, on many states at once. Arrays have a column for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.claim.system import System
from ltlcert.search.simulate.formulas import Array, Evaluator, Formulas, Indices, variables_of
from ltlcert.search.simulate.functions import FloatFunction, float_function

__all__ = ["Array", "Evaluator", "Gauge", "Nodes", "Stepper"]

_MOST_NUMBERS = 2_000_000  # in one array of derivatives; more columns are taken in turns
_MODE_TIE = 1e-6  # A mode that equals a threshold is no doubtful case, so it gets this much robustness.


class _Layer(NamedTuple):
    """Nodes that do not read one another. Those of one function are neighbours in `arguments`."""

    arguments: Formulas
    groups: list[tuple[FloatFunction, slice, Indices]]


class Nodes:
    """The values of a system's nodes, a layer at a time: of all, or only of those that `wanted` needs."""

    def __init__(self, system: System, wanted: Iterable[int] | None = None) -> None:
        first, self.size = system.first_node, system.first_node + len(system.nodes)
        needed = set(range(self.size) if wanted is None else wanted)
        reads: dict[int, set[int]] = {}
        for v in reversed(range(first, self.size)):
            if v in needed:
                reads[v] = variables_of([system.nodes[v - first].argument])
                needed |= reads[v]
        depths: dict[int, int] = {}
        members = defaultdict(list)
        for v in sorted(reads):
            depths[v] = 1 + max((depths.get(u, 0) for u in reads[v]), default=0)
            members[depths[v]].append(v - first)
        self._layers = [_layer(system, members[depth]) for depth in sorted(members)]

    def __call__(self, *known: Array) -> Array:
        """All the variables, from the states and perhaps the inputs. An undefined node is NaN."""
        z = np.concatenate(known) if len(known) > 1 else known[0]
        if not self._layers:
            return z
        z = np.concatenate([z, np.zeros((self.size - len(z), z.shape[1]))])
        for arguments, groups in self._layers:
            a = arguments(z)
            for function, rows, variables in groups:
                z[variables] = function.value(a[rows])
        return z

    def tangents(self, z: Array, directions: int) -> Array:
        """∂z/∂(the first variables), with the shape (variable, column, direction)."""
        dz = np.repeat(np.eye(len(z), directions)[:, None, :], z.shape[1], axis=1)
        for arguments, groups in self._layers:
            a, da = arguments(z), arguments.tangents(z, dz)
            for function, rows, variables in groups:
                dz[variables] = (
                    np.nan_to_num(function.slope(a[rows]), posinf=0, neginf=0)[..., None] * da[rows]
                )
        return dz

    def cost(self, columns: int) -> float:
        """About the seconds of one call."""
        return sum(layer.arguments.cost(columns) + 4e-6 * len(layer.groups) for layer in self._layers)

    def arguments(self, z: Array) -> Array:
        """Each node's argument, in the row of its variable."""
        found = np.zeros_like(z)
        for arguments, groups in self._layers:
            a = arguments(z)
            for _, rows, variables in groups:
                found[variables] = a[rows]
        return found


def _layer(system: System, members: list[int]) -> _Layer:
    nodes, groups, start = system.nodes, [], 0
    members = sorted(members, key=lambda i: (nodes[i].function.name, nodes[i].function.exponent))
    for function, group in groupby(members, key=lambda i: nodes[i].function):
        variables = system.first_node + np.array(list(group))
        groups.append((float_function(function), slice(start, start + len(variables)), variables))
        start += len(variables)
    return _Layer(Formulas([nodes[i].argument for i in members]), groups)


class Stepper:
    """x' = f(x, w). After an undefined step every state is NaN."""

    def __init__(self, system: System) -> None:
        self.system, self.nodes, self.updates = system, Nodes(system), Formulas(system.updates)
        self.partial = [
            i
            for i, node in enumerate(system.nodes)
            if float_function(node.function).room and system.first_node + i not in system.constants
        ]
        """The nodes that can be undefined."""
        self._partial_rows = system.first_node + np.array(self.partial, dtype=int)

    def __call__(self, x: Array, w: Array) -> Array:
        z = self.nodes(x, w) if len(w) else self.nodes(x)
        following = self.updates(z)
        if self.partial:
            following[:, np.isnan(z[self._partial_rows].sum(axis=0))] = np.nan
        return following

    def jacobians(self, x: Array, w: Array) -> Array:
        """∂f/∂(x, w) on the branch taken at each column, with the shape (column, state, variable)."""
        directions = self.system.first_node
        found = np.empty((x.shape[1], len(x), directions))
        rows = max(self.nodes.size, *self.updates.leaves.matrix.shape)
        share = max(1, _MOST_NUMBERS // (rows * directions))
        for first in range(0, x.shape[1], share):
            z = self.nodes(x[:, first : first + share], w[:, first : first + share])
            slopes = self.updates.tangents(z, self.nodes.tangents(z, directions))
            found[first : first + share] = slopes.transpose(1, 0, 2)
        return found


class Gauge:
    """How robustly conditions hold: positive where they do, negative where they don't.

    Conditions that read nodes need the `system`. They are NaN where such a node is undefined.
    """

    def __init__(self, conditions: Sequence[Condition], scale: Array, system: System | None = None) -> None:
        self.conditions, self._formulas = conditions, Formulas(conditions)
        self._nodes = Nodes(system, variables_of(conditions)) if system and system.nodes else None
        with np.errstate(all="ignore"):
            usual = np.abs(self._lifted(scale[:, None]))
        usual[len(scale) :][~(usual[len(scale) :] > 1e-9 * scale.min())] = 1.0
        leaves = self._formulas.leaves
        sizes = np.abs(leaves.matrix[:, 1:]) @ leaves.monomials(usual)[1:]
        # A power of two keeps a tie a tie.
        leaves.matrix /= 2.0 ** np.round(np.log2(np.where(sizes > 0, sizes, 1.0)))
        if system and system.notation.finite:
            names = {finite.variable for finite in system.notation.finite}
            modes = {axis for axis, name in enumerate(system.states) if name in names}
            discrete = [bool(p.variables) and modes.issuperset(p.variables) for p in leaves.polynomials]
            self._formulas.ties[discrete] = np.sign(self._formulas.ties[discrete]) * _MODE_TIE

    def __call__(self, x: Array) -> Array:
        return self._formulas(self._lifted(x))

    def gradients(self, x: Array) -> Array:
        """∂(robustness)/∂x, with the shape (condition, column, state)."""
        z = self._lifted(x)
        if self._nodes:
            return self._formulas.tangents(z, self._nodes.tangents(z, len(x)))
        return self._formulas.tangents(z, np.repeat(np.eye(len(x))[:, None, :], x.shape[1], axis=1))

    def _lifted(self, x: Array) -> Array:
        return self._nodes(x) if self._nodes else x
