"""Following one run for show. Nothing here is part of a proof."""

from __future__ import annotations

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

from flint import fmpq

from ltlcert.geometry.points import holds_at
from ltlcert.kernel.arithmetic.functions import BITS
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.proof.data import Run

_LARGEST_BITS = 1000  # Beyond this a float can't show the value.
_NODE_WORK = 20  # A node takes about as long as this many terms.
_SMALL, _EXACT_WORK = 100, 50_000
"""In terms: a system this small is always followed exactly, and a larger one until this much is spent."""


class Row(NamedTuple):
    step: int
    values: tuple[float, ...]
    """The core's states, and then its inputs."""
    labels: tuple[str, ...]


class Steps(NamedTuple):
    rows: Sequence[Row]
    undefined: int | None = None
    """The node that is outside its domain in the last row, if one is."""


def follow(claim: Claim, run: Run, length: int, bits: int = 128) -> Steps:
    """Up to `length` rows. They end early if the run overflows or becomes undefined.

    Fractions of `bits` binary places keep ties, and keep a run on an unstable cycle. Floats take over where
    fractions would make the printing slower than the proof.
    """
    system, state, rows = claim.system, run.initial, list[Row]()
    work = _work(system)
    for step in range(length):
        if any(map(_too_large, state)):
            break
        if work > _SMALL and step * work > _EXACT_WORK:
            return _in_floats(claim, run, length, rows, state)
        point = [*state, *run.input_at(step)]
        stuck = _add_nodes(system, point, bits)
        known = len(point) - system.first_node
        labels = (
            name
            for name, label in claim.labels.items()
            if (stuck is None or system.nodes_read([label]) <= known) and holds_at(label, point)
        )
        rows.append(Row(step, tuple(map(float, point[: system.first_node])), tuple(labels)))
        if stuck is not None:
            return Steps(rows, known if stuck else None)
        state = tuple(_rounded(_value(update, point), bits) for update in system.updates)
    return Steps(rows)


def values_in(system: System, forms: Sequence[Polynomial], row: Row) -> list[float]:
    """The forms' values in a row. NaN for one that is undefined, or too large."""
    point = [fmpq(*value.as_integer_ratio()) for value in row.values]
    if any(v >= len(point) for form in forms for v in form.variables):
        _add_nodes(system, point, BITS)
    values = (form(point) if form.variables[-1] < len(point) else None for form in forms)
    return [nan if value is None or _too_large(value) else float(value) for value in values]


def _too_large(value: fmpq) -> bool:
    return bool(abs(value).ceil().bit_length() > _LARGEST_BITS)


def _work(system: System) -> int:
    arguments = (node.argument for node in system.nodes if isinstance(node.argument, Polynomial))
    return sum(len(p.terms) for p in (*system.polynomials, *arguments)) + _NODE_WORK * len(system.nodes)


def _add_nodes(system: System, point: list[fmpq], bits: int) -> bool | None:
    """Append the nodes' values. If that stops short: whether at a domain's end, rather than by overflow."""
    for node in system.nodes:
        function, a = node.function, _value(node.argument, point)
        values = function.image(Interval(a, a), bits)
        if values is None:
            if function.name == "power":
                return a == 0 or (a < 0 and function.exponent.q > 1)
            return function.name in ("require", "log", "asin", "acos", "tan")
        point.append(_rounded(values.middle, bits))
    return None


def _value(expression: Expression, point: Sequence[fmpq]) -> fmpq:
    while not isinstance(expression, Polynomial):
        expression = expression.then if holds_at(expression.test, point) else expression.otherwise
    return expression(point)


def _rounded(value: fmpq, bits: int) -> fmpq:
    """Never to zero, so that a run that only tends to zero keeps its sign."""
    return value if value.q.bit_length() <= bits else Interval(value, value).rounded_out(bits).middle


def _in_floats(claim: Claim, run: Run, length: int, rows: list[Row], state: Sequence[fmpq]) -> Steps:
    import numpy as np

    from ltlcert.search.simulate.numeric import Gauge, Stepper

    system, advance, points = claim.system, Stepper(claim.system), []
    x = np.array([[float(value)] for value in state])
    with np.errstate(all="ignore"):
        for step in range(len(rows), length):
            w = np.array([float(value) for value in run.input_at(step)]).reshape(-1, 1)
            points.append(np.concatenate([x, w])[:, 0])
            if not np.isfinite(x := advance(x, w)).all():
                break
        table, n = np.array(points).T, system.dimension
        truths = Gauge(list(claim.labels.values()), np.ones(n), system)(table[:n]) > 0
        last = advance.nodes(table[:, -1:])[system.first_node :, 0]
    for step, (point, letter) in enumerate(zip(points, truths.T), len(rows)):
        labels = tuple(name for name, true in zip(claim.labels, letter) if true)
        rows.append(Row(step, tuple(point.tolist()), labels))
    return Steps(rows, next((node for node in advance.partial if np.isnan(last[node])), None))
