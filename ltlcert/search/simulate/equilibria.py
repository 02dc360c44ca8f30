"""Equilibria, by Newton's method. Simulation never finds the unstable ones, and they block certificates."""

from __future__ import annotations

import numpy as np

from ltlcert.geometry.rounding import dyadic, from_float
from ltlcert.kernel.arithmetic.conditions import Inequality, positive
from ltlcert.kernel.arithmetic.interval import Box, Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.search.simulate.numeric import Array, Stepper

_MOST_STATES = 24  # Each iteration inverts a matrix for every guess.
_ITERATIONS, _GUESSES = 20, 48
_AT_REST = 1e-9  # The share of the largest move of a guess below which a point is taken not to move.
_SINGULAR = 1e-7  # Along a direction with so small a slope, such as a parameter's, a guess is left alone.


def equilibria(step: Stepper, box: Box, inputs: Box, period: int = 1) -> Array:
    """Different points of `box` that return after `period` steps under the middle of `inputs`, as columns."""
    n = len(box)
    if n > _MOST_STATES:
        return np.zeros((n, 0))
    lows, highs = np.array([[[float(side.lo)], [float(side.hi)]] for side in box]).transpose(1, 0, 2)
    widths = np.where(highs > lows, highs - lows, 1.0)
    x = lows + (highs - lows) * np.random.default_rng(0).random((n, _GUESSES))
    w = np.array([float(side.middle) for side in inputs]).reshape(-1, 1).repeat(_GUESSES, axis=1)

    def motion(x: Array) -> tuple[Array, Array]:
        """How far each point moves, and the slopes of that, both in widths."""
        after, slopes = x, np.eye(n)
        for _ in range(period):
            after, slopes = step(after, w), step.jacobians(after, w)[:, :, :n] @ slopes
        return (after - x) / widths, (slopes - np.eye(n)) * widths.T / widths

    with np.errstate(all="ignore"):
        moves, slopes = motion(x)
        speed = np.nan_to_num(np.abs(moves), posinf=0.0).max()
        for _ in range(_ITERATIONS):
            inverse = np.linalg.pinv(np.clip(np.nan_to_num(slopes), -1e99, 1e99), _SINGULAR)
            change = np.nan_to_num((inverse @ np.nan_to_num(moves).T[:, :, None])[:, :, 0].T)
            before, x = x, np.clip(x - change * widths, lows, highs)
            moves, slopes = motion(x)
            if np.abs((x - before) / widths).max() < 1e-15:
                break
        x = x[:, np.abs(moves).max(axis=0) <= _AT_REST * speed]
    _, firsts = np.unique(np.round((x - lows) / widths, 3), axis=1, return_index=True)
    return x[:, np.sort(firsts)]


def speck(point: Array, within: Box) -> Box:
    """A box around a point known in floating point, tiny in comparison with `within`."""
    centres, pads = map(from_float, point), (side.radius / 10**6 for side in within)
    return tuple(Interval(centre - pad, centre + pad) for centre, pad in zip(centres, pads))


def holds_near(region: Region, point: Array) -> bool:
    return region.meet(Region(speck(point, region.box))) is not None


def outside_ball(centre: Array, widths: Array, level: float) -> Inequality:
    """About Σ ((x − centre) / width)² ≥ level, in short numbers."""
    squares = Polynomial.constant(-dyadic(level, level / 64))
    for v, (c, width) in enumerate(zip(centre, widths)):
        if not width:  # The state has one value.
            continue
        offset = Polynomial.variable(v) - dyadic(c, width * level**0.5 / 64)
        squares += offset * offset * dyadic(width**-2, width**-2 / 64)
    inequality = positive(squares, strict=False)
    assert isinstance(inequality, Inequality)
    return inequality
