"""Sets of letters as reduced ordered binary decision diagrams: equal sets are equal integers."""

import sys
from collections.abc import Iterable, Sequence

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

Guard = int
NEVER: Guard = 0
ALWAYS: Guard = 1


class Guards:
    """A table of diagrams. A guard has a meaning only in the table that made it.

    Recursion is as deep as there are propositions, and no deeper.
    """

    def __init__(self) -> None:
        self.nodes = [(sys.maxsize, NEVER, NEVER), (sys.maxsize, ALWAYS, ALWAYS)]  # variable, low, high
        self._unique: dict[tuple[int, Guard, Guard], Guard] = {}
        self._choices: dict[tuple[Guard, Guard, Guard], Guard] = {}
        self._projections: dict[tuple[Guard, int], Guard] = {}

    def variable(self, index: int) -> Guard:
        return self.node(index, NEVER, ALWAYS)

    def both(self, a: Guard, b: Guard) -> Guard:
        return self._choose(a, b, NEVER)

    def either(self, a: Guard, b: Guard) -> Guard:
        return self._choose(a, ALWAYS, b)

    def without(self, a: Guard, b: Guard) -> Guard:
        return self._choose(b, NEVER, a)

    def implies(self, a: Guard, b: Guard) -> bool:
        return self._choose(a, b, ALWAYS) == ALWAYS

    def union(self, guards: Iterable[Guard]) -> Guard:
        result = NEVER
        for guard in guards:
            result = self._choose(guard, ALWAYS, result)
        return result

    def conjunction(self, cube: Cube, variables: Sequence[int]) -> Guard:
        """The letters that complete the cube, whose bit i is `variables[i]`."""
        result, known = ALWAYS, cube.true | cube.false
        for index, bit in sorted(((v, i) for i, v in enumerate(variables) if known >> i & 1), reverse=True):
            result = (
                self.node(index, NEVER, result) if cube.true >> bit & 1 else self.node(index, result, NEVER)
            )
        return result

    def projected(self, guard: Guard, count: int) -> Guard:
        """The letters over the first `count` variables that the others can extend into the guard."""
        index, low, high = self.nodes[guard]
        if index >= count:
            return NEVER if guard == NEVER else ALWAYS
        if (guard, count) not in self._projections:
            projection = self.node(index, self.projected(low, count), self.projected(high, count))
            self._projections[guard, count] = projection
        return self._projections[guard, count]

    def node(self, index: int, low: Guard, high: Guard) -> Guard:
        if low == high:
            return low
        node = self._unique.setdefault((index, low, high), len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append((index, low, high))
        return node

    def branches(self, guard: Guard, index: int) -> tuple[Guard, Guard]:
        top, low, high = self.nodes[guard]
        return (low, high) if top == index else (guard, guard)

    def _choose(self, test: Guard, then: Guard, otherwise: Guard) -> Guard:
        """If `test` then `then` else `otherwise`."""
        if test == ALWAYS or then == otherwise:
            return then
        if test == NEVER:
            return otherwise
        if then == ALWAYS and otherwise == NEVER:
            return test
        key = (test, then, otherwise)
        if (known := self._choices.get(key)) is not None:
            return known
        tick()
        if len(self._choices) > limits.GUARD_STEPS:
            raise too_intricate()
        index = min(self.nodes[test][0], self.nodes[then][0], self.nodes[otherwise][0])
        test0, test1 = self.branches(test, index)
        then0, then1 = self.branches(then, index)
        else0, else1 = self.branches(otherwise, index)
        result = self.node(index, self._choose(test0, then0, else0), self._choose(test1, then1, else1))
        self._choices[key] = result
        return result


def too_intricate() -> LimitError:
    cause = "the automaton's guards are past the limit on their size"
    return LimitError(cause, hint="join propositions that occur together in one label")
