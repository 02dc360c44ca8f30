"""Temporal logic on lassos. A truth is a number: positive for true, negative for false, 0 for not known."""

import math
import re
from collections.abc import Iterator
from itertools import product

Formula = str | tuple
"""A label's name, or an operator such as `F` or `F[1:3]` and then its operands."""

Letter = dict[str, float]

_DUALS = {"G": "F", "H": "O", "R": "U", "T": "S", "Z": "Y", "M": "W", "&": "|"}


def text(formula: Formula) -> str:
    if isinstance(formula, str):
        return formula
    operands = [own if isinstance(own, str) else f"({text(own)})" for own in formula[1:]]
    return " ".join([*operands[:-1], formula[0], operands[-1]])


def names(formula: Formula) -> list[str]:
    return [formula] if isinstance(formula, str) else sorted({n for own in formula[1:] for n in names(own)})


def truth(formula: Formula, prefix: list[Letter], loop: list[Letter]) -> float:
    """1, −1 or 0, where the letters have only these."""
    return max(-1, min(1, robustness(formula, prefix, loop)))


def robustness(formula: Formula, prefix: list[Letter], loop: list[Letter]) -> float:
    """At step 0. The loop is written out until what the past operators remember repeats too."""
    return _truths(formula, prefix + loop * (1 + _memory(formula)), len(loop))[0]


def continuations(formula: Formula) -> Iterator[tuple[list[Letter], list[Letter]]]:
    """Some ways for a word to go on: one letter, and then one or two in turn."""
    letters = [dict(zip(names(formula), own)) for own in product((1, -1), repeat=len(names(formula)))]
    for first, second in product(letters, repeat=2):
        yield [first], [second]
        yield [], [first, second]


def _parsed(operator: str) -> tuple[str, range | None]:
    name, *ends = re.findall(r"[^\[:\]]+", operator)
    return name, range(int(ends[0]), int(ends[-1]) + 1) if ends else None


def _memory(formula: Formula) -> int:
    if isinstance(formula, str):
        return 0
    name, window = _parsed(formula[0])
    return max(map(_memory, formula[1:])) + (name in "YZOHST") * (window.stop if window else 1)


def _truths(formula: Formula, letters: list[Letter], period: int) -> list[float]:
    if isinstance(formula, str):
        return [letter[formula] for letter in letters]
    return _applied(*_parsed(formula[0]), period, *(_truths(own, letters, period) for own in formula[1:]))


def _applied(name: str, window: range | None, period: int, *operands: list[float]) -> list[float]:
    left, right = operands[0], operands[-1]
    if name in _DUALS:
        return _negated(_applied(_DUALS[name], window, period, *map(_negated, operands)))
    if name in "XYFO":
        left, window = [math.inf] * len(right), window or (range(1, 2) if name in "XY" else None)
    match name:
        case "!":
            return _negated(right)
        case "|" | "->":
            return list(map(max, left if name == "|" else _negated(left), right))
        case "<->" | "xor":
            return [max(min(a, b), min(-a, -b)) * (-1 if name == "xor" else 1) for a, b in zip(left, right)]
        case "Y" | "O" | "S":  # Backwards in time, and nothing holds before step 0.
            return _until([*left[::-1], -math.inf], [*right[::-1], -math.inf], window, 1)[-2::-1]
    return _until(left, right, window, period, weak=name == "W")


def _until(
    left: list[float], right: list[float], window: range | None, period: int, weak: bool = False
) -> list[float]:
    size, rounds, later = len(left), window.stop if window else 1, math.inf if weak else -math.inf
    left, right = (own + own[-period:] * rounds for own in (left, right))
    if window:
        return [max(min([right[t + j], *left[t : t + j]]) for j in window) for t in range(size)]
    backwards = [later := max(b, min(a, later)) for a, b in zip(left[::-1], right[::-1])]
    return backwards[::-1][:size]


def _negated(truths: list[float]) -> list[float]:
    return [-own for own in truths]
