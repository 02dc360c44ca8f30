"""Looking for a point at which a certificate breaks its definition. Finding none proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from flint import fmpq

from ltlcert.api.function import Function
from ltlcert.geometry.rounding import from_float
from ltlcert.kernel.arithmetic.interval import point_box
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.numerals import exact
from ltlcert.paper.certificate import Certificate
from ltlcert.paper.clauses import Clause, Key, Use
from ltlcert.paper.containment import containment_gap
from ltlcert.paper.result import Result, certificate_in
from ltlcert.search.simulate.numeric import Array, Evaluator

_CLIMBERS, _MOVES, _ROUNDS = 8, 32, 20
_MOST_SAMPLES = 1_000_000
_TINY = 1e-300


class Finding(NamedTuple):
    """The worst point found for one condition.

    Attributes:
        slack: The largest of the conclusion and the negated premises. It is at most 0 at a violation, and
            infinite if no sample fell in the condition's domain.
        point: The variables that the condition ranges over: x, any inputs, then y and z if it has them.
        functions: The keys of the functions in the premises and the conclusion.
    """

    condition: str
    violated: bool
    slack: float
    point: tuple[float, ...]
    functions: tuple[Key, ...]


@dataclass(frozen=True, repr=False)
class Audit:
    """`containment` is None if X is invariant. The theorems need that, but `verdict` leaves it out."""

    findings: tuple[Finding, ...]
    containment: str | None

    @property
    def verdict(self) -> Literal["refuted", "not refuted"]:
        return "refuted" if any(finding.violated for finding in self.findings) else "not refuted"

    def __repr__(self) -> str:
        lines: list[str] = [self.verdict]
        for condition, violated, slack, point, functions in self.findings:
            where = f"at ({', '.join(f'{value:.6g}' for value in point)}), functions {list(functions)}"
            words = f"{'VIOLATED' if violated else 'least slack'} {slack:.3g} {where}"
            lines.append(f"  {condition:<12}{words if point else 'no sample fell in its domain'}")
        return "\n".join(lines + ([f"  note: {self.containment}"] if self.containment else []))


def audit(
    subject: Certificate | Result, *, samples: int = 20_000, seed: int = 0, tolerance: float = 0
) -> Audit:
    """Test each condition at `samples` points of each of its regions, and search around the worst ones.

    The conditions are the definition's implications, for any η > 0. A conclusion may miss by `tolerance`.
    Where the functions are polynomials, a violation is confirmed in exact arithmetic.
    """
    if not (
        isinstance(samples, int) and 0 < samples <= _MOST_SAMPLES and isinstance(seed, int) and seed >= 0
    ):
        raise InputError(
            f"samples must be a whole number from 1 to {_MOST_SAMPLES:,}, and seed a natural number"
        )
    if (allowed := exact(tolerance)) < 0:
        raise InputError(f"the tolerance can't be negative, and is {tolerance}")
    certificate, random = certificate_in(subject), np.random.default_rng(seed)
    evaluators = {key: _on_rows(key, function) for key, function in certificate.functions.items()}
    found: dict[str, list[Finding]] = {}
    for clause in certificate.clauses():
        point, slack = _lowest(_slack(clause, evaluators, float(allowed)), clause.domain, samples, random)
        violated = slack < 0 and _confirmed(clause, certificate.functions, point, allowed)
        keys = tuple(dict.fromkeys(use.key for use in clause.uses))
        where = tuple(map(float, point)) if slack < np.inf else ()
        finding = Finding(clause.condition, violated, 0.0 if abs(slack) <= _TINY else slack, where, keys)
        found.setdefault(clause.condition, []).append(finding)
    worst = (min(findings, key=lambda f: (not f.violated, f.slack)) for findings in found.values())
    return Audit(tuple(worst), containment_gap(certificate.definition))


def _on_rows(key: Key, function: Any) -> Callable[[list[Array]], Array]:
    """The function on its arguments, each of which has a column for each sample."""
    if isinstance(function, Function):
        evaluate = Evaluator([function.polynomial])
        return lambda points: evaluate(np.vstack(points))[0]

    def values(points: list[Array]) -> Array:
        result = np.asarray(function(*(point.T for point in points)), dtype=float).ravel()
        if len(result) != points[0].shape[1] or not np.isfinite(result).all():
            raise InputError(
                f"the function {key} must return one finite number for each row of its arguments"
            )
        return result

    return values


def _slack(
    clause: Clause, functions: Mapping[Key, Callable[[list[Array]], Array]], tolerance: float
) -> Callable[[Array], Array]:
    """A function of columns of points that is negative exactly at violations, and infinite off the domain."""
    walls = [constraint.slack for constraint in clause.domain.constraints]
    evaluate = Evaluator([*walls, *(p for use in clause.uses for point in use.points for p in point)])

    def slack(z: Array) -> Array:
        known = evaluate(z)

        def value(use: Use) -> Array:
            return use.sign * functions[use.key]([known[[evaluate.rows[p] for p in ps]] for ps in use.points])

        conclusion = sum(map(value, clause.conclusion), np.full(z.shape[1], tolerance))
        doubt = np.max([np.full(z.shape[1], -np.inf), *(-value(use) for use in clause.premises)], axis=0)
        violated = (doubt <= 0) & (conclusion <= 0 if clause.strict else conclusion < 0)
        inside = (known[[evaluate.rows[wall] for wall in walls]] >= 0).all(axis=0)
        return np.where(inside, np.maximum(conclusion, doubt) - _TINY * violated, np.inf)

    return slack


def _lowest(
    slack: Callable[[Array], Array], domain: Region, samples: int, random: np.random.Generator
) -> tuple[Array, float]:
    """Random points, some on the faces, and then random moves of the lowest few, in ever smaller steps."""
    nudges = [(side, side.radius / 10**9) for side in domain.box]  # Keep clear of an open end.
    ends = [(float(side.lo + by * side.lo_open), float(side.hi - by * side.hi_open)) for side, by in nudges]
    lo, hi = np.array(ends).T[:, :, None]
    points = lo + (hi - lo) * random.uniform(-0.1, 1.1, (len(lo), samples)).clip(0, 1)
    points = points[:, np.argsort(slack(points), kind="stable")[:_CLIMBERS]]
    for step in np.geomspace(0.2, 1e-4, _ROUNDS):
        moves = random.normal(0, step, (*points.shape, _MOVES))
        moves[:, :, 0] = 0
        near = (points[:, :, None] + (hi - lo)[:, :, None] * moves).clip(lo[:, :, None], hi[:, :, None])
        best = slack(near.reshape(len(lo), -1)).reshape(-1, _MOVES).argmin(axis=1)
        points = near[:, np.arange(len(best)), best]
    values = slack(points)
    return points[:, values.argmin()], float(values.min())


def _confirmed(clause: Clause, functions: Mapping[Key, Any], point: Array, tolerance: fmpq) -> bool:
    """Whether the violation is more than rounding. A callable's values are taken at their word."""
    if not all(isinstance(functions[use.key], Function) for use in clause.uses):
        return True
    z = [min(max(from_float(value), side.lo), side.hi) for value, side in zip(point, clause.domain.box)]

    def value(use: Use) -> fmpq:
        return use.sign * functions[use.key].polynomial([p(z) for ps in use.points for p in ps])

    conclusion = sum(map(value, clause.conclusion), tolerance)
    fails = conclusion <= 0 if clause.strict else conclusion < 0
    return (
        fails and Region(point_box(z)).within(clause.domain) and all(value(u) >= 0 for u in clause.premises)
    )
