"""The lead-ins, loops and escapes of version 1, as those of version 2.

Boxes step as they did, so their proofs carry over choice by choice. Zonotopes do not. Those of version 1 are
followed first, so that a proof that was false stays so, and legs that show as much are then sought.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace
from math import lcm
from typing import NamedTuple

from flint import fmpq

from ltlcert.geometry.halving import halved
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.faces import Face
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull, inside
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.errors import LimitError, Rejected, require
from ltlcert.kernel.rules.lead import Lead, Leg, Loop, Run, check_run
from ltlcert.kernel.rules.letters import ANY_LETTER, letter_of
from ltlcert.kernel.rules.product import Start
from ltlcert.kernel.rules.replay import Part, Replay, cut
from ltlcert.kernel.rules.stage import Stage
from ltlcert.translation.builtin import bad_words
from ltlcert.upgrade import zonotopes

_GENERATORS = 600  # Version 1 kept 6 for each state, and those of the inputs.
_MORE_HALVINGS = 10  # Where today's zonotopes are the wider ones, smaller parts make up for it.
_MORE_STEPS = 8  # A box takes this many times as long to return, at most, as version 1's zonotope did.


class OldLead(NamedTuple):
    steps: int
    halvings: int
    zonotope: bool
    bits: int


class OldLoop(NamedTuple):
    box: Box
    period: int


class OldEscape(NamedTuple):
    sides: tuple[tuple[fmpq | None, fmpq | None], ...]
    period: int


_OldPart = tuple[frozenset[int], zonotopes.Enclosure]


def upgraded(
    claim: Claim,
    automaton: Automaton | None,
    run: Run | None,
    regions: Sequence[Region],
    old: OldLead,
    tail: OldLoop | OldEscape | Stage | None,
) -> tuple[Lead, Stage | None]:
    """`regions` cover the initial set. There are none if there is a `run`."""
    stage, violating = tail if isinstance(tail, Stage) else None, run and not isinstance(tail, Stage)
    if len(regions) << old.halvings > limits.STARTS:
        raise LimitError(f"the lead-in follows more than the limit of {limits.STARTS:,} sets of runs")
    loops: tuple[Loop, ...] = ()
    if isinstance(tail, OldLoop):
        loops = (Loop(*tail),)
    elif isinstance(tail, OldEscape):
        loops = (_unbounded(tail, run),)
    if not (old.steps or old.halvings or loops or violating):
        return Lead(bits=old.bits), stage
    last = Leg(old.steps, loop=0 if loops else None)
    lead = Lead((last,), loops, _GENERATORS * old.zonotope, old.bits)
    if (violating and not old.zonotope) or (automaton is None and not violating):
        return lead, stage

    if run is not None:
        check_run(claim.system, run)
    automaton = bad_words(claim) if violating or automaton is None else automaton
    require(set(automaton.propositions) <= set(claim.labels), "a proposition of the automaton is not defined")
    kind = Replay
    if violating:
        from ltlcert.search.enclose.witness import Witness

        kind = Witness
    replay = kind(claim.system, claim.labels_of(automaton), regions, run, automaton)
    if not old.zonotope or (not old.steps and not isinstance(tail, OldLoop)):
        legs = [leg for root in replay.begin(lead) for leg in _halved(root, old.halvings, last)]
        return replace(lead, legs=tuple(legs)), stage

    parts = _old_parts(replay, old)
    if isinstance(tail, Stage):
        legs = [leg for root in replay.begin(lead) for leg in _narrowed(replay, root, old, parts)]
        return replace(lead, legs=tuple(legs)), stage
    if isinstance(tail, OldLoop) or tail is None:
        _check_old_end(replay, old.steps, parts, tail)
    elif parts:
        around = hull(enclosure.region.box for _, enclosure in parts)
        require(inside(around, loops[0].region.box), "the loop's box does not hold the end of the lead-in")
        legs = [leg for root in replay.begin(lead) for leg in _narrowed(replay, root, old, parts, last)]
        return replace(lead, legs=tuple(legs)), None
    return _planned(replay, replace(lead, legs=(), loops=()), old, tail), None


def old_starts(replay: Replay, old: OldLead) -> list[Start]:
    """Where version 1's lead-in ended, in its order."""
    return [Start(state, end.region) for states, end in _old_parts(replay, old) for state in sorted(states)]


def _unbounded(escape: OldEscape, run: Run | None) -> Loop:
    """Version 1 took all of a run's lasting inputs at once, so any multiple of its period will do."""
    require(all(lo is None or hi is None or lo <= hi for lo, hi in escape.sides), "the loop's box is empty")
    ends = [[end for end in side if end is not None] or [fmpq(0)] for side in escape.sides]
    faces = (Face(v, bool(i)) for v, side in enumerate(escape.sides) for i in (0, 1) if side[i] is None)
    period = lcm(escape.period, len(run.loop) if run else 1)
    return Loop(tuple(Interval(own[0], own[-1]) for own in ends), period, endless=tuple(faces))


