"""A proof in progress within one working box."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import TYPE_CHECKING

from ltlcert.kernel.arithmetic.interval import Box, hull, inside, intersection
from ltlcert.kernel.proof.checker import Rejected, apply_certificate, invariant_constraints
from ltlcert.kernel.proof.data import Certificate, Invariant, Stage
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, UNDEFINED, Product
from ltlcert.kernel.rules.stage import Face, opened
from ltlcert.search.journal import Obstacle, Standing
from ltlcert.search.refine import choices
from ltlcert.search.refine.cuts import Refiner
from ltlcert.search.refine.first_cuts import Boundaries
from ltlcert.search.refine.origin import Origin
from ltlcert.search.schedule.turns import Strategy

if TYPE_CHECKING:
    from ltlcert.search.simulate.numeric import Array

_MOST_CELLS, _MOST_EDGES = 120_000, 1_500_000  # A larger graph is too slow to check again.
_LEAKY_PRICE = 4  # Of a box that runs may leave, once another is known to hold them.


class WorkingBox:
    """A partition that is being refined, its product graph, and the certificates found so far.

    With `assumed`, leaving the box is not a target, and the box can give only `conditional`.
    """

    def __init__(
        self,
        origin: Origin,
        box: Box,
        invariants: tuple[Invariant, ...] = (),
        assumed: bool = False,
        endless: tuple[Face, ...] = (),
    ) -> None:
        task = self.task = origin.task
        self.origin, self.lead, self.starts = origin, origin.lead, origin.starts
        self.invariants, self.assumed, self.endless = invariants, assumed, endless
        self.setting = Setting(task.system, task.replay.lasting_inputs, box)
        self._input_cuts = choices.input_cuts(task)
        self.abstraction = Abstraction(
            task.system,
            task.replay.labels,
            opened(box, endless),
            self.setting.inputs,
            invariant_constraints(invariants),
            self._input_cuts,
            choices.measures(task),
        )
        self._boundaries = Boundaries(self.abstraction, box, task.finite, self.starts)
        self._boundaries.cut_first()
        partition = self.abstraction.partition
        self._first_cells = partition.leaves()
        self.label_cells = [partition.region(cell) for cell in self._first_cells]
        self.certificates: list[Certificate] = []
        self.version = 0
        """Counts changes to the graph."""
        self.done = self.is_refining = False
        self.is_superseded = False
        """Whether the same box has been started again with one more invariant."""
        self._offered_conditional = False
        self._rebuild()

    @property
    def idle(self) -> bool:
        box = self.setting.box
        outdone = any((t != box or self.endless) and inside(t, box) for t in self.origin.traps)
        return self.done or self.is_superseded or outdone

    @property
    def graph_cost(self) -> float:
        return (
            2e-4
            + 1.5e-5 * len(self.product.graph)
            + (2e-6 + 1.5e-6 * self.task.system.dimension) * self.product.edge_count
        )

    @property
    def building_cost(self) -> float:
        return self.graph_cost + 4 * self.task.step_cost * len(self.label_cells)

    def compete(self) -> None:
        """If runs are known to stay in this box, the work in larger ones is wasted."""
        known = self.setting.box in self.origin.traps
        if not (known or self.assumed or self.endless or {EXIT, UNDEFINED} & {*self.product.targets()}):
            self.origin.traps.append(self.setting.box)

    @cached_property
    def rests(self) -> Array:
        """Equilibria in the box, as columns."""
        from ltlcert.search.simulate.equilibria import equilibria

        return equilibria(self.task.simulator.step, self.setting.box, self.setting.inputs)

    def adopt(self, certificate: Certificate) -> bool:
        """Use a checked certificate, if it covers what the graph needs now."""
        with contextlib.suppress(Rejected):
            if certificate.target in self.product.targets():
                apply_certificate(self.product, certificate)
                self.certificates.append(certificate)
                self.version += 1
                return True
        return False

    def conclusions(self) -> Strategy:
        """The proof, once no target is left, or only the exit."""
        targets = self.product.targets()
        self._record_standing(targets)
        if not targets:
            self.done = True
            yield self.task.proof(self.lead, self._stage(self.assumed))
        elif targets == [EXIT] and not self._offered_conditional and self._may_assume():
            self._offered_conditional = True
            yield self.task.proof(self.lead, self._stage(assumed=True))

    def refining(self) -> Strategy:
        self.is_refining = True
        try:
            yield from self._rounds()
        finally:  # Also at a limit, or certificates would wait for a finer graph for ever.
            self.is_refining = False

    def _rounds(self) -> Strategy:
        refiner = Refiner(self.task, self._boundaries)
        partition = self.abstraction.partition
        per_cell = self.task.step_cost * len(self.abstraction.slices) * (1 + len(self.abstraction.measures))
        per_cell += 1.2e-4 + sum(1e-5 * len(c.form.terms) for c in self.abstraction.invariants)
        price, paid = max(1.0, len(self.task.free) - 2.0), 0.0  # Cells help less in many dimensions.
        while not self.idle and len(partition) < _MOST_CELLS and self.product.edge_count < _MOST_EDGES:
            self.task.journal.say(f"refining {len(partition):,} cells")
            made = refiner.refine(self.product)
            if not made:
                break
            self._rebuild()
            yield from self.conclusions()
            self.compete()
            # A round can't be interrupted and costs at least as much as the last, so that is paid ahead.
            cost = price * (2 * made * per_cell + self.graph_cost)
            if self.origin.traps and EXIT in self.product.targets():
                cost *= _LEAKY_PRICE
            yield max(0.0, cost - paid) + cost
            paid = cost

    def _may_assume(self) -> bool:
        """To assume a box of our own choosing, in which no label varies, would be to assume the claim."""
        letters = {self.abstraction.letter(cell) for cell in self._first_cells}
        given = self.setting.box == self.origin.ranges
        return (given or len(letters) > 1) and self.origin.may_assume(self.setting.box)

    def _rebuild(self) -> None:
        contained = self.assumed or any(invariant.confining for invariant in self.invariants)
        task = self.task
        self.product = Product(
            self.abstraction, task.replay.automaton, self.starts, task.options.prune, contained
        )
        self.version += 1
        earlier, self.certificates = self.certificates, []
        for certificate in earlier:
            self.adopt(certificate)

    def _stage(self, assumed: bool) -> Stage:
        return Stage(
            self.setting.box,
            self.invariants,
            self.abstraction.partition.cuts(),
            self._input_cuts,
            self.task.options.prune,
            tuple(self.certificates),
            assumed,
            self.abstraction.measures,
            self.endless,
        )

    def _record_standing(self, targets: list[int]) -> None:
        """Keep, for the report of an `unknown`, the box with the fewest targets and then the most cells."""
        journal, partition, product = self.task.journal, self.abstraction.partition, self.product
        best = journal.standing
        if self.task.replay.run or (
            best and (len(best.obstacles), -best.cells) < (len(targets), -len(partition))
        ):
            return
        obstacles = []
        for target in targets:
            goal = product.goal(target)
            nodes = goal | {u for v in goal if v[1] == ANYWHERE for u in product.graph.predecessors(v)}
            cells = {cell for _, cell in nodes} - {ANYWHERE}
            box = hull(partition.region(cell).box for cell in cells) or self.setting.box
            box = intersection(box, self.setting.box) or self.setting.box
            obstacles.append(Obstacle(target, len(cells), box))
        journal.standing = Standing(self.setting.box, len(partition), tuple(obstacles))
