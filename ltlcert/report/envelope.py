"""What a proof shows of some expressions at each step, whichever rules it uses. For pictures only."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import inf, nan, prod
from typing import NamedTuple

import networkx as nx
import numpy as np
from flint import arb

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.affine import Affine, affine_values, outputs_of
from ltlcert.kernel.rules.product import ANYWHERE
from ltlcert.report.contents import Contents
from ltlcert.report.names import states_read
from ltlcert.search.simulate.numeric import Array

_MOST_NODES = 20_000  # of a product whose cells are bounded one by one
_UNDECIDED = "for as long as the automaton may still accept it"

_Sides = Iterator[tuple[int, Sequence[tuple[float, float]]]]


class Envelope(NamedTuple):
    steps: list[int]
    sides: Array
    """With the shape (step, expression, end). NaN where nothing is shown."""
    meaning: str


def envelope_of(contents: Contents, forms: Sequence[Polynomial], steps: int) -> Envelope | None:
    """Bounds on the forms over all runs, up to about `steps`, if the proof gives any."""
    proof = contents.proof
    if proof is None or proof.run is not None:
        return None
    if isinstance(proof.tail, Affine):
        found, meaning = list(_by_powers(proof.argued.system, proof.tail, forms, steps)), "holds every run"
    else:
        found = [*_by_enclosures(contents, forms, steps), *_by_cells(contents, forms, steps)]
        assumed = " that stays in the working box" * bool(contents.stage and contents.stage.assumed)
        meaning = f"holds every run{assumed}, {_UNDECIDED}"
    if not found:
        return None
    sides = np.array([own for _, own in found], dtype=float)
    sides[:, [not states_read(proof.claim.system, f).isdisjoint(proof.ignored) for f in forms]] = nan
    return Envelope([step for step, _ in found], sides, f"The envelope is proved: it {meaning}.")


def _by_powers(system: System, rule: Affine, forms: Sequence[Polynomial], steps: int) -> _Sides:
    start = hull(region.box for region in initial_regions(system))
    try:
        early, late = affine_values(system, outputs_of(system, _comparisons(forms)), start, None, rule)
    except Rejected:  # With more forms than the proof has, the rule may pass its limit on size.
        return
    for step in range(steps):
        if values := early[step] if step < len(early) else late[0]:
            balls = (values[form] if form in values else _on_balls(form, values) for form in forms)
            yield step, [(float(ball.lower()), float(ball.upper())) for ball in balls]


def _on_balls(form: Polynomial, values: Mapping[Polynomial, arb]) -> arb:
    terms = (prod((values[Polynomial.variable(v)] for v in m), start=arb(c)) for m, c in form.terms.items())
    return sum(terms, arb(0))


def _by_enclosures(contents: Contents, forms: Sequence[Polynomial], steps: int) -> _Sides:
    """After one turn of a loop, the hull of that turn stands for all later ones."""
    course = contents.course
    if (contents.stage and not course.steps) or (course.loop and course.loop.endless and course.parts > 1):
        return
    turn, last = [], 0
    for snapshot in contents.snapshots(forms):
        if snapshot.bounds and not (contents.stage and snapshot.step >= course.steps):
            last, sides = snapshot.step, [(float(side.lo), float(side.hi)) for side in snapshot.bounds]
            turn += [sides] * (last >= course.steps)
            if last < 2 * steps:
                yield last, sides
    if turn and contents.turn:
        around = [(min(lo for lo, _ in own), max(hi for _, hi in own)) for own in zip(*turn)]
        yield from ((step, around) for step in range(last + 1, steps))


def _by_cells(contents: Contents, forms: Sequence[Polynomial], steps: int) -> _Sides:
    """The hull of the cells that paths of the pruned product reach in just so many steps."""
    findings, stage = contents.outcome.findings, contents.stage
    if not (stage and stage.prune and findings and findings.nodes <= _MOST_NODES):
        return
    product = contents.product
    if not (nodes := [node for node in product.graph if node[1] != ANYWHERE]):
        return
    region_of, system = product.abstraction.partition.region, product.abstraction.system
    ranges = {cell: _ranges(system, region_of(cell), forms) for cell in {cell for _, cell in nodes}}
    sides = np.array([ranges[cell] for _, cell in nodes])
    into = nx.to_scipy_sparse_array(product.graph, nodes, dtype=bool).T
    reached = np.array([node in contents.starts for node in nodes])
    for step in range(contents.course.steps, steps):
        if reached.any():
            yield step, list(zip(sides[reached, :, 0].min(axis=0), sides[reached, :, 1].max(axis=0)))
            reached = into @ reached


def _ranges(system: System, region: Region, forms: Sequence[Polynomial]) -> list[tuple[float, float]]:
    try:
        lifted = system.lift(region, system.input_box, system.nodes_read(_comparisons(forms)))
    except Undefined:
        return [(-inf, inf)] * len(forms)
    sides = (lifted and lifted.range_of(form) for form in forms)
    return [(float(side.lo), float(side.hi)) if side else (inf, -inf) for side in sides]


def _comparisons(forms: Sequence[Polynomial]) -> list[Inequality]:
    return [Inequality(form, ZERO, True, False) for form in forms]
