"""Looking for a box that runs return to, with letters that settle the matter."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from itertools import islice

from flint import fmpq

from ltlcert.geometry.rounding import from_float, shortest_between
from ltlcert.kernel.arithmetic.interval import Box, Interval, hull, inside
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.enclosure import Enclosure
from ltlcert.kernel.rules.lead import Loop
from ltlcert.kernel.rules.replay import Part, Replay
from ltlcert.search.enclose.conserved import conserved_forms
from ltlcert.search.enclose.hints import Costs, Hints, fixed_states
from ltlcert.search.enclose.widening import bounded_part, grow

_SHORT = 8  # Boxes wrap too much to return after more steps than this.
_GROWTHS = 24  # Enough for a face that misses by a billionth of a width to reach infinity.
_FAR = 4  # A face that has moved by this many widths is not going to stop.
_TURN = 5  # A box is back inside itself within this many time constants, even if its corners swing out.
_LEAST_TURN = 24  # Steps that a zonotope is given to return, however short the lead-in was.
_TRIES = 4  # Each costs about as much as the lead-in did.
_ROOM = fmpq(1, 8)  # By which a box is widened, so that other parts fit into it too.
_DELAYS = 3  # The longest delay, in lengths of the lead-in.


def short_loop(replay: Replay, part: Part, hints: Hints, costs: Costs) -> Generator[float, None, Loop | None]:
    """A box that holds its own image after a few steps, as in a system that is monotone or diverges."""
    start, turns = Enclosure(Region(part.enclosure.region.box), 0, part.enclosure.bits), 0

    def image(period: int, box: Box) -> Box | None:
        nonlocal turns
        turns += period
        try:
            tube = list(islice(replay.tube(replace(start, region=Region(box)), part.step), period + 1))
        except (Undefined, LimitError):
            return None
        return tube[-1][0].region.box if replay.settles(part.states, [t[1] for t in tube[:-1]]) else None

    far, box = [from_float(_FAR * width) for width in hints.far or hints.widths], None
    for period in (hints.period, 2 * hints.period) if hints.far else (hints.period,):
        if period <= _SHORT and (
            box := grow(start.region.box, partial(image, period), hints.landmarks, _GROWTHS, 3, far)
        ):
            break
    yield turns * (costs.of_step(start) + 1e-4)
    if box is None:
        return None
    sides, faces = bounded_part(box)
    return Loop(sides, period, endless=faces)


def long_loop(replay: Replay, part: Part, hints: Hints, costs: Costs) -> Generator[float, None, Loop | None]:
    """A box whose zonotopes shrink back into it. A rotating set does so only after many steps."""
    start, period = part.enclosure, hints.period
    longest = period * -(-max(_LEAST_TURN, part.step, _TURN * hints.time_constant) // period)
    box = widened(
        start.region.box, hull([start.region.box, hints.limit(part.step) or start.region.box]), replay
    )
    loop = Loop(box, period, generators=start.generators, conserved=conserved_forms(replay.system))
    entry = loop.coordinates(start.region.box)
    totals = {V.variables[-1]: entry[V.variables[-1]] for V in loop.conserved}
    excess = float("inf")
    for _ in range(_TRIES):
        letters: list[Cube] = []
        returns, end = 0, box
        loop = replace(loop, box=tuple(totals.get(v, side) for v, side in enumerate(box)))
        tube = replay.tube(loop.enclosure(start.bits), part.step)
        try:
            for enclosure, letter in tube:
                steps = len(letters)
                letters.append(letter)
                yield costs.of_step(enclosure)
                if hints.is_blurred(enclosure):
                    return None
                if not returns and steps and steps % period == 0:
                    end = enclosure.region.box
                    returns = steps if inside(end, loop.target) else 0
                    if not returns and steps >= longest:
                        break
                if returns:
                    delay = steps - returns
                    due = delay < _SHORT or delay % (1 << (delay.bit_length() - 3)) == 0  # Four per octave.
                    if due and replay.settles(part.states, letters[delay:steps]):
                        loop = replace(loop, period=returns, delay=delay)
                        phase = part.step if replay.run else 0
                        replay.turns[loop, loop.target, phase, start.bits] = letters[:steps]
                        return loop
                    if delay > _DELAYS * longest:
                        return None
        except (Undefined, LimitError):
            return None
        shares = (float(a.radius) / (float(b.radius) + 1e-300) for a, b in zip(end, box))
        before, excess = excess, max(share for v, share in enumerate(shares) if v not in totals)
        if excess > max(1.0, 0.8 * before):
            return None
        box = widened(box, hull([box, end]), replay, only_moved=True)
    return None


def widened(box: Box, wanted: Box, replay: Replay, only_moved: bool = False) -> Box:
    """`wanted` with some room, and with short ends. A parameter or a mode keeps its side of `box`."""
    system, sides = replay.system, []
    fixed = fixed_states(system)
    finite = {declared.variable for declared in system.notation.finite}
    for v, (own, side) in enumerate(zip(box, wanted)):
        if system.states[v] in finite or v in fixed:
            sides.append(side if only_moved else own)
            continue
        room = 2 * side.radius * _ROOM
        lo = (
            shortest_between(side.lo - 2 * room, side.lo - room)
            if side.lo < own.lo or not only_moved
            else side.lo
        )
        hi = (
            shortest_between(side.hi + room, side.hi + 2 * room)
            if side.hi > own.hi or not only_moved
            else side.hi
        )
        sides.append(Interval(lo, hi))
    return tuple(sides)
