"""The cone of influence: a claim does not depend on the states that no label reads, now or later."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from ltlcert.kernel.arithmetic.conditions import Condition, inequalities
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.piecewise import Expression, parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import require

_TOTAL = frozenset({"identity", "relu", "saturate", "sin", "cos", "atan", "exp", "tanh", "floor"})


def cone(claim: Claim) -> set[int]:
    """The variables on which the labels depend, or on which it depends whether a step is defined."""
    system = claim.system
    partial = (v for v, node in enumerate(system.nodes, system.first_node) if not _total(node.function))
    return sources(system, [*partial, *(v for label in claim.labels.values() for v in read_by(label))], True)


def without(claim: Claim, ignored: Collection[int]) -> Claim:
    """The claim about a system with the same words, in which the ignored states are 0 after the start."""
    if not ignored:
        return claim
    system, needed, zero = claim.system, cone(claim), Polynomial.constant(0)
    for axis in ignored:
        require(0 <= axis < system.dimension and axis not in needed, "an ignored state is not one to spare")
    updates = tuple(zero if axis in ignored else update for axis, update in enumerate(system.updates))
    return replace(claim, system=replace(system, updates=updates))


def sources(system: System, variables: Iterable[int], earlier: bool = False) -> set[int]:
    """The variables, and all that they are computed from: within a step, or with `earlier` at any step."""
    found, waiting = set(), list(variables)
    while waiting:
        if (v := waiting.pop()) not in found:
            found.add(v)
            if v >= system.first_node:
                waiting += _variables(system.nodes[v - system.first_node].argument)
            elif earlier and v < system.dimension:
                waiting += _variables(system.updates[v])
    return found


def read_by(condition: Condition) -> set[int]:
    return {v for inequality in inequalities(condition) for v in inequality.form.variables}


def _variables(expression: Expression) -> set[int]:
    return {v for p in parts(expression) for v in (p.variables if isinstance(p, Polynomial) else read_by(p))}


def _total(function: Function) -> bool:
    whole = function.name == "power" and function.exponent.q == 1 and function.exponent >= 0
    return whole or function.name in _TOTAL
