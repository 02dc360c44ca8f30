"""The certificates that are worth trying, and their order.

Every combination of the choices below is an attempt. Its rank is its estimated time, multiplied by each
choice's handicap, which says how much less often that choice succeeds than the first.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product
from typing import NamedTuple, TypeVar

from ltlcert.kernel.rules.shape import Rule, Shape, Template
from ltlcert.search.certify.merging import Grain
from ltlcert.search.certify.solvers.outcome import block_seconds
from ltlcert.search.options import Method, Options

T = TypeVar("T")


class Gamma(NamedTuple):
    """γ = exp(decay·a + pace·b) on each step, for the behaviour's two rates a and b.

    If `local`, that is only where runs may rest. Then γ = 1 on regions that all runs cross, and γ < 1 on
    those that no simulated run visits.
    """

    decay: float
    pace: float = 0.0
    local: bool = False


class Sparsity(Enum):
    DENSE = auto()
    LINKED = auto()
    """Products of two states only if one's update uses the other."""
    SEPARATE = auto()
    """No products of different states."""


RULES = {Rule.RANKING: 1.0, Rule.UNREACHABLE: 1.5, Rule.CLOSURE: 12.0}
TEMPLATES = {Template.SEPARABLE: 1.0, Template.COUPLED: 8.0}
DEGREES = {1: 2.5, 2: 1.0, 3: 3.0, 4: 1.2, 6: 1.5, 8: 3.0}
LEVELS = {0: 1.0, 1: 5.0, 2: 7.0, 3: 16.0}
GRAINS = {Grain.WHOLE: 1.2, Grain.LABELS: 1.0, Grain.FINE: 2.0, Grain.FINER: 3.0}
EFFORTS = {0: 1.0, 1: 3.0}
GAMMAS = {
    Gamma(0.8): 1.0,
    Gamma(0.0): 1.3,
    Gamma(0.2): 1.4,
    Gamma(1.3): 2.5,
    Gamma(0.04): 2.5,
    Gamma(0.5, local=True): 3.0,
    Gamma(0.0, 0.5): 3.5,
    Gamma(0.5): 5.0,
    Gamma(0.0, 2.0): 6.0,
}
_MANY_STATES = 7


@dataclass(frozen=True)
class Size:
    """What the cost of an attempt depends on."""

    states: int
    inputs: int
    degree: int


class Attempt(NamedTuple):
    shape: Shape
    degree: int
    sparsity: Sparsity
    effort: int
    grain: Grain
    gamma: Gamma

    def seconds(self, size: Size, obligations: int) -> float:
        """A rough estimate of the solver's time."""
        count = size.states * (2 if self.shape.template is Template.COUPLED else 1) + size.inputs
        top = self.degree + size.degree - 1
        half = (0 if top <= 1 else (top + 1) // 2) + self.effort
        cliques = 1
        if self.sparsity is not Sparsity.DENSE:
            cliques, count = count, min(count, 5 if self.sparsity is Sparsity.SEPARATE else 7)
        rows, fewer = (min(math.comb(count + h, count), 10**6) for h in (half, half - 1))
        blocks = block_seconds(rows) + count * block_seconds(fewer)
        return 0.015 + obligations * (2e-3 + 1e-4 * size.states + cliques * blocks)

    def unknowns(self, size: Size) -> int:
        """The coefficients of one component."""
        arity = size.states * (2 if self.shape.template is Template.COUPLED else 1)
        dense = self.sparsity is Sparsity.DENSE
        return math.comb(arity + self.degree, self.degree) if dense else arity * self.degree**2


def attempts(options: Options, size: Size, terminal: bool) -> list[tuple[float, Attempt]]:
    """All attempts that obey the options, with their ranks, best first. A terminal takes `unreachable`."""
    sparsities = list(Sparsity) if size.states >= _MANY_STATES else [Sparsity.DENSE]
    efforts = _fixed(EFFORTS, 0 if options.method is Method.SCENARIO else None)
    gammas = _fixed(GAMMAS, None if options.gamma is None else Gamma(0.0))
    ranked = []
    for shape, handicap in _shapes(options, terminal):
        for degree, sparsity, effort, grain in product(
            _fixed(DEGREES, options.degree), sparsities, efforts, GRAINS
        ):
            if (degree < 2 and sparsity is not Sparsity.DENSE) or (
                grain is Grain.WHOLE and not shape.is_barrier
            ):
                continue
            attempt = Attempt(shape, degree, sparsity, effort, grain, Gamma(0.0))
            count = (3 + shape.k * 2) * (1 if grain <= Grain.LABELS else grain)
            rank = (
                attempt.seconds(size, count)
                * handicap
                * DEGREES.get(degree, 1.0)
                * EFFORTS[effort]
                * GRAINS[grain]
            )
            ranked += [(rank * weight, Attempt(*attempt[:-1], gamma)) for gamma, weight in gammas.items()]
    return sorted(ranked, key=lambda entry: entry[0])


def _shapes(options: Options, terminal: bool) -> list[tuple[Shape, float]]:
    rules = _fixed(RULES, Rule.UNREACHABLE if terminal else options.rule)
    choices = product(
        rules.items(), _fixed(TEMPLATES, options.template).items(), _fixed(LEVELS, options.k).items()
    )
    shapes = []
    for (rule, a), (template, b), (k, c) in choices:
        shape = Shape(rule, template, k)
        if shape.is_barrier and k > 0:
            shapes.append((Shape(rule, template, k, forward=True), a * b * c * 0.6))
        shapes.append((shape, a * b * c))
    return shapes


def _fixed(choices: dict[T, float], given: T | None) -> dict[T, float]:
    return choices if given is None else {given: 1.0}
