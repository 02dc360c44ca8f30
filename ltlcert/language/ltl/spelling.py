"""The ways in which users of Spot, SPIN and NuSMV write the operators of LTL."""

import re

from ltlcert.kernel.claim.formula import TEMPORAL_INFIX, Op

INFIX = TEMPORAL_INFIX | {Op.AND, Op.XOR, Op.OR, Op.IMPLIES, Op.IFF}

_SPELLINGS = {
    Op.TRUE: "true 1 ⊤",
    Op.FALSE: "false 0 ⊥",
    Op.NOT: "! ~ ¬ not",
    Op.NEXT: "X ○ ◯ next",
    Op.EVENTUALLY: "F <> ◇ ◊ ⋄ ♢ eventually",
    Op.ALWAYS: "G [] □ ◻ ☐ always",
    Op.PREVIOUS: "Y Z previous",
    Op.ONCE: "O once",
    Op.HISTORICALLY: "H historically",
    Op.SINCE: "S T since",
    Op.UNTIL: "U until",
    Op.RELEASE: "R V release",
    Op.WEAK_UNTIL: "W weakuntil unless",
    Op.STRONG_RELEASE: "M",
    Op.AND: "& && /\\ ∧ and",
    Op.XOR: "xor ^ ⊕",
    Op.OR: "| || \\/ ∨ or",
    Op.IMPLIES: "-> --> => ==> → ⇒ ⟶ ⟹ implies",
    Op.IFF: "<-> <--> <=> <==> ↔ ⇔ ⟷ ⟺ equivalent iff",
}
OPERATORS = {text: op for op, texts in _SPELLINGS.items() for text in texts.split()}

# NuSMV's `Z a` is `!Y !a`, and its `a T b` is `!(!a S !b)`.
DUALS = frozenset({"Z", "T"})

# These are ordinary names too, so they may be propositions even where nothing is declared.
_WORDS = "next eventually always until release weakuntil unless implies equivalent iff"
ORDINARY = frozenset(f"{_WORDS} previous once historically since y z o h s t".split())

RELATIONS = frozenset({"<", "<=", ">", ">=", "==", "!=", "=", "in"})
ARITHMETIC = frozenset({"+", "-", "*", "/", "^", "**"})
PRIMES = frozenset("'′’´")

NAME = re.compile(r"[^\W\d][\w\u0300-\u036f]*")

# With no model to ask, `GF`, `Fa`, `Xp1` and `GFhot` start with operators; `Goal` and `Fault` don't.
GLUED = re.compile(r"([FGX]++)(?:[a-z]\d*)?|([FGX]{2,}+)[a-z]\w*")

_PASTED = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "∈": " in ", "÷": "/"}
_PASTED |= dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅∗", "*") | dict.fromkeys("\u200b\u2060\ufeff", " ")
_TO_ASCII = str.maketrans(_PASTED)


def operator(text: str) -> Op | None:
    """The operator that `text` spells. Words may be in capitals; single letters must be."""
    return OPERATORS.get(text.lower() if len(text) > 1 else text)


def plain(text: str) -> str:
    """`text` with ASCII for pasted signs, no comments, and single spaces."""
    return " ".join(re.sub(r"#.*", "", text).translate(_TO_ASCII).split())
