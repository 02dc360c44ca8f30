"""From the declarations of states, params, modes and inputs to the variables of the core."""

from __future__ import annotations

from dataclasses import dataclass
from math import log10
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.claim.notation import Finite
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.language.dyn import algebra, arrays, finite, logic
from ltlcert.language.dyn.elaboration import Elaborator, placed
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.outline import Outline, check_variable_count
from ltlcert.language.dyn.syntax import Tree, span_of
from ltlcert.language.dyn.terms import Term
from ltlcert.language.dyn.writer import number_text

_HINT_DIGITS = 4  # of the rationals around an irrational range of a state, which only says where to look
_INPUT_DIGITS = 15  # of those for an input, whose values are then shown as they are


class Ends(NamedTuple):
    """The ends of a range: constants, rational or not."""

    lo: Polynomial
    hi: Polynomial


@dataclass
class Scalar:
    """One variable of the core. `side` is an input's range, or the hint for a state."""

    name: str
    keyword: str
    number: int
    side: Interval | None = None
    finite: Finite | None = None


def scalars(parts: Outline, elaborator: Elaborator) -> dict[str, list[Scalar]]:
    """The entries of each declared variable. Those of the inputs are numbered last."""
    found: dict[str, list[Scalar]] = {}
    count = 0
    for name, (keyword, size, _) in sorted(
        parts.variables.items(), key=lambda item: item[1].keyword == "input"
    ):
        names = [name]
        if size is not None:
            length = elaborator.rational(size, "the length of a vector")
            if length.q != 1 or length < 1:
                raise elaborator.error("the length of a vector must be a whole number, at least 1", size)
            check_variable_count(count + int(length.p), parts.declared[name])
            names = [f"{name}[{i}]" for i in range(int(length.p))]
        found[name] = [Scalar(entry, keyword, number) for number, entry in enumerate(names, count)]
        count += len(names)
        check_variable_count(count, parts.declared[name])
    return found


def bind(parts: Outline, elaborator: Elaborator, name: str, entries: list[Scalar]) -> list[Term | Word]:
    """What each entry stands for in expressions. Modes and inputs get their `side` and `finite`."""
    variable = parts.variables[name]
    if variable.bounds is None or variable.keyword in ("state", "param"):
        return [Polynomial.variable(entry.number) for entry in entries]
    if not variable.is_finite:
        ranges = ends(elaborator, variable.bounds, len(entries))
        return [_real_input(elaborator.table, entry, side) for entry, side in zip(entries, ranges)]
    words = parts.words.get(name)
    values = _values(elaborator, variable.bounds, words)
    return [_finite(elaborator.table, entry, values, words) for entry in entries]


def ends(elaborator: Elaborator, bounds: Tree, count: int) -> list[Ends]:
    """The range of each of `count` entries. An end is one number for all, or a vector."""
    lo, hi = map(elaborator.constant, bounds.children)
    with placed(span_of(elaborator.source, bounds)):
        logic.check_order(elaborator.table, lo, hi)
        found: list[Ends] = []
        arrays.entrywise(lambda _, a, b: found.append(Ends(a, b)), (None,) * count, lo, hi)
    return found


def hint(table: Table, side: Ends) -> Interval:
    return _rational(table, side, _HINT_DIGITS)


def _rational(table: Table, side: Ends, digits: int) -> Interval:
    """The range, with an irrational end moved outward by about 10^−digits of the width."""
    lo, hi = (table.bounds(end) or Interval(ZERO, ZERO) for end in side)
    width = max(hi.hi - lo.lo, fmpq(1, 10**60))
    unit = fmpq(10) ** (round(log10(int(width.p)) - log10(int(width.q))) - digits)
    return Interval(
        (lo.lo / unit).floor() * unit if side.lo.degree else lo.lo,
        (hi.hi / unit).ceil() * unit if side.hi.degree else hi.hi,
    )


def _real_input(table: Table, entry: Scalar, side: Ends) -> Term:
    """The core's range is rational. An irrational one is its image under a map very near the identity."""
    core = entry.side = _rational(table, side, _INPUT_DIGITS)
    u = Polynomial.variable(entry.number)
    if not (side.lo.degree or side.hi.degree) or core.lo == core.hi:
        return u
    share = (u - core.lo) * (1 / (core.hi - core.lo))
    return algebra.add(table, [(ONE, side.lo), (ONE, algebra.multiply(table, [side.hi - side.lo, share]))])


def _values(elaborator: Elaborator, bounds: Tree, words: tuple[str, ...] | None) -> list[fmpq]:
    items = bounds.children
    if len(items) > finite.MOST_VALUES:
        cause = f"there are more than the limit of {finite.MOST_VALUES} values"
        raise LimitError(cause, span_of(elaborator.source, bounds), "use a real state")
    numbers = [] if words else [elaborator.rational(item, "a value in a set") for item in items]
    given: list[object] = [*(words or numbers)]
    for at, item in enumerate(items):
        if given[at] in given[:at]:
            raise InputError("this value is given twice", span_of(elaborator.source, item))
    return sorted(numbers) or [fmpq(i) for i in range(len(items))]


def _finite(table: Table, entry: Scalar, values: list[fmpq], words: tuple[str, ...] | None) -> Term | Word:
    shown = words or tuple(map(number_text, values))
    if entry.keyword == "mode":
        cuts, entry.side = finite.mode_cuts(values), Interval(values[0], values[-1])
        entry.finite = Finite(entry.name, shown, tuple(values))
    else:
        cuts, entry.side = finite.input_cuts(len(values)), Interval(ZERO, fmpq(len(values)))
        entry.finite = Finite(entry.name, shown, (ZERO, *cuts))
    table.finite[entry.number] = cuts
    value = finite.reading(entry.number, cuts, values)
    return Word(words, value) if words else value
