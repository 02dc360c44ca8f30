"""Sets of letters as reduced ordered binary decision diagrams: equal sets are equal integers."""

import sys
from collections.abc import Iterable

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
        self._nodes = [(sys.maxsize, NEVER, NEVER), (sys.maxsize, ALWAYS, ALWAYS)]  # variable, low, high
        self._unique: dict[tuple[int, Guard, Guard], Guard] = {}
        self._choices: dict[tuple[Guard, Guard, Guard], Guard] = {}
        self._covers: dict[tuple[Guard, Guard], tuple[tuple[Cube, ...], Guard]] = {}

    def variable(self, index: int) -> Guard:
        return self._node(index, NEVER, ALWAYS)

    def both(self, a: Guard, b: Guard) -> Guard:
        return self._choose(a, b, NEVER)

    def either(self, a: Guard, b: Guard) -> Guard:
        return self._choose(a, ALWAYS, b)

    def without(self, a: Guard, b: Guard) -> Guard:
        return self._choose(b, NEVER, a)

    def opposite(self, a: Guard) -> Guard:
        return self._choose(a, NEVER, ALWAYS)

    def implies(self, a: Guard, b: Guard) -> bool:
        return self._choose(a, b, ALWAYS) == ALWAYS

    def union(self, guards: Iterable[Guard]) -> Guard:
        result = NEVER
        for guard in guards:
            result = self._choose(guard, ALWAYS, result)
        return result

    def intersection(self, guards: Iterable[Guard]) -> Guard:
        result = ALWAYS
        for guard in guards:
            result = self._choose(guard, result, NEVER)
        return result

    def conjunction(self, values: dict[int, bool]) -> Guard:
        """The letters that give each of these variables its value."""
        result = ALWAYS
        for index in sorted(values, reverse=True):
            result = self._node(index, NEVER, result) if values[index] else self._node(index, result, NEVER)
        return result

    def example(self, guard: Guard, width: int) -> Cube:
        """One letter of a guard that has some, with all of `width` variables known."""
        true = 0
        while guard not in (NEVER, ALWAYS):
            index, low, high = self._nodes[guard]
            true, guard = (true | 1 << index, high) if low == NEVER else (true, low)
        return Cube(true, ~true & ((1 << width) - 1))

    def cubes(self, guard: Guard) -> tuple[Cube, ...]:
        """An irredundant disjunction of prime cubes that equals the guard."""
        return self._cover(guard, guard)[0]

    def _node(self, index: int, low: Guard, high: Guard) -> Guard:
        if low == high:
            return low
        node = self._unique.setdefault((index, low, high), len(self._nodes))
        if node == len(self._nodes):
            self._nodes.append((index, low, high))
        return node

    def _branches(self, guard: Guard, index: int) -> tuple[Guard, Guard]:
        top, low, high = self._nodes[guard]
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
        index = min(self._nodes[test][0], self._nodes[then][0], self._nodes[otherwise][0])
        test0, test1 = self._branches(test, index)
        then0, then1 = self._branches(then, index)
        else0, else1 = self._branches(otherwise, index)
        result = self._node(index, self._choose(test0, then0, else0), self._choose(test1, then1, else1))
        self._choices[key] = result
        return result

    def _cover(self, lower: Guard, upper: Guard) -> tuple[tuple[Cube, ...], Guard]:
        """Cubes whose union lies between the two guards, and that union (Minato and Morreale)."""
        if lower == NEVER:
            return (), NEVER
        if upper == ALWAYS:
            return (Cube(0, 0),), ALWAYS
        if (known := self._covers.get((lower, upper))) is not None:
            return known
        index = min(self._nodes[lower][0], self._nodes[upper][0])
        (lower0, lower1), (upper0, upper1) = self._branches(lower, index), self._branches(upper, index)
        cubes1, union1 = self._cover(self.without(lower1, upper0), upper1)
        cubes0, union0 = self._cover(self.without(lower0, upper1), upper0)
        left = self.either(self.without(lower0, union0), self.without(lower1, union1))
        shared, union = self._cover(left, self.both(upper0, upper1))
        if len(cubes0) + len(cubes1) + len(shared) > limits.GUARD_CUBES:
            raise too_intricate()
        tick()
        cubes = (
            *(Cube(true | 1 << index, false) for true, false in cubes1),
            *(Cube(true, false | 1 << index) for true, false in cubes0),
            *shared,
        )
        result = self._covers[lower, upper] = cubes, self.either(self._node(index, union0, union1), union)
        return result


def too_intricate() -> LimitError:
    cause = "the automaton's guards are past the limit on their size"
    return LimitError(cause, hint="join propositions that occur together in one label")
