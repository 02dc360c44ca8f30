"""Proving the claim on one side of the change and refuting it on the other, in as few checks as may be."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from flint import fmpq

from ltlcert.geometry.points import is_start
from ltlcert.kernel.clock import time_limit
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.kernel.proof.data import Verdict
from ltlcert.language.dyn.writer import number_text
from ltlcert.search.bound.estimate import Guess, estimate
from ltlcert.search.bound.family import Family
from ltlcert.search.decide import decide
from ltlcert.search.options import Options
from ltlcert.search.outcome import Outcome

_FOR_SIMULATION = 1 / 4  # Of the time.
_FOR_A_CHECK = 1 / 5  # Of the time, until the first proofs have shown how long one takes.
_LONGEST_PLAN = 300.0  # Seconds. With no time limit, these shares are of this.
_SLOWER = 4  # A check near the change may take this many times longer than the slowest proof so far.
_LEAST_SECONDS = 3.0  # A check that needs a solver must have the time to load it.
_GROWTH = 4  # Of the distance from the guess, after each check that fails to give the verdict sought.
_BELOW = fmpq(1, 4)  # Of the gap. A violation is the easier to prove, so it gets the smaller margin.
_SHORT_OF, _ROUNDING = (
    fmpq(7, 8),
    fmpq(1, 9),
)  # Of a margin, so that it still fits the gap once it is rounded.
_MOST_CHECKS = 64


@dataclass
class Narrowing:
    """The checks so far. Only the checker's verdicts count: the guess chooses where to look."""

    family: Family
    guess: Guess
    outcomes: dict[fmpq, Outcome] = field(default_factory=dict)
    refused: dict[fmpq, str] = field(default_factory=dict)
    """The values that give no claim, each with the cause."""
    checks: int = 0
    seconds: float = 0.0
    timed_out: bool = False

    @property
    def pair(self) -> tuple[fmpq | None, fmpq | None]:
        """The closest values that hold and are violated. Of just one kind, the one nearest to the guess."""
        holds, violated = (
            [value for value, outcome in self.outcomes.items() if outcome.verdict is verdict]
            for verdict in (Verdict.HOLDS, Verdict.VIOLATED)
        )
        if holds and violated:
            return min(((h, v) for h in holds for v in violated), key=lambda pair: abs(pair[0] - pair[1]))
        sign = self.guess.towards_holds
        return min(holds, key=lambda h: sign * h, default=None), max(
            violated, key=lambda v: sign * v, default=None
        )

    @property
    def tight(self) -> bool:
        holds, violated = self.pair
        return holds is not None and violated is not None and self.family.close(holds, violated)

    @property
    def undecided(self) -> list[fmpq]:
        proved = (Verdict.HOLDS, Verdict.VIOLATED)
        return sorted([*self.refused, *(c for c, o in self.outcomes.items() if o.verdict not in proved)])

    def next_value(self) -> fmpq | None:
        """Step away from the change on each side, ever further, until that side has its proof; then bisect.

        The change is taken to lie among the undecided values if there are any, and otherwise at the guess.
        Values are multiplied by `sign` here, so that `holds` lies above.
        """
        family, (holds, violated), sign = self.family, self.pair, self.guess.towards_holds
        if holds is not None and violated is not None:
            sign = 1 if holds > violated else -1
        least, most = sorted((sign * family.lo, sign * family.hi))
        bottom, top = least if violated is None else sign * violated, most if holds is None else sign * holds
        zone = [sign * value for value in self.undecided if bottom <= sign * value <= top]
        zone = zone or [min(max(sign * self.guess.value, bottom), top)]
        tried = {sign * value for value in (*self.outcomes, *self.refused)}
        width = family.width(max(zone, key=abs))
        below = self._beyond(min(zone), bottom, -_BELOW * width, violated is not None, tried, zone)
        above = self._beyond(max(zone), top, (1 - _BELOW) * width, holds is not None, tried, zone)
        turn = holds is None and (violated is not None or len(tried) % 2 == 1)
        sides = [above, below] if turn else [below, above]
        wanted = [family.near(sign * value, slack) for value, slack in filter(None, sides)]
        if holds is None or violated is None:
            wanted += [family.lo, family.hi]  # The guess may even have the direction wrong.
        return next((value for value in wanted if sign * value not in tried), None)

    def _beyond(
        self, edge: fmpq, limit: fmpq, step: fmpq, proved: bool, tried: set[fmpq], zone: list[fmpq]
    ) -> tuple[fmpq, fmpq] | None:
        """A value from the zone's edge towards the limit, and by how much it may be rounded."""
        room = abs(limit - edge)
        if proved and room <= max(abs(step) / 2, (max(zone) - min(zone)) / 2):
            return None
        if (self.family.whole or edge == 0) and step < 0 and edge not in tried:
            return edge, fmpq(0)  # The guess itself looks violated, and has no closer neighbour.
        misses = sum((value - edge) * step <= 0 for value in tried) - (step > 0 and len(tried) > 0)
        distance = max(abs(step) * fmpq(_GROWTH) ** max(0, misses) * _SHORT_OF, fmpq(int(self.family.whole)))
        distance = min(distance, room / 2) if proved else distance
        return edge + (distance if step > 0 else -distance), distance * _ROUNDING


def narrowed(family: Family, options: Options, progress: Callable[[str], None] | None = None) -> Narrowing:
    """`options.timeout` is for the whole search. Checks that ran out of their share get more at the end."""
    started, say = time.monotonic(), progress or (lambda _: None)
    plan = min(options.timeout, _LONGEST_PLAN)
    say(f"simulating, to see where {family.name} changes the verdict")
    with time_limit(_FOR_SIMULATION * plan):
        search = Narrowing(family, estimate(family, options))
    patience = 1
    while not search.tight and search.checks < _MOST_CHECKS:
        left = options.timeout - (time.monotonic() - started)
        if left <= 0:
            search.timed_out = True
            break
        if (value := search.next_value()) is not None:
            _check(search, value, replace(options, timeout=min(left, patience * _share(search, plan))), say)
        elif late := [c for c in search.undecided if c in search.outcomes and search.outcomes[c].timed_out]:
            if left < 2 * max(search.outcomes[c].seconds for c in late):
                search.timed_out = True
                break
            search.outcomes = {c: outcome for c, outcome in search.outcomes.items() if c not in late}
            patience *= _SLOWER
        else:
            break
    search.seconds = time.monotonic() - started
    return search


def _share(search: Narrowing, plan: float) -> float:
    if None in search.pair:
        return max(_LEAST_SECONDS, _FOR_A_CHECK * plan)
    return max(_LEAST_SECONDS, *(_SLOWER * o.seconds for o in search.outcomes.values() if o.proof))


def _check(search: Narrowing, value: fmpq, options: Options, say: Callable[[str], None]) -> None:
    setting = f"{search.family.name} = {number_text(value)}"
    known = [
        f"{word} at {number_text(c)}" for word, c in zip(("holds", "violated"), search.pair) if c is not None
    ]
    heading = f"{', '.join(known)}; " * bool(known) + f"checking {setting}"
    search.checks += 1
    say(heading)
    try:
        claim = search.family.claim_at(value)
    except InputError as error:
        search.refused[value] = error.cause
        return
    if (suspect := search.guess.suspect) and is_start(claim.system, suspect[0].initial):
        options = replace(options, suspect=suspect)
    try:
        search.outcomes[value] = decide(claim, options, lambda doing: say(f"{heading}: {doing}"))
    except LimitError as error:
        search.refused[value] = error.cause
