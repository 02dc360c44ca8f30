"""Whether one Büchi automaton accepts every word of another."""

from collections import deque
from collections.abc import Callable, Iterable

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.bdd import Guard, Guards
from ltlcert.kernel.claim.complement import Complement, Slice, complement
from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.claim.graph import Graph, can_accept, from_automaton
from ltlcert.kernel.claim.reduction import tidy
from ltlcert.kernel.claim.simulation import Pair, fair_simulation, too_many_pairs
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

__all__ = ["complement", "missing_word", "shared_propositions"]

_Node = tuple[int, Slice]  # a state of the small automaton, and one of the large one's complement
_Step = tuple[Guard, int, _Node]


def shared_propositions(small: Automaton, large: Automaton) -> tuple[str, ...]:
    """What the bits of a missing word stand for: `small`'s propositions, then the rest of `large`'s."""
    return tuple(dict.fromkeys(small.propositions + large.propositions))


def missing_word(small: Automaton, large: Automaton) -> tuple[list[Cube], list[Cube]] | None:
    """None if and only if `large` accepts every word of `small`; a LimitError if that is too hard.

    Otherwise a prefix and a loop that `small` accepts and `large` rejects. Propositions are matched
    by name, and each letter gives a value to all of `shared_propositions(small, large)`.
    """
    if small == large:
        return None
    guards, names = Guards(), shared_propositions(small, large)
    left, right = (tidy(from_automaton(automaton, guards, names)) for automaton in (small, large))
    product = _Product(left, Complement(right), _simulated(left, right))
    if (lasso := product.accepting_lasso()) is None:
        return None
    prefix, loop = ([guards.example(guard, len(names)) for guard, _, _ in path] for path in lasso)
    return prefix, loop


def _simulated(small: Graph, large: Graph) -> set[Pair]:
    """Pairs (p, q) for which polynomial time shows that q accepts every word of p."""
    try:
        return fair_simulation(small, large, [(p, q) for p in small.initial for q in large.initial])
    except LimitError:
        return set()


class _Product:
    """The words of `small` that `rejector` accepts. Debt 1 is the former's, and debt 2 the latter's.

    Nothing is missing beyond a node whose slice has a state that simulates the small one. Most
    often that is so at the roots, and nothing is explored.
    """

    def __init__(self, small: Graph, rejector: Complement, simulated: set[Pair]) -> None:
        self._small, self._rejector, self._simulated = small, rejector, simulated
        self._rows: dict[_Node, list[_Step]] = {}
        self._arcs = 0

    def accepting_lasso(self) -> tuple[list[_Step], list[_Step]] | None:
        roots = [(state, self._rejector.initial) for state in self._small.initial]
        for component in components(roots, self._successors):
            inside = set(component)
            if can_accept(debts for node in component for _, debts, to in self._rows[node] if to in inside):
                return self._lasso(roots, inside)
        return None

    def _successors(self, node: _Node) -> list[_Node]:
        settled = any((node[0], q) in self._simulated for _, states in node[1] for q in states)
        self._rows[node] = [
            (guard, arc.debts | debts << 1, (arc.target, after))
            for arc in (() if settled else self._small.rows[node[0]])
            for guard, debts, after in self._rejector.steps(node[1], arc.guard)
        ]
        self._arcs += len(self._rows[node])
        if len(self._rows) > limits.INCLUSION_STATES or self._arcs > 5 * limits.INCLUSION_STATES:
            raise too_many_pairs()
        return [target for _, _, target in self._rows[node]]

    def _lasso(self, roots: list[_Node], inside: set[_Node]) -> tuple[list[_Step], list[_Step]]:
        prefix = self._path(roots, lambda _, target: target in inside)
        knot = prefix[-1][2]
        loop = self._path([knot], lambda debts, target: target in inside and not debts & 1)
        if all(debts & 2 for _, debts, _ in loop):
            loop += self._path([loop[-1][2]], lambda debts, target: target in inside and not debts & 2)
        if loop[-1][2] != knot:
            loop += self._path([loop[-1][2]], lambda _, target: target == knot)
        return prefix, loop

    def _path(self, sources: Iterable[_Node], is_last: Callable[[int, _Node], bool]) -> list[_Step]:
        """A shortest path over the explored arcs whose last step is as asked. One must exist."""
        came_by: dict[_Node, tuple[_Node, _Step] | None] = dict.fromkeys(sources)
        queue = deque(came_by)
        while True:
            tick()
            node = queue.popleft()
            for step in self._rows.get(node, ()):
                _, debts, target = step
                if is_last(debts, target):
                    path = [step]
                    while (link := came_by[node]) is not None:
                        node = link[0]
                        path.append(link[1])
                    return path[::-1]
                if target not in came_by:
                    came_by[target] = node, step
                    queue.append(target)
