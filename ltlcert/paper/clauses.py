"""The definitions' conditions, as implications. The audit tests them, and the literal programs relax them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import InputError
from ltlcert.paper.definition import Definition, Kind

Key = int | tuple[int, int, int]
"""A function's level i, and for LTL (i, n, p) with the automaton states of its two arguments."""

_Point = tuple[Polynomial, ...]


class Use(NamedTuple):
    """sign · function(*points)."""

    sign: int
    key: Key
    points: tuple[_Point, ...]


class Clause(NamedTuple):
    """Where in `domain` no premise is negative, `conclusion` sums to at least 0, or η if `strict`."""

    condition: str
    domain: Region
    premises: tuple[Use, ...]
    conclusion: tuple[Use, ...]
    strict: bool = False

    @property
    def uses(self) -> tuple[Use, ...]:
        return self.premises + self.conclusion


def clauses(definition: Definition, k: int) -> list[Clause]:
    """Every condition, once for each region, branch of the dynamics and choice of automaton states."""
    if definition.system.nodes:
        raise InputError(
            "the audit and the method literal need polynomial updates, and this model has "
            + (definition.system.nodes[0].text or definition.system.nodes[0].function.name),
            hint="the methods sos and scenario take it, and check their certificates exactly",
        )
    if definition.kind is Kind.BARRIER:
        return list(_barrier(definition, k))
    ending = _separation if definition.kind is Kind.SAFETY else _decrease
    return [*_closure(definition, k), *ending(definition, k)]


def key_of(definition: Definition, level: int, first: int, second: int) -> Key:
    return (level, first, second) if definition.kind is Kind.LTL else level


def _barrier(d: Definition, k: int) -> Iterator[Clause]:
    x = variables(0, d.system.dimension)
    for start in d.starts:
        yield Clause("initial", start.region, (), (Use(-1, 0, (x,)),))
    for (region, f), (i, j) in product(d.system.branches(Region(d.box), d.system.input_box), _levels(k)):
        yield Clause(f"step {i} → {j}", region, (Use(-1, i, (x,)),), (Use(-1, j, (f,)),))
    for region, i in product(d.goals[0], range(k + 1)):
        yield Clause(f"unsafe {i}", region, (), (Use(1, i, (x,)),), strict=True)


def _closure(d: Definition, k: int) -> Iterator[Clause]:
    """T_0 relates each state to its successor, and each level extends the one before by a step."""
    x = variables(0, d.system.dimension)
    for n, m, cell in d.steps:
        for region, f in d.system.branches(cell, d.system.input_box):
            if m in d.seconds:
                yield Clause("base", region, (), (Use(1, key_of(d, 0, n, m), (x, f)),))
            for (p, Y), (i, j) in product(d.seconds.items(), _levels(k)):
                domain, y = _times(region, Region(Y))
                premise, conclusion = Use(1, key_of(d, i, m, p), (f, y)), Use(1, key_of(d, j, n, p), (x, y))
                yield Clause(f"step {i} → {j}", domain, (premise,), (conclusion,))


def _separation(d: Definition, k: int) -> Iterator[Clause]:
    """No level relates an initial state to an unsafe one."""
    x = variables(0, d.system.dimension)
    for start, unsafe, i in product(d.starts, d.goals[0], range(k + 1)):
        domain, y = _times(start.region, unsafe)
        yield Clause(f"unsafe {i}", domain, (), (Use(-1, i, (x, y)),), strict=True)


def _decrease(d: Definition, k: int) -> Iterator[Clause]:
    """T_k(x0, ·) falls from each visit of a goal to any later one."""
    x = variables(0, d.system.dimension)
    visits = [(r, region) for r, regions in d.goals.items() for region in regions]
    for (q, _, start), (r, first), (s, second) in product(d.starts, visits, visits):
        domain, y = _times(start, first)
        domain, later = _times(domain, second)
        reached, again = Use(1, key_of(d, k, q, r), (x, y)), Use(1, key_of(d, k, r, s), (y, later))
        fall = (reached, Use(-1, key_of(d, k, q, s), (x, later)))
        yield Clause("decrease", domain, (reached, again), fall, strict=True)


def _levels(k: int) -> list[tuple[int, int]]:
    return [(i, min(i + 1, k)) for i in range(k + 1)]


def _times(left: Region, right: Region) -> tuple[Region, _Point]:
    """The product of two regions, and the variables of the second."""
    y = variables(len(left.box), len(right.box))
    moved = (Inequality(c.form.compose(y), c.threshold, c.above, c.strict) for c in right.constraints)
    return Region(left.box + right.box, (*left.constraints, *moved)), y
