"""What a search did, kept for progress lines, for an `unknown` that helps, and for benchmarks."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from ltlcert.kernel.arithmetic.interval import Box
from ltlcert.kernel.proof.data import Run
from ltlcert.kernel.rules.shape import Shape
from ltlcert.search.certify.solvers.outcome import Status


class Trial(NamedTuple):
    """One call of a back end."""

    target: int
    shape: Shape
    degree: int
    status: Status
    margin: float | None
    detail: str


class Obstacle(NamedTuple):
    """A target that is still open, and a box around the cells that make it one."""

    target: int
    cells: int
    box: Box


class Standing(NamedTuple):
    """How far the proof got in one working box."""

    box: Box
    cells: int
    obstacles: tuple[Obstacle, ...]


class Suspect(NamedTuple):
    """A run that violates the requirement in floating point, as far as it was simulated."""

    run: Run
    steps: int


class Breakdown(NamedTuple):
    """A run whose step from time `step` is undefined, at this index of the system's nodes."""

    run: Run
    step: int
    node: int
    exact: bool = True
    """Whether exact arithmetic confirms it, or it was seen only in floating point."""


@dataclass
class Journal:
    progress: Callable[[str], None] | None = None
    seconds: Counter[str] = field(default_factory=Counter)
    trials: list[Trial] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    standing: Standing | None = None
    suspect: Suspect | None = None
    undefined: Breakdown | None = None
    """Set only if the formula is still open at that step."""

    @property
    def cannot_hold(self) -> bool:
        return self.undefined is not None and self.undefined.exact

    @property
    def closest_failure(self) -> Trial | None:
        """The trial with the largest margin among those that gave no certificate."""
        measured = (t for t in self.trials if t.margin is not None and math.isfinite(t.margin))
        failed = [trial for trial in measured if trial.status is not Status.FOUND]
        return max(failed, key=lambda trial: trial.margin or 0.0, default=None)

    def say(self, message: str) -> None:
        if self.progress is not None:
            self.progress(message)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] += time.perf_counter() - start  # type: ignore[assignment]
