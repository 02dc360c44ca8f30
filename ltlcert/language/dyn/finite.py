"""Modes and finite inputs. Each is a real variable of the core, read through a step function.

The *cuts* of a variable are the points at which it passes from one value to the next. A mode's lie midway
between its values, so that rounding never moves an enclosure across one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import TRUE, Condition, Inequality, settle
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import budget, expansion, terms
from ltlcert.language.dyn.terms import Term

MOST_VALUES = 256  # Each is a piece of every expression that reads the variable.
COMPARE_IT = "compare it with == or !=, as in: m == idle"


@dataclass(frozen=True, eq=False)
class Word:
    """One of some names. Every piece of `index` is a position in `names`."""

    names: tuple[str, ...]
    index: Term

    @staticmethod
    def literal(name: str) -> Word:
        return Word((name,), Polynomial({}))

    def among(self, names: Sequence[str]) -> Term:
        """The position in `names`, or their number for a name that is not there."""
        positions = [fmpq(names.index(name) if name in names else len(names)) for name in self.names]
        if positions == list(range(len(positions))):
            return self.index
        return mapped(expansion.expression(self.index), lambda i: positions[int(i.p)])


def mode_cuts(values: Sequence[fmpq]) -> tuple[fmpq, ...]:
    return tuple((a + b) / 2 for a, b in pairwise(values))


def input_cuts(count: int) -> tuple[fmpq, ...]:
    return tuple(map(fmpq, range(1, count)))


def steps(below: Callable[[fmpq], Condition], cuts: Sequence[fmpq], values: Sequence[fmpq]) -> Term:
    """`values[i]`, for the first i at which `below(cuts[i])` holds."""
    if len(values) == 1:
        return Polynomial.constant(values[0])
    half = len(values) // 2
    lower, upper = steps(below, cuts[: half - 1], values[:half]), steps(below, cuts[half:], values[half:])
    return terms.choice(below(cuts[half - 1]), lower, upper)


def reading(variable: int, cuts: Sequence[fmpq], values: Sequence[fmpq]) -> Term:
    """The value that a variable of the core stands for."""
    return steps(lambda cut: _below(variable, cut), cuts, values)


def mapped(tree: Expression, function: Callable[[fmpq], fmpq]) -> Term:
    """The function of an expression whose pieces are all numbers."""
    if isinstance(tree, Choice):
        return terms.choice(tree.test, mapped(tree.then, function), mapped(tree.otherwise, function))
    return Polynomial.constant(function(tree.offset))


def holds_at(condition: Condition, variable: int, value: fmpq) -> bool:
    """The truth of a condition that reads just this variable."""
    point = {variable: value}
    return settle(condition, lambda i: i.slack(point) > 0 if i.strict else i.slack(point) >= 0) is True


def simplified(condition: Condition, variable: int, cuts: Sequence[fmpq]) -> Condition:
    """A condition that tests one variable at its cuts, as a union of as few intervals as may be."""
    ends = [None, *cuts, None]
    truths = [holds_at(condition, variable, point) for point in (cuts[0] - 1, *cuts)]
    intervals = []
    for truth, run in groupby(range(len(truths)), truths.__getitem__):
        positions = list(run)
        lo, hi = ends[positions[0]], ends[positions[-1] + 1]
        above = TRUE if lo is None else budget.negated(_below(variable, lo))
        intervals += [budget.joined(True, [above, TRUE if hi is None else _below(variable, hi)])] * truth
    return budget.joined(False, intervals)


def check_among(word: Word, names: Sequence[str]) -> None:
    """Refuse a word that is none of these names, whatever its value."""
    if set(word.names).isdisjoint(names):
        raise unknown_value(word.names[0], names)


def unknown_value(name: str, names: Sequence[str]) -> InputError:
    listed = f"{{{', '.join(names[:12])}{', …' * (len(names) > 12)}}}"
    return InputError(f"'{name[:60]}' is not one of the values {listed}", hint=did_you_mean(name, names))


def _below(variable: int, cut: fmpq) -> Inequality:
    return Inequality(Polynomial.variable(variable), cut, above=False, strict=True)
