"""Asking at which value of a constant the verdict changes."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn, Unpack

from flint import fmpq

from ltlcert.api.arguments import plain_options, require, require_progress
from ltlcert.api.automata import Automaton
from ltlcert.api.checking import Options, Requirement
from ltlcert.api.result import Result
from ltlcert.api.varying import family_of
from ltlcert.geometry.proof_writer import dumps
from ltlcert.kernel.errors import InputError, printable
from ltlcert.language.dyn.writer import number_text
from ltlcert.language.files import write_atomically
from ltlcert.language.model import Model
from ltlcert.report.facts import counted, requirement_text
from ltlcert.report.text import fact_lines
from ltlcert.search.bound.narrowing import Narrowing, narrowed
from ltlcert.search.options import options_from

_MOST_LISTED = 6


class Bound:
    """What `bound` returns: a value that is proved to hold and one that is proved violated, or None."""

    def __init__(self, search: Narrowing, model: Model) -> None:
        self._search, self._ends, self._model = search, search.pair, model
        self.constant = search.family.name
        self.holds_at, self.violated_at = (None if c is None else Fraction(str(c)) for c in self._ends)
        self.tight, self.checks, self.seconds = search.tight, search.checks, search.seconds

    @cached_property
    def holds(self) -> Result | None:
        return self._result(self._ends[0])

    @cached_property
    def violated(self) -> Result | None:
        return self._result(self._ends[1])

    def to_dict(self) -> dict[str, Any]:
        """The output of `--json`."""
        holds_at, violated_at = (None if c is None else str(c) for c in self._ends)
        return {"constant": self.constant, "holds_at": holds_at, "violated_at": violated_at}

    def save_proofs(self, path: str | os.PathLike[str]) -> None:
        """Write the proofs of both ends to one file, for `verify`."""
        proofs = [self._search.outcomes[c].proof for c in self._ends if c is not None]
        if not proofs:
            raise InputError("nothing was proved, so there is no proof to save")
        write_atomically(path, dumps([proof for proof in proofs if proof]))

    def __bool__(self) -> NoReturn:
        raise TypeError("a Bound is neither true nor false: test bound.tight, or bound.holds_at is None")

    def __str__(self) -> str:
        search, lines, facts = self._search, [], []
        for word, value in zip(("holds", "violated"), self._ends):
            if value is not None:
                outcome = search.outcomes[value]
                lines.append(
                    printable(f"{word}: at {self._setting(value)}, {requirement_text(outcome.claim)}")
                )
                facts += [("remark", remark) for remark in outcome.claim.system.notation.remarks]
                facts += [("warning", f"at {self._setting(value)}, {text}") for text in outcome.warnings]
        facts = [*dict.fromkeys(facts), *([] if self.tight else self._shortfall())]
        facts.append(("time", f"{self.seconds:.2f} s, in {counted(self.checks, 'check')}"))
        return "\n".join(
            [*(lines or [f"unknown: no value of {self.constant} was decided"]), *fact_lines(facts)]
        )

    def __repr__(self) -> str:
        holds, violated = ("no value" if c is None else self._setting(c) for c in self._ends)
        return f"<Bound: holds at {holds}, violated at {violated}>"

    def _result(self, value: fmpq | None) -> Result | None:
        if value is None:
            return None
        declared = self.constant in self._model.constants
        model = self._model.with_constants({self.constant: value}) if declared else self._model
        return Result(self._search.outcomes[value], model)

    def _setting(self, value: fmpq) -> str:
        return f"{self.constant} = {number_text(value)}"

    def _shortfall(self) -> list[tuple[str, str]]:
        search, (holds, violated) = self._search, self._ends
        family, facts = search.family, []
        if holds is None or violated is None:
            missing = " or ".join(w for w, c in zip(("to hold", "violated"), self._ends) if c is None)
            span = f"from {number_text(family.lo)} to {number_text(family.hi)}"
            facts.append(("not found", f"no value that was tried, {span}, was proved {missing}"))
        elif holds * violated <= 0 and not search.undecided:
            facts.append(
                ("not tight", "the verdict changes so near 0 that a relative tolerance can't be met")
            )
        else:
            facts.append(
                ("not tight", f"the two are further apart than {number_text(family.tolerance)} of their size")
            )
        if values := [value for value in search.undecided if value in search.outcomes]:
            facts.append(
                ("undecided", f"{self.constant} = {', '.join(map(number_text, values[:_MOST_LISTED]))}")
            )
            facts.append(("try", f"`check` at {self._setting(values[0])}, which says what blocks it"))
        facts += [("refused", f"{self._setting(c)}: {cause}") for c, cause in search.refused.items()][:1]
        if search.timed_out:
            facts.append(("try", "a longer --timeout"))
        return facts


def bound(
    model: Model,
    requirement: Requirement | None = None,
    *,
    vary: Mapping[str, Any] | tuple[str, Any, Any] | str,
    tolerance: float | Fraction | str = 0.01,
    progress: Callable[[str], None] | None = None,
    **options: Unpack[Options],
) -> Bound:
    """Find two close values of a constant, at one of which the requirement holds and at one it is violated.

    Args:
        requirement: As for `check`. It may be left out if the model has just one spec.
        vary: The constant and its range: `{"c": (0, 5)}`, `("c", 0, 5)` or `"c=0:5"`. It is a `const` of
            the model, or a new name in the formula.
        tolerance: How far apart the two may be, as a share of the larger size.
        options: Those of `check`. `timeout` is for the whole search.
    """
    require("model", model, (Model,), "a Model")
    require("a requirement", requirement, (str, Automaton, type(None)), "a string or an Automaton")
    require_progress(progress)
    settings = options_from(plain_options(options))
    return Bound(narrowed(family_of(model, requirement, vary, tolerance), settings, progress), model)
