"""The obligations against the rules' definitions, evaluated at exact points."""

import random
from dataclasses import replace
from itertools import product

import pytest
from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Interval, inside, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.needs import needed_flow
from ltlcert.kernel.rules.obligation import arities
from ltlcert.kernel.rules.product import EXIT, Product, Start
from ltlcert.kernel.rules.shape import BARRIER, Component, Rule, Shape, Template
from ltlcert.language.dyn.reader import loads

SYSTEM = loads("state x\ninput w in [0, 1]\ninit x == 0\nx' = if x + w < 1 then x^2 - w else 2*x + w").system
RHO = fmpq(1, 3), fmpq(5)


def f(x, w):
    return x * x - w if x + w < 1 else 2 * x + w


def box(lo, hi, *open_ends):
    return (Interval(fmpq(lo), fmpq(hi), *open_ends),)


def grid(side):
    return [side[0].lo + side[0].radius * i / 2 for i in range(5)]


START, STEP, ENTRY, Y, W = box(0, 1), box(-1, 2), box(0, 3), box(-2, 7), SYSTEM.input_box
FLOW = Flow((Arc(3, 3, Region(START)),), (Arc(3, 4, Region(STEP)),), (Arc(4, 5, Region(ENTRY)),), Y)


def contains(region, point):
    slacks = [(c.slack(point), c.strict) for c in region.constraints]
    return inside(point_box(point), region.box) and all(
        s > 0 or (s == 0 and not strict) for s, strict in slacks
    )


def definition(shape, gamma, value):
    """Each condition of the rule at points of a grid, as (name, strict, point, value)."""
    k, coupled, barrier = shape.k, shape.template is Template.COUPLED, shape.is_barrier
    ys = [()] if barrier else [(y,) for y in grid(Y)]

    def t(i, q, x, *y):
        return value("T", i, q, x, *y) if coupled else value("U", i, q, x) - (0 if barrier else r(*y))

    def r(y):
        return value("R", 0, 0, y)

    for x, w, i in product(grid(STEP), grid(W), range(k + 1)):
        j, z = min(i + 1, k), f(x, w)
        name = f"step 3 → 4, level {j} from {i}"
        if shape.forward:
            yield (
                f"step 3 → 4, level {i} to {j}",
                False,
                (x, w),
                value("B", i, 3, x) - gamma * value("B", j, 4, z),
            )
        elif coupled:
            yield from ((name, False, (x, w, *y), t(j, 3, x, *y) - gamma * t(i, 4, z, *y)) for y in ys)
        else:
            bound = 0 if barrier or gamma == 1 else value("lo" if gamma > 1 else "hi", 0, 0)
            yield name, False, (x, w), value("U", j, 3, x) - gamma * value("U", i, 4, z) + (gamma - 1) * bound
    if shape.forward:
        yield from (("start in 3", False, (x,), -value("B", 0, 3, x)) for x in grid(START))
        for x, i in product(grid(ENTRY), range(k + 1)):
            yield f"barrier 4 → 5, level {i}", True, (x,), value("B", i, 4, x)
        return
    for x, w in product(grid(ENTRY), grid(W)):
        yield "base 4 → 5", False, (x,) if barrier else (x, w), t(0, 4, x, f(x, w))
    if not coupled and not barrier and gamma != 1:
        name, sign = ("lo", 1) if gamma > 1 else ("hi", -1)
        yield from ((f"{name} bounds R on Y", False, y, sign * (r(*y) - value(name, 0, 0))) for y in ys)
    if shape.rule is Rule.UNREACHABLE:
        for x, y, i in product(grid(START), ys, range(k + 1)):
            yield f"unreachable from 3, level {i}", True, (x, *y), -t(i, 3, x, *y)
    for x, y, z in product(grid(START), grid(Y), grid(Y)):
        if shape.rule is Rule.RANKING:
            yield "ranking", True, (y, z) if coupled else (y,), r(y) - r(z) - t(k, 5, y, z)
        if shape.rule is Rule.CLOSURE:
            fall = (1 - RHO[0]) * t(k, 3, x, y) - t(k, 3, x, z) - RHO[1] * t(k, 5, y, z)
            yield "closure from 3", True, (x, y, z), fall


CLOSURE_RULES = Rule.UNREACHABLE, Rule.RANKING, Rule.CLOSURE
SHAPES = [Shape(rule, form, k, False, *RHO) for rule, form, k in product(CLOSURE_RULES, Template, (0, 2))]
SHAPES += [Shape(Rule.UNREACHABLE, Template.SEPARABLE, k, forward=True) for k in (0, 2)]


