"""The Lark parsers, each built once, when first needed."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lark import Lark

_PACKAGE = Path(__file__).parent.parent
# A wheel has the grammars inside the package; a checkout has them beside it.
_FOLDER = _PACKAGE / "grammars" if (_PACKAGE / "grammars").is_dir() else _PACKAGE.parent / "grammars"


@cache
def parser(name: str, start: str = "start") -> Lark:
    """The LALR parser of `grammars/NAME.lark`."""
    from lark import Lark

    grammar = (_FOLDER / f"{name}.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", start=start, propagate_positions=True)
