"""The nodes that a model's expressions have made so far.

While a model is read, its variables are the states, then the inputs, and the nodes from `FIRST_NODE` on.
`lowering` picks those that a claim needs, and numbers them as the core does.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import TRUE, Condition, inequalities
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression, parts
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Monomial, Polynomial
from ltlcert.kernel.claim.system import Node
from ltlcert.kernel.errors import LimitError
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.needs import Needs
from ltlcert.language.dyn.numerals import too_many_digits
from ltlcert.language.dyn.terms import Term

FIRST_NODE = limits.VARIABLES
MOST_NODES = 20_000  # RK4 on 2,000 states, with a function in each equation, makes 14,000.
PI = (Function("acos"), Polynomial.constant(-1))

_BITS = 256  # of the bounds on irrational constants, so that even tiny ones have a sign
_LARGEST_EXPONENT = fmpq(23 * limits.DIGITS, 10)  # log 10 is 2.3
_PARTIAL = ("require", "tan", "asin", "acos", "log", "power")


class Size(NamedTuple):
    """Bounds on a term written out. `switches` has the pieces of each outermost if, min and max."""

    terms: int
    degree: int
    switches: Mapping[Term, int]


@dataclass
class Table:
    """Equal nodes are one variable."""

    nodes: dict[int, Node] = field(default_factory=dict)
    variables: dict[Node, int] = field(default_factory=dict)
    constants: dict[int, Interval] = field(default_factory=dict)
    """Bounds on the nodes that read no state and no input."""
    total: set[int] = field(default_factory=set)
    """The nodes that are known to be defined everywhere."""
    finite: dict[int, tuple[fmpq, ...]] = field(default_factory=dict)
    """For each mode and finite input, the points at which it passes from one value to the next."""
    needs: Needs = field(default_factory=Needs)
    compact: bool = False
    """Whether large expressions are cut into nodes. A purely piecewise polynomial model within the limits is
    written out in full instead, as stored proofs about it expect."""
    origin: tuple[str, int] = ("", 0)
    """The text and the line of the expression that is being evaluated."""
    pending: list[int] = field(default_factory=list)
    """The needs that it has made."""
    sizes: dict[Term, Size] = field(default_factory=dict)
    flat: dict[Term, Polynomial] = field(default_factory=dict)
    radicands: dict[int, Term] = field(default_factory=dict)
    """What each square root that is no constant is the root of."""
    nonnegative: set[Term] = field(default_factory=set)
    """Terms that were built from squares and absolute values, which multiplying out may have hidden."""

    def copy(self) -> Table:
        return replace(
            self,
            nodes=dict(self.nodes),
            variables=dict(self.variables),
            constants=dict(self.constants),
            total=set(self.total),
            needs=Needs(self.needs.known),
            pending=[],
            sizes=dict(self.sizes),
            flat=dict(self.flat),
            radicands=dict(self.radicands),
            nonnegative=set(self.nonnegative),
        )

    def node(self, function: Function, argument: Expression, total: bool = False) -> Polynomial:
        """The variable for function(argument). `total` says that the argument never leaves the domain."""
        node = Node(function, argument, *self.origin)
        if function.name == "exp" and (over := self.bounds(argument)) and over.hi > _LARGEST_EXPONENT:
            raise too_many_digits()
        if node not in self.variables:
            if len(self.nodes) >= MOST_NODES:
                raise LimitError(f"the model applies functions more than the limit of {MOST_NODES:,} times")
            v = self.variables[node] = FIRST_NODE + len(self.nodes)
            self.nodes[v], self.compact = node, True
            if (over := self.bounds(argument)) and (values := function.image(over, _BITS)):
                self.constants[v] = values
        v = self.variables[node]
        if total or v in self.constants or not _is_partial(function):
            self.total.add(v)
        if v not in self.total:
            self.pending.append(self.needs.of_node(v))
        return Polynomial.variable(v)

    def bounds(self, value: object) -> Interval | None:
        """A narrow interval around a constant, rational or not. None for anything else."""
        if not isinstance(value, Polynomial):
            return None
        if value.degree == 0:
            return Interval(value.offset, value.offset)
        if not all(v in self.constants for v in value.variables):
            return None
        numbers = {v: at for at, v in enumerate(value.variables)}
        return bound(renumbered(value, numbers), [self.constants[v] for v in numbers])

    def is_whole(self, expression: Expression) -> bool:
        """True only if every value is an integer."""
        pieces = [part for part in parts(expression) if isinstance(part, Polynomial)]
        floors = (
            v in self.nodes and self.nodes[v].function.name == "floor" for p in pieces for v in p.variables
        )
        return all(floors) and all(c.q == 1 for p in pieces for c in p.terms.values())

    def take_pending(self) -> list[int]:
        taken, self.pending = self.pending, []
        return taken


def _is_partial(function: Function) -> bool:
    is_natural = function.name == "power" and function.exponent.q == 1 and function.exponent >= 0
    return function.name in _PARTIAL and not is_natural


def domain(function: Function, a: Expression) -> Condition:
    """Where a partial function is defined at a. No polynomial can leave out the poles of tan."""
    if isinstance(a, Choice):
        return budget.either(a.test, domain(function, a.then), domain(function, a.otherwise))
    if function.name in ("asin", "acos"):
        return budget.joined(True, [budget.inequality(side + ONE, False) for side in (a, -a)])
    if function.name == "tan":
        return TRUE
    if function.name == "power" and function.exponent.q == 1:
        return budget.joined(False, [budget.inequality(side, True) for side in (a, -a)])
    return budget.inequality(a, function.name == "log" or function.exponent < 0)


def renumbered(p: Polynomial, numbers: Mapping[int, int]) -> Polynomial:
    """The polynomial with `numbers[v]` for each variable v that is in `numbers`."""
    if all(numbers.get(v, v) == v for v in p.variables):
        return p
    total: dict[Monomial, fmpq] = {}
    for monomial, c in p.terms.items():
        key = tuple(sorted([numbers.get(v, v) for v in monomial]))
        total[key] = total.get(key, ZERO) + c
    return Polynomial(total)


def variables_in(*things: Expression | Condition) -> Iterator[int]:
    """The variables that are read directly, with repeats."""
    for thing in things:
        for part in [thing] if isinstance(thing, Condition) else parts(thing):
            for p in [part] if isinstance(part, Polynomial) else (i.form for i in inequalities(part)):
                yield from p.variables
