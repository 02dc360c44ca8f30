"""Long runs of tokens that are taken in one piece. Large plants and networks consist of little else."""

from __future__ import annotations

import re
from typing import Any

import lark

from ltlcert.language.dyn.tokens import Token

_NO_ARRAY_AFTER = ("in", "NAME", ")", "]", "'")
_ROW = re.compile(r"(?:[-+] )?[0-9.]\S*+(?: , (?:[-+] )?[0-9.]\S*+)*+")
_LONG = 4  # terms, from which a linear combination is worth the shortcut


def row_at(stream: list[Token], at: int) -> tuple[Token, int] | None:
    """An array of plain numbers as one ROW token, and the position after it."""
    if stream[at].kind != "[" or (at and stream[at - 1].kind in _NO_ARRAY_AFTER):
        return None
    end = at + 1
    while end < len(stream) and stream[end].kind in ("NUMBER", "SIGN", ","):
        end += 1
    text = " ".join(token.text for token in stream[at + 1 : end])
    if end == len(stream) or stream[end].kind != "]" or not _ROW.fullmatch(text):
        return None
    return Token("ROW", text.replace(" ", ""), stream[at].start, stream[end].end), end + 1


def combination_at(stream: list[Token], at: int) -> tuple[lark.Tree[Any], int] | None:
    """The tree of `2*x - 3*y + …` at the start of a sum, and the position after it.

    Its children are a signed NUMBER and a NAME for each term.
    """
    if not at or stream[at - 1].kind not in ("=", "(", ","):
        return None
    children: list[Any] = []
    end = at
    while True:
        first = end + (end < len(stream) and stream[end].kind == "SIGN")
        term = stream[first : first + 4]
        is_plain = [token.kind for token in term[:3]] == ["NUMBER", "SCALE", "NAME"] and term[1].text == "*"
        if not is_plain or (first == end > at) or (term[3:] and term[3].kind not in ("SIGN", ")", ",")):
            break
        number, _, name = term[:3]
        signed = stream[end].text * (first > end) + number.text
        children += [parser_token(number._replace(text=signed)), parser_token(name)]
        end = first + 3
    if len(children) < 2 * _LONG:
        return None
    tree: Any = lark.Tree("combination", children)
    tree.meta.start_pos, tree.meta.end_pos = stream[at].start, stream[end - 1].end
    return tree, end


def parser_token(token: Token, kind: str | None = None) -> lark.Token:
    return lark.Token(kind or token.kind, token.text, token.start, 1, 1, 1, 1, token.end)
