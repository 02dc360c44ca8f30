"""From tokens to syntax trees, by the grammar `dyn.lark`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import lark

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.dyn.diagnostics import check_commas, check_start, syntax_error
from ltlcert.language.dyn.shortcuts import combination_at, parser_token, row_at
from ltlcert.language.dyn.tokens import Token, place, statements, tokens
from ltlcert.language.grammar import parser

Tree = lark.Tree[Any]
Node = Tree | lark.Token

_STACK = 12 * limits.NESTING  # One level of nesting takes several entries of the parser's stack.
# For each operator, the kinds of `else` branch that an unbracketed `if` after it may not have.
_UNCLEAR_ENDS = {
    "conjunction": ("expression",),
    "complement": ("expression", "conjunction"),
    "sum": ("sum",),
    **dict.fromkeys(("product", "signed", "root", "power"), ("sum", "product")),
}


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


def check_bare_choices(source: Span, tree: Tree) -> None:
    """Refuse `a + if c then 1 else 0 + b`, where people disagree on what the `else` takes."""
    for child in tree.children if tree.data in _UNCLEAR_ENDS else ():
        end = child
        while isinstance(end, lark.Tree) and end.data == "choice":
            end = end.children[-1]
        if end is not child and (
            child is not tree.children[-1] or getattr(end, "data", "") in _UNCLEAR_ENDS[tree.data]
        ):
            hint = "put brackets around it: (if C then A else B)"
            raise InputError("it is unclear where this 'if' ends", span_of(source, child), hint)


def _parse(source: Span, stream: list[Token], start: str) -> Any:
    grammar, terminals = _grammar(start)
    state = grammar.parse_interactive(start=start)
    at = 0
    subtrees: dict[int, Tree] = {}
    try:
        while at < len(stream):
            token, after = row_at(stream, at) or (_in_context(stream, at), at + 1)
            if found := combination_at(stream, at):
                subtrees[token.start], after = found
                token = Token("COMBINATION", "", token.start, stream[after - 1].end)
            state.feed_token(parser_token(token, terminals.get(token.kind)))
            at = after
            if len(state.parser_state.state_stack) > _STACK:
                cause = f"operators are nested or chained deeper than the limit of {limits.NESTING}"
                raise LimitError(cause, place(source, token.start, token.end))
        tree = state.feed_eof()
    except lark.UnexpectedToken:
        raise syntax_error(source, stream, at) from None
    check_commas(source, stream)
    return _grafted(tree, subtrees)


def _in_context(stream: list[Token], at: int) -> Token:
    """The token as the grammar knows it."""
    token = stream[at]
    if token.kind == "NAME" and at == 1 and stream[0].kind == "discretize":
        return token._replace(kind="METHOD")
    if token.kind == "NAME" and at + 1 < len(stream) and stream[at + 1].kind == "(":
        return token._replace(kind="FUNCTION")
    return token


def _grafted(root: Node, subtrees: dict[int, Tree]) -> Any:
    """The tree with each COMBINATION token replaced by the subtree that starts where it does."""

    def replaced(node: Any) -> Node:
        is_stand_in = isinstance(node, lark.Token) and node.type == "COMBINATION"
        return subtrees[node.start_pos] if is_stand_in else node

    for node in bottom_up(root) if subtrees else ():
        if isinstance(node, lark.Tree):
            node.children = list(map(replaced, node.children))
    return replaced(root)


@cache
def _grammar(start: str) -> tuple[lark.Lark, dict[str, str]]:
    """The parser, and Lark's name for each keyword and sign."""
    grammar = parser("dyn", start)
    return grammar, {terminal.pattern.value: terminal.name for terminal in grammar.terminals}
