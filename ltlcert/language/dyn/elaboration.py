"""The meaning of an expression's syntax tree: a term or a condition."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import lark
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.dyn import budget, terms
from ltlcert.language.dyn.expansion import comparison
from ltlcert.language.dyn.numerals import decimal
from ltlcert.language.dyn.scope import Scope, Value
from ltlcert.language.dyn.syntax import Node, Tree, bottom_up, parse_expression, span_of
from ltlcert.language.dyn.terms import ONLY_POLYNOMIALS, Term

_FUNCTIONS = ("abs", "min", "max")
_SIGNS = {"+": ONE, "-": -ONE}
# For each operator, the kinds of `else` branch that an unbracketed `if` after it may not have.
_UNCLEAR_ENDS = {
    "conjunction": ("expression",),
    "complement": ("expression", "conjunction"),
    "sum": ("sum",),
    "product": ("sum", "product"),
    "signed": ("sum", "product"),
    "power": ("sum", "product"),
}


@contextmanager
def placed(span: Span) -> Iterator[None]:
    """Give this place to an error that has none."""
    try:
        yield
    except InputError as error:
        if error.span is not None:
            raise
        raise type(error)(error.cause, span, error.hint) from None


def read_condition(source: Span, scope: Scope) -> Condition:
    """The condition over states that a text stands for."""
    with budget.allowance():
        return Elaborator(source, scope, inputs_allowed=False).condition(parse_expression(source))


@dataclass
class Elaborator:
    """Evaluates trees of one text in one scope. Every error that it raises has a place."""

    source: Span
    scope: Scope
    inputs_allowed: bool = True

    def __post_init__(self) -> None:
        self._values: dict[int, Value] = {}

    def value(self, root: Node) -> Value:
        if id(root) not in self._values:
            nodes = bottom_up(root)
            self._check_calls(nodes)
            for node in nodes:
                try:
                    self._evaluate(node)
                except InputError:
                    with placed(span_of(self.source, node)):
                        raise
        return self._values.pop(id(root))

    def term(self, node: Node) -> Term:
        value = self.value(node)
        if isinstance(value, Condition):
            raise self._error(
                "this is a condition, but a number is needed", node, "write: if C then 1 else 0"
            )
        return value

    def condition(self, node: Node) -> Condition:
        value = self.value(node)
        if not isinstance(value, Condition):
            raise self._error("this is a number, but a condition is needed", node, "compare it, as in: x > 0")
        return value

    def number(self, node: Node) -> fmpq:
        value = terms.constant_value(self.term(node))
        if value is None:
            hint = "use let to name an expression in states or inputs"
            raise self._error("this depends on a variable, but a constant is needed", node, hint)
        return value

    def interval(self, bounds: Tree) -> Interval:
        lo, hi = map(self.number, bounds.children)
        self._check_order(lo, hi, bounds)
        return Interval(lo, hi)

    def _evaluate(self, node: Node) -> None:
        """Record the node's value, and use up those of its children."""
        if isinstance(node, lark.Tree):
            if node.data != "range":
                self._values[id(node)] = self._operation(node)
        elif node.type in ("NUMBER", "SUPERSCRIPT"):
            self._values[id(node)] = Polynomial.constant(decimal(str(node)))
        elif node.type == "TRUTH":
            self._values[id(node)] = TRUE if node == "true" else FALSE
        elif node.type == "NAME":
            self._values[id(node)] = self.scope.look_up(str(node), self.inputs_allowed)

    def _operation(self, tree: Tree) -> Value:
        self._check_bare_choices(tree)
        children: list[Any] = tree.children
        match tree.data:
            case "group":
                return self.value(children[0])
            case "expression" | "conjunction":
                return budget.joined(tree.data == "conjunction", map(self.condition, children))
            case "complement":
                return budget.negated(self.condition(children[0]))
            case "comparison":
                return self._chain(children)
            case "member":
                return self._member(*children)
            case "nonmember":
                return budget.negated(self._member(*children))
            case "choice":
                return self._choice(*children)
            case "call":
                return self._call(children[0].lower(), [self.term(child) for child in children[1:]])
        return self._arithmetic(tree)

    def _arithmetic(self, tree: Tree) -> Term:
        if tree.data == "power":
            return terms.power(*map(self.term, tree.children))
        first = {"product": ["*"], "sum": ["+"], "signed": []}[tree.data]
        children: list[Any] = [*first, *tree.children]
        steps = zip(children[::2], children[1::2])
        if tree.data == "product":
            return terms.product([self.term(n) if sign == "*" else self._divisor(n) for sign, n in steps])
        return terms.weighted_sum((_SIGNS[sign], self.term(node)) for sign, node in steps)

    def _divisor(self, node: Node) -> Term:
        with placed(span_of(self.source, node)):
            return terms.reciprocal(self.term(node))

    def _chain(self, children: list[Any]) -> Condition:
        sides, relations = [self.term(child) for child in children[::2]], list(map(str, children[1::2]))
        if len(relations) > 1 and "!=" in relations:
            raise InputError("'!=' can't be part of a chain", hint="join the comparisons with 'and'")
        return budget.joined(True, map(comparison, sides, relations, sides[1:]))

    def _member(self, element: Node, bounds: Tree) -> Condition:
        value = self.term(element)
        lo, hi = map(self.term, bounds.children)
        self._check_order(terms.constant_value(lo), terms.constant_value(hi), bounds)
        return budget.joined(True, [comparison(value, ">=", lo), comparison(value, "<=", hi)])

    def _choice(self, test_node: Node, then_node: Node, else_node: Node) -> Value:
        test, then, otherwise = self.condition(test_node), self.value(then_node), self.value(else_node)
        if isinstance(then, Condition) and isinstance(otherwise, Condition):
            return budget.either(test, then, otherwise)
        if isinstance(then, Condition) or isinstance(otherwise, Condition):
            hint = "to compare the result, use brackets: (if C then A else B) > 0"
            raise InputError("one branch of this 'if' is a number, and the other a condition", hint=hint)
        return terms.choice(test, then, otherwise)

    def _call(self, function: str, arguments: list[Term]) -> Term:
        if function == "abs":
            if len(arguments) != 1:
                raise InputError("abs takes one argument")
            return terms.absolute(arguments[0])
        if len(arguments) < 2:
            raise InputError(f"{function} takes two or more arguments")
        return terms.extreme(function == "max", arguments)

    def _check_calls(self, nodes: list[Node]) -> None:
        for node in nodes:
            if isinstance(node, lark.Token) and node.type == "FUNCTION" and node.lower() not in _FUNCTIONS:
                if node in self.scope.values:
                    hint = f"write {node}*(...) to multiply, or plain {node} for its current value"
                    raise self._error(f"'{node}' is not a function", node, hint)
                hint = "the functions are abs, min and max; approximate others by a polynomial"
                raise self._error(f"'{node[:60]}' can't be used: {ONLY_POLYNOMIALS}", node, hint)

    def _check_order(self, lo: fmpq | None, hi: fmpq | None, bounds: Tree) -> None:
        if lo is not None and hi is not None and lo > hi:
            raise self._error("this range is reversed, so it is empty", bounds, "write the lower end first")

    def _check_bare_choices(self, tree: Tree) -> None:
        """Refuse `a + if c then 1 else 0 + b`, where people disagree on what the `else` takes."""
        for child in tree.children if tree.data in _UNCLEAR_ENDS else ():
            end = child
            while isinstance(end, lark.Tree) and end.data == "choice":
                end = end.children[-1]
            is_unclear = (
                child is not tree.children[-1] or getattr(end, "data", "") in _UNCLEAR_ENDS[tree.data]
            )
            if end is not child and is_unclear:
                hint = "put brackets around it: (if C then A else B)"
                raise self._error("it is unclear where this 'if' ends", child, hint)

    def _error(self, cause: str, node: Node, hint: str | None = None) -> InputError:
        return InputError(cause, span_of(self.source, node), hint)
