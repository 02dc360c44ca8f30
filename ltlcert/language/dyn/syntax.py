"""From tokens to syntax trees, by the grammar `dyn.lark`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import lark

from ltlcert.kernel import limits
from ltlcert.kernel.errors import LimitError, Span
from ltlcert.language.dyn.diagnostics import check_commas, check_start, syntax_error
from ltlcert.language.dyn.tokens import Token, place, statements, tokens
from ltlcert.language.grammar import parser

Tree = lark.Tree[Any]
Node = Tree | lark.Token

_STACK = 12 * limits.NESTING  # One level of nesting takes several entries of the parser's stack.


def parse_statements(source: Span) -> Iterator[Tree]:
    """The tree of each statement of a model, in the file's order."""
    for statement in list(statements(source)):  # The limits on tokens are met before any parsing.
        check_start(source, statement)
        yield _parse(source, statement, "statement")


def parse_expression(source: Span) -> Node:
    """The tree of a text that is one expression or condition."""
    root: Node = _parse(source, tokens(source), "expression")
    return root


def span_of(source: Span, node: Node) -> Span:
    extent: Any = node if isinstance(node, lark.Token) else node.meta
    return place(source, extent.start_pos, extent.end_pos)


def bottom_up(root: Node) -> list[Node]:
    """Every node of a tree, from left to right and after its children. There is no recursion."""
    order, stack = [], [root]
    while stack:
        order.append(stack.pop())
        if isinstance(order[-1], lark.Tree):
            stack += order[-1].children
    return order[::-1]


def names_in(root: Node) -> list[lark.Token]:
    """The names that an expression refers to."""
    return [node for node in bottom_up(root) if isinstance(node, lark.Token) and node.type == "NAME"]


def _parse(source: Span, stream: list[Token], start: str) -> Any:
    grammar, terminals = _grammar()
    state = grammar.parse_interactive(start=start)
    at = 0
    try:
        for kind, text, begin, end in stream:
            if kind == "NAME" and at + 1 < len(stream) and stream[at + 1].kind == "(":
                kind = "FUNCTION"
            state.feed_token(lark.Token(terminals.get(kind, kind), text, begin, 1, 1, 1, 1, end))
            at += 1
            if len(state.parser_state.state_stack) > _STACK:
                cause = f"operators are nested or chained deeper than the limit of {limits.NESTING}"
                raise LimitError(cause, place(source, begin, end))
        tree = state.feed_eof()
    except lark.UnexpectedToken:
        raise syntax_error(source, stream, at) from None
    check_commas(source, stream)
    return tree


@cache
def _grammar() -> tuple[lark.Lark, dict[str, str]]:
    """The parser, and Lark's name for each keyword and sign."""
    grammar = parser("dyn", "statement", "expression")
    return grammar, {terminal.pattern.value: terminal.name for terminal in grammar.terminals}
