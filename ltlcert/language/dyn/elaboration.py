"""The meaning of an expression's syntax tree: a number, an array, a condition or a mode's value."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import lark
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.dyn import arrays, budget, finite, logic, terms
from ltlcert.language.dyn.arrays import Array
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.names import resolve
from ltlcert.language.dyn.needs import NOTHING
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.numerals import decimal
from ltlcert.language.dyn.scope import Scope, Value
from ltlcert.language.dyn.syntax import Node, Tree, bottom_up, check_bare_choices, parse_expression, span_of

_SIGNS = {"+": ONE, "-": -ONE}
_QUOTED = 120  # characters of an expression that a node keeps for messages

T = TypeVar("T")


@contextmanager
def placed(span: Span) -> Iterator[None]:
    """Give this place to an error that has none."""
    try:
        yield
    except InputError as error:
        if error.span is not None:
            raise
        raise type(error)(error.cause, span, error.hint) from None


def no_next_value(name: str) -> InputError:
    hint = "a prime is a state's next value; it is neither a derivative nor a transpose"
    return InputError(f"'{name}' is not a state, so it has no next value", hint=hint)


def compact_if_large(table: Table, work: Callable[[], T]) -> T:
    """Do the work. If writing everything out passes a limit, do it again with nodes."""
    if not table.compact:
        try:
            return work()
        except LimitError:
            table.compact, table.pending = True, []
            budget.refill()
    return work()


def read_condition(source: Span, scope: Scope, line: int = 0) -> tuple[Condition, int]:
    """The text's condition and its need. Its nodes join the scope's table, as being on this line."""
    root = parse_expression(source)
    resolve(root, scope.words, scope.declared)
    with budget.allowance():
        return Elaborator(source, scope, [0] * line).condition(root)


class Elaborator:
    """Evaluates resolved trees of one text, each to a value and a need. Every error has a place."""

    def __init__(self, source: Span, scope: Scope, line_starts: Sequence[int] = ()) -> None:
        self.source, self.scope, self.table, self.line_starts = source, scope, scope.table, line_starts
        self._values: dict[int, Any] = {}
        self._needs: dict[int, int] = {}
        self._zero: Node | None = None  # a divisor to blame, should the division count

    def value(self, root: Node) -> tuple[Value, int]:
        nodes, since = bottom_up(root), len(self.table.needs.known)
        self._check_calls(nodes)
        compact_if_large(self.table, lambda: self._evaluate_all(nodes))
        need = self._needs.get(id(root), NOTHING)
        for v in self.table.needs.unconditional(need, since):
            self._check_constant_argument(v, root)
        return self._values[id(root)], need

    def condition(self, root: Node) -> tuple[Condition, int]:
        _, need = self.value(root)
        return self._condition(root), need

    def array(self, root: Node) -> tuple[Array, int]:
        _, need = self.value(root)
        return self._array(root), need

    def constant(self, root: Node) -> Array:
        """A number or an array of them, rational or not."""
        value, need = self.array(root)
        if need or not all(map(self.table.bounds, arrays.leaves(value))):
            hint = "use let to name an expression in states or inputs"
            raise self.error("this depends on a variable, but a constant is needed", root, hint)
        return value

    def rational(self, root: Node, what: str) -> fmpq:
        value = self.constant(root)
        if not isinstance(value, Polynomial) or value.degree:
            raise self.error(f"{what} must be a rational number", root)
        return value.offset

    def position(self, root: Node, name: str, length: int) -> int:
        """An index into something of this length."""
        self.value(root)
        return self._position(root, name, length)

    def point_at(self, node: Node) -> None:
        """Make this the origin of the nodes that are made next."""
        span = span_of(self.source, node)
        text = " ".join(span.text[span.start : min(span.end, span.start + _QUOTED)].split())
        self.table.origin = (
            text + "…" * (span.end - span.start > _QUOTED),
            bisect(self.line_starts, span.start),
        )

    def error(self, cause: str, node: Node, hint: str | None = None) -> InputError:
        return InputError(cause, span_of(self.source, node), hint)

    def _evaluate_all(self, nodes: list[Node]) -> None:
        self._values, self._needs, self._zero = {}, {}, None
        for node in nodes:
            try:
                if isinstance(node, lark.Token):
                    self._values[id(node)], need = self._leaf(node)
                else:
                    self.point_at(node)
                    check_bare_choices(self.source, node)
                    self._values[id(node)] = self._operation(node)
                    need = self._need(node) if self._needs or self.table.pending else NOTHING
                if need:
                    self._needs[id(node)] = need
            except InputError:
                with placed(span_of(self.source, node)):
                    raise

    def _leaf(self, token: lark.Token) -> tuple[Value | None, int]:
        text = str(token)
        match token.type:
            case "NUMBER" | "SUPERSCRIPT":
                return Polynomial.constant(decimal(text)), NOTHING
            case "NAME":
                return self.scope.look_up(text)
            case "PRIMED" if f"{text}'" in self.scope.values:
                return self.scope.look_up(f"{text}'")
            case "PRIMED":
                self.scope.look_up(text)
                raise no_next_value(text)
            case "ROW":
                return tuple(Polynomial.constant(decimal(entry)) for entry in text.split(",")), NOTHING
            case "WORD":
                return Word.literal(text), NOTHING
            case "TRUTH":
                return TRUE if text == "true" else FALSE, NOTHING
        return None, NOTHING

    def _operation(self, tree: Tree) -> Value | None:
        children: list[Any] = tree.children
        table = self.table
        match tree.data:
            case "group":
                return self._value(children[0])
            case "expression" | "conjunction":
                return budget.joined(tree.data == "conjunction", map(self._condition, children))
            case "complement":
                return budget.negated(self._condition(children[0]))
            case "comparison":
                return budget.joined(True, self._links(children))
            case "member" | "nonmember" | "among" | "outside":
                inside = self._member(*children)
                return inside if tree.data in ("member", "among") else budget.negated(inside)
            case "choice":
                return logic.choose(table, self._condition(children[0]), *map(self._value, children[1:]))
            case "call":
                name = arrays.function_named(children[0]) or ""
                return arrays.call(table, name, [self._array(child) for child in children[1:]])
            case "root":
                return arrays.call(table, "sqrt", [self._array(children[0])])
            case "array":
                entries = [self._value(child) for child in children]
                words = all(isinstance(entry, Word) for entry in entries)
                return tuple(entries) if words else arrays.stacked([*map(self._array, children)])
            case "entry":
                return self._entry(children[0], children[1:])
            case "primed":
                return self._primed(children[0])
            case "range" | "values":
                return None
        return self._arithmetic(tree)

    def _need(self, tree: Tree) -> int:
        """Only the branch that is taken counts, and only the operands up to one that settles a condition."""
        graph, children = self.table.needs, tree.children
        needs = [self._needs.get(id(child), NOTHING) for child in children]
        if tree.data == "choice":
            test = self._condition(children[0])
            needs[1:] = graph.where(test, needs[1]), graph.where(budget.negated(test), needs[2])
        elif tree.data in ("expression", "conjunction") and any(needs[1:]):
            tests = [self._condition(child) for child in children]
            needs = [
                logic.in_turn(
                    graph, tests if tree.data == "conjunction" else [*map(budget.negated, tests)], needs
                )
            ]
        elif tree.data == "comparison" and any(needs[4:]):
            needs = [needs[0], logic.in_turn(graph, self._links(children), needs[2::2])]
        return graph.all_of([*needs, *self.table.take_pending()])

    def _arithmetic(self, tree: Tree) -> Array:
        table, children = self.table, tree.children
        if tree.data == "power":
            return arrays.power(table, *map(self._array, children))
        if tree.data == "combination":
            numbers: list[Any] = [self._value(child) for child in children[::2]]
            return arrays.total(table, [p.offset for p in numbers], [*map(self._array, children[1::2])])
        children = [*{"product": ["*"], "sum": ["+"], "signed": []}[tree.data], *children]
        signs, operands = list(map(str, children[::2])), [*map(self._array, children[1::2])]
        if tree.data != "product":
            return arrays.total(table, [_SIGNS[sign] for sign in signs], operands)
        for sign, node, operand in zip(signs, children[1::2], operands):
            if sign == "/" and isinstance(operand, Polynomial) and not operand.terms:
                self._zero = node
        return arrays.product(table, signs, operands)

    def _links(self, children: list[Any]) -> list[Condition]:
        sides, relations = (
            [self._comparable(child) for child in children[::2]],
            list(map(str, children[1::2])),
        )
        if len(relations) > 1 and "!=" in relations:
            raise InputError("'!=' can't be part of a chain", hint="join the comparisons with 'and'")
        return list(map(partial(logic.compare, self.table), sides, relations, sides[1:]))

    def _member(self, element: Node, bounds: Tree) -> Condition:
        value, compare = self._comparable(element), partial(logic.compare, self.table)
        if bounds.data == "values":
            return budget.joined(False, (compare(value, "==", self._comparable(c)) for c in bounds.children))
        lo, hi = map(self._array, bounds.children)
        with placed(span_of(self.source, bounds)):
            logic.check_order(self.table, lo, hi)
        return budget.joined(True, [compare(value, ">=", lo), compare(value, "<=", hi)])

    def _entry(self, subject: Node, indices: list[Node]) -> Value:
        value, name = self._value(subject), span_of(self.source, subject).content[:40]
        for index in indices:
            if not isinstance(value, tuple):
                hint = "declare a vector as: state x[4]; write a range as: x in [lo, hi]"
                raise InputError(f"'{name}' takes no index here: it is not a vector", hint=hint)
            value = value[self._position(index, name, len(value))]
        return value

    def _position(self, node: Node, name: str, length: int) -> int:
        value = self._value(node)
        index = terms.constant_value(value) if isinstance(value, Polynomial) else None
        if index is None or index.q != 1:
            raise self.error("an index must be a constant whole number", node)
        if not 0 <= index < length:
            cause = f"the index {str(index)[:20]} is out of range: '{name}' has {length} entries"
            raise self.error(cause, node, f"they are numbered from 0 to {length - 1}")
        return int(index.p)

    def _primed(self, subject: Node) -> Value:
        name = subject
        while isinstance(name, lark.Tree) and name.data == "entry":
            name = name.children[0]
        if isinstance(name, lark.Tree) and name.data == "primed":
            raise InputError("only one prime is allowed", hint="add a state that keeps the earlier value")
        if not (isinstance(name, lark.Token) and name.type == "PRIMED"):
            raise InputError("only a state has a next value", hint="prime each state: x' + y'")
        return self._value(subject)

    def _value(self, node: Node) -> Value:
        value: Value = self._values[id(node)]
        return value

    def _comparable(self, node: Node) -> Array | Word:
        value = self._value(node)
        if isinstance(value, Condition):
            raise self.error("this is a condition, but a number is needed", node, "write: if C then 1 else 0")
        return value

    def _array(self, node: Node) -> Array:
        value = self._comparable(node)
        if isinstance(value, Word) or isinstance(next(arrays.leaves(value)), Word):
            raise self.error("this has names for values, but a number is needed", node, finite.COMPARE_IT)
        return value

    def _condition(self, node: Node) -> Condition:
        value = self._value(node)
        if isinstance(value, Word):
            raise self.error("this has names for values, but a condition is needed", node, finite.COMPARE_IT)
        if not isinstance(value, Condition):
            cause = f"this is {arrays.described(arrays.shape(value))}, but a condition is needed"
            raise self.error(cause, node, "compare it, as in: x > 0")
        return value

    def _check_calls(self, nodes: list[Node]) -> None:
        for node in nodes:
            if isinstance(node, lark.Token) and node.type == "FUNCTION" and not arrays.function_named(node):
                if node in self.scope.declared:
                    hint = f"write {node}*(...) to multiply, {node}[0] for an entry, or plain {node}"
                    raise self.error(f"'{node}' is not a function", node, hint)
                with placed(span_of(self.source, node)):
                    raise arrays.unknown_function(node)

    def _check_constant_argument(self, variable: int, root: Node) -> None:
        """Refuse a function that is always evaluated, at a constant outside its domain."""
        node = self.table.nodes[variable]
        if (values := self.table.bounds(node.argument)) is None:
            return
        if node.function.name == "power" and node.function.exponent < 0 and values.lo == values.hi == 0:
            raise self.error("division by zero", self._zero or root)
        raise self.error(f"{node.text} is undefined, or too near to being so", root)
