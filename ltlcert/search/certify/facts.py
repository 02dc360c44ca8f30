"""Proposing facts about nodes: a fit with its band, sectors around equilibria, and identities.

Each is tested by the checker's own routine before it is offered, and dropped or widened if it fails.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from flint import fmpq

from ltlcert.geometry.rounding import dyadic, from_float
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.nodes import A, Facts, Fit, Reading, Z, identity, shown
from ltlcert.kernel.rules.obligation import Obligation
from ltlcert.search.simulate.functions import float_function
from ltlcert.search.simulate.numeric import Array, Stepper

Anchors = Mapping[int, tuple[float, ...]]
"""For a node's variable, the values of its argument at which the system may rest."""

STRAIGHT = frozenset({"identity", "require", "relu", "saturate", "floor"})
"""These are linear between their kinks and jumps, so a curved fit is no better than a line."""

_SAMPLES = 257  # Points at which a function is looked at.
_MOST_ANCHORS = 2  # Sectors for one node. Each is one more multiplier in every obligation.
_SLACK = 1e-7  # Of a fact, relative to its size: far below a usable margin, and some 50 intervals to prove.
_WIDER_SECTOR = 0.005  # Of its opening. Where a sector touches the graph, its proof would need many more.
_WIDER_BANDS = (1.25, 2.0, 8.0)  # Tried in turn, as multiples of the error at the samples.
_THINNEST_BAND = 1e-5  # Of the function's range. A band of ε takes about 1/√ε intervals to prove.
_FINEST_RANGE = 1e-12  # A node that varies less than this, such as π, is as good as a number.
_HIGHEST_DEGREE = 9  # In the states, of a node that is replaced by its fit.
_MULTIPLIED_OUT = 4  # The same for an identity node, past which z = a is an equation instead.
_COMPLEMENTARY = {"relu": (Z * (A - Z), Z * (Z - A)), "saturate": ((A - Z) * (Z + 1), (A - Z) * (Z - 1))}


def anchors_at(system: System, rests: Array, inputs: Box) -> Anchors:
    """Where the nodes' arguments are at the states `rests`, which are columns, under the middle input."""
    if not system.nodes or not rests.size:
        return {}
    nodes = Stepper(system).nodes
    w = np.array([float(side.middle) for side in inputs]).reshape(-1, 1).repeat(rests.shape[1], axis=1)
    with np.errstate(all="ignore"):
        rows = nodes.arguments(nodes(rests, w))
    return {
        v: tuple(dict.fromkeys(float(f"{round(a, 12):.12g}") for a in rows[v] if np.isfinite(a)))
        for v in range(system.first_node, len(rows))
    }


