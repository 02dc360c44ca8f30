"""One function for each definition. All take the keywords of `settings.Choices`.

A set is a label's name, a condition as text, a `Box`, `Ball` or `Polytope`, or a sympy relation. In the
conditions, x' is a successor of x, x0 is initial, and j = min(i + 1, k).
"""

from __future__ import annotations

from typing import Unpack

from ltlcert.api.automata import Automaton
from ltlcert.language.model import Model
from ltlcert.language.python.sets import LabelLike
from ltlcert.paper.definition import Kind
from ltlcert.paper.result import Result
from ltlcert.paper.settings import Choices
from ltlcert.paper.synthesis import synthesise


def ibc(model: Model, unsafe: LabelLike, *, degree: int, k: int, **choices: Unpack[Choices]) -> Result:
    """An interpolation-inspired barrier certificate B_0, …, B_k, which keeps runs out of `unsafe`.

    B_0(x0) ≤ 0; B_i(x) ≤ 0 implies B_j(x') ≤ 0; and every B_i is positive on `unsafe`.
    """
    return synthesise(Kind.BARRIER, model, unsafe, degree, k, choices)


def icc_safety(model: Model, unsafe: LabelLike, *, degree: int, k: int, **choices: Unpack[Choices]) -> Result:
    """An interpolation-inspired closure certificate T_0, …, T_k, which shows that no step ends in `unsafe`.

    T_0(x, x') ≥ 0; T_i(x', y) ≥ 0 implies T_j(x, y) ≥ 0; and every T_i(x0, ·) is negative on `unsafe`.
    """
    return synthesise(Kind.SAFETY, model, unsafe, degree, k, choices)


def icc_persistence(
    model: Model, visited: LabelLike, *, degree: int, k: int, **choices: Unpack[Choices]
) -> Result:
    """An ICC which shows that runs are in `visited` only finitely often.

    The first two conditions are those of `icc_safety`. For y and z in `visited`, T_k(x0, y) ≥ 0 and
    T_k(y, z) ≥ 0 imply T_k(x0, z) < T_k(x0, y).
    """
    return synthesise(Kind.PERSISTENCE, model, visited, degree, k, choices)


def icc_ltl(
    model: Model, formula: str | Automaton, *, degree: int, k: int, **choices: Unpack[Choices]
) -> Result:
    """An ICC for the persistence of the accepting states, in the product with an automaton of ¬`formula`.

    `formula` may also name a spec, or be that automaton.
    """
    return synthesise(Kind.LTL, model, formula, degree, k, choices)


def barrier_certificate(
    model: Model, unsafe: LabelLike, *, degree: int, **choices: Unpack[Choices]
) -> Result:
    """A barrier certificate: `ibc` with k = 0."""
    return ibc(model, unsafe, degree=degree, k=0, **choices)


def cc_safety(model: Model, unsafe: LabelLike, *, degree: int, **choices: Unpack[Choices]) -> Result:
    """A closure certificate for safety: `icc_safety` with k = 0."""
    return icc_safety(model, unsafe, degree=degree, k=0, **choices)


def cc_persistence(model: Model, visited: LabelLike, *, degree: int, **choices: Unpack[Choices]) -> Result:
    """A closure certificate for persistence: `icc_persistence` with k = 0."""
    return icc_persistence(model, visited, degree=degree, k=0, **choices)


def cc_ltl(model: Model, formula: str | Automaton, *, degree: int, **choices: Unpack[Choices]) -> Result:
    """A closure certificate for an LTL formula: `icc_ltl` with k = 0."""
    return icc_ltl(model, formula, degree=degree, k=0, **choices)
