"""How to speak of a core system in its author's terms. No verdict rests on it."""

from dataclasses import dataclass

from flint import fmpq


@dataclass(frozen=True)
class Finite:
    """A mode or a finite input. The core variable stands for `names[i]` from `numbers[i]` up to the next."""

    variable: str
    names: tuple[str, ...]
    numbers: tuple[fmpq, ...]


@dataclass(frozen=True)
class Notation:
    finite: tuple[Finite, ...] = ()
    parameters: tuple[str, ...] = ()
    """The states that were declared as `param`."""
    delayed: tuple[str, ...] = ()
    """Inputs that a label reads. Each u is a state of the core, drawn a step earlier as the input `u'`."""
    remarks: tuple[str, ...] = ()
    """What a verdict should be read with, such as the discretisation that it is about."""
