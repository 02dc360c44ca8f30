"""Prove or refute LTL properties of discrete-time dynamical systems. `docs/api.md` is the manual.

    >>> import ltlcert
    >>> model = ltlcert.loads("state x\\ninit x in [1, 2]\\nx' = x/2")
    >>> ltlcert.check(model, "F G (x < 0.1)").verdict == "holds"
    True

The names below are the public interface, together with `ltlcert.paper`. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ltlcert import paper as paper
    from ltlcert.api.automata import Automaton as Automaton
    from ltlcert.api.automata import load_automaton as load_automaton
    from ltlcert.api.automata import translate as translate
    from ltlcert.api.checking import check as check
    from ltlcert.api.checking import check_all as check_all
    from ltlcert.api.function import Function as Function
    from ltlcert.api.proofs import Proof as Proof
    from ltlcert.api.proofs import verify as verify
    from ltlcert.api.result import Result as Result
    from ltlcert.api.stages import Cell as Cell
    from ltlcert.api.stages import Certificate as Certificate
    from ltlcert.api.stages import Counterexample as Counterexample
    from ltlcert.base.errors import InputError as InputError
    from ltlcert.model.builders import from_matrices as from_matrices
    from ltlcert.model.builders import from_sympy as from_sympy
    from ltlcert.model.model import Model as Model
    from ltlcert.model.reader import load as load
    from ltlcert.model.reader import loads as loads
    from ltlcert.model.sets import Ball as Ball
    from ltlcert.model.sets import Box as Box
    from ltlcert.model.sets import Polytope as Polytope
    from ltlcert.proof.checker import Rejected as Rejected
    from ltlcert.proof.data import Verdict as Verdict

_HOMES = {
    "api.automata": ("Automaton", "load_automaton", "translate"),
    "api.checking": ("check", "check_all"),
    "api.function": ("Function",),
    "api.proofs": ("Proof", "verify"),
    "api.result": ("Result",),
    "api.stages": ("Cell", "Certificate", "Counterexample"),
    "base.errors": ("InputError",),
    "model.builders": ("from_matrices", "from_sympy"),
    "model.model": ("Model",),
    "model.reader": ("load", "loads"),
    "model.sets": ("Ball", "Box", "Polytope"),
    "proof.checker": ("Rejected",),
    "proof.data": ("Verdict",),
}

__all__ = sorted(name for names in _HOMES.values() for name in names)


def __dir__() -> list[str]:
    return [*__all__, "paper"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "paper":
            return import_module("ltlcert.paper")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"ltlcert.{home}"), name)
        raise AttributeError(f"module 'ltlcert' has no attribute '{name}'")
