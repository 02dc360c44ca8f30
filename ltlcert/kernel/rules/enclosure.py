"""A set of states, and one step of the system from it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.affine import Form, Forms, is_long
from ltlcert.kernel.arithmetic.bounds import termwise
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, inequalities, settle
from ltlcert.kernel.arithmetic.infinity import INFINITY
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull, join
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression, parts, pieces
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.arithmetic.signs import signed_bound
from ltlcert.kernel.claim.system import System, Undefined
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

_HUGE = fmpq(2) ** limits.PRECISION_BITS
_FITTED_PIECES = 16  # An expression with more pieces on the set is given by its range alone.


@dataclass(frozen=True)
class Enclosure:
    """The points of `region` that `forms`, if there are any, take for some values of `count` generators.

    Steps keep about `generators` of them. If that is 0, steps go from box to box.
    """

    region: Region
    generators: int = 0
    bits: int = 64
    forms: tuple[Form, ...] = ()
    count: int = 0


class _Empty(Exception):
    """Two bounds on one value exclude each other."""


class Step:
    """One step from a set. Nodes are evaluated as far as they are needed, and may raise `Undefined`."""

    def __init__(self, system: System, start: Enclosure, inputs: Box) -> None:
        tick()
        if any(_HUGE < abs(end) < INFINITY for side in start.region.box for end in side[:2]):
            raise LimitError(f"a state of the run has grown past 2^{limits.PRECISION_BITS}")
        self.system, self.start, self.inputs = system, start, inputs
        self._box, self._forms = [*start.region.box, *inputs], Forms(start.bits, start.count)
        if start.generators:
            forms = self._forms
            for v, side in enumerate(start.region.box):
                # A form that is twice as wide as the state's range does more harm than good.
                useful = start.forms and forms.range(start.forms[v]).radius <= 2 * side.radius
                forms.of.append(start.forms[v] if useful else forms.spanning(side))
            forms.of += [forms.spanning(side) if side.radius else Form(side.lo) for side in inputs]

    def seen_by(self, conditions: Sequence[Condition]) -> Region | None:
        """A region around the set with the nodes that the conditions read, or None if the set is empty."""
        count = self.system.nodes_read(conditions)
        if not self.start.generators:
            return self.system.lift(self.start.region, self.inputs, count, self.start.bits)
        try:
            self._evaluate(count)
        except _Empty:
            return None
        return self._outline(conditions)

    def image(self) -> Enclosure | None:
        """An enclosure of every next state, or None if the set is shown to be empty."""
        system, start, forms = self.system, self.start, self._forms
        if not start.generators:
            boxes = system.image(start.region, self.inputs, start.bits)
            box = tuple(side.rounded_out(start.bits) for side in hull(boxes))
            return replace(start, region=Region(box)) if boxes else None
        try:
            self._evaluate(len(system.nodes))
            following, box = zip(*map(self._value, system.updates))
        except _Empty:
            return None
        if 2 * forms.count > 3 * (start.generators + system.dimension):
            following = tuple(forms.reduced(following, start.generators))
        following = tuple(map(forms.shared, following))
        return Enclosure(Region(box), start.generators, start.bits, following, forms.count)

    def _evaluate(self, count: int) -> None:
        for index in range(len(self._box) - self.system.first_node, count):
            tick()
            node, forms = self.system.nodes[index], self._forms
            argument, over = self._value(node.argument)
            if node.function.name == "identity":
                form, values = argument, over
            else:
                found = node.function.image(over, forms.bits), forms.function(node.function, argument, over)
                if found[0] is None or found[1] is None:
                    raise Undefined(index)
                values, form = found[0].rounded_out(forms.bits), found[1]
            forms.of.append(forms.shared(form))
            self._box.append(values)

    def _value(self, expression: Expression) -> tuple[Form, Interval]:
        while isinstance(expression, Choice):
            truth = settle(expression.test, self._outline([expression.test]).decide)
            if not isinstance(truth, bool):
                break
            expression = expression.then if truth else expression.otherwise
        if isinstance(expression, Polynomial):
            form, long = self._forms.polynomial(expression, self._box), any(map(is_long, expression.terms))
            values = (
                Interval(*termwise(expression, self._box)) if long else signed_bound(expression, self._box)
            )
        else:
            form, values = self._switched(expression)
        both = values.meet(self._forms.range(form))
        if both is None:
            raise _Empty
        return form, both.rounded_out(self.start.bits)

    def _switched(self, expression: Choice) -> tuple[Form, Interval]:
        """One of the pieces' polynomials, or their mean, plus the most by which any piece differs from it."""
        tests = [part for part in parts(expression) if not isinstance(part, Polynomial)]
        own = list(pieces(expression, self._outline(tests)))
        if not own:
            raise _Empty
        values = join(region.range_of(p) for region, p in own)
        models = [*dict.fromkeys(p for _, p in own)] if len(own) <= _FITTED_PIECES else []
        models.append(Polynomial.combination((fmpq(1, len(models)), p) for p in models))
        fits = [(q, join(region.range_of(p - q) for region, p in own)) for q in models]
        model, rest = min(fits, key=lambda fit: fit[1].radius)
        return self._forms.polynomial(model + rest.middle, self._box, rest.radius), values

    def _outline(self, conditions: Iterable[Condition]) -> Region:
        """The ranges, with the forms' bounds on each inequality that the ranges leave open."""
        plain = Region(tuple(self._box), self.start.region.constraints)
        slanted = (i for c in conditions for i in inequalities(c) if i.axis is None)
        sides: list[Inequality] = []
        for p in dict.fromkeys(i.form for i in slanted if plain.decide(i) is None):
            lo, hi, _, _ = self._forms.range(self._forms.polynomial(p, self._box))
            sides += Inequality(p, lo, True, False), Inequality(p, hi, False, False)
        return Region(plain.box, (*plain.constraints, *sides))
