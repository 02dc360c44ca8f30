"""What the enclosures of an accepted proof show, step by step, for explanations and pictures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, cycle, islice
from typing import NamedTuple

from ltlcert.kernel.arithmetic.bounds import bound
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Box, Interval, join
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.rules.enclosure import Enclosure, Step
from ltlcert.kernel.rules.lead import Lead, Leg, Loop
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.kernel.rules.replay import Part, Replay, cut


class Summary(NamedTuple):
    parts: int
    """Into how many the runs were divided."""
    steps: int
    """Until the last of them ends, is left open, or starts to repeat its letters."""
    loop: Loop | None
    """The loop that this last one enters."""


class Snapshot(NamedTuple):
    """The enclosures at one step, their letters, and the states that the automaton is in before it."""

    step: int
    boxes: list[Box]
    letters: list[Cube]
    states: list[int]
    bounds: list[Interval]
    """Of each polynomial that was asked for."""


def summary(lead: Lead) -> Summary:
    """Read off the legs alone. Where a cut leaves only one side, the steps may be overstated."""
    begun: list[int] = []
    ends = []
    for leg in lead.legs:
        step = (begun.pop() if begun else 0) + leg.steps
        if leg.cut is not None:
            begun += [step, step]
        else:
            approaches, loop = _route(lead, leg)
            step += sum(approach.period for approach in approaches)
            ends.append((loop is not None, step + (loop.delay if loop else 0), loop))
    _, _, loop = max(ends, key=lambda end: end[:2], default=(False, 0, None))
    return Summary(len(ends), max((end[1] for end in ends), default=0), loop)


def _route(lead: Lead, leg: Leg) -> tuple[list[Loop], Loop | None]:
    """The approaches that the leg leads through, and the loop at their end."""
    route, index = [], leg.loop
    while index is not None:
        route.append(lead.loops[index])
        index = route[-1].into
    return route[:-1], route[-1] if route else None


def envelope(replay: Replay, lead: Lead, forms: Sequence[Polynomial] = (), most: int = 300) -> list[Snapshot]:
    """The first steps, and a selection of the others up to `summary(lead).steps` and one turn of the loop.

    A part goes on as its loop's enclosures do, if they are bounded. One that has ended is left out.
    """
    _, steps, loop = summary(lead)
    last = steps + (loop.period - 1 if loop else 0)
    stride = 1 + last // most
    found: dict[int, list[Part]] = defaultdict(list)
    for part in _parts(replay, lead, last):
        if part.step < most // 3 or part.step % stride == 0 or steps - 4 <= part.step <= steps:
            found[part.step].append(part)
    return [_snapshot(replay, found[step], forms) for step in sorted(found)]


def _parts(replay: Replay, lead: Lead, last: int) -> Iterator[Part]:
    @cache
    def tube(loop: Loop, step: int) -> list[Enclosure]:
        sets = replay.tube(loop.enclosure(lead.bits), step)
        return [enclosure for enclosure, _ in islice(sets, loop.delay + loop.period)]

    legs, waiting, followed = iter(lead.legs), replay.begin(lead)[::-1], set()
    while waiting:
        leg, part = next(legs, Leg()), waiting.pop()
        approaches, loop = _route(lead, leg)
        own_delay = loop.delay if loop and not approaches and (loop.endless or loop not in followed) else 0
        followed.add(loop)
        current: Part | None = part
        for step in range(leg.steps + own_delay):
            if current is not None:
                yield current
                ends = replay.run is not None and not loop and step == leg.steps - 1
                current = None if ends and current.states & replay.automaton.sinks else _next(replay, current)
        if current is None:
            continue
        if leg.cut is not None:
            waiting += cut(current, leg.cut)[::-1]
        elif loop and not loop.endless:
            entry = leg.steps if replay.run else 0
            before = [enclosure for approach in approaches for enclosure in tube(approach, entry)]
            turn = tube(loop, entry)
            sets = chain(before, turn[own_delay : loop.delay], cycle(turn[loop.delay :]))
            yield from (Part(t, current.states, own) for t, own in zip(range(current.step, last + 1), sets))
        else:
            yield current


def _next(replay: Replay, part: Part) -> Part | None:
    """A violating run may break down at the step after its last letter."""
    try:
        return replay.advance(part)
    except Undefined:
        return None


def _snapshot(replay: Replay, parts: list[Part], forms: Sequence[Polynomial]) -> Snapshot:
    letters, bounds = set(), []
    for enclosure in {id(part.enclosure): part.enclosure for part in parts}.values():
        move = Step(replay.system, enclosure, replay.inputs(parts[0].step))
        if seen := move.seen_by(replay.labels):
            letters.add(letter_of(seen, replay.labels))
            bounds.append([_range(move, form) for form in forms])
    boxes = list(dict.fromkeys(part.enclosure.region.box for part in parts))
    states = sorted({state for part in parts for state in part.states})
    return Snapshot(parts[0].step, boxes, sorted(letters), states, [join(own) for own in zip(*bounds)])


def _range(move: Step, form: Polynomial) -> Interval:
    """A step sharpens only the inequalities that it can't decide, so it is asked one through the middle."""
    seen = move.seen_by([Inequality(form, ZERO, True, False)])
    assert seen is not None
    plain = bound(form, seen.box)
    middle = Inequality(form, plain.middle, True, False)
    seen = move.seen_by([middle])
    return (seen and seen.values(middle)) or plain
