"""Families that are left to certificates: stable, small, and with options that allow nothing else."""

import random
from typing import Any

from oracle.systems import System
from oracle.terms import Term, call, choice, compare, primed, term

from trials.expressions import curve, matrix, number, signed
from trials.problems import LIVENESS, REACTIVE, SAFETY, Problem

_MARGINS = (0.6, 0.3, 0.1)
_SHAPES = [
    {"rule": "ranking"},
    {"rule": "ranking", "k": 1},
    {"rule": "ranking", "template": "coupled"},
    {"rule": "attraction"},
    {"rule": "attraction", "k": 1},
    {"rule": "closure"},
    {"rule": "closure", "template": "coupled"},
    {"method": "scenario"},
]


def _problem(rng: random.Random, system: System, quantity: Term, other: Term, **fixed: Any) -> Problem:
    formula = rng.choice(LIVENESS if "rule" in fixed else LIVENESS * 3 + REACTIVE)
    options = {"method": "sos", "prune": False, **fixed}
    return Problem(system, quantity, formula, options, other, _MARGINS)


def _far(rng: random.Random) -> tuple[float, float]:
    """Starts that reach well above where runs settle, or the labels alone would decide."""
    return number(rng, -1, 1.5), number(rng, 2, 3)


def linear(rng: random.Random) -> Problem:
    """One state, and each shape of certificate."""
    system, slope, rest = System(), number(rng, 0.2, 0.7), signed(rng, 0, 1)
    x = system.state("x", rest + 2, rest + 2 + rng.choice([0.5, 2]))
    noise = system.input("w", [-0.05, 0.05]) if rng.random() < 0.4 else 0
    system.next(x, x * slope + round(rest * (1 - slope), 2) + noise)
    return _problem(rng, system, x, compare(x, ">", rest + 1), **rng.choice(_SHAPES))


def fenced(rng: random.Random) -> Problem:
    """A bound that the box around the runs does not show, so that it takes a barrier."""
    system = System()
    x, y = system.state("x", 0, number(rng, 1, 2)), system.state("y", 0, 0)
    system.next(x, x * number(rng, 0.2, 0.5))
    system.next(y, y * number(rng, 0.2, 0.5) + x * number(rng, 0.5, 1))
    options = {"method": "sos", "prune": False, "k": rng.choice([None, 1, 2])}
    return Problem(system, x + y * number(rng, 1, 2), rng.choice(SAFETY[:2]), options, margins=(0.3, 0.1))


def planar(rng: random.Random) -> Problem:
    """A vector, which runs may carry out of any box that holds its starts."""
    system = System()
    x = system.state("x", -2, number(rng, 1, 3), size=2)
    update = system.name("const", "A", matrix(rng, 2, number(rng, 0.4, 0.8), spectral=False)) * x
    system.next(x, update + [signed(rng, 0, 0.5), 0] + (x**2 * 0.03 if rng.random() < 0.3 else 0))
    quantity = rng.choice([x[0], x[1] * -1, call("sum", x), call("dot", x, x)])
    return _problem(
        rng, system, quantity, compare(x[1], ">", 0.5), rule=rng.choice(["ranking", "attraction"])
    )


def curved(rng: random.Random) -> Problem:
    """A function in the update, and perhaps in the label, so that certificates need facts about nodes."""
    system = System()
    x = system.state("x", *_far(rng))
    gain = system.param("p", 0.3, 0.35) if rng.random() < 0.15 else signed(rng, 0.3, 0.6)
    system.next(x, curve(rng, x) * gain + x * number(rng, 0, 0.3) + signed(rng, 0, 0.3))
    quantity = rng.choice([x, x, call("abs", x), call("tanh", x), x - primed(x)])
    return _problem(rng, system, quantity, compare(x, "<", 0), method=rng.choice(["sos", "sos", "scenario"]))


def rooted(rng: random.Random) -> Problem:
    """A root or a quotient, whose node satisfies an equation."""
    system = System()
    x = system.state("x", number(rng, 0.5, 2), number(rng, 3, 4))
    system.next(x, rng.choice([call("sqrt", x + 1), x * 0.3 + term(1) / (x + 1)]) * number(rng, 0.7, 1))
    return _problem(rng, system, x, compare(x, ">", 2))


def sampled(rng: random.Random) -> Problem:
    """A differential equation under a sampled controller."""
    system, method = System(), rng.choice(["euler", "euler", "rk4"])
    x = system.state("x", *_far(rng))
    u = system.name("hold", "u", rng.choice([x, call("clip", x, -1, 1)]) * number(rng, -0.6, -0.2))
    drag = system.name("let", "drag", call("sin", x) * 0.4 if method == "euler" else x * 0.3)
    system.der(x, u - x * number(rng, 0.5, 1) - drag + signed(rng, 0, 0.4))
    system.discretize(method, rng.choice([0.25, 0.4]))
    return _problem(rng, system, rng.choice([x, call("abs", x)]), compare(u, ">", 0))


def switched(rng: random.Random) -> Problem:
    """A branch that a finite input or the state selects."""
    system = System()
    x = system.state("x", *_far(rng))
    if rng.random() < 0.6:
        test = compare(system.input("job", ["send", "drop"], finite=True), "==", "send")
    else:
        test = compare(x, ">", signed(rng, 0, 1))
    system.next(x, choice(test, *(x * signed(rng, 0.2, 0.7) + signed(rng, 0, 0.1) for _ in "12")))
    return _problem(rng, system, rng.choice([x, call("abs", x)]), test)


def alternating(rng: random.Random) -> Problem:
    """A branch that expands and one that contracts, in turn. No one quadratic falls on both."""
    system = System()
    x = system.state("x", -1, number(rng, 1, 3))
    below = compare(x, "<", 0)
    system.next(x, choice(below, x * number(rng, -1.6, -1.2), x * number(rng, -0.3, -0.1)))
    problem = _problem(rng, system, call("abs", x), below, rule="attraction", degree=2, k=0)
    problem.formula = LIVENESS[0]
    return problem
