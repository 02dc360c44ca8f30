"""From the text of an HOA file to its syntax tree, and the values of the tree's tokens."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ltlcert.kernel import limits
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.grammar import parser

if TYPE_CHECKING:
    from lark import Token

Syntax = Any  # a Lark tree or token, in the shape that hoa.lark gives it

_OUTSIDE_COMMENTS = re.compile(r'"(?:\\.|[^\\"])*+"|"|/\*|--ABORT--', re.DOTALL)
_INSIDE_COMMENTS = re.compile(r"/\*|\*/")
_EXPECTED = {"INT": "a number", "_BODY": "--BODY--", "_END": "--END--", "RSQB": "']'", "RPAR": "')'"}
_EXPECTED |= {"RBRACE": "'}'", "STATE": "State:", "ALIAS": "an @alias"}


def parse(span: Span) -> Syntax:
    """The tree of the one automaton in the text."""
    from lark import UnexpectedCharacters, UnexpectedToken

    text = _without_comments(span)
    if not text.strip():
        raise InputError("the file is empty: it has no automaton", span.part(0, 0))
    if not re.match(r"[\s\u200b\ufeff]*+HOA:", text):
        start = len(text) - len(text.lstrip())
        hint = "`ltlcert translate --format hoa`, Spot's ltl2tgba -B, ltl3ba -H3 and Owl's ltl2nba write it"
        raise InputError("an HOA file starts with 'HOA: v1'", span.part(start, start), hint)
    state = parser("hoa").parse_interactive(text)
    try:
        brackets = 0
        for token in state.iter_parse():
            tick()
            brackets += (token.type == "LPAR") - (token.type == "RPAR")
            check_depth(brackets, token, span)
        return state.feed_eof()
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        raise InputError(f"unexpected character {text[at]!r}", span.part(at, at + 1)) from None
    except UnexpectedToken as error:
        raise _unexpected(error.token, error.expected, span) from None


def _unexpected(token: Token, expected: set[str], span: Span) -> InputError:
    if token.type == "$END":
        end = len(span.content.rstrip())
        return InputError(
            "the automaton ends before its --END--", span.part(end, end), "is the file cut short?"
        )
    if not expected - {"$END"}:
        return InputError("there is text after --END--", place(token, span), "give one automaton a file")
    wanted = [text for name, text in _EXPECTED.items() if name in expected]
    # An LALR table mixes the contexts of a rule, so a longer list could be wrong.
    hint = f"expected {wanted[0]}" if len(wanted) == len(expected) == 1 else None
    return InputError(f"unexpected '{token[:40]}'", place(token, span), hint)


def _without_comments(span: Span) -> str:
    """The text, with spaces for its comments, so that places stay as they are."""
    text, parts, done, at = span.content, [], 0, 0
    while match := _OUTSIDE_COMMENTS.search(text, at):
        at, here = match.end(), span.part(*match.span())
        if match[0] == '"':
            raise InputError("this string is never closed", here)
        if match[0] == "--ABORT--":
            raise InputError("the tool that wrote this automaton gave up on it: --ABORT--", here)
        if match[0] == "/*":
            depth = 1
            while depth:
                if not (mark := _INSIDE_COMMENTS.search(text, at)):
                    raise InputError("this comment is never closed", here)
                at, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)
            parts += [text[done : match.start()], " " * (at - match.start())]
            done = at
    return "".join([*parts, text[done:]])


def place(node: Syntax, span: Span) -> Span:
    """The place of a token, or of a tree's first token."""
    while not isinstance(node, str):
        node = next(child for child in node.children if child is not None)
    token: Syntax = node
    return span.part(token.start_pos, token.end_pos)


def number(token: Syntax, span: Span) -> int:
    if token.type != "INT":
        raise InputError("expected a number", place(token, span))
    if len(token) > 10:
        raise LimitError("this number is past HOA's limit of 2^31", place(token, span))
    return int(token)


def index(token: Syntax, count: int, what: str, span: Span) -> int:
    """The number of one of `count` declared things."""
    if (value := number(token, span)) >= count:
        hint = f"the header declares {count}, and they are numbered from 0"
        raise InputError(f"there is no {what} {value}", place(token, span), hint)
    return value


def string(token: Syntax, span: Span) -> str:
    if token.type != "STRING":
        raise InputError("expected a name in double quotes", place(token, span))
    return re.sub(r"\\(.)", r"\1", token[1:-1], flags=re.DOTALL)


def check_depth(depth: int, node: Syntax, span: Span) -> None:
    if depth > limits.NESTING:
        raise LimitError(f"this is nested more deeply than the limit of {limits.NESTING}", place(node, span))
