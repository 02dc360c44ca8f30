"""Telling from a syntax tree what its names refer to, before any has a value."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import lark

from ltlcert.language.dyn.syntax import Node, bottom_up

_NEXT = ("next", "X")


def resolve(root: Node, words: Mapping[str, Collection[str]], declared: Collection[str]) -> list[lark.Token]:
    """The tokens of the names that the tree uses.

    `next(x)` and `X(x)` become `x'`, and a name under a prime gets the type PRIMED. A name that is compared
    with a mode gets the type WORD, and so a label can be called after a value: `label idle = m == idle`.
    """
    nodes = bottom_up(root)
    for node in nodes:
        if not isinstance(node, lark.Tree):
            continue
        children: list[Any] = node.children
        if node.data == "call" and children[0] in _NEXT and len(children) == 2:
            node.data, node.children = "primed", children[1:]
        if node.data == "primed":
            subject = _subject(node.children[0], ("entry",))
            if isinstance(subject, lark.Token) and subject.type == "NAME":
                subject.type = "PRIMED"
        elif words and node.data in ("comparison", "among", "outside"):
            sides = children[::2] if node.data == "comparison" else [children[0], *children[1].children]
            subjects = (str(_subject(side, ("entry", "primed", "group"))) for side in sides)
            if mode := next((subject for subject in subjects if subject in words), None):
                for side in sides:
                    mark_words(side, words[mode], declared)
    return [node for node in nodes if isinstance(node, lark.Token) and node.type in ("NAME", "PRIMED")]


def mark_words(root: Node, words: Collection[str], declared: Collection[str]) -> None:
    """Give the type WORD to the names that the expression may come to, but for other declared ones."""
    for name in results(root):
        if name.type == "NAME" and (name in words or name not in declared):
            name.type = "WORD"


def results(root: Node) -> Iterator[lark.Token]:
    """The tokens that are the whole expression, or the whole of one of its branches."""
    stack = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, lark.Token):
            yield node
        elif node.data in ("group", "choice", "array"):
            stack += node.children[1:] if node.data == "choice" else node.children


def _subject(node: Node, kinds: tuple[str, ...]) -> Node | None:
    while isinstance(node, lark.Tree) and node.data in kinds:
        node = node.children[0]
    return node if isinstance(node, lark.Token) else None
