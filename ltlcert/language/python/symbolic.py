"""Between sympy's trees and the model language. No text is ever parsed or evaluated by sympy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import Any

from ltlcert.kernel.arithmetic.conditions import TRUE
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.facts import Facts
from ltlcert.language.dyn.meaning import meaning_of
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import number_text
from ltlcert.language.python.script import Script

_SAME_NAME = "sin cos tan asin acos atan atan2 exp log sinh cosh tanh sign floor"
_FUNCTIONS = {name: name for name in _SAME_NAME.split()} | {
    "Abs": "abs",
    "Max": "max",
    "Min": "min",
    "Mod": "mod",
    "ceiling": "ceil",
}
_QUOTIENTS = {"sec": "1/cos({0})", "csc": "1/sin({0})", "cot": "cos({0})/sin({0})"}
_DEEP = 10  # A subtree this deep gets a name, so that no line nears the limit on brackets.


def is_sympy(thing: object) -> bool:
    """Whether this is a sympy expression, relation or Boolean. sympy is not imported to find out."""
    return any(base.__module__ == "sympy.core.basic" for base in type(thing).__mro__)


def sympy_source(root: Any, script: Script) -> str:
    """An expression or a condition as text. Symbols are matched by name. Shared subtrees become `let`s."""
    order, uses = _bottom_up(root)
    texts: dict[int, str] = {}
    depths: dict[int, int] = {}
    for node in order:
        operands = _operands(node)
        text = _operation(node, [texts[id(operand)] for operand in operands], script)
        depth = 1 + max((depths[id(operand)] for operand in operands), default=-1)
        if depth >= _DEEP or (depth > 1 and uses[id(node)] > 1):
            text, depth = script.let(text), 0
        texts[id(node)], depths[id(node)] = text, depth
    return texts[id(root)]


def to_sympy(polynomial: Polynomial, names: Sequence[str]) -> Any:
    """The polynomial with rational coefficients, over `sympy.Symbol(names[i])` for each variable i."""
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(sympy.Symbol(names[v]) ** n for v, n in factors))
            for c, factors in polynomial.powers
        )
    )


def _operands(node: Any) -> Sequence[Any]:
    operands = [part for pair in node.args for part in pair.args] if node.is_Piecewise else node.args
    if not all(map(is_sympy, operands)) or any(getattr(operand, "is_Matrix", False) for operand in operands):
        raise _unsupported(node)
    return operands


def _bottom_up(root: Any) -> tuple[list[Any], Counter[int]]:
    """Each subtree once, after its operands, and how often each occurs. There is no recursion."""
    order, uses, stack = [], Counter[int](), [(root, False)]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            order.append(node)
            continue
        uses[id(node)] += 1
        if uses[id(node)] == 1:
            stack += [(node, True), *((operand, False) for operand in reversed(_operands(node)))]
    return order, uses


def _operation(node: Any, operands: list[str], script: Script) -> str:
    """Text that binds as tightly as a name does."""
    import sympy

    kind = type(node).__name__
    if node.is_Symbol and not operands:
        if str(node) not in script.names:
            raise InputError(f"unknown name '{str(node)[:60]}'", hint=did_you_mean(str(node), script.names))
        return str(node)
    if isinstance(node, sympy.Piecewise):
        return _piecewise(node, operands[::2], operands[1::2])
    if isinstance(node, sympy.core.relational.Relational):
        return f"({operands[0]} {node.rel_op} {operands[1]})"
    if isinstance(node, sympy.logic.boolalg.Boolean):
        return _logic(node, operands, script)
    if node is sympy.pi or node is sympy.E:
        return "exp(1)" if node is sympy.E else "acos(-1)" if "pi" in script.names else "pi"
    if isinstance(node, sympy.Expr) and not operands:
        text = number_text(exact(node))
        return f"({text})" if "/" in text or text[0] == "-" else text
    for operation, sign in ((sympy.Add, " + "), (sympy.Mul, "*"), (sympy.Pow, "^")):
        if isinstance(node, operation):
            return f"({sign.join(operands)})"
    if type(node) is getattr(sympy, kind, None):  # and not a function of the user's with that name
        if kind == "Heaviside":
            return f"(if {operands[0]} > 0 then 1 else if {operands[0]} < 0 then 0 else {operands[1]})"
        if kind in _QUOTIENTS:
            return f"({_QUOTIENTS[kind].format(*operands)})"
        if kind in _FUNCTIONS:
            return f"{_FUNCTIONS[kind]}({', '.join(operands)})"
    raise _unsupported(node)


def _logic(node: Any, parts: list[str], script: Script) -> str:
    import sympy

    if node is sympy.true or node is sympy.false:
        return "true" if node is sympy.true else "false"
    if isinstance(node, sympy.And | sympy.Or):
        return f"({(' and ' if isinstance(node, sympy.And) else ' or ').join(parts)})"
    if isinstance(node, sympy.Not):
        return f"(not {parts[0]})"
    if isinstance(node, sympy.Implies):
        return f"(if {parts[0]} then {parts[1]} else true)"
    if isinstance(node, sympy.ITE):
        return f"(if {parts[0]} then {parts[1]} else {parts[2]})"
    if isinstance(node, sympy.Xor):
        return reduce(lambda a, b: script.let(f"if {a} then not {b} else {b}"), parts)
    if isinstance(node, sympy.Equivalent):
        return f"({' and '.join(parts)} or not {' and not '.join(parts)})"
    raise _unsupported(node)


def _piecewise(node: Any, pieces: list[str], tests: list[str]) -> str:
    import sympy

    conditions = [pair.args[1] for pair in node.args]
    if conditions[-1] is not sympy.true and not _cover(conditions):
        raise InputError("a Piecewise may have no value at some points", hint="make its last condition True")
    return (
        f"({''.join(f'if {test} then {piece} else ' for test, piece in zip(tests[:-1], pieces))}{pieces[-1]})"
    )


def _cover(conditions: list[Any]) -> bool:
    """True only if the last condition holds wherever none of the others does."""
    names = sorted({str(symbol) for condition in conditions for symbol in condition.free_symbols})
    script = Script.over(names)
    labels = [script.let(sympy_source(condition, script)) for condition in conditions]
    values: Any = script.read("<model>", meaning_of).scope.values
    earlier = Facts()
    for label in labels[:-1]:
        earlier = earlier.assuming(budget.negated(values[label]))
    return earlier.simplify(values[labels[-1]]) == TRUE


def _unsupported(node: Any) -> InputError:
    hint = f"use + - * / **, Piecewise, sqrt, {', '.join(_FUNCTIONS)}"
    return InputError(f"sympy's {type(node).__name__} can't be used", hint=hint)
