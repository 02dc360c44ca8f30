"""Runs: exact while their fractions are short, and then in floats, beside a twin that shows up rounding."""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from oracle.numbers import BLUR, Doubt, Undefined
from oracle.systems import Domain, System
from oracle.terms import Frame, Term, entrywise

STEPS, RUNS = 160, 12

_LONGEST_DENOMINATOR, _LARGEST = 10**14, 1e9
_DIGITS = 12  # A run whose floats recur to this many places is taken to repeat.
_NUDGE = 1e-14
_HALVINGS = 24  # Of the way from the middle of the starts to the edge of their shape.


class Run(NamedTuple):
    frames: list[Frame]
    twins: list[Frame]
    loop: int | None = None
    """The step that follows the last, if the run repeats."""
    undefined: bool = False
    """Whether the step from the last frame is undefined. With no loop either, the rest is not known."""


def simulate(system: System, start: Frame, first: list[Frame], then: list[Frame], steps: int = STEPS) -> Run:
    run, seen, state, twin = Run([], []), {}, start, start
    for t in range(len(first) + steps):
        phase = t if t < len(first) else len(first) + (t - len(first)) % len(then)
        if (earlier := seen.setdefault((phase, *map(_key, entries(state))), t)) < t:
            return run._replace(loop=earlier)
        inputs = first[t] if t < len(first) else then[phase - len(first)]
        frames = state | inputs, {name: _nudged(value) for name, value in twin.items()} | inputs
        try:
            state, twin = ({name: _short(x) for name, x in system.step(frame).items()} for frame in frames)
        except Undefined:
            last, its_twin = map(system.salvaged, frames)
            return Run([*run.frames, last], [*run.twins, its_twin], undefined=True)
        except (Doubt, OverflowError):
            break
        if not all(map(_agree, entries(state), entries(twin))):
            break
        for kept, frame, after in zip(run[:2], frames, (state, twin)):
            kept.append(frame | {f"{name}'": value for name, value in after.items()})
    return run


def sample(system: System, rng: random.Random) -> list[Run]:
    """Mostly from the edge of the initial set and under extreme inputs, which repeat after a few steps."""
    runs = {}
    for index in range(RUNS):
        start = _start(system, rng)
        lengths = (index % 3, 1 + index // 6 * rng.randrange(4)) if system.inputs else (0, 1)
        first, then = ([_point(system.inputs, rng) for _ in range(length)] for length in lengths)
        if (key := repr((start, first, then))) not in runs:
            runs[key] = simulate(system, start, first, then)
    return list(runs.values())


def may_start(system: System, start: Frame) -> bool:
    """False only if it certainly is no start."""
    try:
        return within(system.starts, start) and (system.shape is None or system.shape.at(start))
    except Doubt:
        return True
    except Undefined:
        return False


def within(domains: dict[str, Domain], point: Frame) -> bool:
    return all(point[name] in domain for name, domain in domains.items())


def word(run: Run, labels: dict[str, Term]) -> tuple[list[dict[str, int]], bool]:
    """The letters, with 1, −1 or 0 for not known, and whether an undefined label or step ends them."""
    letters = []
    for pair in zip(run.frames, run.twins):
        try:
            letters.append({name: _sign(label, *pair) for name, label in labels.items()})
        except Undefined:
            return letters, True
    return letters, run.undefined


def entries(frame: Frame) -> Iterator[Any]:
    for value in frame.values():
        yield from value if isinstance(value, tuple) else (value,)


def _sign(label: Term, frame: Frame, twin: Frame) -> int:
    try:
        return label.at(frame) + label.at(twin) - 1
    except (Doubt, OverflowError):
        return 0


def _start(system: System, rng: random.Random) -> Frame:
    outer = _point(system.starts, rng)
    if _certainly_starts(system, outer):
        return outer
    inner = {name: _filled(own, lambda own=own: sum(own.values) / 2) for name, own in system.starts.items()}
    for _ in range(_HALVINGS):
        middle = {name: _between(inner[name], outer[name]) for name in inner}
        inner, outer = (middle, outer) if _certainly_starts(system, middle) else (inner, middle)
    return inner


def _certainly_starts(system: System, start: Frame) -> bool:
    try:
        return system.shape is None or system.shape.at(start)
    except (Doubt, Undefined):
        return False


def _point(domains: dict[str, Domain], rng: random.Random) -> Frame:
    def drawn(domain: Domain) -> Any:
        if domain.finite or rng.random() < 0.8:
            return rng.choice(domain.values)
        lo, hi = domain.values
        return lo + (hi - lo) * rng.choice([10, rng.randrange(20)]) / 20

    return {name: _filled(domain, lambda domain=domain: drawn(domain)) for name, domain in domains.items()}


def _filled(domain: Domain, entry: Any) -> Any:
    return tuple(entry() for _ in range(domain.size)) if domain.size else entry()


def _key(value: Any) -> Any:
    return (round(value, _DIGITS),) if isinstance(value, float) else value


def _agree(a: Any, b: Any) -> bool:
    return isinstance(a, str) or (abs(a) < _LARGEST and abs(a - b) < BLUR / 100 * max(1, abs(a)))


_between = entrywise(lambda a, b: (a + b) / 2)
_nudged = entrywise(lambda x: x * (1 + _NUDGE) + _NUDGE if isinstance(x, float) else x)
_short = entrywise(lambda x: float(x) if type(x) is Fraction and x.denominator > _LONGEST_DENOMINATOR else x)
