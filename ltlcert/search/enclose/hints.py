"""What the search for enclosures is told about a system. None of it needs to be right."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.enclosure import Enclosure


@dataclass(frozen=True)
class Hints:
    horizon: int
    """The most steps for which a set is followed."""
    period: int
    """A loop's period is a multiple of this. With 0, no loop is sought."""
    widths: Sequence[float]
    """How far each state ranges over all runs."""
    landmarks: Sequence[Sequence[fmpq]]
    """For each state, the values at which the face of a box is likely to belong."""
    blur: float = 2.0
    """An enclosure whose radius is this many widths says nothing any more."""
    limit: Callable[[int], Box | None] = lambda _: None
    """Where the runs end up, a whole number of periods after that step."""
    transient: int = 0
    """No loop is sought before this step."""
    far: Sequence[float] | None = None
    """If runs may diverge: each state's usual size."""
    time_constant: int = 0
    """The steps in which nearby runs come e times nearer, once they have settled."""
    spread: Callable[[int], Box | None] = lambda _: None
    """Where the runs are at about that step."""

    def is_blurred(self, enclosure: Enclosure) -> bool:
        sides = zip(enclosure.region.box, self.widths)
        return any(side.radius > 2**1000 or float(side.radius) > self.blur * width for side, width in sides)


def fixed_states(system: System) -> list[int]:
    """Those that never change, such as parameters."""
    return [v for v, update in enumerate(system.updates) if update == Polynomial.variable(v)]


class Costs:
    """Estimates of the seconds that a step takes, from the size of the system."""

    def __init__(self, system: System) -> None:
        expressions = (*system.updates, *(node.argument for node in system.nodes))
        every = [part for expression in expressions for part in parts(expression)]
        polynomials = [part for part in every if isinstance(part, Polynomial)]
        terms = sum(len(m) ** 2 + 1 for p in polynomials for m in p.terms)
        self._of_box = 4e-5 + 1e-5 * len(every) + 1.5e-6 * terms + 3e-5 * len(system.nodes)
        self._of_forms = 3 * self._of_box + 3e-5 * len(expressions) + 5e-5 * len(system.nodes)
        self._of_generator = 1e-7 * len(expressions) + 3e-9 * terms

    def of_step(self, enclosure: Enclosure) -> float:
        plain = (
            self._of_forms + self._of_generator * enclosure.count if enclosure.generators else self._of_box
        )
        return plain * (1 + enclosure.bits / 512)
