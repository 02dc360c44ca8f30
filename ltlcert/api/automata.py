"""Büchi automata, to look at and to check against."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Literal

from ltlcert.api.arguments import PATH, require
from ltlcert.kernel.claim import automaton as core
from ltlcert.kernel.claim.formula import negate as negation
from ltlcert.kernel.errors import InputError
from ltlcert.language.files import as_text, read_text
from ltlcert.language.hoa.render import to_dot, to_text
from ltlcert.language.ltl.reader import read_formula
from ltlcert.report.facts import counted
from ltlcert.translation import translate as translators


class Automaton:
    """A Büchi automaton with accepting states, which are numbered from 0. It draws itself in Jupyter."""

    def __init__(self, automaton: core.Automaton) -> None:
        self._core = automaton

    @property
    def propositions(self) -> tuple[str, ...]:
        return self._core.propositions

    @property
    def states(self) -> range:
        return range(self._core.size)

    @property
    def initial(self) -> tuple[int, ...]:
        return self._core.initial

    @property
    def accepting(self) -> frozenset[int]:
        return self._core.accepting

    @property
    def edges(self) -> list[tuple[int, str, int]]:
        """Each as (source, guard, target)."""
        return [(source, self._core.guard_text(guard), target) for source, guard, target in self._core.edges]

    def accepts(self, prefix: Sequence[Collection[str]], loop: Sequence[Collection[str]]) -> bool:
        """Whether it accepts `prefix` and then `loop` for ever. A letter is the set of true propositions."""
        if not loop:
            raise InputError("the loop of a word needs at least one letter")
        return core.accepts_lasso(self._core, [*map(self._cube, prefix)], [*map(self._cube, loop)], True)

    def to_hoa(self) -> str:
        from ltlcert.language.hoa.writer import to_hoa

        return to_hoa(self._core)

    def to_dot(self) -> str:
        return to_dot(self._core)

    def to_svg(self) -> str:
        from ltlcert.report.diagrams import automaton_svg

        return automaton_svg(self._core)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return to_text(self._core)

    def __repr__(self) -> str:
        over = ", ".join(self.propositions) or "nothing"
        return f"<Automaton of {counted(self._core.size, 'state')} over {over}>"

    def _cube(self, letter: Collection[str]) -> core.Cube:
        if isinstance(letter, str):
            raise InputError(f"a letter is a set of names, such as {{{letter!r}}}, and not a string")
        true = sum(1 << bit for bit, name in enumerate(self.propositions) if name in letter)
        return core.Cube(true, (1 << len(self.propositions)) - 1 - true)


def translate(
    formula: str, *, negate: bool = False, translator: Literal["auto", "spot", "builtin"] = "auto"
) -> Automaton:
    """The automaton of the words that satisfy the formula, or with `negate` of those that violate it."""
    require("formula", formula, (str,), "a string")
    if translator not in ("auto", "spot", "builtin"):
        raise InputError(f"translator must be one of auto, spot, builtin, not {translator!r}")
    parsed = read_formula(as_text("<formula>", formula))
    return Automaton(translators.translate(negation(parsed) if negate else parsed, translator))


def load_automaton(path: str | os.PathLike[str]) -> Automaton:
    """Read an HOA file."""
    from ltlcert.language.hoa.writer import read_hoa

    require("path", path, PATH, "the path of a file")
    return Automaton(read_hoa(read_text(path)))