def informed(duty: Obligation, anchors: Anchors, fit: int, squares: bool) -> Obligation:
    """The obligation with facts about the nodes that it reads, and fits of at most the degree `fit`.

    Sums of `squares` can use sectors and equations. A subdivision gains little from any but the fit.
    """
    degrees: dict[int, int] = {}
    found = []
    for node in _read(duty):
        if (arguments := duty.domain.range_of(node.argument)) is None:
            continue
        over = _tidy(node.function, arguments)
        degree = max((sum(degrees.get(v, 1) for v in m) for m in node.argument.terms), default=0)
        if float(over.radius) < _FINEST_RANGE:
            continue
        if node.function.name == "identity" and degree > (_MULTIPLIED_OUT if squares else _HIGHEST_DEGREE):
            found.append(Facts(node.variable, over, exact=True))
            continue
        own = 1 if node.function.name in STRAIGHT else max(1, min(fit, _HIGHEST_DEGREE // max(1, degree)))
        fitted = _fit(node.function, over, own)
        degrees[node.variable] = max(1, degree * fitted.centre.degree) if fitted else 1
        facts = Facts(node.variable, over, fitted)
        if not (fitted and fitted.band.radius == 0) and (squares or own == 1):
            near = sorted(anchors.get(node.variable, ()), key=lambda a: abs(a - float(over.middle)))
            inequalities = _inequalities(node.function, over, tuple(near[:_MOST_ANCHORS]))
            zero = identity(node, duty.nodes) if squares else None
            facts = facts._replace(inequalities=inequalities, exact=bool(zero and zero.degree <= 2 * degree))
        found.append(facts)
    return replace(duty, facts=tuple(found)) if found else duty


def _read(duty: Obligation) -> Sequence[Reading]:
    """The nodes on which the obligation's terms and constraints depend."""
    if not duty.nodes:
        return ()
    polynomials = [
        *(a for term in duty.terms for a in term.arguments),
        *(c.form for c in duty.domain.constraints),
    ]
    read = {v for p in polynomials for v in p.variables}
    for node in reversed(duty.nodes):
        if node.variable in read:
            read.update(node.argument.variables)
    return [node for node in duty.nodes if node.variable in read]


def _tidy(function: Function, over: Interval) -> Interval:
    """A slightly larger interval with short ends, so that obligations share their facts, if g allows it."""
    rests = (function.residual(slope, over) for slope in (ZERO, ONE))
    if function.name == "floor" or any(rest and not rest.radius for rest in rests):
        return over  # A wider one might take in a kink or a jump.
    unit = fmpq(2) ** (int(over.radius.p.bit_length() - over.radius.q.bit_length()) - 6)
    wider = Interval((over.lo / unit).floor() * unit, (over.hi / unit).ceil() * unit)
    return wider if function.image(wider) else over


def _graph(function: Function, over: Interval) -> tuple[Array, Array]:
    a = float(over.middle) + float(over.radius) * np.cos(np.linspace(np.pi, 0, _SAMPLES))
    if function.name in _COMPLEMENTARY:
        a = np.concatenate([a, [-1.0, 0.0, 1.0]])
    a = np.sort(a.clip(float(over.lo), float(over.hi)))
    with np.errstate(all="ignore"):
        return a, float_function(function).value(a)


@lru_cache(maxsize=1024)
def _fit(function: Function, over: Interval, degree: int) -> Fit | None:
    """A Chebyshev fit, of the lowest degree that leaves no more than the thinnest band."""
    a, z = _graph(function, over)
    if not np.isfinite(z).all():
        return None
    t, thinnest = (a - float(over.middle)) / float(over.radius), _THINNEST_BAND * float(np.ptp(z))
    fits = (np.polynomial.Polynomial.fit(t, z, d, domain=(-1, 1)) for d in range(1, degree + 1))
    best = next(p for p in fits if p.degree() == degree or np.ptp(z - p(t)) <= thinnest)
    if best.degree() > 1 and thinnest:
        unit = (A - over.middle) * (1 / over.radius)
        terms = {(0,) * d: dyadic(c, thinnest / 64) for d, c in enumerate(best.coef.astype(float))}
        centre = Polynomial(terms).compose([unit])
        error = z - best(t)
        for factor in _WIDER_BANDS:
            middle, radius = (error.max() + error.min()) / 2, factor * max(np.ptp(error) / 2, thinnest)
            band = Interval(dyadic(middle - radius, radius / 64), dyadic(middle + radius, radius / 64))
            if all(shown(function, over, claim) for claim in Facts(0, over, Fit(centre, band)).claims()):
                return Fit(centre, band)
    slope = float(np.polyfit(t, z, 1)[0]) / float(over.radius)
    slopes = [
        dyadic(slope, abs(slope) / 2**12 or 1.0),
        *(map(fmpq, (0, 1)) if function.name in STRAIGHT else ()),
    ]
    lines = [Fit(A * s, rest) for s in slopes if (rest := function.residual(s, over))]
    return min(lines, key=lambda line: line.band.radius, default=None)


@lru_cache(maxsize=1024)
def _inequalities(function: Function, over: Interval, anchors: tuple[float, ...]) -> tuple[Polynomial, ...]:
    proposed = [*_sectors(function, over, anchors), *_lines(function, over)]
    slack = dyadic(_SLACK * float(over.radius) ** 2, _SLACK * float(over.radius) ** 2 / 4)
    proposed += [fact + slack for fact in _COMPLEMENTARY.get(function.name, ())]
    return tuple(fact for fact in proposed if shown(function, over, fact))


def _sectors(function: Function, over: Interval, anchors: Sequence[float]) -> Iterator[Polynomial]:
    """That the chord from (a₀, g(a₀)) to (a, z) has a slope between α and β."""
    a, z = _graph(function, over)
    for a0 in anchors if function.name != "floor" else ():
        with np.errstate(all="ignore"):
            z0, step = float(float_function(function).value(np.array([a0]))[0]), a - a0
            apart = np.abs(step) > 1e-6 * float(over.radius)
            slopes = (z - z0)[apart] / step[apart]
            if a[0] < a0 < a[-1]:
                slopes = np.append(slopes, float_function(function).slope(np.array([a0])))
        if not np.isfinite(slopes).all() or not (pad := _WIDER_SECTOR * float(np.ptp(slopes))):
            continue
        low, high = (dyadic(s, pad / 4) for s in (slopes.min() - pad, slopes.max() + pad))
        slack = _SLACK * (float(high - low) * float(over.radius)) ** 2
        da, dz = A - from_float(a0), Z - from_float(z0)
        yield (dz - da * low) * (da * high - dz) + dyadic(slack, slack / 4)


def _lines(function: Function, over: Interval) -> Iterator[Polynomial]:
    """The tangents at the ends, and the range, moved just clear of the graph."""
    ends = np.array([float(over.lo), float(over.hi)])
    with np.errstate(all="ignore"):
        tangents = float_function(function).slope(ends)
    slopes = {ZERO, *(dyadic(s, abs(s) / 2**10 or 1.0) for s in tangents if np.isfinite(s))}
    for slope in sorted(slopes) if function.name in _COMPLEMENTARY else ():
        if band := function.residual(slope, over):
            yield from (Z - A * slope - band.lo, A * slope + band.hi - Z)