def _halved(part: Part, times: int, last: Leg, axes: Sequence[int] | None = None) -> list[Leg]:
    """The legs that halve the part's sides in turn, `times` times in all."""
    box = part.enclosure.region.box
    axes = [axis for axis, side in enumerate(box) if side.radius] if axes is None else axes
    if not times or not axes:
        return [last]
    middle, turned = _through_middle(box, axes[0]), [*axes[1:], axes[0]]
    return [
        Leg(cut=middle),
        *(leg for half in cut(part, middle) for leg in _halved(half, times - 1, last, turned)),
    ]


def _narrowed(
    replay: Replay, part: Part, old: OldLead, ends: list[_OldPart], last: Leg | None = None, depth: int = 0
) -> list[Leg]:
    """Legs after which every part lies in one of version 1's, so that what followed from those still does."""
    box = part.enclosure.region.box
    axes = [axis for axis, side in enumerate(box) if side.radius]
    if axes and depth < old.halvings + _MORE_HALVINGS:
        end = replay.advance(part, old.steps) if depth >= old.halvings else part
        fits = depth >= old.halvings and (
            end is None or any(end.states <= q and end.enclosure.region.within(e.region) for q, e in ends)
        )
        if not fits and (depth <= old.halvings + 3 or len(axes) == 1):
            middle = _through_middle(box, axes[depth % len(axes)])
            halves = (_narrowed(replay, half, old, ends, last, depth + 1) for half in cut(part, middle))
            return [Leg(cut=middle), *(leg for legs in halves for leg in legs)]
    return [last or Leg(old.steps)]


def _through_middle(box: Box, axis: int) -> Inequality:
    return Inequality(Polynomial.variable(axis), box[axis].middle, above=False, strict=False)


def _old_parts(replay: Replay, old: OldLead) -> list[_OldPart]:
    parts = [
        (root.states, zonotopes.Enclosure(region, old.bits, old.zonotope))
        for root in replay.begin(Lead())
        for region in halved(root.enclosure.region, old.halvings)
    ]
    for step in range(old.steps):
        moved = ((replay.moved(states, e.outline(replay.labels)), e) for states, e in parts)
        parts = [(q, image) for q, e in moved if q and (image := e.step(replay.system, replay.inputs(step)))]
        if not parts:
            break
    return parts


def _check_old_end(replay: Replay, step: int, parts: list[_OldPart], loop: OldLoop | None) -> None:
    letters = [ANY_LETTER]
    if loop is not None and parts:
        require(loop.period > 0, "the loop's period is not positive")
        replay.require_lasting(step)
        repeats = replay.run is None or loop.period % len(replay.run.loop) == 0
        require(repeats, "the loop's period is not a multiple of the inputs'")
        merged = parts[0][1]
        if len(parts) > 1:
            merged = zonotopes.Enclosure(Region(hull(e.region.box for _, e in parts)), merged.bits, True)
        start = merged.widened(loop.box)
        if start is None:
            raise Rejected("the loop's box does not hold the end of the lead-in")
        letters, end = [], start
        for offset in range(loop.period):
            letters.append(letter_of(end.outline(replay.labels), replay.labels))
            end = end.step(replay.system, replay.inputs(step + offset)) or start
        require(inside(end.core_needed_in(start), loop.box), "the loop's set does not return into itself")
    failure = "the run is not shown to violate the requirement" if replay.run else None
    settled = replay.settles(frozenset(state for states, _ in parts for state in states), letters)
    require(settled, failure or "the enclosures' letters allow a bad behaviour")


def _planned(replay: Replay, settings: Lead, old: OldLead, tail: OldLoop | OldEscape | None) -> Lead:
    from ltlcert.search.enclose.hints import Hints
    from ltlcert.search.enclose.planning import Planner

    n, period = replay.system.dimension, tail.period if tail else 0
    boxes = [root.region.box for root in replay.roots(settings)]
    boxes += [tail.box] if isinstance(tail, OldLoop) else []
    widths = [float(min(max(abs(s.lo), abs(s.hi)), fmpq(10) ** 100)) or 1.0 for s in hull(boxes)]
    horizon = _MORE_STEPS * (old.steps + period + 64) if tail else old.steps
    # Version 1 let a period be any multiple of the one that the runs have.
    least = len(replay.run.loop) if replay.run else 1
    periods = [p for p in range(least, min(period, 64) + 1, least) if period % p == 0] + [period]
    for depth in (0, old.halvings + _MORE_HALVINGS):
        for candidate in dict.fromkeys(periods):
            hints = Hints(horizon, candidate, widths, [[fmpq(0)]] * n, blur=1e6)
            if lead := _finished(Planner(replay, hints, settings, depth).plan()):
                return lead
    raise LimitError(
        "this proof of version 1 could not be carried over to version 2", hint="check the model again"
    )


def _finished(planning: Generator[float, None, Lead | None]) -> Lead | None:
    while True:
        try:
            next(planning)
        except StopIteration as end:
            return end.value
