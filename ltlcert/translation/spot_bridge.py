"""Translation by Spot, if it is installed. Spot sees generated names only, never a user's text."""

import importlib
import sys
from collections.abc import Sequence
from typing import Any

from ltlcert.kernel import clock, limits
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.bdd import Guards
from ltlcert.kernel.claim.formula import Formula, Op, proposition, propositions
from ltlcert.kernel.claim.graph import check_size, from_automaton, to_automaton
from ltlcert.kernel.claim.reduction import tidied, tidy
from ltlcert.kernel.errors import LimitError, Span

_OPTIONS = ("Buchi", "state-based", "small")

# The alarm ends the child even if its parent is killed first.
_CHILD = """
import signal, sys, spot
if hasattr(signal, "alarm"):
    signal.alarm(int(float(sys.argv[1])) + 2)
print(spot.translate(sys.stdin.read(), *sys.argv[2:]).to_str("hoa"))
"""


def load_spot() -> Any | None:
    """Spot's module, or None if it is absent, broken, or an unrelated module of that name."""
    try:
        module = importlib.import_module("spot")
    except Exception:  # An unrelated module may fail in any way.
        return None
    needed = ("formula", "translate", "bdd_to_formula", "make_bdd_dict", "twa_graph")
    return module if all(hasattr(module, name) for name in needed) else None


def translate_spot(formula: Formula, spot: Any) -> Automaton:
    """Spot's small Büchi automaton for the formula. The call can't be interrupted."""
    names = propositions(formula)
    try:
        result = spot.translate(str(_anonymous(formula, names)), *_OPTIONS, dict=spot.make_bdd_dict())
    except (RuntimeError, MemoryError) as error:
        raise _refusal(str(error)) from None
    size = result.num_states()
    check_size(size, result.num_edges())
    guards: dict[tuple[int, int], list[Cube]] = {}
    for edge in result.edges():
        condition = spot.bdd_to_formula(edge.cond, result.get_dict())
        guards.setdefault((edge.src, edge.dst), []).extend(_cubes(condition, spot))
    edges = tuple(Edge(source, tuple(cubes), target) for (source, target), cubes in sorted(guards.items()))
    accepting = frozenset(state for state in range(size) if result.state_is_accepting(state))
    return tidied(Automaton(names, size, (result.get_init_state_number(),), accepting, edges))


def translate_spot_apart(formula: Formula) -> Automaton:
    """The same in a process of its own, which is stopped when the clock runs out."""
    import subprocess

    from ltlcert.language.hoa.reader import read_hoa

    names = propositions(formula)
    seconds = max(0.0, min(clock.remaining(), limits.SPOT_SECONDS))
    command = [sys.executable, "-P", "-c", _CHILD, str(seconds), *_OPTIONS]
    try:
        text = str(_anonymous(formula, names))
        child = subprocess.run(command, input=text, capture_output=True, text=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        clock.tick()
        raise _refusal(f"it takes more than the limit of {limits.SPOT_SECONDS} seconds") from None
    if child.returncode:
        raise _refusal(child.stderr)
    if len(child.stdout) > limits.TEXT_BYTES:
        raise _refusal("its automaton is too large")
    automaton, guards = read_hoa(Span.whole("Spot's automaton", child.stdout)), Guards()
    graph = from_automaton(automaton, guards, [f"p{i}" for i in range(len(names))])
    return to_automaton(tidy(graph), names)


def _refusal(message: str) -> LimitError:
    reason = message.strip().rpartition("\n")[2] or "it stopped"
    return LimitError(f"Spot can't translate this formula: {reason}", hint="try --translator builtin")


def _anonymous(formula: Formula, names: Sequence[str]) -> Formula:
    if formula.op is Op.PROPOSITION:
        return proposition(f"p{names.index(formula.name)}")
    return Formula(formula.op, tuple(_anonymous(f, names) for f in formula.operands), bounds=formula.bounds)


def _cubes(condition: Any, spot: Any) -> list[Cube]:
    """The cubes of a Spot formula in disjunctive normal form."""
    if condition.is_ff():
        return []
    if condition.is_tt():
        return [Cube(0, 0)]
    cubes = []
    for product in condition if condition.kind() == spot.op_Or else [condition]:
        true = false = 0
        for literal in product if product.kind() == spot.op_And else [product]:
            if literal.kind() == spot.op_Not:
                false |= 1 << int(literal[0].ap_name()[1:])
            else:
                true |= 1 << int(literal.ap_name()[1:])
        cubes.append(Cube(true, false))
    return cubes
