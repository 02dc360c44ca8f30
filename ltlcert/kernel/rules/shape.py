"""The fixed choices of a certificate, and the names of its polynomials."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel.arithmetic.piecewise import Expression


class Rule(StrEnum):
    """How the argument ends."""

    UNREACHABLE = "unreachable"
    RANKING = "ranking"
    CLOSURE = "closure"
    ATTRACTION = "attraction"


class Template(StrEnum):
    """Whether T(x, y) is U(x) − R(y), or any polynomial in x and y."""

    SEPARABLE = "separable"
    COUPLED = "coupled"


class Index(NamedTuple):
    """What selects a component, beside the level and the automaton's state. Only the pieces' numbers matter.

    A run's *place* is the piece of `cells` at its state, and then the pieces of `switches` at its last
    `memory` steps, the latest first. `cells` reads states, and `switches` inputs and nodes too.
    """

    cells: Expression
    switches: Expression
    memory: int


@dataclass(frozen=True)
class Shape:
    """Everything about a certificate but its regions, its γs and its polynomials.

    `forward` makes a separable `unreachable` certificate an interpolation-inspired barrier certificate,
    whose levels count steps from the start. Otherwise levels count steps to the target. `attraction` is a
    forward barrier that needs no start: every γ is above 1, so what it has above zero dies away.
    """

    rule: Rule
    template: Template
    k: int = 0
    forward: bool = False
    rho1: fmpq = fmpq(1, 2)  # noqa: RUF009 (immutable)
    rho2: fmpq = fmpq(1)  # noqa: RUF009
    index: Index | None = None

    @property
    def is_barrier(self) -> bool:
        """Whether y plays no part."""
        return self.rule in (Rule.UNREACHABLE, Rule.ATTRACTION) and self.template is Template.SEPARABLE

    @property
    def takes_index(self) -> bool:
        return self.rule is not Rule.CLOSURE and self.template is Template.SEPARABLE


class Component(NamedTuple):
    """The name of one polynomial of a certificate: T, U or B with a level and a state; R; lo; hi."""

    name: str
    level: int = 0
    state: int = 0
    place: tuple[int, ...] = ()

    def __str__(self) -> str:
        name = self.name if self.name in ("R", "lo", "hi") else f"{self.name}_{self.level}^{self.state}"
        return f"{name}[{','.join(map(str, self.place))}]" if self.place else name


BARRIER = Shape(Rule.UNREACHABLE, Template.SEPARABLE, forward=True)
"""The plain barrier certificate. Its one level is at most zero on every reachable state."""
