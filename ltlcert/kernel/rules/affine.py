"""The letters of an affine system's runs, for all time, from its matrices.

With s = (x, 1) the system is s' = A·s + B·w. For a row c and a horizon T, with hⱼ = c·Aʲ·B,

    c·sₜ = c·Aᵗ·s₀       + Σ_{j<t} hⱼ·wₜ₋₁₋ⱼ    before T, and
    c·sₜ = c·A^T·s_(t−T) + Σ_{j<T} hⱼ·wₜ₋₁₋ⱼ    from T on.

Each start and each input occurs once, so on balls these sums give the exact range, up to rounding. The state
s_(t−T) needs only a crude bound, since A^T is small.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod

from flint import arb, arb_mat, arb_poly, ctx

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities, settle
from ltlcert.kernel.arithmetic.interval import Box, Interval, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import require
from ltlcert.kernel.rules.lead import Run

MOST_DOUBLINGS, MOST_BITS = 17, 1024
MOST_NUMBERS = 4_000_000  # in the rows c·Aᵗ: about 400 MB

Values = Mapping[Polynomial, arb]


@dataclass(frozen=True)
class Affine:
    """The horizon is T = 2^doublings, and the balls' centres have `bits` binary digits."""

    doublings: int
    bits: int


def is_affine(system: System) -> bool:
    """Whether the rule applies. It allows constant nodes anywhere, and `identity` nodes that are affine."""
    others = [n for v, n in enumerate(system.nodes, system.first_node) if v not in system.constants]
    return all(node.function.name == "identity" for node in others) and all(
        isinstance(p, Polynomial) and _is_linear(system, p)
        for p in (*system.updates, *(node.argument for node in others))
    )


def outputs_of(system: System, labels: Sequence[Condition]) -> list[Polynomial]:
    """What is bounded: each linear form that a label compares, and each variable of any other form."""
    found: list[Polynomial] = []
    for form in (i.form for label in labels for i in inequalities(label)):
        found += [form] if _is_linear(system, form) else map(Polynomial.variable, form.variables)
    return list(dict.fromkeys(found))


def affine_letters(
    system: System, labels: Sequence[Condition], start: Box, run: Run | None, rule: Affine
) -> tuple[list[Cube], list[Cube]]:
    """A prefix and a loop of partial letters, which `run` has, or else every run from the box `start`."""
    start = point_box(run.initial) if run else start
    prefix, loop = affine_values(system, outputs_of(system, labels), start, run, rule)
    letters = letters_from(system, labels, start, prefix + loop, rule)
    return letters[: len(prefix)], letters[len(prefix) :]


def letters_from(
    system: System, labels: Sequence[Condition], start: Box, values: Sequence[Values], rule: Affine
) -> list[Cube]:
    with ctx.workprec(rule.bits):
        letters = [_letter(labels, balls) for balls in values]
    # A start often lies on a label's boundary, which no ball can show. So the box is asked as well.
    if not system.nodes_read(labels):
        letters[0] = _known(letters[0], [settle(label, Region(start).decide) for label in labels])
    return letters


