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
from ltlcert.kernel.claim.notation import Finite
from ltlcert.kernel.claim.system import Node, System
from ltlcert.language.dyn.finite import holds_at
from ltlcert.language.dyn.nodes import PI, variables_in

_SHORT = 20  # significant digits of a decimal that is preferred to a fraction
_INLINE = 48  # characters, up to which a node is written out wherever it is read


class Names(tuple[str, ...]):
    """The names of a system's variables. Conditions on the `finite` ones are written with their values."""

    finite: Mapping[int, Finite] = {}

    def first(self, count: int) -> Names:
        names = Names(self[:count])
        names.finite = {v: entry for v, entry in self.finite.items() if v < count}
        return names


def variable_names(system: System) -> Names:
    """Names for the states, inputs and nodes. A short node is its own name: `sin(theta)`."""
    return _named(system, system.notation.finite)[0]


def node_definitions(system: System, digits: int | None = None) -> list[str]:
    """A `let` line for each node that `variable_names` does not write out."""
    return _definitions(system, *_named(system, system.notation.finite), digits)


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
    if (v := _finite_variable(condition, names)) is not None and isinstance(names, Names):
        return _values_text(condition, v, names.finite[v])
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
    """The system and labels as the core has them, in the model language. It believes no notation."""
    names, apart = _named(system, ())
    lines = [
        f"state {name}" + (f" in {interval_text(side)}" if side else "")
        for name, side in zip(system.states, system.ranges)
    ]
    lines += [f"input {name} in {interval_text(side)}" for name, side in zip(system.inputs, system.input_box)]
    lines += _definitions(system, names, apart, None)
    lines.append(f"init {condition_text(system.initial, names)}")
    lines += [f"{name}' = {expression_text(update, names)}" for name, update in zip(names, system.updates)]
    lines += [f"label {name} = {condition_text(label, names)}" for name, label in labels.items()]
    return "\n".join(lines) + "\n"


def _named(system: System, finite: Sequence[Finite]) -> tuple[Names, list[int]]:
    """The names, and the variables of the nodes that need a definition."""
    names, apart = [*system.states, *system.inputs], []
    letter = "z"
    while any(name.startswith(letter) and name[len(letter) :].isdigit() for name in names):
        letter += "z"
    for v, node in enumerate(system.nodes, system.first_node):
        is_small = isinstance(node.argument, Polynomial) and len(node.argument.terms) < _INLINE // 4
        text = _node_text(node, names, None) if is_small and node.function.name != "require" else ""
        if text == "pi" and "pi" in names:
            text = "acos(-1)"
        if not 0 < len(text) <= _INLINE:
            apart.append(v)
            text = f"{letter}{len(apart)}"
        elif node.function.name in ("identity", "power") and not text.startswith("sqrt("):
            text = f"({text})"
        names.append(text)
    result = Names(names)
    described = {entry.variable: entry for entry in finite}
    result.finite = {
        v: described[name] for v, name in enumerate(names[: system.first_node]) if name in described
    }
    return result, apart


def _definitions(system: System, names: Names, apart: Sequence[int], digits: int | None) -> list[str]:
    return [
        f"let {names[v]} = {_node_text(system.nodes[v - system.first_node], names, digits)}" for v in apart
    ]


def _node_text(node: Node, names: Sequence[str], digits: int | None) -> str:
    name, exponent, a = node.function.name, node.function.exponent, node.argument
    if (node.function, a) == PI:
        return "pi"
    text = expression_text(a, names, digits)
    if name != "power":
        forms = {
            "identity": "{}",
            "relu": "max({}, 0)",
            "saturate": "clip({}, -1, 1)",
            "require": "0*sqrt({})",
        }
        return forms.get(name, name + "({})").format(text)
    if exponent == fmpq(1, 2):
        return f"sqrt({text})"
    is_name = isinstance(a, Polynomial) and a.degree == 1 and list(a.terms.values()) == [1]
    base, raised = text if is_name else f"({text})", number_text(exponent)
    return f"1/{base}" if exponent == -1 else f"{base}^({raised})" if "/" in raised else f"{base}^{raised}"


def _finite_variable(condition: Condition, names: Sequence[str]) -> int | None:
    """The mode or finite input that is all the condition reads, if there is one."""
    if not (isinstance(names, Names) and names.finite):
        return None
    read = set(variables_in(condition))
    return read.pop() if len(read) == 1 and read <= names.finite.keys() else None


def _values_text(condition: Condition, variable: int, finite: Finite) -> str:
    truths = {
        name: holds_at(condition, variable, number) for name, number in zip(finite.names, finite.numbers)
    }
    inside, outside = ([name for name in truths if truths[name] == side] for side in (True, False))
    if len(inside) == 1:
        return f"{finite.variable} == {inside[0]}"
    if len(outside) == 1:
        return f"{finite.variable} != {outside[0]}"
    return f"{finite.variable} in {{{', '.join(inside)}}}" if inside else "false"


def _parts(junction: Junction, names: Sequence[str], digits: int | None) -> Iterator[str]:
    groups: dict[int | None, list[Condition]] = {}
    for part in junction.parts:
        groups.setdefault(_finite_variable(part, names), []).append(part)
    parts = groups.pop(None, [])[::-1]
    for group in groups.values():
        yield condition_text(Junction(junction.every, tuple(group)), names, digits)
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
