"""Estimating a Lipschitz constant from samples, by the method of Wood and Zhang that the paper cites."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError
from ltlcert.language.python.arrays import entries
from ltlcert.paper.definition import state_set
from ltlcert.search.simulate.numeric import Array

_BATCHES, _PAIRS = 50, 40
_REACH = 1e-3  # The distance within a pair, as a share of the box's shortest side.


def estimate_lipschitz(function: Callable[[Array], Any], box: Any, *, seed: int = 0) -> float:
    """An estimate, never a bound, of the function's Lipschitz constant on a box, in the ∞-norm.

    `box` has a pair (lo, hi) for each coordinate. The steepest slope in a batch of close pairs is an extreme
    value, so over many batches it follows a reverse Weibull law. The estimate is where the fitted law ends.
    """
    names = (
        list(map(str, box)) if isinstance(box, Mapping) else [f"x{i + 1}" for i in range(len(entries(box)))]
    )
    if not (callable(function) and names and isinstance(seed, int) and seed >= 0):
        raise InputError("a callable, a box with at least one side, and a natural number as seed are needed")
    lo, hi = np.array([(float(side.lo), float(side.hi)) for side in state_set(names, box)]).T
    random, reach = np.random.default_rng(seed), _REACH * float((hi - lo).min())
    middles = random.uniform(lo + reach / 2, hi - reach / 2, (_BATCHES * _PAIRS, len(lo)))
    offsets = random.choice([-reach / 2, reach / 2], middles.shape)  # In this norm, diagonals are steepest.
    rises = np.abs(values_at(function, middles + offsets) - values_at(function, middles - offsets)).max(
        axis=1
    )
    return _weibull_end(rises.reshape(_BATCHES, _PAIRS).max(axis=1) / reach)


def values_at(function: Callable[[Array], Any], points: Array) -> Array:
    """A row of finite values for each row of points. The function gets a copy, which it may change."""
    rows = []
    for point in points:
        tick()
        rows.append(np.array(function(point.copy())).ravel())
    try:
        values = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the function must return numbers, and as many at every point") from None
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"the function's value at {points[finite.argmin()].tolist()} is not a finite number")
    return values


def _weibull_end(maxima: Array) -> float:
    """The location of the likeliest reverse Weibull law, on a grid of locations and shapes."""
    top, spread = float(maxima.max()), float(np.ptp(maxima))
    if spread <= 1e-9 * top:
        return top
    ends = top + spread * np.geomspace(1e-3, 2, 60)
    shapes = np.geomspace(0.2, 30, 60)[:, None]
    gaps = (ends[:, None] - maxima) / spread
    # For each location and shape, the likeliest scale is known: scale^shape is the mean of gap^shape.
    scales = np.log((gaps ** shapes[:, :, None]).mean(axis=2))
    likelihood = np.log(shapes) - scales + (shapes - 1) * np.log(gaps).mean(axis=1)
    return float(ends[likelihood.max(axis=0).argmax()])
