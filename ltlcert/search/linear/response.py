"""The affine rule in floating point, to learn cheaply what the checker would find."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities
from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.rules.affine import MOST_BITS, Affine, outputs_of
from ltlcert.search.simulate.numeric import Array, Evaluator, Stepper

_SAFETY = 1e-6  # The share by which ranges are widened here, since Arb rounds its radii upward.
_TIE = 1e-11  # Floats can't tell on which side of a threshold a value lies that is relatively so near.
_USEFUL_BITS = 48  # The checker's precision, beyond what the powers of A may use up.

Truths = NDArray[np.bool_]


class Response:
    """The rows c·Aᵗ of the outputs for t < T, where s' = A·s + B·w and s = (x, 1)."""

    def __init__(self, step: Stepper, labels: Sequence[Condition]) -> None:
        system, n = step.system, step.system.dimension
        self.labels, self.outputs = labels, outputs_of(system, labels)
        z = step.nodes(np.zeros((system.first_node, 1)))
        dz, outputs = step.nodes.tangents(z, system.first_node), Evaluator(self.outputs)
        slopes = step.updates.tangents(z, dz)[:, 0]
        self.a = np.block([[slopes[:, :n], step.updates(z)], [np.eye(1, n + 1, n)]])
        self.b = np.vstack([slopes[:, n:], np.zeros(len(system.inputs))])
        self.moving = np.array([*(p != Polynomial.variable(i) for i, p in enumerate(system.updates)), False])
        self.inputs = balls(system.input_box)
        self.rows = np.hstack([outputs.tangents(z, dz)[:, 0, :n], outputs(z)])[None]
        """With the shape (step, output, state)."""
        self.power, self.gain = self.a, 1.0

    @property
    def horizon(self) -> int:
        return len(self.rows)

    @property
    def rule(self) -> Affine:
        doublings = self.horizon.bit_length() - 1
        bits = _USEFUL_BITS + doublings + np.log2(self.gain)
        return Affine(doublings, int(min(MOST_BITS, 64 * np.ceil(bits / 64))))

    @property
    def shrink(self) -> float:
        """The norm of A^T on the moving states."""
        return float(np.abs(self.power[np.ix_(self.moving, self.moving)]).sum(axis=1).max(initial=0.0))

    def double(self) -> None:
        self.gain *= 1 + self.shrink
        later = self.rows.reshape(-1, len(self.a)) @ self.power
        self.rows = np.concatenate([self.rows, later.reshape(self.rows.shape)])
        self.power = self.power @ self.power

    def ranges(self, start: Box, signal: Array | None = None) -> tuple[Array, Array]:
        """The outputs' centres and radii at each step: for all inputs, or for a row of `signal` each.

        Without a signal, the last row stands for all steps from T on. A radius is NaN where none is known.
        """
        centre, radius = (np.append(part, last) for part, last in zip(balls(start), (1.0, 0.0)))
        steps, responses = self.horizon + 1 if signal is None else len(signal), self.rows @ self.b
        late_centre, late_radius = self._old_state(centre, radius)
        last, count = self.rows[0] @ self.power, (steps - self.horizon, 1)
        centres = np.vstack([self.rows @ centre, np.tile(last @ late_centre, count)])
        radii = np.vstack([np.abs(self.rows) @ radius, np.tile(np.abs(last) @ late_radius, count)])
        if signal is None:
            centres[1:] += np.cumsum(responses @ self.inputs[0], axis=0)
            radii[1:] += np.cumsum(np.abs(responses) @ self.inputs[1], axis=0)
        elif responses.size:
            size = 1 << (steps + self.horizon).bit_length()
            spectra = np.fft.rfft(responses, size, axis=0) @ np.fft.rfft(signal, size, axis=0)[:, :, None]
            centres[1:] += np.fft.irfft(spectra[:, :, 0], size, axis=0)[: steps - 1]
            radii += _TIE * np.abs(responses).sum(axis=0) @ np.abs(signal).max(axis=0)
        return centres, radii * (1 + _SAFETY) + _TIE * np.abs(centres)

    def letters(self, centres: Array, radii: Array) -> list[Cube]:
        known = {i: self._truths(i, centres, radii) for label in self.labels for i in inequalities(label)}

        def truths(condition: Condition) -> Truths:
            """Where it surely holds, and where it surely fails."""
            if isinstance(condition, Inequality):
                return known[condition]
            parts = np.array([truths(part) for part in condition.parts]).reshape(-1, 2, len(centres))
            every, some = np.logical_and.reduce(parts), np.logical_or.reduce(parts)
            return np.array([every[0], some[1]] if condition.every else [some[0], every[1]])

        masks = np.zeros((2, len(centres)), dtype=object)
        for bit, label in enumerate(self.labels):
            masks[truths(label)] += 1 << bit
        return list(map(Cube, *masks))

    def _truths(self, inequality: Inequality, centres: Array, radii: Array) -> Truths:
        if inequality.form in self.outputs:
            k = self.outputs.index(inequality.form)
            centre, radius = centres[:, k], radii[:, k]
        else:
            centre, radius = np.zeros((2, len(centres)))
            for monomial, c in inequality.form.terms.items():
                own = [self.outputs.index(Polynomial.variable(v)) for v in monomial]
                value, most = centres[:, own].prod(axis=1), (np.abs(centres) + radii)[:, own].prod(axis=1)
                centre, radius = centre + float(c) * value, radius + abs(float(c)) * (most - np.abs(value))
        slack = (centre - float(inequality.threshold)) * (1 if inequality.above else -1)
        return np.array([slack > radius, slack < -radius])

    def _old_state(self, centre: Array, radius: Array) -> tuple[Array, Array]:
        """The checker's crude bound on the state at any step."""
        fixed, moving = ~self.moving, self.moving
        push = np.abs(self.a @ (centre * fixed) + self.b @ self.inputs[0])
        push += np.abs(self.a) @ (radius * fixed) + np.abs(self.b) @ self.inputs[1]
        most = np.maximum(push, np.abs(centre) + radius)[moving].max(initial=0.0)
        reach = most * self.gain / (1 - self.shrink) if self.shrink < 1 - _SAFETY else np.nan
        return centre * fixed, np.where(moving, reach, radius)


def balls(box: Box) -> tuple[Array, Array]:
    """The box's centre and radii."""
    return np.array([float(side.middle) for side in box]), np.array([float(side.radius) for side in box])
