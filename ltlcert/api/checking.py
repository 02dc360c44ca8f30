"""Asking whether a model satisfies a requirement."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Literal, TypedDict, Unpack

from ltlcert.api.arguments import plain_options, require, require_progress
from ltlcert.api.automata import Automaton
from ltlcert.api.result import Result
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.claims import automaton_claim, claim_of, spec_claim
from ltlcert.language.model import Model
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
    rule: Literal["unreachable", "ranking", "closure", "attraction"]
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
    settings, posed = options_from(plain_options(options)), _claims(problems)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    require_progress(progress)
    outcomes = list(decide_all([claim for _, claim in posed], settings, executor, progress))
    return [Result(outcome, model) for outcome, (model, _) in zip(outcomes, posed)]


def _claims(problems: Model | Iterable[tuple[Model, Requirement]]) -> list[tuple[Model, Claim]]:
    if isinstance(problems, Model):
        if not problems.specs:  # An empty list would pass for "all hold".
            raise InputError(f"{problems.name} has no spec to check", hint="give pairs (model, formula)")
        return [(problems, spec_claim(problems, spec)) for spec in problems.specs]
    pairs = list(problems) if isinstance(problems, Iterable) else [problems]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("problems must be a Model, or pairs (model, requirement)")
    return [_claim(model, requirement) for model, requirement in pairs]


def _claim(model: Model, requirement: Requirement) -> tuple[Model, Claim]:
    if not isinstance(model, Model):
        raise InputError(
            f"a Model is needed, not {type(model).__name__}", hint="ltlcert.load(path) reads one"
        )
    if isinstance(requirement, Automaton):
        return model, automaton_claim(model, requirement._core)
    require("a requirement", requirement, (str,), "a string or an Automaton")
    return model, claim_of(model, requirement)
