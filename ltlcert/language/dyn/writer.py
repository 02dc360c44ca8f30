"""Numbers, polynomials, conditions and systems as text in the model language.

Unless `digits` is given the text is exact, and the reader gives it the same meaning.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System

_SHORT = 20  # significant digits of a decimal that is preferred to a fraction


def number_text(value: fmpq, digits: int | None = None) -> str:
    """A short decimal if one is exact, else p/q; or the value rounded to significant `digits`."""
    context = Context(prec=digits or _SHORT)
    quotient = context.divide(Decimal(int(value.p)), Decimal(int(value.q))).normalize(context)
    if digits is None and fmpq(*quotient.as_integer_ratio()) != value:
        return str(value)
    if -5 <= quotient.adjusted() < 12 or len(f"{quotient:f}") <= len(f"{quotient:e}"):
        return f"{quotient:f}"
    return f"{quotient:e}".replace("e+", "e")


def polynomial_text(p: Polynomial, names: Sequence[str], digits: int | None = None) -> str:
    """The terms by falling degree, with coefficients rounded to significant `digits` if given."""
    words = []
    for c, powers in p.powers:
        factors = [names[v] if n == 1 else f"{names[v]}^{n}" for v, n in powers]
        size = number_text(abs(c), digits)
        words += ["-" if c < 0 else "+", "*".join(factors if factors and size == "1" else [size, *factors])]
    return ("-" if words[0] == "-" else "") + " ".join(words[1:]) if words else "0"


def condition_text(condition: Condition, names: Sequence[str], digits: int | None = None) -> str:
    """The condition, with two bounds on one form written as one range or equation."""
    if isinstance(condition, Inequality):
        relation = (">" if condition.above else "<") + ("" if condition.strict else "=")
        form = polynomial_text(condition.form, names, digits)
        return f"{form} {relation} {number_text(condition.threshold, digits)}"
    if not condition.parts:
        return "true" if condition.every else "false"
    return (" and " if condition.every else " or ").join(_parts(condition, names, digits))


def expression_text(expression: Expression, names: Sequence[str], digits: int | None = None) -> str:
    if isinstance(expression, Polynomial):
        return polynomial_text(expression, names, digits)
    then = expression_text(expression.then, names, digits)
    then = f"({then})" if isinstance(expression.then, Choice) else then
    otherwise = expression_text(expression.otherwise, names, digits)
    return f"if {condition_text(expression.test, names, digits)} then {then} else {otherwise}"


def interval_text(side: Interval, digits: int | None = None) -> str:
    """`[0, 1]`, with a round bracket at an open end."""
    ends = f"{number_text(side.lo, digits)}, {number_text(side.hi, digits)}"
    return f"{'(' if side.lo_open else '['}{ends}{')' if side.hi_open else ']'}"


def box_text(box: Box, names: Sequence[str], digits: int | None = None) -> str:
    """The box as a condition: `x in [0, 1] and 0 < y <= 2 and z == 0`."""
    return " and ".join(_side_text(name, side, digits) for name, side in zip(names, box)) or "true"


def model_text(system: System, labels: Mapping[str, Condition]) -> str:
    """A model file with the same system and labels."""
    names = system.states + system.inputs
    lines = [
        f"state {name}" + (f" in {interval_text(side)}" if side else "")
        for name, side in zip(system.states, system.ranges)
    ]
    lines += [f"input {name} in {interval_text(side)}" for name, side in zip(system.inputs, system.input_box)]
    lines.append(f"init {condition_text(system.initial, names)}")
    lines += [f"{name}' = {expression_text(update, names)}" for name, update in zip(names, system.updates)]
    lines += [f"label {name} = {condition_text(label, names)}" for name, label in labels.items()]
    return "\n".join(lines) + "\n"


def _parts(junction: Junction, names: Sequence[str], digits: int | None) -> Iterator[str]:
    parts = list(reversed(junction.parts))
    while parts:
        part = parts.pop()
        if parts and (pair := _pair_text(part, parts[-1], junction.every, names, digits)):
            parts.pop()
            yield pair
            continue
        text = condition_text(part, names, digits)
        is_compound = isinstance(part, Junction) and (" and " in text or " or " in text)
        yield f"({text})" if is_compound else text


def _pair_text(
    a: Condition, b: Condition, every: bool, names: Sequence[str], digits: int | None
) -> str | None:
    """Two opposite bounds on one form as one comparison, if there is one."""
    if not (
        isinstance(a, Inequality) and isinstance(b, Inequality) and a.form == b.form and a.above != b.above
    ):
        return None
    lower, upper = (a, b) if a.above else (b, a)
    form = polynomial_text(a.form, names, digits)
    if not every:
        is_unequal = a.threshold == b.threshold and a.strict and b.strict
        return f"{form} != {number_text(a.threshold, digits)}" if is_unequal else None
    if lower.threshold > upper.threshold:
        return None
    return _side_text(form, Interval(lower.threshold, upper.threshold, lower.strict, upper.strict), digits)


def _side_text(subject: str, side: Interval, digits: int | None) -> str:
    lo, hi = number_text(side.lo, digits), number_text(side.hi, digits)
    if side.lo_open or side.hi_open:
        return f"{lo} {'<' if side.lo_open else '<='} {subject} {'<' if side.hi_open else '<='} {hi}"
    return f"{subject} == {lo}" if side.lo == side.hi else f"{subject} in [{lo}, {hi}]"
