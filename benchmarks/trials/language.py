"""Families that range over the language, with default options."""

import random

from oracle.systems import System
from oracle.terms import Term, call, choice, compare, primed, term

from trials.expressions import RELATIONS, condition, expression, near_domain_end, number, signed, span
from trials.problems import BOUNDED, SAFETY, Problem, random_formula


def anything(rng: random.Random) -> Problem:
    """Any statements, functions and labels, under any formula."""
    system = System()
    states = [system.state(name, *span(rng, (0, 0.1, 0.5))) for name in "xy"[: rng.choice([1, 1, 2])]]
    leaves, tests = _leaves(rng, system, states)
    flowing = states[: rng.choice([0, 0, 1, 2])]
    for x in states:
        push = expression(rng, leaves, rng.choice([1, 1, 2])) * signed(rng, 0.1, 0.4)
        if tests:
            push = choice(rng.choice(tests), push, signed(rng, 0, 0.5)) if rng.random() < 0.7 else push
        if x in flowing:
            system.der(x, push - x)
        else:
            system.next(x, push + x * signed(rng, 0, 0.6))
    if flowing:
        system.discretize(rng.choice(["euler", "rk4"]), rng.choice([0.25, 0.5]))
    x = rng.choice(states)
    quantity = rng.choice([x, x * -1, primed(x) - x, expression(rng, [*leaves, primed(x)], 1)])
    other = rng.choice([*tests, condition(rng, leaves), compare(primed(x), rng.choice(RELATIONS), x + 0.01)])
    formula = random_formula(rng, rng.choice([1, 2, 2, 3]))
    return Problem(system, quantity, formula, other=other, margins=(rng.choice([0.2, 0.02]),), negated=True)


def _leaves(rng: random.Random, system: System, states: list[Term]) -> tuple[list[Term], list[Term]]:
    """The states and some further variables, and conditions on those that are finite."""
    leaves, tests = states * 2, []
    if rng.random() < 0.3:
        leaves.append(system.input("w", [-0.1, number(rng, 0, 0.2)]))
    if rng.random() < 0.2:
        leaves.append(system.param("p", *span(rng, (0.05,))))
    if rng.random() < 0.2:
        leaves.append(system.input("u", [-1, 0.5, 2], finite=True))
        tests.append(compare(leaves[-1], rng.choice(["==", "!=", "<"]), 0.5))
    if rng.random() < 0.2:
        tests.append(compare(system.input("job", ["send", "drop", "wait"], finite=True), "!=", "drop"))
    if rng.random() < 0.3:
        m = system.mode("m", ["idle", "heat"], rng.choice([None, ["heat"]]))
        system.next(m, choice(rng.choice([*tests, condition(rng, states)]), "idle", rng.choice([m, "heat"])))
        tests.append(compare(m, "==", "heat"))
    if rng.random() < 0.15:
        k = system.mode("k", [0, 1, 2], [0])
        system.next(k, choice(condition(rng, states), rng.choice([k + 1, call("mod", k + 1, 3)]), 0))
        leaves.append(k)
    if rng.random() < 0.4:
        leaves.append(system.name(rng.choice(["let", "hold"]), "v", expression(rng, leaves, 1)))
    return leaves, tests


def one_step(rng: random.Random) -> Problem:
    """The range of one expression. Its bound has to be tight, and nothing blurs an error in it."""
    system = System()
    lo = rng.choice([-1, -0.5, 0, 0, 1, number(rng, -4, 4)])
    x, y = system.state("x", lo, lo + rng.choice([0, 0.01, 1, 2])), system.state("y", 0, 0)
    system.next(x, x)
    system.next(y, expression(rng, [x], rng.choice([1, 2, 2])))
    quantity = rng.choice([y, primed(y)]) * rng.choice([1, -1])
    return Problem(system, quantity, rng.choice([("X", "a"), ("X", ("G", "a"))]), margins=(1e-5,))


def brink(rng: random.Random) -> Problem:
    """An argument that at some step just misses, reaches or passes the end of its function's domain."""
    system, end, steps = System(), signed(rng, 0, 1), rng.randrange(4)
    x, y = system.state("x", end + steps / 4, end + steps / 4 + 0.5), system.state("y", 0, 0)
    system.next(x, call("max", x - 0.25, end))
    gap = x - end + rng.choice([0.01, 1e-6, 1e-6, 1e-11, 0, 0, -1e-11, -1e-6])
    value, safe = near_domain_end(rng, gap), compare(gap, rng.choice([">", ">="]), 0)
    use = rng.choice(["update", "update", "guarded", "unused", "cancelled", "label", "rate"])
    if use == "rate":
        system.der(y, call("atan", value) - y)
        system.discretize(rng.choice(["euler", "rk4"]), 0.5)
    else:
        named = system.name("let", "v", value)
        uses = {"update": named, "guarded": choice(safe, named, 0), "cancelled": named * 0 + (named - named)}
        system.next(y, uses.get(use, x))
    high = compare(value, ">", 0.5)
    other = rng.choice([high, safe & high, ~safe | high]) if use == "label" else compare(x, "<", end + 0.3)
    formula = rng.choice(
        [*SAFETY[:2], *BOUNDED[:3], ("F", ("|", "a", "b")), ("G", ("|", "a", "b")), ("W", "a", "b")]
    )
    quantity = rng.choice([y, y * term(-1), x])
    return Problem(system, quantity, formula, other=other, margins=(rng.choice([0.3, 1e-3]),))
