"""The closure certificate that every IBC gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ltlcert.api.function import Function
from ltlcert.kernel.errors import InputError
from ltlcert.paper.certificate import Certificate, argument_names
from ltlcert.paper.definition import Kind
from ltlcert.paper.result import Result, certificate_in


@dataclass(frozen=True)
class Relation:
    """T(x, y) is −1 if B(x) ≤ 0 and C(y) > 0 for one of the `pairs` (B, C), and otherwise 0."""

    pairs: Sequence[tuple[Any, Any]]
    variables: tuple[str, ...]

    def __call__(self, x: Any, y: Any) -> Any:
        """The value at two states, or at two arrays with a state in each row."""
        apart = [(np.asarray(before(x)) <= 0) & (np.asarray(after(y)) > 0) for before, after in self.pairs]
        return np.where(np.any(apart, axis=0), -1.0, 0.0)[()]

    def to_sympy(self) -> Any:
        """An exact `Piecewise`."""
        import sympy

        if not all(isinstance(function, Function) for pair in self.pairs for function in pair):
            raise InputError("only a certificate made from polynomials can be exported")
        later = self.variables[len(self.variables) // 2 :]
        cases = [(b.to_sympy() <= 0) & (Function(c.polynomial, later).to_sympy() > 0) for b, c in self.pairs]
        return sympy.Piecewise((-1, sympy.Or(*cases)), (0, True))


def icc_from_ibc(ibc: Certificate | Result) -> Certificate:
    """An ICC for safety, with η = 1, that is valid if the IBC is. Its functions are not polynomials.

    T_i(x, y) is negative where x is in some level ℓ and y is outside the level i + 1 steps after ℓ.
    An IBC with k > 0 gives k − 1, and a plain barrier certificate gives a plain closure certificate.
    """
    source = certificate_in(ibc)
    if source.definition.kind is not Kind.BARRIER:
        raise InputError(f"a barrier certificate is needed, not one for {source.definition.kind}")
    B, k = source.functions, source.k
    names = argument_names(source.definition.system.states, pair=True)
    functions: dict[Any, Relation] = {
        i: Relation([(B[level], B[min(level + i + 1, k)]) for level in range(k + 1)], names)
        for i in range(max(1, k))
    }
    return Certificate(replace(source.definition, kind=Kind.SAFETY), len(functions) - 1, functions)
