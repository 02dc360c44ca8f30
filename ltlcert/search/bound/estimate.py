"""Where the verdict seems to change, by simulation alone."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ltlcert.geometry.points import is_start
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula, negate, proposition, propositions
from ltlcert.kernel.clock import OutOfTime, tick
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.rules.affine import is_affine
from ltlcert.search.bound.family import Family
from ltlcert.search.options import Options
from ltlcert.search.refute.worst import worst_samples
from ltlcert.search.simulate.monitor import Monitor
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.simulate.runs import Sample, Simulator
from ltlcert.translation.translate import translate

_RUNS = 48
_HORIZONS = (256, 1024, 4096, 16_384)
_PRECISION = fmpq(1, 10)  # Of the gap that is aimed for, most of which the two proofs need as their margins.
_INNER_POINTS = 7  # A gain is often good only between two bad ends.
_MOST_ROUNDS = 8
_FIRST_REACH = fmpq(1, 2)  # Random runs often fall short of the worst by a third.
_FEW_STATES = 12  # With more, a dozen checks of an affine system take less than the search for its worst run.


class Guess(NamedTuple):
    value: fmpq
    """The last value that looks violated, or the end of the range that comes nearest to a change."""
    towards_holds: int
    """1 if greater values look better, and otherwise -1."""
    suspect: tuple[Sample, int] | None = None
    """The run that looks violating there, with its number of steps."""


def estimate(family: Family, options: Options) -> Guess:
    """Bisect on a batch of runs, then seek worse and longer runs at the good end, until none is found.

    If time runs out, or floats fail, the guess so far stands.
    """
    guess = Guess(family.near((family.lo + family.hi) / 2, (family.hi - family.lo) / 8), 1)
    with suppress(OutOfTime, ArithmeticError, ValueError):
        for guess in _guesses(family, _Runs(family, options)):  # noqa: B007
            pass
    return guess


def _guesses(family: Family, runs: _Runs) -> Iterator[Guess]:
    bad: fmpq | None = None
    good: fmpq | None = None
    for _ in range(_MOST_ROUNDS):
        before = good
        bad, good = _bracket(family, runs, [value for value in (good, bad) if value is not None])
        if bad is not None and good is not None:
            while abs(good - bad) > (
                1 if family.whole else _PRECISION * family.width(max(bad, good, key=abs))
            ):
                yield Guess(bad, 1 if good > bad else -1, runs.suspect)
                middle = family.near((bad + good) / 2, abs(good - bad) / 16)
                bad, good = (middle, good) if runs.score(middle) > 0 else (bad, middle)
            yield Guess(bad, 1 if good > bad else -1, runs.suspect)
        else:
            end = good if bad is None else bad
            assert end is not None
            yield Guess(end, 1 if (end == family.lo) == (bad is None) else -1, runs.suspect)
        if not runs.improve(bad, good, _aim(family, bad, good, before)):
            return


def _aim(family: Family, bad: fmpq | None, good: fmpq | None, before: fmpq | None) -> fmpq | None:
    """Where to seek worse runs. That search ends at a violation, so it aims past the last gain."""
    if bad is None or good is None or family.whole:
        return good
    reach = max(family.width(good), _FIRST_REACH * abs(good) if before is None else abs(good - before) / 2)
    return family.near(good + reach if good > bad else good - reach, reach / 8)


def _bracket(family: Family, runs: _Runs, known: list[fmpq]) -> tuple[fmpq | None, fmpq | None]:
    """Neighbouring values that look bad and good. If all look alike, the one that is nearest to a change."""
    scores: dict[fmpq, float] = {}
    for value in dict.fromkeys([*known, *_scan(family)]):
        with suppress(InputError):
            scores[value] = runs.score(value)
        pairs = [(bad, good) for bad in scores if scores[bad] > 0 for good in scores if not scores[good] > 0]
        if pairs:
            return min(pairs, key=lambda pair: abs(pair[0] - pair[1]))
    if not scores:
        raise InputError("no value gives a claim")
    nearest = min(sorted(scores), key=lambda value: abs(scores[value]))
    return (nearest, None) if scores[nearest] > 0 else (None, nearest)


def _scan(family: Family) -> list[fmpq]:
    """Numbers of steps are tried from the least, as their automata grow with them."""
    lo, span = family.lo, family.hi - family.lo
    if family.whole:
        return [lo, *(lo + 4**i for i in range(1, int(span).bit_length()) if 4**i < span), family.hi]
    parts = _INNER_POINTS + 1
    return [lo, family.hi, *(family.near(lo + span * i / parts, span / 4 / parts) for i in range(1, parts))]


class _Runs:
    """A batch of runs. It is simulated again only when the constant changes the system."""

    def __init__(self, family: Family, options: Options) -> None:
        self._claim_at, self._options = lru_cache(maxsize=4)(family.claim_at), options
        self.suspect: tuple[Sample, int] | None = None
        """The last run that looked violating, with its number of steps."""
        self._horizon = 0
        self._worst: list[Sample] = []
        self._simulator: Simulator | None = None
        self._samples: list[Sample] = []
        self._states: Array = np.zeros(0)
        self._stale = True

    def score(self, value: fmpq) -> float:
        """Positive if some run looks violating."""
        reading = self._monitor(value).read(self._states)
        scores = np.fmax(reading.prefix, reading.lasting)
        if (best := float(scores.max(initial=-np.inf))) > 0:
            self.suspect = self._samples[int(scores.argmax())], len(self._states) - 1
        return best

    def improve(self, bad: fmpq | None, good: fmpq | None, aim: fmpq | None) -> bool:
        """Whether worse runs, or else longer ones, change the look of one of these values."""
        assert self._simulator
        if self._simulator.system.dimension > _FEW_STATES and is_affine(self._simulator.system):
            return False
        for value in dict.fromkeys(value for value in (aim, good) if value is not None):
            monitor, seed = self._monitor(value), self._options.seed
            self._worst += worst_samples(self._simulator, monitor, self._samples, len(self._states) - 1, seed)
            self._stale = True
            if good is not None and self.score(good) > 0:
                return True
        if self._horizon + 1 == len(_HORIZONS):
            return False
        self._horizon, self._stale = self._horizon + 1, True
        return (good is not None and self.score(good) > 0) or (bad is not None and not self.score(bad) > 0)

    def _monitor(self, value: fmpq) -> Monitor:
        """The monitor of this value's claim. The batch is brought up to date with it."""
        tick()
        claim = self._claim_at(value)
        system, wanted, names = claim.system, claim.requirement, propositions(claim.requirement)
        automaton = wanted if isinstance(wanted, Automaton) else _bad_words(_anonymous(wanted, names))
        if self._simulator is None or self._simulator.system != system:
            self._simulator, self._stale = Simulator(system), True
        steps = max(_HORIZONS[self._horizon], 2 * automaton.size)
        if self._stale or steps >= len(self._states):
            kept = [sample for sample in self._worst if is_start(system, sample.initial)]
            self._samples = kept + self._simulator.samples(_RUNS, steps, self._options.seed, exact=False)
            self._states, self._stale = self._simulator.trace(self._samples, steps), False
        return Monitor(automaton, [claim.labels[name] for name in names], self._simulator.scale, system)


def _anonymous(formula: Formula, names: tuple[str, ...]) -> Formula:
    """With numbers for names, as `x <= 2` and `x <= 3` differ in nothing that a translator sees."""
    if formula.name:
        return proposition(f"p{names.index(formula.name)}")
    return replace(formula, operands=tuple(_anonymous(operand, names) for operand in formula.operands))


@lru_cache(maxsize=16)
def _bad_words(formula: Formula) -> Automaton:
    return translate(negate(formula), "builtin")
