"""A problem, and its variants with a threshold on either side of the one at which the verdict changes."""

import math
import random
from dataclasses import dataclass, field
from typing import Any

from oracle import logic
from oracle.logic import Formula
from oracle.numbers import Doubt, Undefined
from oracle.runs import Run, word
from oracle.systems import System
from oracle.terms import Term, compare

_UNARY = ["G", "G", "F", "F", "X", "!", "X[]", "F[:]", "G[:]", "Y", "Z", "O", "H", "Y[]", "O[:]", "H[:]"]
_BINARY = ["U", "R", "W", "M", "U[:]", "S", "T", "&", "|", "->", "->", "<->", "xor"]

SAFETY: list[Formula] = [("G", "a"), ("X", ("G", "a")), ("X[3]", ("G", "a")), ("G", ("O[0:1]", "a"))]
LIVENESS: list[Formula] = [("F", ("G", "a")), ("F", ("G", "a")), ("G", ("F", "a")), ("F", "a")]
BOUNDED: list[Formula] = [("X[2]", "a"), ("G[1:4]", "a"), ("F[1:3]", "a"), ("X[5]", ("H[0:2]", "a"))]
REACTIVE: list[Formula] = [
    ("G", ("->", "b", ("F", "a"))),
    ("->", ("G", ("F", "b")), ("G", ("F", "a"))),
    ("->", ("F", ("G", "b")), ("F", ("G", "a"))),
    ("F", ("G", ("->", ("Y", "b"), "a"))),
    ("G", ("F", ("|", "a", ("H", "b")))),
]


@dataclass
class Problem:
    """The label `a` says that `quantity` is below a threshold, and `b` is `other`."""

    system: System
    quantity: Term
    formula: Formula
    options: dict[str, Any] = field(default_factory=dict)
    other: Term | None = None
    margins: tuple[float, ...] = (0.3, 0.02, 1e-4)
    """By how much the threshold is above the critical one, while the formula is still proved."""
    negated: bool = False
    """Whether the formula's negation is checked too."""

    def labels(self, relation: str, threshold: float) -> dict[str, Term]:
        labels = {"a": compare(self.quantity, relation, threshold), "b": self.other}
        return {name: labels[name] for name in logic.names(self.formula)}

    def critical(self, runs: list[Run]) -> float:
        """About the least threshold with which the formula holds on the runs, or else the largest value."""
        needed, seen = [], [0.0]
        for run in runs:
            values = self._values(run)
            others, _ = word(run, {"b": self.other} if self.other else {})
            letters = [{"a": -v, "b": math.copysign(math.inf, b.get("b", 1))} for v, b in zip(values, others)]
            if letters:
                loop = run.loop if run.loop is not None and run.loop < len(letters) else len(letters) * 3 // 4
                needed.append(-logic.robustness(self.formula, letters[:loop], letters[loop:]))
                seen += values
        return max(-1e4, min(1e4, max(filter(math.isfinite, needed), default=max(seen))))

    def _values(self, run: Run) -> list[float]:
        values = []
        for frame in run.frames:
            try:
                value = self.quantity.at(frame)
                values.append(float(max(value) if isinstance(value, tuple) else value))
            except (Doubt, Undefined, OverflowError):
                break
        return values


def random_formula(rng: random.Random, depth: int) -> Formula:
    if depth == 0:
        return rng.choice("aab")
    first, unary = rng.randrange(3), rng.random() < 0.6
    operator = rng.choice(_UNARY if unary else _BINARY)
    operator = operator.replace("[]", f"[{first + 1}]").replace(":", f"{first}:{first + rng.randrange(3)}")
    below = [depth - 1] if unary else rng.sample([depth - 1, rng.randrange(depth)], 2)
    return (operator, *(random_formula(rng, own) for own in below))
