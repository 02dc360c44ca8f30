"""Families aimed at the other rules of the checker."""

import random

from oracle.systems import System
from oracle.terms import PI, call, choice, compare, term

from trials.expressions import curve, matrix, number, signed, span
from trials.problems import BOUNDED, LIVENESS, SAFETY, Problem


def affine(rng: random.Random) -> Problem:
    system, size = System(), rng.choice([2, 4, 5])
    x = system.state("x", *span(rng), size=size)
    update = system.name("const", "A", matrix(rng, size, number(rng, 0.4, 0.8))) * x
    system.next(x, update + (system.input("w", [-0.1, 0.1]) if rng.random() < 0.6 else 0.3))
    quantity = rng.choice([x[0], x, call("dot", [signed(rng, 0, 1) for _ in range(size)], x)])
    return Problem(system, quantity, rng.choice(LIVENESS[:2] + SAFETY + BOUNDED), margins=(1.0, 1e-4))


def transient(rng: random.Random) -> Problem:
    """A small network, whose enclosures must be cut to be tight."""
    system, size = System(), rng.choice([1, 2, 2, 4])
    x = system.state("x", *span(rng, (1, 2) if size < 4 else (0.1,)), size=size)
    weights = system.name("const", "W", matrix(rng, size, 1.2, spectral=False))
    layer = call(rng.choice(["tanh", "sin", "relu"]), weights * x + signed(rng, 0, 1))
    system.next(x, layer * 0.5 + rng.choice([x * -0.3, x**2 * 0.1]))
    quantity = rng.choice([x[0], x[0] * -1, call("norm", x)])
    return Problem(system, quantity, rng.choice(BOUNDED + BOUNDED + SAFETY + LIVENESS), margins=(0.1, 3e-3))


def shaped(rng: random.Random) -> Problem:
    """An initial set that is no box."""
    system, r = System(), number(rng, 0.5, 1.5)
    x, y = (system.state(name, -4, 4, stated=False) for name in "xy")
    shapes = [
        compare(call("abs", x + y), "<=", r) & compare(call("abs", x - y * 2), "<", 1),
        compare(x**2 + x * y * signed(rng, 0, 1) + y**2, "<=", r),
        compare(x**4 + y**4, "<=", x * y + r),
        compare(y**4 + x**2 - y, "<=", r),
        compare(call("abs", x), "<=", r) & compare(call("abs", y - x**3 * 0.5), "<=", 0.5),
        compare(call("abs", x), "<=", r) & compare(call("abs", y * (x + 2)), "<=", 1),
        compare(x**4 + y**4 - x * y, "<=", r) & compare(x + y, "<=", 1),
    ]
    system.init(rng.choice(shapes))
    system.next(x, x * 0.5 + y * signed(rng, 0, 0.4))
    system.next(y, y * 0.5 + x**2 * 0.1)
    return Problem(
        system, rng.choice([x, y, y * -1]), rng.choice(["a", ("X", "a"), ("G", "a")]), margins=(0.8, 0.1)
    )


def clocked(rng: random.Random) -> Problem:
    """A clock, which diverges and may not matter."""
    system = System()
    t, x = system.state("t", 0, 0), system.state("x", 0, number(rng, 0.5, 1.5))
    system.next(t, t + 1)
    system.next(x, rng.choice([x**2 * 0.5, curve(rng, x) * 0.6, x * 0.5 + term(1) / (t + 1)]))
    formula = rng.choice([("G", ("->", "b", "a")), ("G", ("->", "b", "a")), ("F", ("G", "a"))])
    return Problem(system, x, formula, other=compare(t, ">=", rng.randrange(2, 7)), margins=(0.3, 1e-3))


def drifting(rng: random.Random) -> Problem:
    """Steps so small that only their sign shows where runs go. They end at a wall, or diverge."""
    system, wall = System(), number(rng, 2, 3)
    x = system.state("x", 0, 1)
    step = system.input("w", [rng.choice([0, 1e-6, 1e-3, 1e-3]), 0.2]) * (call("cos", x) + 1.5)
    system.next(x, rng.choice([x + step, call("min", x + step, wall)]))
    formula = rng.choice([("U", "a", "b"), ("F", ("G", ("|", "b", "a"))), ("G", ("F", "b"))])
    return Problem(system, x, formula, {"method": "graph"}, compare(x, ">=", wall - 0.5), (0.3,))


def counting(rng: random.Random) -> Problem:
    """A loop that sums, and so keeps an equation."""
    system, c = System(), rng.randrange(1, 4)
    n, s = system.state("n", 0, 0), system.state("s", 0, 0)
    goes = compare(n, "<=", rng.choice([40, 3000]))
    system.next(n, choice(goes, n + 1, n))
    system.next(s, choice(goes, s + n * (2 * c) + c, s))
    return Problem(system, call("abs", s - n**2 * c), ("G", "a"), margins=(1.0, 1e-6))


