"""The stages of a check as plain objects: cells, the product graph, certificates and counterexamples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import networkx as nx
from flint import fmpq

from ltlcert.api.function import Function
from ltlcert.kernel.proof import data
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.kernel.rules.product import ANYWHERE, Product
from ltlcert.language.dyn.writer import condition_text, variable_names
from ltlcert.report.facts import target_name
from ltlcert.report.names import Column, input_columns, state_columns
from ltlcert.report.steps import Row
from ltlcert.report.trace import Ending, Trace

if TYPE_CHECKING:
    from ltlcert.search.simulate.numeric import Array


@dataclass(frozen=True)
class Cell:
    """The points of `box` that meet the `constraints`. Whether a face belongs to it is left out."""

    box: Mapping[str, tuple[Fraction | float, Fraction | float]]
    """An end is a float only if it is infinite."""
    constraints: tuple[str, ...]
    labels: Mapping[str, bool]
    """Each label that is constant on the cell, with its truth."""


@dataclass(frozen=True)
class Certificate:
    """The polynomials that rule out one accepting state, or the exit from the working box."""

    target: int | str
    rule: str
    template: str
    degree: int
    k: int
    forward: bool
    """Whether the levels count steps from the start, as in an IBC, rather than back from the target."""
    margin: float
    gammas: tuple[Fraction, ...] = field(repr=False)
    """The distinct multipliers of its step conditions, from the least."""
    functions: Mapping[str, Function] = field(repr=False)
    """By name, such as `U_0^1` for level 0 and state 1, and `R`. A coupled `T` takes x and then y."""


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A run. `states` and `inputs` have a row for each step, in floating point.

    A mode or a finite input is given as its number, or for names as the place of its value, from 0.
    """

    initial: Mapping[str, Fraction]
    states: Array = field(repr=False)
    inputs: Array = field(repr=False)
    labels: tuple[frozenset[str], ...] = field(repr=False)
    fails_at: int | None
    """The step after which nothing can mend the requirement, if there is one."""
    loop_start: int | None
    period: int | None
    """The labels repeat with this period from `loop_start` on, if they are shown to."""
    undefined: str | None = None
    """The step, the expression and its line, if the run ends as it leaves a function's domain."""
    state_names: tuple[str, ...] = field(default=(), repr=False)
    input_names: tuple[str, ...] = field(default=(), repr=False)


def cells_of(product: Product) -> list[Cell]:
    abstraction, cells = product.abstraction, []
    names, labels = variable_names(abstraction.system), product.automaton.propositions
    for leaf in abstraction.partition.leaves():
        region, (true, false) = abstraction.partition.region(leaf), abstraction.letter(leaf) or ANY_LETTER
        box = {name: (_end(side.lo), _end(side.hi)) for name, side in zip(names, region.box)}
        letter = {name: bool(true >> bit & 1) for bit, name in enumerate(labels) if (true | false) >> bit & 1}
        cells.append(Cell(box, tuple(condition_text(c, names) for c in region.constraints), letter))
    return cells


def graph_of(product: Product) -> nx.DiGraph:
    """A copy in which a node is (state, index of the cell), or (sink, "exit" or "undefined", None)."""
    index = {leaf: number for number, leaf in enumerate(product.abstraction.partition.leaves())}
    names = {(q, c): (target_name(q), None if c == ANYWHERE else index[c]) for q, c in product.graph}
    initial, live = {node for node, _ in product.initial}, product.live()
    graph = nx.relabel_nodes(product.graph, names)
    for node, name in names.items():
        accepting = node[0] in product.automaton.accepting
        graph.nodes[name].update(initial=node in initial, accepting=accepting, live=node in live)
    return graph


def certificate_of(certificate: data.Certificate, margin: fmpq, states: tuple[str, ...]) -> Certificate:
    variables = {"T": (*states, *(f"{name}'" for name in states))}
    shape = certificate.shape
    return Certificate(
        target_name(certificate.target),
        str(shape.rule),
        str(shape.template),
        certificate.degree,
        shape.k,
        shape.forward,
        float(margin),
        tuple(map(_fraction, sorted(set(certificate.gammas)))),
        {str(key): Function(p, variables.get(key.name, states)) for key, p in certificate.components.items()},
    )


def counterexample_of(trace: Trace) -> Counterexample:
    rows = trace.rows
    states, inputs = state_columns(trace.claim.system), input_columns(trace.claim.system)
    return Counterexample(
        {column.name: _fraction(trace.run.initial[column.variable]) for column in states},
        _table(states, rows),
        _table(inputs, rows),
        tuple(frozenset(row.labels) for row in rows),
        trace.last_step if trace.ending is Ending.PREFIX else None,
        trace.loop_start,
        trace.period,
        trace.undefined,
        tuple(column.name for column in states),
        tuple(column.name for column in inputs),
    )


def _table(columns: Sequence[Column], rows: Sequence[Row]) -> Array:
    import numpy as np

    table = [column.numbers(row.values[column.variable] for row in rows) for column in columns]
    return np.array(table).reshape(len(columns), len(rows)).T


def _end(value: fmpq) -> Fraction | float:
    return _fraction(value) if isinstance(value, fmpq) else float(value)


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
