"""From a decision diagram to a short disjunction of cubes."""

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Cube
from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard, Guards, too_intricate
from ltlcert.kernel.clock import tick


class Covers:
    def __init__(self, guards: Guards) -> None:
        self._guards = guards
        self._known: dict[tuple[Guard, Guard], tuple[tuple[Cube, ...], Guard]] = {}

    def cubes(self, guard: Guard) -> tuple[Cube, ...]:
        """An irredundant disjunction of prime cubes that equals the guard."""
        return self._cover(guard, guard)[0]

    def _cover(self, lower: Guard, upper: Guard) -> tuple[tuple[Cube, ...], Guard]:
        """Cubes whose union lies between the two guards, and that union (Minato and Morreale)."""
        if lower == NEVER:
            return (), NEVER
        if upper == ALWAYS:
            return (Cube(0, 0),), ALWAYS
        if (known := self._known.get((lower, upper))) is not None:
            return known
        guards = self._guards
        index = min(guards.nodes[lower][0], guards.nodes[upper][0])
        (lower0, lower1), (upper0, upper1) = guards.branches(lower, index), guards.branches(upper, index)
        cubes1, union1 = self._cover(guards.without(lower1, upper0), upper1)
        cubes0, union0 = self._cover(guards.without(lower0, upper1), upper0)
        left = guards.either(guards.without(lower0, union0), guards.without(lower1, union1))
        shared, union = self._cover(left, guards.both(upper0, upper1))
        if len(cubes0) + len(cubes1) + len(shared) > limits.GUARD_CUBES:
            raise too_intricate()
        tick()
        cubes = (
            *(Cube(true | 1 << index, false) for true, false in cubes1),
            *(Cube(true, false | 1 << index) for true, false in cubes0),
            *shared,
        )
        self._known[lower, upper] = cubes, guards.either(guards.node(index, union0, union1), union)
        return self._known[lower, upper]
