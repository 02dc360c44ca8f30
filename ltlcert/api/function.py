"""One polynomial of a certificate, as something to evaluate, plot and export."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError

_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {character: "\\" + character for character in "_%&#${}"}
_SHORT = 10_000  # A fraction with smaller terms is shown as a fraction.


class Function:
    """A polynomial with exact rational coefficients, in named variables.

    Calls compute in floating point, and LaTeX rounds long coefficients. `coefficients` and `to_sympy`
    are exact.
    """

    def __init__(self, polynomial: Polynomial, variables: Sequence[str]) -> None:
        self.polynomial, self.variables = polynomial, tuple(variables)
        if len(set(self.variables)) < len(self.variables):
            raise InputError(f"the variables {', '.join(self.variables)} must have distinct names")
        if any(v >= len(self.variables) for v in polynomial.variables):
            raise InputError(f"the polynomial has more variables than the {len(self.variables)} named")

    @property
    def degree(self) -> int:
        return self.polynomial.degree

    def __call__(self, *arguments: Any) -> Any:
        """The value at a point, as a float, or at many, as an array.

        Give one number or array for each variable, `f(1.5, 2)`, or points whose last axis holds the
        variables: `f([1.5, 2])`, `f(rows)`, and for a function of two states `f(x, y)`. Arrays broadcast.
        """
        import numpy as np

        columns = self._columns(arguments)
        total = np.zeros(np.broadcast_shapes(*(column.shape for column in columns)))
        for c, powers in self.polynomial.powers:
            term = float(c)
            for v, exponent in powers:
                term = term * columns[v] ** exponent
            total = total + term
        return total if total.ndim else float(total)

    def coefficients(self) -> dict[tuple[int, ...], Fraction]:
        """Each nonzero coefficient, by the exponents of `variables` in its term, highest degree first."""
        indices = range(len(self.variables))
        return {
            tuple(map(monomial.count, indices)): Fraction(int(c.p), int(c.q))
            for monomial, c in self.polynomial.sorted_terms
        }

    def to_sympy(self) -> Any:
        """The exact expression, in `sympy.Symbol(name)` for each variable."""
        import sympy

        symbols = [sympy.Symbol(name) for name in self.variables]
        terms = (
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(symbols[v] ** e for v, e in powers))
            for c, powers in self.polynomial.powers
        )
        return sympy.Add(*terms)

    def to_latex(self, digits: int | None = 6) -> str:
        """LaTeX for math mode. Long coefficients get `digits` significant digits, or stay exact for None."""
        if digits is not None and digits < 1:
            raise InputError(f"digits must be at least 1, not {digits}")
        text = ""
        for c, powers in self.polynomial.powers:
            factors = [_name(self.variables[v]) + (f"^{{{e}}}" if e > 1 else "") for v, e in powers]
            size = [] if factors and abs(c) == 1 else [_number(abs(c), digits)]
            text += (" - " if c < 0 else " + ") + r"\,".join(size + factors)
        return text.removeprefix(" + ").strip() or "0"

    def _repr_latex_(self) -> str:
        return f"${self.to_latex()}$"

    def __repr__(self) -> str:
        return f"<Function of {', '.join(self.variables) or 'no variable'}, degree {self.degree}>"

    def _columns(self, arguments: Sequence[Any]) -> list[Any]:
        """One array for each variable, with shapes that broadcast."""
        import numpy as np

        count = len(self.variables)
        try:
            arrays = [np.asarray(argument, dtype=float) for argument in arguments]
            if len(arrays) == count:  # Rows of one-dimensional points lose their last axis.
                columns = [a[..., 0] if a.ndim == 2 and a.shape[1] == 1 and count <= 2 else a for a in arrays]
            else:
                columns = [column for a in arrays for column in np.moveaxis(np.atleast_1d(a), -1, 0)]
            np.broadcast_shapes(*(column.shape for column in columns))
        except (TypeError, ValueError) as error:
            raise InputError(f"the arguments must be numbers, or arrays that broadcast: {error}") from None
        if len(columns) != count:
            raise InputError(
                f"a point has {count} coordinates ({', '.join(self.variables)}), not {len(columns)}"
            )
        return columns


def _name(name: str) -> str:
    """x as x and x12 as x with a subscript. Any other name is text, in which nothing is a command."""
    if simple := re.fullmatch(r"([A-Za-z])([0-9]*)", name):
        return simple[1] + (f"_{{{simple[2]}}}" if simple[2] else "")
    return r"\text{" + "".join(_ESCAPES.get(character, character) for character in name) + "}"


def _number(value: fmpq, digits: int | None) -> str:
    if digits is None or max(value.p, value.q) < _SHORT:
        return str(value.p) if value.q == 1 else rf"\frac{{{value.p}}}{{{value.q}}}"
    mantissa, _, exponent = f"{float(value):.{digits}g}".partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa
