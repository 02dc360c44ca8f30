"""Finding a lead that leaves nothing open: follow a set, and where that fails, follow its halves."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, field, replace

from flint import fmpq

from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, settle
from ltlcert.kernel.arithmetic.interval import Box, inside, point_box
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.enclosure import Step
from ltlcert.kernel.rules.lead import Lead, Leg, Loop
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.kernel.rules.replay import Part, Replay, cut
from ltlcert.search.enclose.approaches import Approaches
from ltlcert.search.enclose.axes import best_axis, through_middle
from ltlcert.search.enclose.hints import Costs, Hints, fixed_states
from ltlcert.search.enclose.loops import long_loop, short_loop

Legs = Generator[float, None, list[Leg] | None]

_MOST_FORKS = 100  # Cuts at switches, along one run.
_MANY_PARTS = 3  # Halvings or cuts of one part, from which on approaches are likely to repay their cost.
_AFFORDABLE = 60.0  # Estimated seconds for all parts. They get cheaper as they share loops.
_QUICK = 0.2  # Until then it pays in full, since other strategies may need no longer.
_STALL = 0.5  # Of the work so far. A part that takes this long may never finish.
_HOPEFUL_PRICE = 0.08
_SHORTEST_WAIT = 64  # Steps, before a set that has made no progress in the last half of them is given up.


@dataclass
class Planner:
    """Works through the initial set depth first, so that it soon gives up where no cut helps."""

    replay: Replay
    hints: Hints
    settings: Lead
    """The generators and bits to use."""
    depth: int = 0
    """How often a part of the initial set may be halved."""
    forks: bool = False
    """Whether to cut a set where it meets a switch, rather than carry it across in one piece."""
    reached: int = 0
    """The furthest step of the last part."""
    _loops: list[Loop] = field(default_factory=list)
    _closing_step: int = 0
    _early_step: int = 0
    """The earliest step at which a loop was found, and the latest at which none was."""
    _halvings: int = 0
    _finished: float = 0.0
    """The share of the initial set that is done."""
    _stalled: float = 0.0
    """The work since that last grew."""
    _axes: dict[int, int] = field(default_factory=dict)
    """The side that is halved at each depth."""
    _failures: dict[int, int] = field(default_factory=dict)
    """The step that the last part to fail at each depth reached."""
    _shallowest: int = 0
    """The least depth at which a part has been finished."""

    def __post_init__(self) -> None:
        self._costs = Costs(self.replay.system)
        self._approaches = Approaches(self.replay, self.hints, self._costs, self._loops)

    def plan(self) -> Generator[float, None, Lead | None]:
        """While parts are being finished at a pace that will do, the work counts for less than it costs."""
        planning, spent = self._planning(), 0.0
        while True:
            try:
                cost = next(planning)
            except StopIteration as end:
                return end.value
            spent, self._stalled = spent + cost, self._stalled + cost
            hopeful = _QUICK < spent < _AFFORDABLE * self._finished and self._stalled < _STALL * spent
            yield cost * _HOPEFUL_PRICE if hopeful else cost

    def _planning(self) -> Generator[float, None, Lead | None]:
        legs: list[Leg] = []
        for root in self.replay.begin(self.settings):
            own = yield from self._halving(root, 0)
            if own is None:
                return None
            legs += own
        return _without_unused(replace(self.settings, legs=tuple(legs), loops=tuple(self._loops)))

    def _halving(self, part: Part, depth: int) -> Legs:
        box, forks = part.enclosure.region.box, _MOST_FORKS * self.forks
        self.reached, self._halvings = 0, depth
        legs = None if self._is_too_wide(depth) else (yield from self._following(part, forks))
        if legs is not None:
            self._finished, self._stalled = self._finished + 2.0**-depth, 0.0
            self._shallowest = min(depth, self._shallowest or depth)
        elif self.reached:
            self._failures[depth] = self.reached
        if legs is not None or depth == self.depth or not any(side.radius for side in box):
            return legs
        failed_at = self.reached
        if not depth and not part.enclosure.region.constraints:
            single = replace(part.enclosure, region=Region(point_box(_near_middle(box))))
            probe = Planner(self.replay, replace(self.hints, horizon=failed_at + 1, period=0), self.settings)
            if (
                yield from probe._following(part._replace(enclosure=single), forks)
            ) is None and probe.reached <= failed_at:
                return None  # Not even one start gets further, so the initial set's size is not to blame.
        if depth not in self._axes or not box[self._axes[depth]].radius:
            self._axes[depth] = yield from best_axis(self.replay, part, failed_at, self.hints, self._costs)
        middle = through_middle(box, self._axes[depth])
        legs = [Leg(cut=middle)]
        for half in cut(part, middle):
            own = yield from self._halving(half, depth + 1)
            if own is None:
                return None
            legs += own
        return legs

    def _is_too_wide(self, depth: int) -> bool:
        """Whether as wide a range of a parameter has failed late, and only narrower ones have not."""
        late = 3 * self._failures.get(depth, 0) > self._closing_step > 0
        return late and depth < self._shallowest and self._axes.get(depth) in fixed_states(self.replay.system)

    def _following(self, part: Part, forks: int) -> Legs:
        try:
            return (yield from self._stepping(part, forks))
        except (Undefined, LimitError):
            return None

    def _stepping(self, part: Part, forks: int) -> Legs:
        replay, hints, first = self.replay, self.hints, part.step
        lasting = len(replay.run.prefix) if replay.run else 0
        next_entry, next_loop = lasting, max(lasting, first, hints.transient, self._patience(part))
        letters: list[Cube] = []
        trail: list[Part] = []
        while part.step <= hints.horizon and not hints.is_blurred(part.enclosure):
            self.reached = max(self.reached, part.step)
            steps, move = part.step - first, Step(replay.system, part.enclosure, replay.inputs(part.step))
            seen = move.seen_by(replay.labels)
            states = replay.moved(part.states, seen) if seen else frozenset()
            outcome = self._outcome(states)
            if seen is None or outcome is not None:
                return [Leg(steps + 1)] if outcome else None
            letters.append(letter_of(seen, replay.labels))
            trail.append(part)

            if hints.period and part.step >= next_loop:
                recent = letters[-hints.period * max(1, len(letters) // (8 * hints.period)) :]
                promising = replay.settles(part.states, recent)
                if promising and (yield from self._seeking_loop(part)):
                    next_entry = part.step
                elif steps >= _SHORTEST_WAIT and _stuck(trail[steps // 2], part, promising):
                    return None
                next_loop = part.step + 1 + (part.step * 2 // 3 if promising else part.step // 8)
            for index, loop in enumerate(self._loops):
                due = part.step >= next_entry or loop.into is not None
                if due and inside(loop.coordinates(part.enclosure.region.box), loop.region.box):
                    if self._ends_in(part, index):
                        cuts = self._halvings + (_MOST_FORKS - forks) * self.forks
                        if cuts >= _MANY_PARTS and not loop.conserved:
                            yield from self._approaches.extend(trail, index)
                        return [Leg(steps, loop=index)]
                    yield (1 + loop.delay) * self._costs.of_step(part.enclosure)
                    next_entry = part.step + 1 + part.step // 4

            if forks and (switch := self._switch(part)):
                legs = [Leg(steps, cut=switch)]
                for side in cut(part, switch):
                    own = yield from self._stepping(side, forks - 1)
                    if own is None:
                        return None
                    legs += own
                return legs
            image = move.image()
            if image is None:
                return [Leg(steps + 1)]
            part = Part(part.step + 1, states, image)
            yield self._costs.of_step(image)
        return None

    def _patience(self, part: Part) -> int:
        """When to seek a loop of its own. It waits longer if it may yet fit into one that is known."""
        box, fixed = part.enclosure.region.box, fixed_states(self.replay.system)
        hopeful = any(all(box[v].within(loop.region.box[v]) for v in fixed) for loop in self._loops)
        return self._closing_step * 3 // 2 if hopeful else min(self._closing_step, self._early_step * 3 // 2)

    def _outcome(self, states: frozenset[int]) -> bool | None:
        """True if the automaton's states settle the matter, and False if they show that nothing will."""
        if states and states.isdisjoint(self.replay.automaton.sinks):
            return None
        return self.replay.settles(states, [Cube(0, 0)])

    def _seeking_loop(self, part: Part) -> Generator[float, None, bool]:
        ripe = part.enclosure.generators and part.step > self.hints.time_constant
        for seek in (short_loop, long_loop) if ripe else (short_loop,):
            if loop := (yield from seek(self.replay, part, self.hints, self._costs)):
                self._loops.append(loop)
                self._closing_step = min(part.step, self._closing_step or part.step)
                return True
        self._early_step = max(self._early_step, part.step)
        return False

    def _ends_in(self, part: Part, index: int) -> bool:
        try:
            return self.replay.ends_in(part, self._loops, index)
        except (Undefined, LimitError):
            return False

    def _switch(self, part: Part) -> Inequality | None:
        """An inequality on the states alone that a test of the step hangs on."""
        system, region = self.replay.system, part.enclosure.region

        def decide(inequality: Inequality) -> bool | None:
            if any(v >= system.dimension for v in inequality.form.variables):
                return None
            truth = region.decide(inequality)
            if truth is None and inequality.axis is None:
                seen = Step(system, part.enclosure, self.replay.inputs(part.step)).seen_by([inequality])
                return seen.decide(inequality) if seen else False
            return truth

        waiting = [*system.updates, *(node.argument for node in system.nodes)]
        decided: dict[Condition, bool | Inequality] = {}
        while waiting:
            if isinstance(choice := waiting.pop(), Choice):
                if choice.test not in decided:
                    decided[choice.test] = settle(choice.test, decide)
                truth = decided[choice.test]
                if isinstance(truth, Inequality) and truth.form.variables[-1] < system.dimension:
                    return truth
                waiting += [choice.then] * (truth is not False) + [choice.otherwise] * (truth is not True)
        return None


def _without_unused(lead: Lead) -> Lead:
    used = {leg.loop for leg in lead.legs}
    for index in reversed(range(len(lead.loops))):
        if index in used:
            used.add(lead.loops[index].into)
    kept = [index for index in range(len(lead.loops)) if index in used]
    renamed: dict[int | None, int] = {old: new for new, old in enumerate(kept)}
    legs = tuple(replace(leg, loop=renamed.get(leg.loop)) for leg in lead.legs)
    loops = tuple(replace(lead.loops[old], into=renamed.get(lead.loops[old].into)) for old in kept)
    return replace(lead, legs=legs, loops=loops)


def _near_middle(box: Box) -> list[fmpq]:
    """A little off the centre, which is often an equilibrium."""
    return [shortest_between(side.middle + side.radius / 8, side.middle + side.radius / 4) for side in box]


def _stuck(before: Part, after: Part, may_grow: bool) -> bool:
    """Whether the automaton's states are the same, and no face has moved in by a hundredth of its side.

    With `may_grow`, a face that has moved out by as much is progress too, towards a loop's box.
    """
    for a, b in zip(before.enclosure.region.box, after.enclosure.region.box):
        moves = b.lo - a.lo, a.hi - b.hi
        if 50 * max(map(abs, moves) if may_grow else moves) > b.radius:
            return False
    return before.states == after.states
