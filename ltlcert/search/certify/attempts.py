"""The certificates that are worth trying, and their order.

Every combination of the choices below is an attempt. Its rank is its estimated time, multiplied by each
choice's handicap, which says how much less often that choice succeeds than the first.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from itertools import product
from typing import NamedTuple, TypeVar

from ltlcert.kernel.rules.shape import Index, Rule, Shape, Template
from ltlcert.search.certify.indices import places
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


RULES = {Rule.RANKING: 1.0, Rule.UNREACHABLE: 1.5, Rule.ATTRACTION: 2.0, Rule.CLOSURE: 12.0}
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
FORGETTING = {Gamma(0.0, 6.0): 1.2}
"""Some hundreds, for a step that all but forgets where it came from, such as one of Newton's method."""
FITS = {Method.SOS: {1: 1.0, 3: 2.5}, Method.SCENARIO: {3: 1.5, 5: 1.0, 9: 3.0}}
"""The degree of the fits to curved nodes. Squares can use sectors around a line, and samples can't."""
INDEXED = 2.5
"""The handicap of components for each branch or recent switch, beside the time that they take."""
BY_MODE = 0.5
"""That of a component for each mode, in all. Modes seldom share one."""
FORWARD = 0.6
"""Levels that count from the start help more often than levels that count to the target."""
ATTRACTION_FIRST = 0.3
"""Its handicap among several states, where its few obligations count for more than the others' reach."""

_SEVERAL_STATES = 4
_MANY_STATES = 7  # From here on, sparse templates are tried too.
_INDEXED_DEGREES = (2, 4)  # An index is an alternative to a high degree.
_CLIQUES = {Sparsity.SEPARATE: 5, Sparsity.LINKED: 7}  # The usual variables of a block, in a sparse template.
_CALL, _OBLIGATION, _STATE = 0.015, 2e-3, 1e-4  # Seconds to set up a program, as measured.
_NODE_PAIR = 2e-4  # Each node brings facts, and each fact may read every earlier node.


@dataclass(frozen=True)
class Size:
    """What the cost of an attempt depends on."""

    states: int
    inputs: int
    degree: int
    nodes: int = 0
    """Those that are variables of their own."""
    curved: bool = False
    forgets: bool = False
    modes: bool = False
    """Whether there are finite states, which `states` does not count."""
    indices: tuple[Index, ...] = ()


class Attempt(NamedTuple):
    shape: Shape
    degree: int
    sparsity: Sparsity
    effort: int
    fit: int
    grain: Grain
    gamma: Gamma

    def seconds(self, size: Size, obligations: int) -> float:
        """A rough estimate of the solver's time."""
        count = size.states * (2 if self.shape.template is Template.COUPLED else 1) + size.inputs + size.nodes
        top = self.degree + size.degree + self.fit - 2
        half = (0 if top <= 1 else (top + 1) // 2) + self.effort
        cliques = 1
        if self.sparsity is not Sparsity.DENSE:
            cliques, count = count, min(count, _CLIQUES[self.sparsity])
        rows, fewer = (min(math.comb(count + h, count), 10**6) for h in (half, half - 1))
        blocks = block_seconds(rows) + count * block_seconds(fewer)
        return _CALL + obligations * places(self.shape.index) * (
            _OBLIGATION + _STATE * size.states + _NODE_PAIR * size.nodes**2 + cliques * blocks
        )

    def unknowns(self, size: Size) -> int:
        """The coefficients of one component."""
        arity = size.states * (2 if self.shape.template is Template.COUPLED else 1)
        dense = self.sparsity is Sparsity.DENSE
        return math.comb(arity + self.degree, self.degree) if dense else arity * self.degree**2


@lru_cache(maxsize=16)
def attempts(options: Options, size: Size, terminal: bool) -> Sequence[tuple[float, Attempt]]:
    """All attempts that obey the options, with their ranks, best first. A terminal takes `unreachable`."""
    sparsities = list(Sparsity) if size.states >= _MANY_STATES else [Sparsity.DENSE]
    efforts = _fixed(EFFORTS, 0 if options.method is Method.SCENARIO else None)
    gammas = _fixed(
        GAMMAS | FORGETTING if size.forgets else GAMMAS, None if options.gamma is None else Gamma(0.0)
    )
    fits = FITS.get(options.method, FITS[Method.SOS]) if size.curved else {1: 1.0}
    ranked = []
    for shape, handicap in _shapes(options, size, terminal):
        degrees, own = _fixed(DEGREES, options.degree), gammas
        if shape.rule is Rule.ATTRACTION:
            own = {g: weight for g, weight in gammas.items() if _above_one(g, options)}
        if shape.index and options.degree is None:
            degrees = {degree: DEGREES[degree] for degree in _INDEXED_DEGREES}
        for degree, sparsity, effort, fit, grain in product(degrees, sparsities, efforts, fits, GRAINS):
            if (degree < 2 and sparsity is not Sparsity.DENSE) or (
                grain is Grain.WHOLE and not shape.is_barrier
            ):
                continue
            attempt = Attempt(shape, degree, sparsity, effort, fit, grain, Gamma(0.0))
            count = (3 + shape.k * 2) * (1 if grain <= Grain.LABELS else grain)
            handicaps = handicap, DEGREES.get(degree, 1.0), EFFORTS[effort], fits[fit], GRAINS[grain]
            # A subdivision's cost hardly grows with the degree of the fits.
            priced = attempt._replace(fit=1) if options.method is Method.SCENARIO else attempt
            rank = math.prod(handicaps, start=priced.seconds(size, count))
            ranked += [(rank * weight, Attempt(*attempt[:-1], gamma)) for gamma, weight in own.items()]
    return sorted(ranked, key=lambda entry: entry[0])


def _shapes(options: Options, size: Size, terminal: bool) -> list[tuple[Shape, float]]:
    rules = _fixed(RULES, Rule.UNREACHABLE if terminal else options.rule)
    choices = product(
        rules.items(), _fixed(TEMPLATES, options.template).items(), _fixed(LEVELS, options.k).items()
    )
    shapes = []
    for (rule, a), (template, b), (k, c) in choices:
        shape = Shape(rule, template, k)
        if rule is Rule.ATTRACTION:
            if k != (options.k or 0) or not shape.is_barrier:
                continue
            shape, a = replace(shape, forward=True), a if size.states < _SEVERAL_STATES else ATTRACTION_FIRST
        elif shape.is_barrier and k > 0:
            shapes.append((Shape(rule, template, k, forward=True), a * b * c * FORWARD))
        shapes.append((shape, a * b * c))
        if shape.takes_index and k == (options.k or 0):
            for index in size.indices:
                by_mode = size.modes and not index.memory
                handicap = a * b * c * BY_MODE / places(index) if by_mode else a * b * c * INDEXED
                shapes.append((replace(shape, index=index), handicap))
    return shapes


def _above_one(gamma: Gamma, options: Options) -> bool:
    return any(gamma) and not gamma.local if options.gamma is None else options.gamma > 1


def _fixed(choices: dict[T, float], given: T | None) -> dict[T, float]:
    return choices if given is None else {given: 1.0}
