"""A core system in full, as `verify` prints it.

The text is made from what the checker reads. A file may say anything in a node's text and in its notation,
so the first is never shown, and the second only as notes that are marked as unchecked.
"""

from collections.abc import Iterator, Set
from itertools import count

from flint import fmpq

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import Node, System
from ltlcert.language.dyn.writer import condition_text, expression_text, interval_text, number_text

_LONGEST_CALL = 40  # Characters. A longer node gets a line of its own, so the text grows as the system does.
_LONGEST_NOTE = 200  # Characters, which is two lines of a terminal.
_CALLS = {"identity": "({})", "relu": "max({}, 0)", "saturate": "clip({}, -1, 1)"}


def written_system(system: System, taken: Set[str]) -> tuple[list[str], list[str]]:
    """The lines of the system, and what they call each variable. No new name is among those `taken`."""
    fresh = (name for number in count(1) if (name := f"z{number}") not in taken)
    names = list(system.states)
    for v, name in enumerate(system.inputs, system.dimension):
        names.append(name if not name.endswith("'") or _is_next_value(system, name, v) else next(fresh))
    lines = [f"state {name}" + _range(system, v) for v, name in enumerate(system.states)]
    lines += [
        f"input {w} in {interval_text(side)}" for w, side in zip(names[system.dimension :], system.input_box)
    ]
    for node in system.nodes:
        call = _call(node, names)
        is_short = len(call) <= _LONGEST_CALL and node.function.name != "require"
        names.append(call if is_short else next(fresh))
        lines += [] if is_short else [f"let {names[-1]} = {call}"]
    lines.append(f"init {condition_text(system.initial, names)}")
    for name, update in zip(system.states, system.updates):
        if (text := expression_text(update, names)) != f"{name}'":
            lines.append(f"{name}' = {text}")
    return lines, names


def notes(system: System) -> Iterator[str]:
    """What the notation says: the names of finitely many values, and remarks."""
    for finite in system.notation.finite:
        is_input = finite.variable in (*system.inputs, *system.notation.delayed)
        verb = "{1} from {0}" if is_input else "{1} is {0}"
        pairs = [(number_text(number), name) for number, name in zip(finite.numbers, finite.names)]
        if is_input or any(number != name for number, name in pairs):
            yield _note(f"{finite.variable}: " + ", ".join(verb.format(*pair) for pair in pairs))
    yield from map(_note, system.notation.remarks)


def _is_next_value(system: System, name: str, variable: int) -> bool:
    """Whether the input `u'` is what the state u steps to."""
    return dict(zip(system.states, system.updates)).get(name[:-1]) == Polynomial.variable(variable)


def _range(system: System, v: int) -> str:
    return f" in {interval_text(side)}" if (side := system.ranges[v]) else ""


def _call(node: Node, names: list[str]) -> str:
    """Text that can stand for a variable in a polynomial."""
    name, exponent, argument = (
        node.function.name,
        node.function.exponent,
        expression_text(node.argument, names),
    )
    if name != "power":
        return _CALLS.get(name, name + "({})").format(argument)
    base = argument if argument.isidentifier() else f"({argument})"
    if exponent == fmpq(1, 2):
        return f"sqrt({argument})"
    return f"(1/{base})" if exponent == -1 else f"({base}^({number_text(exponent)}))"


def _note(text: str) -> str:
    return "# " + text[:_LONGEST_NOTE] + "…" * (len(text) > _LONGEST_NOTE)
