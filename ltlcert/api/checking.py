"""Asking whether a model satisfies a requirement."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Literal, TypedDict, Unpack

from ltlcert.api.automata import Automaton
from ltlcert.api.result import Result
from ltlcert.base.errors import InputError
from ltlcert.model.model import Model
from ltlcert.proof.claims import automaton_claim, claim_of, spec_claim
from ltlcert.proof.data import Claim
from ltlcert.search.batch import decide_all
from ltlcert.search.options import options_from

Requirement = str | Automaton
"""A formula, the name of one of the model's specs, or an automaton of the bad behaviours."""


class Options(TypedDict, total=False):
    """The options of `ltlcert check`. One that is left out is searched over."""

    timeout: float
    jobs: int
    seed: int
    translator: Literal["auto", "spot", "builtin"]
    solver: str
    method: Literal["auto", "graph", "sos", "scenario"]
    prune: bool
    template: Literal["separable", "coupled"]
    rule: Literal["unreachable", "ranking", "closure"]
    degree: int
    k: int
    gamma: float | Fraction | str


def check(
    model: Model,
    requirement: Requirement,
    *,
    progress: Callable[[str], None] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Decide whether every run of the model meets the requirement. `progress` is told what is being tried."""
    return check_all([(model, requirement)], progress=progress, **options)[0]


def check_all(
    problems: Model | Iterable[tuple[Model, Requirement]],
    *,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Unpack[Options],
) -> list[Result]:
    """Decide all of a model's specs, or each pair of a model and a requirement, in order.

    With an `executor` the searches run on it, and their proofs are checked again here.
    """
    if isinstance(problems, Model):
        named = [(problems.name, spec_claim(problems, spec)) for spec in problems.specs]
    else:
        named = [_named_claim(model, requirement) for model, requirement in problems]
    outcomes = list(decide_all([claim for _, claim in named], options_from(options), executor, progress))
    return [Result(outcome, name) for outcome, (name, _) in zip(outcomes, named)]


def _named_claim(model: Model, requirement: Requirement) -> tuple[str, Claim]:
    if not isinstance(model, Model):
        raise InputError(
            f"a Model is needed, not {type(model).__name__}", hint="ltlcert.load(path) reads one"
        )
    if isinstance(requirement, Automaton):
        return model.name, automaton_claim(model, requirement._core)
    if not isinstance(requirement, str):
        raise InputError(f"a requirement is a string or an Automaton, not {type(requirement).__name__}")
    return model.name, claim_of(model, requirement)
