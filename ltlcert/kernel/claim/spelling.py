"""The operators of LTL, and the ways in which users of Spot, SPIN and NuSMV write them."""

import re
from enum import Enum


class Op(Enum):
    """The kinds of formula. A value is the spelling that is echoed."""

    TRUE = "true"
    FALSE = "false"
    PROPOSITION = "proposition"
    NOT = "!"
    NEXT = "X"
    EVENTUALLY = "F"
    ALWAYS = "G"
    UNTIL = "U"
    RELEASE = "R"
    WEAK_UNTIL = "W"
    STRONG_RELEASE = "M"
    AND = "&"
    XOR = "xor"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"


CONSTANTS = frozenset({Op.TRUE, Op.FALSE})
PREFIX = frozenset({Op.NOT, Op.NEXT, Op.EVENTUALLY, Op.ALWAYS})
TEMPORAL_INFIX = frozenset({Op.UNTIL, Op.RELEASE, Op.WEAK_UNTIL, Op.STRONG_RELEASE})
INFIX = TEMPORAL_INFIX | {Op.AND, Op.XOR, Op.OR, Op.IMPLIES, Op.IFF}

_SPELLINGS = {
    Op.TRUE: "true 1 ⊤",
    Op.FALSE: "false 0 ⊥",
    Op.NOT: "! ~ ¬ not",
    Op.NEXT: "X ○ ◯ next",
    Op.EVENTUALLY: "F <> ◇ ◊ ⋄ ♢ eventually",
    Op.ALWAYS: "G [] □ ◻ ☐ always",
    Op.UNTIL: "U until",
    Op.RELEASE: "R V release",
    Op.WEAK_UNTIL: "W weakuntil",
    Op.STRONG_RELEASE: "M",
    Op.AND: "& && /\\ ∧ and",
    Op.XOR: "xor ^ ⊕",
    Op.OR: "| || \\/ ∨ or",
    Op.IMPLIES: "-> --> => → ⇒ ⟶ ⟹ implies",
    Op.IFF: "<-> <--> <=> ↔ ⇔ ⟷ ⟺ equivalent",
}
OPERATORS = {text: op for op, texts in _SPELLINGS.items() for text in texts.split()}

# SPIN's words are ordinary English, so they may be propositions even where nothing is declared.
ENGLISH = frozenset(
    {"next", "eventually", "always", "until", "release", "weakuntil", "implies", "equivalent"}
)

NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")

# With no model to ask, `GF`, `Fa`, `Xp1` and `GFhot` start with operators; `Goal` and `Fault` don't.
GLUED = re.compile(r"([FGX]++)(?:[a-z]\d*)?|([FGX]{2,}+)[a-z]\w*")

_PASTED = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∈": " in "}
_PASTED |= dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅∗", "*") | dict.fromkeys("\u200b\u2060\ufeff", " ")
_TO_ASCII = str.maketrans(_PASTED)


def operator(text: str) -> Op | None:
    """The operator that `text` spells. Words may be in capitals; single letters must be."""
    return OPERATORS.get(text.lower() if len(text) > 1 else text)


def plain(text: str) -> str:
    """`text` with ASCII for pasted signs, no comments, and single spaces."""
    return " ".join(re.sub(r"#.*", "", text).translate(_TO_ASCII).split())


def needs_quotes(name: str) -> bool:
    """Whether the bare name might be read as anything but one proposition."""
    return not NAME.fullmatch(name) or operator(name) is not None or GLUED.fullmatch(name) is not None
