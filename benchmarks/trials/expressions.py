"""Random numbers, matrices and expressions."""

import random

import numpy as np
from oracle.terms import PI, Term, call, choice, compare, term

SMOOTH = ["sin", "cos", "tanh", "atan", "sigmoid"]
TOTAL = [*SMOOTH, "exp", "sinh", "cosh", "relu", "abs", "sign", "floor", "ceil"]
RELATIONS = ["<", "<=", ">", ">="]


def number(rng: random.Random, lo: float, hi: float) -> float:
    return round(rng.uniform(lo, hi), 2)


def signed(rng: random.Random, lo: float, hi: float) -> float:
    return rng.choice([-1, 1]) * number(rng, lo, hi)


def span(rng: random.Random, widths: tuple[float, ...] = (0.2, 0.5, 1)) -> tuple[float, float]:
    lo = round(rng.uniform(-1.5, 1), 1)
    return lo, lo + rng.choice(widths)


def matrix(rng: random.Random, size: int, radius: float, spectral: bool = True) -> list[list[float]]:
    """One with about this spectral radius, or else this norm."""
    entries = np.array([[rng.uniform(-1, 1) for _ in range(size)] for _ in range(size)])
    scale = np.abs(np.linalg.eigvals(entries)).max() if spectral else np.linalg.norm(entries, 2)
    return (entries * radius / scale).round(2).tolist()


def near_domain_end(rng: random.Random, gap: Term) -> Term:
    """A function that is defined where gap > 0, and not just below gap = 0."""
    return rng.choice(
        [
            *(call(name, gap) for name in ("sqrt", "sqrt", "log", "log2", "log10")),
            *(gap**p for p in (1.5, 0.25, -0.5, -1, -2)),
            *(call(name, term(1) - gap) for name in ("asin", "acos")),
            *(call(name, gap - 1) for name in ("asin", "acos")),
            call("tan", PI / 2 - gap),
            call("tan", gap - 1.570796326),
            call("pow", gap, gap - 0.5),
            term(1) / gap,
            call("sin", gap) / gap,
        ]
    )


def curve(rng: random.Random, x: Term) -> Term:
    """A function that is defined everywhere, with slopes of at most about 1 near the origin."""
    return rng.choice(
        [
            *(call(name, x) for name in SMOOTH),
            call("sin", x),
            call("sin", x) * call("cos", x),
            call("exp", x * x * -0.5),
            call("sqrt", x * x + 1),
            call("log", x * x + 2),
            x / (x * x + 2),
            call("clip", x, -0.5, 0.7),
            call("relu", x),
            call("abs", x),
        ]
    )


def expression(rng: random.Random, leaves: list[Term], depth: int) -> Term:
    """Anything that the language has for numbers. It need not be defined."""
    if depth == 0:
        leaf = rng.choice(leaves)
        return rng.choice([leaf, leaf, leaf * signed(rng, 0.2, 2), leaf + signed(rng, 0, 1)])
    a, b = expression(rng, leaves, depth - 1), expression(rng, leaves, rng.randrange(depth))
    positive = rng.choice([a * a + 0.5, call("abs", a) + 0.1, a + 3])
    return rng.choice(
        [
            *(call(rng.choice(TOTAL), a) for _ in range(5)),
            *(a + b, a - b, a * b, a**2, a**3, b / positive),
            *(call(name, a, b) for name in ("min", "max", "hypot", "atan2")),
            call("clip", a, *span(rng)),
            call("mod", a, rng.choice([1, 0.75, -2, PI])),
            call(rng.choice(["sqrt", "log", "log2", "log10"]), positive),
            positive ** rng.choice([0.5, 1.5, -1, -0.3]),
            call("pow", 2, a),
            call(rng.choice(["asin", "acos", "tan"]), call("sin", a) * rng.choice([0.5, 1])),
            choice(condition(rng, leaves), a, b),
        ]
    )


def condition(rng: random.Random, leaves: list[Term]) -> Term:
    first, second = (
        compare(expression(rng, leaves, 0), rng.choice(RELATIONS), round(rng.uniform(-1, 1), 1)) for _ in "12"
    )
    return rng.choice([first, first, first & second, first | ~second])