def affine_values(
    system: System, outputs: Sequence[Polynomial], start: Box, run: Run | None, rule: Affine
) -> tuple[list[Values], list[Values]]:
    """Balls around the outputs at each step, as a prefix and a loop. An unbounded output is left out."""
    require(is_affine(system), "the system is not affine")
    require(len(start) == system.dimension, "the affine rule has no box to start from")
    require(0 <= rule.doublings <= MOST_DOUBLINGS, "the affine rule's horizon is out of range")
    require(2 <= rule.bits <= MOST_BITS, "the affine rule's precision is out of range")
    n, f, horizon = system.dimension + 1, len(outputs), 2**rule.doublings
    knot, period = (horizon + len(run.prefix), len(run.loop)) if run else (horizon, 1)
    size = (f + 1) * (knot + period) * (n + len(system.inputs))
    require(size <= MOST_NUMBERS, "the affine rule's horizon is too long for so large a system")

    with ctx.workprec(rule.bits):
        updates = [p for p in system.updates if isinstance(p, Polynomial)]  # All are, as it is affine.
        table = _rows(system, [*updates, Polynomial.constant(1), *outputs])
        a, c = _matrix([row[:n] for row in table[:n]], n), _matrix([row[:n] for row in table[n:]], n)
        b = _matrix([row[n:] for row in table[:n]], len(system.inputs))
        first = [*map(_ball, start), arb(1)]
        moving = [i for i, update in enumerate(system.updates) if update != Polynomial.variable(i)]

        rows, power, gain = c, a, arb(1)  # `rows` stacks c·Aᵗ for t < 2ⁱ, and `power` is A^(2ⁱ).
        for _ in range(rule.doublings):
            tick()
            gain *= 1 + _norm(power, moving)
            rows = arb_mat(2 * rows.nrows(), n, rows.entries() + (rows * power).entries())
            power *= power
        values = _times(rows, first)

        bounded = (shrink := _norm(power, moving)) < 1
        if bounded:  # Then Σ‖Aᵗ‖ ≤ gain / (1 − shrink) on the moving states.
            inputs = _times(b, [*map(_ball, system.input_box)])
            pushes = _times(a, [arb(0) if i in moving else ball for i, ball in enumerate(first)])
            most = _largest([ball for i in moving for ball in (first[i], pushes[i] + inputs[i])])
            reach = arb(0, (most * gain / (1 - shrink)).upper())
            old = [reach if i in moving else ball for i, ball in enumerate(first)]
            values += _times(c * power, old) * (knot + period - horizon)

        steps, responses = knot + period if bounded else horizon, (rows * b).transpose().tolist()
        for side, signal, response in zip(system.input_box, _signals(run, steps, len(responses)), responses):
            w = arb_poly([0, *(signal or [_ball(side)] * steps)])
            for k in range(f):
                tick()
                forced = arb_poly(response[k::f]) * w
                values[k::f] = [value + forced[t] for t, value in enumerate(values[k::f])]
    found: list[Values] = [dict(zip(outputs, values[t * f : (t + 1) * f])) for t in range(steps)]
    return (found[:knot], found[knot:]) if bounded else (found, [{}])


def _signals(run: Run | None, steps: int, count: int) -> Iterator[list[arb]]:
    """Each input's values in the run, if there is one."""
    return ([arb(run.input_at(t)[i]) for t in range(steps)] if run else [] for i in range(count))


def _is_linear(system: System, p: Polynomial) -> bool:
    return p.degree <= 1 or all(sum(v not in system.constants for v in m) <= 1 for m in p.terms)


def _rows(system: System, polynomials: Sequence[Polynomial]) -> list[list[arb]]:
    """The coefficients of affine polynomials: of the states, of 1, and of the inputs."""
    n, constants = system.dimension, {v: _ball(side) for v, side in system.constants.items()}
    nodes: dict[int, list[arb]] = {}

    def row(p: Polynomial) -> list[arb]:
        tick()
        total = [arb(0)] * (system.first_node + 1)
        for monomial, c in p.terms.items():
            weight = prod((constants[v] for v in monomial if v in constants), start=arb(c))
            v = next((v for v in monomial if v not in constants), None)
            if v in nodes:
                total = [entry + weight * other for entry, other in zip(total, nodes[v])]
            else:
                total[n if v is None else v + (v >= n)] += weight
        return total

    for v, node in enumerate(system.nodes, system.first_node):
        if v not in constants and isinstance(node.argument, Polynomial):
            nodes[v] = row(node.argument)
    return [row(p) for p in polynomials]


def _letter(labels: Sequence[Condition], values: Values) -> Cube:
    def decide(inequality: Inequality) -> bool | None:
        form = inequality.form
        terms = (c * prod(values[Polynomial.variable(v)] for v in m) for m, c in form.terms.items())
        value = values[form] if form in values else sum(terms)
        # A comparison of balls is true only if it is sure.
        if value > inequality.threshold or value < inequality.threshold:
            return bool(value > inequality.threshold) == inequality.above
        return None

    tick()
    return _known(Cube(0, 0), [settle(label, decide) for label in labels] if values else [])


def _known(letter: Cube, truths: Sequence[bool | Inequality]) -> Cube:
    true, false = (sum(1 << bit for bit, truth in enumerate(truths) if truth is v) for v in (True, False))
    return Cube(letter.true | true, letter.false | false)


def _ball(side: Interval) -> arb:
    return arb(side.lo).union(arb(side.hi))


def _matrix(rows: Sequence[Sequence[arb]], columns: int) -> arb_mat:
    return arb_mat(len(rows), columns, [entry for row in rows for entry in row])


def _times(matrix: arb_mat, vector: Sequence[arb]) -> list[arb]:
    return list((matrix * arb_mat(len(vector), 1, vector)).entries())


def _norm(matrix: arb_mat, among: Sequence[int]) -> arb:
    """At least the largest absolute row sum of the submatrix."""
    rows = matrix.tolist()
    return _largest([sum((abs(rows[i][j]) for j in among), arb(0)) for i in among])


def _largest(balls: Sequence[arb]) -> arb:
    return max((ball.abs_upper() for ball in balls), default=arb(0))
