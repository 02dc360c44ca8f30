"""The choices of a proof by enclosures: where sets are cut, how far they are followed, and where they end."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.affine import Forms
from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.faces import Face, opened
from ltlcert.kernel.arithmetic.interval import Box, hull, inside, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import require
from ltlcert.kernel.rules.enclosure import Enclosure
from ltlcert.kernel.rules.equations import is_conserved

Point = tuple[fmpq, ...]

MOST_GENERATORS = 100_000


@dataclass(frozen=True)
class Run:
    """One run: its initial state, its first inputs, and the inputs that then repeat for ever."""

    initial: Point
    prefix: tuple[Point, ...] = ()
    loop: tuple[Point, ...] = ((),)

    def input_at(self, step: int) -> Point:
        if step < len(self.prefix):
            return self.prefix[step]
        return self.loop[(step - len(self.prefix)) % len(self.loop)]

    @property
    def loop_inputs(self) -> Box:
        return hull(map(point_box, self.loop))


@dataclass(frozen=True)
class Loop:
    """A box that runs are back in after `period` steps.

    A run that has been in the box for `delay` steps is always that many steps or more past a visit. So its
    letters are those of the enclosures from step `delay` on, by when the box's corners have been forgotten.
    """

    box: Box
    period: int
    delay: int = 0
    generators: int = 0
    endless: tuple[Face, ...] = ()
    """The faces of the box that are moved out to infinity, for runs that diverge."""
    into: int | None = None
    """With this it is an *approach*: after `period` steps, runs are in the box of that earlier loop instead.

    Many parts can share one, and need not each be followed all the way.
    """
    conserved: tuple[Polynomial, ...] = ()
    """Linear forms that no step changes. The side for the last state of each bounds the form instead."""

    @cached_property
    def region(self) -> Region:
        return Region(opened(self.box, self.endless))

    @property
    def target(self) -> Box:
        """Where a period must take the set. The conserved forms stay within their sides in any case."""
        faces = (Face(V.variables[-1], upper) for V in self.conserved for upper in (False, True))
        return opened(self.region.box, tuple(faces))

    def coordinates(self, box: Box) -> Box:
        """What this loop's box must hold, for its set to hold a box of states."""
        ranges = {V.variables[-1]: bound(V, box) for V in self.conserved}
        return tuple(ranges.get(v, side) for v, side in enumerate(box))

    def enclosure(self, bits: int) -> Enclosure:
        if not self.conserved:
            return Enclosure(self.region, self.generators, bits)
        forms, states = Forms(bits), list(variables(0, len(self.box)))
        forms.of += map(forms.spanning, self.box)
        for V in self.conserved:  # V = x + rest, so x = 2·side − V, with the side's value in the place of x.
            states[V.variables[-1]] = states[V.variables[-1]] * 2 - V
        own, box = (forms.polynomial(x, self.box) for x in states), (bound(x, self.box) for x in states)
        return Enclosure(Region(tuple(box)), self.generators, bits, tuple(own), forms.count)


@dataclass(frozen=True)
class Leg:
    """Follow a set for `steps`. Then `cut` it in two, or enter the `loop` of that index, or leave it."""

    steps: int = 0
    cut: Inequality | None = None
    loop: int | None = None


@dataclass(frozen=True)
class Lead:
    """A leg for each part of the initial set, each followed by those of the parts that it cuts.

    A part for which there is no leg is left as it is.
    """

    legs: tuple[Leg, ...] = ()
    loops: tuple[Loop, ...] = ()
    generators: int = 0
    bits: int = 64

    @property
    def steps(self) -> int:
        """Those of the longest leg."""
        return max((leg.steps for leg in self.legs), default=0)


def check_run(system: System, run: Run) -> None:
    require(len(run.initial) == system.dimension, "the run does not start with one value for each state")
    require(system.starts_in(Region(point_box(run.initial))), "the run does not start in the initial set")
    require(len(run.loop) > 0, "the run's inputs do not go on for ever")
    for point in run.prefix + run.loop:
        require(len(point) == len(system.inputs), "a step of the run has not one value for each input")
        require(inside(point_box(point), system.input_box), "an input of the run is outside its range")


def check_lead(system: System, lead: Lead) -> None:
    require(0 < lead.bits <= limits.PRECISION_BITS, "the number of bits is out of range")
    for generators in (lead.generators, *(loop.generators for loop in lead.loops)):
        require(0 <= generators <= MOST_GENERATORS, "the number of generators is out of range")
    for leg in lead.legs:
        require(0 <= leg.steps <= limits.STEPS, "a leg's number of steps is out of range")
        require(leg.loop is None or 0 <= leg.loop < len(lead.loops), "a leg enters a loop that is not there")
        reads = leg.cut.form.variables if leg.cut else ()
        require(all(0 <= v < system.dimension for v in reads), "a cut reads more than the states")
    for index, loop in enumerate(lead.loops):
        approaches = loop.into is None or (0 <= loop.into < index and not loop.delay)
        require(approaches, "an approach has a delay, or does not lead into an earlier loop")
        require(len(loop.box) == system.dimension, "a loop's box has not one side for each state")
        require(not (loop.endless and loop.generators), "a loop has both generators and an infinite side")
        require(0 < loop.period <= limits.STEPS, "the loop's period is not positive, or is too long")
        require(0 <= loop.delay <= limits.STEPS, "a loop's delay is out of range")
        plain = loop.into is None or not (loop.conserved or lead.loops[loop.into].conserved)
        require(plain, "an approach has conserved forms, or leads into a loop that has")
        require(not (loop.conserved and loop.endless), "a loop has both conserved forms and an infinite side")
        for V in loop.conserved:
            require(
                V.degree == 1 and V.variables[-1] < system.dimension, "a form is not linear in the states"
            )
            last = V.variables[-1]
            alone = sum(last in other.variables for other in loop.conserved) == 1
            require(alone and V.terms[last,] == 1, "a conserved form is not solved for its last state")
            require(is_conserved(system, V), "a form is not shown to be conserved")
