"""The family of claims that `bound` is asked about."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq

from ltlcert.api.automata import Automaton
from ltlcert.api.checking import Requirement
from ltlcert.geometry.rounding import shortest_between
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.claims import automaton_claim, claim_of
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import number_text
from ltlcert.language.model import Model
from ltlcert.language.python.arrays import ends
from ltlcert.search.bound.family import Family

_HAIR = fmpq(
    1, 1000
)  # So little that a value which is refused, next to a whole one, must be refused as broken.


def family_of(model: Model, requirement: Requirement | None, vary: Any, tolerance: Any) -> Family:
    name, lo, hi = _range(vary)
    share = _number("the tolerance", tolerance)
    if share <= 0:
        raise InputError(f"the tolerance must be above 0, not {number_text(share)}")
    claim_at = _claims(model, _only_spec(model) if requirement is None else requirement, name)
    whole = _needs_whole_numbers(claim_at, lo, hi)
    if whole:
        lo, hi = fmpq(lo.ceil()), fmpq(hi.floor())
    return Family(name, claim_at, lo, hi, whole, share)


def _range(vary: Any) -> tuple[str, fmpq, fmpq]:
    if isinstance(vary, str) and (parts := re.fullmatch(r"([^=]+)=([^:]+):([^:]+)", vary)):
        name, *side = map(str.strip, parts.groups())
    elif isinstance(vary, Mapping) and len(vary) == 1:
        ((name, side),) = vary.items()
    elif isinstance(vary, tuple | list) and len(vary) == 3:
        name, *side = vary
    else:
        example = "c=0:5" if isinstance(vary, str) else '{"c": (0, 5)}'
        raise InputError(f"vary takes one constant and its range, such as {example}, not {repr(vary)[:60]}")
    name = unicodedata.normalize("NFC", str(name))
    lo, hi = ends(side, f"the range of '{name}'")
    if lo is None or hi is None or lo == hi:
        raise InputError(f"the range of '{name}' must have two different, finite ends")
    return name, lo, hi


def _number(what: str, value: Any) -> fmpq:
    try:
        return exact(value)
    except InputError as error:
        raise InputError(f"{what} must be a number: {error.cause}") from None


def _only_spec(model: Model) -> str:
    if len(model.specs) != 1:
        hint = f"its specs are: {', '.join(model.specs) or 'none'}"
        raise InputError(
            f"a bound is on one requirement: give a formula, or a spec of {model.name}", hint=hint
        )
    return next(iter(model.specs))


def _claims(model: Model, requirement: Requirement, name: str) -> Callable[[fmpq], Claim]:
    """A new name is written out as its value, so that each proof is one about the model as it is."""
    if name in model.constants:
        if isinstance(requirement, Automaton):
            return lambda value: automaton_claim(model.with_constants({name: value}), requirement._core)
        return lambda value: claim_of(model.with_constants({name: value}), requirement)
    if name in (*model.value_names, *model.labels):
        raise InputError(f"'{name}' is declared, but not as a const, so it can't be varied")
    text = "" if isinstance(requirement, Automaton) else requirement
    if text in model.specs:
        text = model.specs[text].content
    pieces = re.split(rf"(?<!\w)(?<!\d\.){re.escape(name)}(?!\w)", unicodedata.normalize("NFC", text))
    if len(pieces) == 1 or not name.isidentifier():
        cause = f"'{name}' is neither a const of {model.name} nor a name in the formula"
        raise InputError(cause, hint=did_you_mean(name, model.constants))

    def claim_at(value: fmpq) -> Claim:
        written = number_text(value)
        return claim_of(model, (f"({written})" if value < 0 or "/" in written else written).join(pieces))

    return claim_at


def _needs_whole_numbers(claim_at: Callable[[fmpq], Claim], lo: fmpq, hi: fmpq) -> bool:
    """Whether a whole number gives a claim and its neighbour none. It is an error if no value gives one."""
    errors = []
    for value in (lo.ceil(), hi.floor(), shortest_between((3 * lo + hi) / 4, (lo + 3 * hi) / 4)):
        try:
            claim_at(value := min(max(fmpq(value), lo), hi))
        except InputError as error:
            errors.append(error)
            continue
        try:
            claim_at(value + min(_HAIR, (hi - lo) / 2) * (1 if 2 * value < lo + hi else -1))
        except InputError:
            return value.q == 1
        return False
    raise errors[0]