def rotating(rng: random.Random) -> Problem:
    """A rotation, from which every box leaks. It keeps the norm, or shrinks it."""
    system, size = System(), rng.choice([2, 2, 4])
    x, shrink = system.state("x", -0.5, 0.5, size=size), rng.choice([1, 0.9]) if size == 2 else 0.8
    c, s = rng.choice([(0.6, 0.8), (0.8, -0.6)])
    turn = [[c, -s], [s, c]] if size == 2 else [[c, -s, 0, 0], [0, 0, c, -s], [0, 0, s, c], [s, c, 0, 0]]
    system.next(x, term(turn) * x * shrink)
    if shrink == 1:
        return Problem(system, call("dot", x, x), ("G", "a"), {"method": "graph"}, margins=(0.3, 0.03))
    options = {"method": "sos", "prune": False, "degree": 2, "rule": "attraction"}
    return Problem(system, x[0], LIVENESS[0], options, margins=(0.6,))


def damped(rng: random.Random) -> Problem:
    """A state that falls ever more slowly, so that what shows it to stay bounded has no margin."""
    system = System()
    x, y = (system.state(name, -0.5, number(rng, 0.3, 0.6)) for name in "xy")
    system.next(x, y * (term(1) - system.input("w", [0, number(rng, 0.1, 1)]) * y**2))
    system.next(y, x * -1)
    return Problem(system, x**2 + y**2, ("G", "a"), {"method": "graph"}, margins=(0.3, 0.03))


def bistable(rng: random.Random) -> Problem:
    """An unstable equilibrium that lies among the runs, and that none of them reaches."""
    system, c = System(), number(rng, 0.2, 0.4)
    x = system.state("x", number(rng, 0.5, 0.7), 1.2)
    system.next(x, (x + (x - x**3) * c) * -1)
    return Problem(system, x**2 * -1, rng.choice(LIVENESS[:3]), {"method": "sos"}, margins=(0.6, 0.2))


def chaotic(rng: random.Random) -> Problem:
    """Runs that never repeat, so that a violation has no lasso."""
    system, r = System(), number(rng, 3.7, 3.95)
    x = system.state("x", 0.3, 0.4)
    system.next(x, x * (term(1) - x) * r)
    formula = rng.choice([("F", ("G", "a")), ("!", ("G", ("F", "a"))), ("!", ("G", "a"))])
    return Problem(system, x * rng.choice([1, -1]), formula, margins=(rng.choice([-0.7, 0.05]),))


def noisy(rng: random.Random) -> Problem:
    """An input that enters nonlinearly, so that its range must be cut."""
    system = System()
    x, w = system.state("x", *span(rng)), system.input("w", [-1, 1])
    push = rng.choice([w * (term(1) - w**2), call("sin", w * PI / 2) - w, w * w - w * x * 0.3])
    system.next(x, x * number(rng, 0.3, 0.6) + push)
    return Problem(system, x, rng.choice(LIVENESS[:1] + SAFETY), {"method": "graph"}, margins=(0.6, 0.15))


def mixing(rng: random.Random) -> Problem:
    """States that even out and keep their sum, in whose direction no box shrinks."""
    system, gain = System(), number(rng, 0.15, 0.3)
    x = system.state("x", start := number(rng, 0.5, 1), start + 0.02, size=2)
    y = system.state("y", 0, 0, size=2)
    flow = system.name("let", "flow", call(rng.choice(["sin", "tanh"]), x - y) * gain)
    system.next(x, x - flow)
    system.next(y, y + flow)
    return Problem(system, rng.choice([x[0], y[1]]), LIVENESS[0], {"method": "graph"}, margins=(0.2, 0.02))


def swinging(rng: random.Random) -> Problem:
    """Starts so wide that they are cut into many parts, which draw together long before they settle."""
    system, reach = System(), number(rng, 1.5, 2.2)
    x, y = system.state("x", -reach, reach), system.state("y", -0.2, 0.2)
    system.next(x, x + y * 0.3)
    ripple = (call("sin", x * 2) - call("sin", x * 2.02)) * 0.3  # Small, though each term's error is not.
    system.next(y, y * number(rng, 0.45, 0.55) - call("sin", x) * 0.3 + ripple + 0.02)
    for name in "uv":  # With four states, enclosures come first.
        lag = system.state(name, 0, 0)
        system.next(lag, lag * 0.3 + x * 0.2)
        x = lag
    return Problem(system, x, LIVENESS[0], {"method": "graph"}, margins=(0.02,))


def fleeing(rng: random.Random) -> Problem:
    """Runs that diverge, and so violate any bound in the long run."""
    system = System()
    x = system.state("x", 1, number(rng, 1.5, 2))
    system.next(x, x * number(rng, 1.2, 2) + call("sin", x) * 0.1)
    return Problem(system, call("tanh", x * 0.1), rng.choice(LIVENESS[:3]), margins=(-0.1,))