@pytest.mark.parametrize("gamma", [fmpq(1, 2), fmpq(1), fmpq(3)], ids=str)
@pytest.mark.parametrize("shape", SHAPES, ids=lambda s: f"{s.rule}-{s.template}-{s.k}-{s.forward}")
def test_the_obligations_are_the_definition(shape, gamma):
    rng, duties = random.Random(0), obligations(Setting(SYSTEM, W, Y), 5, shape, FLOW, [gamma])
    monomials = [[()], [(), (0,), (0, 0)], [(), (0,), (1,), (0, 1), (1, 1)]]
    parts = {
        name: Polynomial({m: fmpq(rng.randint(-99, 99), 7) for m in monomials[arity]})
        for name, arity in arities(duties).items()
    }
    polynomials, names = [duty.polynomial(parts) for duty in duties], set()
    for name, strict, point, wanted in definition(shape, gamma, lambda *a: parts[Component(*a[:3])](a[3:])):
        names.add(name)
        ((duty, p),) = [
            (d, p) for d, p in zip(duties, polynomials) if d.name == name and contains(d.domain, point)
        ]
        unit = [(x - side.middle) / side.radius for x, side in zip(point, duty.domain.box)]
        assert (duty.strict, p(unit)) == (strict, wanted)
        assert all(duty.generator(index)(unit) >= 0 for index in range(duty.generator_count))
    assert names == {duty.name for duty in duties}


@pytest.mark.parametrize("open_ends", list(product([False, True], repeat=2)))
@pytest.mark.parametrize("ends", [(-1, 3), (0, 2), (0, 5)])
def test_the_exit_is_entered_just_where_a_step_leaves_the_box(ends, open_ends):
    working = box(*ends, *open_ends)
    flow = Flow((), (), (Arc(0, EXIT, Region(working)),))
    duties = obligations(Setting(SYSTEM, W, working), EXIT, BARRIER, flow, [])
    for x, w in product([fmpq(i, 4) for i in range(-4, 21)], grid(W)):
        leaves = inside(point_box([x]), working) and not inside(point_box([f(x, w)]), working)
        assert leaves == any(contains(duty.domain, (x, w)) for duty in duties)


def test_a_flow_covers_by_states_and_by_regions():
    def steps(*arcs):
        return Flow((), arcs, ())

    def disc(radius, strict=False):
        return Region(
            box(-3, 3), (Inequality(Polynomial({(0, 0): fmpq(1)}), fmpq(radius**2), False, strict),)
        )

    needed = steps(Arc(0, 1, disc(2)))
    for region in (disc(2), disc(3, strict=True), Region(box(-3, 3))):
        assert steps(Arc(0, 1, region)).gap(needed) is None
    for arc in (Arc(0, 1, disc(1)), Arc(0, 1, disc(2, True)), Arc(1, 0, disc(2)), Arc(0, 0, disc(2))):
        assert "edge from state 0 to 1" in steps(arc).gap(needed)


@pytest.mark.parametrize("shape", SHAPES, ids=lambda s: f"{s.rule}-{s.template}-{s.k}-{s.forward}")
def test_every_arc_has_its_obligations(shape):
    def names(flow):
        duties = obligations(Setting(SYSTEM, W, Y), 5, shape, flow, [fmpq(1)] * len(flow.steps))
        return {duty.name for duty in duties}

    other = Flow((Arc(6, 6, Region(START)),), (Arc(6, 7, Region(STEP)),), (Arc(7, 5, Region(ENTRY)),), Y)
    both = Flow(FLOW.starts + other.starts, FLOW.steps + other.steps, FLOW.entries + other.entries, Y)
    assert names(both) == names(FLOW) | names(other)


def test_obligations_past_the_limit_are_not_dropped(monkeypatch):
    arguments = Setting(SYSTEM, W, Y), 5, BARRIER, FLOW, [fmpq(1)]
    monkeypatch.setattr(limits, "OBLIGATIONS", len(obligations(*arguments)) - 1)
    with pytest.raises(LimitError, match="obligations"):
        obligations(*arguments)


def test_a_flow_covers_every_arc_and_every_arrival():
    assert FLOW.gap(FLOW) is None
    assert "from state 4 to 4" in FLOW.gap(replace(FLOW, steps=(*FLOW.steps, Arc(4, 4, Region(STEP)))))
    for arrivals in (None, box(-2, 7, True)):
        assert "Y does not hold" in replace(FLOW, arrivals=arrivals).gap(FLOW)


def test_every_cycle_through_the_target_is_needed_with_its_arrivals():
    """Runs rest at 0 and at 2, in two cells with no edge between them."""
    system, whole = loads("state x\ninit x == 0\nx' = if x < 1 then 0 else 2").system, box(0, 2)
    abstraction = Abstraction(system, [], whole, ())
    abstraction.partition.split(0, Inequality(Polynomial.variable(0), fmpq(1), True, False))
    edges = (Edge(0, (Cube(0, 0),), 1), Edge(1, (Cube(0, 0),), 0))
    graph = Product(
        abstraction, Automaton((), 2, (0,), frozenset({0}), edges), [Start(0, Region(whole))], True, False
    )
    flow = needed_flow(graph, 0, Shape(Rule.RANKING, Template.SEPARABLE))
    assert (len(flow.steps), len(flow.entries), flow.arrivals) == (2, 2, whole)
