"""Translation by Spot, if it is installed. Spot sees generated names only, never a user's text."""

import importlib
import pickle
import sys
from collections.abc import Sequence
from typing import Any

from ltlcert.kernel import clock
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.formula import Formula, Op, propositions
from ltlcert.kernel.claim.graph import check_size
from ltlcert.kernel.claim.past import without_past
from ltlcert.kernel.errors import LimitError
from ltlcert.translation.reduction import tidied

_OPTIONS = ("Buchi", "state-based", "small")
_SECONDS = 15  # Spot's time doubles with each step of a window, so a longer wait seldom helps.

# The alarm ends the child even if its parent is killed first.
_CHILD = """
import pickle, signal, sys
if hasattr(signal, "alarm"):
    signal.alarm(int(float(sys.argv[1])) + 2)
sys.path[:] = sys.argv[2:]
from ltlcert.kernel.errors import LimitError
from ltlcert.translation.spot_bridge import translate_spot
try:
    answer = translate_spot(pickle.load(sys.stdin.buffer))
except LimitError as error:
    answer = error
pickle.dump(answer, sys.stdout.buffer)
"""


def load_spot() -> Any | None:
    """Spot's module, or None if it is absent, broken, or an unrelated module of that name."""
    try:
        module = importlib.import_module("spot")
    except Exception:  # An unrelated module may fail in any way.
        return None
    needed = ("formula", "translate", "bdd_to_formula", "make_bdd_dict", "twa_graph")
    return module if all(hasattr(module, name) for name in needed) else None


def translate_spot(formula: Formula) -> Automaton:
    """Spot's small Büchi automaton for the formula. The call can't be interrupted.

    Spot has no past operators. It gets memories in their place, which are then dropped from the guards.
    """
    spot: Any = load_spot()
    names, (future, variables) = propositions(formula), without_past(formula)
    try:
        result = spot.translate(_text(future, variables), *_OPTIONS, dict=spot.make_bdd_dict())
    except (RuntimeError, MemoryError, SyntaxError) as error:
        raise _refusal(str(error).strip().partition("\n")[0][:100]) from None
    size, kept = result.num_states(), (1 << len(names)) - 1
    check_size(size, result.num_edges())
    guards: dict[tuple[int, int], list[Cube]] = {}
    for edge in result.edges():
        cubes = _cubes(spot.bdd_to_formula(edge.cond, result.get_dict()), spot)
        guards.setdefault((edge.src, edge.dst), []).extend(Cube(t & kept, f & kept) for t, f in cubes)
    edges = tuple(Edge(source, tuple(cubes), target) for (source, target), cubes in sorted(guards.items()))
    accepting = frozenset(state for state in range(size) if result.state_is_accepting(state))
    return tidied(Automaton(names, size, (result.get_init_state_number(),), accepting, edges))


def translate_spot_apart(formula: Formula) -> Automaton:
    """The same in a process of its own, which may use half of the time that is left."""
    import subprocess

    clock.tick()
    seconds = max(0.0, min(clock.remaining() / 2, _SECONDS))
    command = [sys.executable, "-P", "-c", _CHILD, str(seconds), *sys.path]
    try:
        child = subprocess.run(command, input=pickle.dumps(formula), capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise _refusal(f"it gave no answer in {seconds:.2g} seconds") from None
    if child.returncode:
        raise _refusal(child.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    answer: Automaton | LimitError = pickle.loads(child.stdout)
    if isinstance(answer, LimitError):
        raise answer
    return answer


def _refusal(reason: str) -> LimitError:
    hint = "leave out --translator spot: the built-in translator is made for long deadlines and windows"
    return LimitError(f"Spot can't translate this formula: {reason or 'it stopped'}", hint=hint)


def _text(formula: Formula, names: Sequence[str]) -> str:
    """Spot's syntax, with variable i as pi. It has no bounds on U and R."""
    op, parts = formula.op, [f"({_text(operand, names)})" for operand in formula.operands]
    if not parts:
        return f"p{names.index(formula.name)}" if op is Op.PROPOSITION else str(op.value)
    if formula.bounds is None:
        return f" {op.value} ".join(parts) if parts[1:] else f"{op.value}{parts[0]}"
    first, last = formula.bounds
    if not parts[1:]:
        return f"X[{first}]{parts[0]}" if op is Op.NEXT else f"{op.value}[{first}:{last}]{parts[0]}"
    sign = "!" if op is Op.RELEASE else ""
    a, b = (sign + part for part in parts)
    before = f"G[0:{first - 1}]{a} & " if first else ""
    return f"{sign}({before}X[{first}](({a} U {b}) & F[0:{last - first}]{b}))"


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
