"""A model, built statement by statement, with its text and its step."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from oracle.numbers import Doubt, Undefined, need, order
from oracle.terms import STEP, Frame, Term, entrywise, exact, term, variable, written


class Domain(NamedTuple):
    """The two ends of a range, or all the values of a finite set. A `size` makes it that of a vector."""

    values: tuple
    finite: bool = False
    size: int = 0

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, tuple):
            return all(entry in self for entry in value)
        return value in self.values if self.finite else self.values[0] <= value <= self.values[1]

    def __str__(self) -> str:
        return f"{{{written(self.values)[1:-1]}}}" if self.finite else written(self.values)


@dataclass
class System:
    lines: list[str] = field(default_factory=list)
    starts: dict[str, Domain] = field(default_factory=dict)
    inputs: dict[str, Domain] = field(default_factory=dict)
    modes: dict[str, Domain] = field(default_factory=dict)
    shape: Term | None = None
    """A condition that starts meet too. It holds at the middle of `starts`."""
    updates: dict[str, Term] = field(default_factory=dict)
    rates: dict[str, Term] = field(default_factory=dict)
    method: str = "euler"
    dt: Fraction = Fraction(1)

    def state(self, name: str, lo: float, hi: float, size: int = 0, stated: bool = True) -> Term:
        """One that starts in [lo, hi]. If that is not `stated`, it must follow from the `shape`."""
        self.starts[name] = Domain(exact([lo, hi]), size=size)
        self.lines += [f"state {name}{f'[{size}]' * bool(size)}"]
        self.lines += [f"init {name} in {self.starts[name]}"] * stated
        return variable(name)

    def param(self, name: str, lo: float, hi: float) -> Term:
        self.starts[name] = Domain(exact([lo, hi]))
        self.lines.append(f"param {name} in {self.starts[name]}")
        return variable(name)

    def mode(self, name: str, values: list, first: list | None = None) -> Term:
        self.modes[name], self.starts[name] = (Domain(exact(own), True) for own in (values, first or values))
        self.lines += [f"mode {name} in {self.modes[name]}"]
        self.lines += [f"init {name} in {self.starts[name]}"] * bool(first)
        return variable(name)

    def input(self, name: str, values: list, finite: bool = False, size: int = 0) -> Term:
        self.inputs[name] = Domain(exact(values), finite, size)
        self.lines.append(f"input {name}{f'[{size}]' * bool(size)} in {self.inputs[name]}")
        return variable(name)

    def name(self, keyword: str, name: str, value: Any) -> Term:
        """A `const`, a `let` or a `hold`."""
        meaning = term(value)
        self.lines.append(f"{keyword} {name} = {meaning.text}")
        return Term(name, (lambda f: meaning.at(f.get(STEP, f))) if keyword == "hold" else meaning.at)

    def init(self, shape: Term) -> None:
        self.shape = shape
        self.lines.append(f"init {shape.text}")

    def next(self, state: Term, value: Any) -> None:
        self.updates[state.text] = term(value)
        self.lines.append(f"{state.text}' = {term(value).text}")

    def der(self, state: Term, value: Term) -> None:
        self.rates[state.text] = value
        self.lines.append(f"der({state.text}) = {value.text}")

    def discretize(self, method: str, dt: float) -> None:
        self.method, self.dt = method, exact(dt)
        self.lines.append(f"discretize {method} {dt}")

    def text(self, labels: dict[str, Term]) -> str:
        return "\n".join([*self.lines, *(f"label {name} = {own.text}" for name, own in labels.items())])

    def step(self, frame: Frame) -> Frame:
        """The next states. Raises `Undefined` or `Doubt`."""
        after = {name: frame[name] for name in self.starts} | (self._flow(frame) if self.rates else {})
        return after | {name: self._updated(name, frame) for name in self.updates}

    def salvaged(self, frame: Frame) -> Frame:
        """The frame of an undefined step, with those next values that have one and that labels may read."""
        after = {name: frame[name] for name in self.starts if name not in self.updates | self.rates}
        with suppress(Undefined, Doubt, OverflowError):
            after |= self._flow(frame) if self.rates else {}
        for name in self.updates:
            with suppress(Undefined, Doubt, OverflowError):
                after[name] = self._updated(name, frame)
        return frame | {f"{name}'": value for name, value in after.items()}

    def _updated(self, name: str, frame: Frame) -> Any:
        value = self.updates[name].at(frame)
        if name in self.modes:
            need(isinstance(value, str) or any(not order(value, own) for own in self.modes[name].values))
        return value

    def _flow(self, frame: Frame) -> Frame:
        def moved(share: Fraction, rates: Frame) -> Frame:
            return {name: _advanced(frame[name], share * self.dt, rate) for name, rate in rates.items()}

        stages = [{name: rate.at(frame) for name, rate in self.rates.items()}]
        if self.method == "euler":
            return moved(Fraction(1), stages[0])
        for share in (Fraction(1, 2), Fraction(1, 2), Fraction(1)):
            stage = frame | moved(share, stages[-1]) | {STEP: frame}
            stages.append({name: rate.at(stage) for name, rate in self.rates.items()})
        return moved(Fraction(1, 6), {name: _weighted(*(k[name] for k in stages)) for name in self.rates})


_advanced = entrywise(lambda x, h, rate: x + h * rate)
_weighted = entrywise(lambda k1, k2, k3, k4: k1 + 2 * k2 + 2 * k3 + k4)
