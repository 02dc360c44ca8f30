"""Input signals to try. A level is an input's value as a share of its range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.search.simulate.numeric import Array

_FINEST = 2**16  # A chosen level is a multiple of one over this, so that exact inputs are short.
_COARSE = 16  # Likewise for a level that is drawn at random.
_SHORT_PERIOD = 8  # Products of a few matrices, taken in turn, usually grow fastest.
_SPELLS = 16  # about how often a long random signal switches


def choices_of(system: System) -> list[Array]:
    """For each input, its two ends and a level between any two thresholds with which it is compared."""
    finite = {f.variable: len(f.names) for f in system.notation.finite}
    compared = [i for test in system.tests for i in inequalities(test)]
    found = []
    for v, (name, side) in enumerate(zip(system.inputs, system.input_box), system.dimension):
        own = {v, *(x for x, update in enumerate(system.updates) if update == Polynomial.variable(v))}
        inner = {i.threshold for i in compared if i.axis in own and side.lo < i.threshold < side.hi}
        count = finite.get(name, finite.get(name.rstrip("'"), 0))
        cuts = {float((c - side.lo) / (side.hi - side.lo)) for c in inner} | {
            i / count for i in range(1, count)
        }
        middles = np.convolve([0, *sorted(cuts), 1], [0.5, 0.5], "valid")[1:-1]
        found.append(np.round(np.array([0, *middles, 1]) * _FINEST) / _FINEST)
    return found


def drawn(choices: Sequence[Array], rng: np.random.Generator, count: int) -> Array:
    """`count` rows of levels, each level one of its input's choices."""
    return np.array([own[rng.integers(len(own), size=count)] for own in choices]).reshape(-1, count).T


def random_signal(choices: Sequence[Array], rng: np.random.Generator, steps: int) -> tuple[Array, Array]:
    """A prefix and a loop of levels."""
    m = len(choices)
    none, dwell = np.zeros((0, m)), int(np.exp(rng.uniform(0, np.log(max(2, steps // 6)))))
    length = max(2, min(steps // 4, _SPELLS * dwell))
    match rng.integers(8):
        case 0:  # Constant.
            return none, _noise(rng, 1, m) if rng.random() < 0.5 else drawn(choices, rng, 1)
        case 1 | 2:  # A square wave.
            period = 2 * dwell + int(rng.integers(2))
            phases = np.arange(period)[:, None] + rng.integers(period, size=m)
            return none, (phases % period < dwell).astype(float)
        case 3 | 4:  # A short word, repeated.
            return none, drawn(choices, rng, int(rng.integers(2, _SHORT_PERIOD + 1)))
        case 5:
            return none, _noise(rng, length, m)
        case kind:  # Random switching, which goes on or stops.
            switching = np.repeat(drawn(choices, rng, -(-length // dwell)), dwell, axis=0)
            return (none, switching) if kind == 6 else (switching, rng.integers(3, size=(1, m)) / 2)


def _noise(rng: np.random.Generator, count: int, m: int) -> Array:
    return rng.integers(_COARSE + 1, size=(count, m)) / _COARSE
