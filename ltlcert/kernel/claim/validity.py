"""That a claim means something. Every rule relies on what is checked here."""

from __future__ import annotations

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, inequalities
from ltlcert.kernel.arithmetic.functions import NAMES
from ltlcert.kernel.arithmetic.piecewise import Expression, parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import propositions
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import require


def check_claim(claim: Claim) -> None:
    """Raise `Rejected` unless the claim is well formed."""
    system, wanted = claim.system, claim.requirement
    stateful = _check_system(system)
    require(
        _read_by(system.initial) <= stateful,
        "the initial set reads an input, or a variable that does not exist",
    )
    for name, label in claim.labels.items():
        require(
            _read_by(label) <= stateful,
            f"the label {name!r} reads an input, or a variable that does not exist",
        )
    for name in propositions(wanted):
        require(name in claim.labels, f"the proposition {name!r} is not defined")


def _check_system(system: System) -> set[int]:
    """Returns the variables that depend on no input."""
    names = (*system.states, *system.inputs)
    require(len(system.states) > 0, "the system has no state")
    require(len(set(names)) == len(names), "two states or inputs have the same name")
    require(len(system.input_box) == len(system.inputs), "there is not one range for each input")
    require(len(system.updates) == system.dimension, "there is not one update for each state")
    stateful = set(range(system.dimension))
    for v, node in enumerate(system.nodes, system.first_node):
        name, exponent, read = node.function.name, node.function.exponent, _read_in(node.argument)
        require(name in NAMES, f"there is no function {name[:40]!r}")
        require(exponent == 1 or name == "power", f"{name} takes no exponent")
        require(abs(exponent) <= limits.DEGREE, f"an exponent is past the limit of {limits.DEGREE}")
        require(
            all(0 <= u < v for u in read), f"variable {v} is a node that reads itself or a later variable"
        )
        if read <= stateful:
            stateful.add(v)
    count = system.first_node + len(system.nodes)
    for update in system.updates:
        require(
            all(0 <= u < count for u in _read_in(update)), "an update reads a variable that does not exist"
        )
    return stateful


def _read_in(expression: Expression) -> set[int]:
    tick()
    return set().union(
        *(p.variables if isinstance(p, Polynomial) else _read_by(p) for p in parts(expression))
    )


def _read_by(condition: Condition) -> set[int]:
    return {v for inequality in inequalities(condition) for v in inequality.form.variables}
