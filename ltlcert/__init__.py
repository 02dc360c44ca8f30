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
    from ltlcert.api.bounds import Bound as Bound
    from ltlcert.api.bounds import bound as bound
    from ltlcert.api.checking import check as check
    from ltlcert.api.checking import check_all as check_all
    from ltlcert.api.function import Function as Function
    from ltlcert.api.proofs import Proof as Proof
    from ltlcert.api.proofs import verify as verify
    from ltlcert.api.result import Result as Result
    from ltlcert.api.simulation import simulate as simulate
    from ltlcert.api.stages import Cell as Cell
    from ltlcert.api.stages import Certificate as Certificate
    from ltlcert.api.stages import Counterexample as Counterexample
    from ltlcert.kernel.errors import InputError as InputError
    from ltlcert.kernel.errors import Rejected as Rejected
    from ltlcert.kernel.proof.data import Verdict as Verdict
    from ltlcert.language.dyn.reader import load as load
    from ltlcert.language.dyn.reader import loads as loads
    from ltlcert.language.model import Model as Model
    from ltlcert.language.python.builders import from_matrices as from_matrices
    from ltlcert.language.python.builders import from_sympy as from_sympy
    from ltlcert.language.python.functions import from_function as from_function
    from ltlcert.language.python.sets import Ball as Ball
    from ltlcert.language.python.sets import Box as Box
    from ltlcert.language.python.sets import Polytope as Polytope
    from ltlcert.language.python.statespace import from_statespace as from_statespace

_HOMES = {
    "api.automata": ("Automaton", "load_automaton", "translate"),
    "api.bounds": ("Bound", "bound"),
    "api.checking": ("check", "check_all"),
    "api.function": ("Function",),
    "api.proofs": ("Proof", "verify"),
    "api.result": ("Result",),
    "api.simulation": ("simulate",),
    "api.stages": ("Cell", "Certificate", "Counterexample"),
    "kernel.errors": ("InputError", "Rejected"),
    "language.python.builders": ("from_matrices", "from_sympy"),
    "language.python.functions": ("from_function",),
    "language.python.statespace": ("from_statespace",),
    "language.model": ("Model",),
    "language.dyn.reader": ("load", "loads"),
    "language.python.sets": ("Ball", "Box", "Polytope"),
    "kernel.proof.data": ("Verdict",),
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
