"""Sets of states, written in Python: boxes, balls and polytopes, joined with `&`, `|` and `~`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, inequalities
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import InputError, LimitError, did_you_mean
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.editing import one_line
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import condition_text, number_text
from ltlcert.language.python.arrays import ends, entries, matrix, names_of, vector
from ltlcert.language.python.script import Script
from ltlcert.language.python.symbolic import is_sympy, sympy_source

LabelLike: TypeAlias = "StateSet | Condition | str | Any"
"""A set, a text in the model language, a numpy function of the state, or a sympy relation or Boolean."""


class StateSet(ABC):
    """A set of states. It meets the names and the dimension of a model only when it is used."""

    _depth = 0

    @abstractmethod
    def _source(self, script: Script) -> str: ...

    def __and__(self, other: LabelLike) -> StateSet:
        return _Combination("&", self, other)

    def __rand__(self, other: LabelLike) -> StateSet:
        return _Combination("&", other, self)

    def __or__(self, other: LabelLike) -> StateSet:
        return _Combination("|", self, other)

    def __ror__(self, other: LabelLike) -> StateSet:
        return _Combination("|", other, self)

    def __invert__(self) -> StateSet:
        return _Combination("~", self)

    def __bool__(self) -> bool:
        raise TypeError("a set has no truth value: join sets with & | ~, not with and, or, not")


class Box(StateSet):
    """A closed box: `Box(lower, upper)` by its corners over all states, or `Box(x=(0, 1))` by name.

    An end that is None or infinite is left out. So is every state that is not named.
    """

    def __init__(self, lower: Any = None, upper: Any = None, /, **sides: Any) -> None:
        if isinstance(lower, Mapping) and upper is None:
            lower, sides = None, {str(name): side for name, side in lower.items()} | sides
        if (lower is None) != (upper is None) or (lower is None) != bool(sides):
            raise InputError("a box is Box(lower, upper), with two corners, or Box(x=(lo, hi), ...)")
        self._over = tuple(sides) or None
        if sides:
            self._sides = [ends(side, f"the side '{name}'") for name, side in sides.items()]
            return
        lows, highs = entries(lower), entries(upper)
        if len(lows) != len(highs):
            raise InputError(f"the corners of a box have {len(lows)} and {len(highs)} entries")
        self._sides = [
            ends(side, f"side {at} of Box(lower, upper)") for at, side in enumerate(zip(lows, highs), 1)
        ]

    def _source(self, script: Script) -> str:
        slacks = []
        for x, (lo, hi) in zip(_coordinates(script, self._over, len(self._sides), "box"), self._sides):
            slacks += ([] if lo is None else [x - lo]) + ([] if hi is None else [-x + hi])
        return _nonnegative(script, slacks)

    def __repr__(self) -> str:
        if self._over is None:
            return f"Box({_listed(lo for lo, _ in self._sides)}, {_listed(hi for _, hi in self._sides)})"
        return f"Box({', '.join(f'{name}={_listed(side)}' for name, side in zip(self._over, self._sides))})"


class Ball(StateSet):
    """The closed Euclidean ball, over all states or over those named in `over`."""

    def __init__(self, centre: Any, radius: Any, *, over: Iterable[Any] | None = None) -> None:
        self._centre, self._radius = vector(centre), exact(radius)
        self._over = None if over is None else names_of(over)
        if self._radius < 0:
            raise InputError("the radius of a ball can't be negative")

    def _source(self, script: Script) -> str:
        coordinates = _coordinates(script, self._over, len(self._centre), "ball")
        squares = [(-ONE, budget.raise_to(x - c, 2)) for x, c in zip(coordinates, self._centre)]
        return _nonnegative(script, [budget.add([(self._radius**2, Polynomial.constant(1)), *squares])])

    def __repr__(self) -> str:
        return f"Ball({_listed(self._centre)}, {number_text(self._radius)}{_over_text(self._over)})"


class Polytope(StateSet):
    """The points with Ax ≤ b, where x is all states or those named in `over`. It may be unbounded."""

    def __init__(self, A: Any, b: Any, *, over: Iterable[Any] | None = None) -> None:
        self._rows, self._limits = matrix(A, "A"), vector(b)
        self._over = None if over is None else names_of(over)
        if len(self._rows) != len(self._limits):
            raise InputError(f"A has {len(self._rows)} rows, but b has {len(self._limits)} entries")

    def _source(self, script: Script) -> str:
        coordinates = _coordinates(script, self._over, len(self._rows[0]), "polytope")
        return _nonnegative(
            script, (-budget.add(zip(row, coordinates)) + b for row, b in zip(self._rows, self._limits))
        )

    def __repr__(self) -> str:
        rows = ", ".join(map(_listed, self._rows))
        return f"Polytope([{rows}], {_listed(self._limits)}{_over_text(self._over)})"


class _Combination(StateSet):
    def __init__(self, operator: str, *operands: LabelLike) -> None:
        self._operator = operator
        self._operands: list[LabelLike] = []
        for operand in operands:
            alike = isinstance(operand, _Combination) and operand._operator == operator != "~"
            self._operands += operand._operands if alike and isinstance(operand, _Combination) else [operand]
        self._depth = 1 + max(o._depth if isinstance(o, StateSet) else 0 for o in self._operands)
        if self._depth > limits.NESTING or len(self._operands) > limits.COMPARISONS:
            raise LimitError(
                f"sets are nested deeper than the limit of {limits.NESTING}, "
                f"or more than {limits.COMPARISONS:,} are joined"
            )

    def _source(self, script: Script) -> str:
        parts = [script.let(condition_source(operand, script)) for operand in self._operands]
        return f"not {parts[0]}" if self._operator == "~" else f" {self._operator} ".join(parts)

    def __repr__(self) -> str:
        inside = f" {self._operator} ".join(map(repr, self._operands))
        return f"~{inside}" if self._operator == "~" else f"({inside})"


def condition_source(thing: LabelLike, script: Script, name: str = "<condition>") -> str:
    """The condition that `thing` stands for, in the model language. `name` is a text's, in messages."""
    if isinstance(thing, StateSet):
        with budget.allowance():
            return thing._source(script)
    if isinstance(thing, str):
        return one_line(name, thing)
    if is_sympy(thing):
        return sympy_source(thing, script)
    if isinstance(thing, Condition):
        if any(v >= len(script.states) for part in inequalities(thing) for v in part.form.variables):
            hint = "give it as a text"
            raise InputError("this condition is over variables that are not states of the model", hint=hint)
        return condition_text(thing, script.states)
    if callable(thing) and not isinstance(thing, type):
        from ltlcert.language.python.tracing.conditions import function_source

        kind, _, label = name.strip("<>").partition(" ")
        return function_source(thing, script, f"the label '{label}'" if label else f"the {kind} function")
    if isinstance(thing, bool):
        hint = "Python's == and != give a bool at once: write sympy.Eq(x, 0), or the text 'x == 0'"
        raise InputError(f"{thing} is a Python bool, not a condition over states", hint=hint)
    hint = (
        "give a Box, Ball or Polytope, a function of the state, a sympy relation, or a text such as 'x <= 1'"
    )
    if isinstance(thing, Mapping | list | tuple):
        hint = "write Box(x=(lo, hi), ...) by names, or Box(lower, upper) by corners"
    raise InputError(f"a value of the type {type(thing).__name__} is not a set of states", hint=hint)


def _coordinates(script: Script, over: tuple[str, ...] | None, count: int, kind: str) -> list[Polynomial]:
    names = script.states if over is None else over
    if len(names) != count:
        raise InputError(f"the {kind} has {count} dimensions, but is over {len(names)} states")
    numbers = {name: index for index, name in enumerate(script.states)}
    for name in names:
        if name not in numbers:
            raise InputError(
                f"the {kind} is over '{name}', which is not a state", hint=did_you_mean(name, numbers)
            )
    return [Polynomial.variable(numbers[name]) for name in names]


def _nonnegative(script: Script, slacks: Iterable[Polynomial]) -> str:
    condition = budget.joined(True, (budget.inequality(slack, strict=False) for slack in slacks))
    return condition_text(condition, script.states)


def _listed(values: Iterable[fmpq | None]) -> str:
    return f"[{', '.join('None' if value is None else number_text(value) for value in values)}]"


def _over_text(over: tuple[str, ...] | None) -> str:
    return "" if over is None else f", over={list(over)}"
