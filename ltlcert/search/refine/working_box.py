"""A proof in progress within one working box."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import TYPE_CHECKING

from ltlcert.kernel.arithmetic.interval import Box, hull, inside
from ltlcert.kernel.proof.checker import Rejected, apply_certificate, invariant_constraints
from ltlcert.kernel.proof.data import Certificate, Invariant, Stage
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, Product
from ltlcert.search.journal import Obstacle, Standing
from ltlcert.search.refine.cuts import Refiner, cut_by_labels
from ltlcert.search.refine.origin import Origin
from ltlcert.search.schedule.turns import Strategy
from ltlcert.search.task import Task

if TYPE_CHECKING:
    from ltlcert.search.simulate.numeric import Array

_MOST_CELLS, _MOST_EDGES = 120_000, 1_500_000


class WorkingBox:
    """A partition that is being refined, its product graph, and the certificates found so far.

    With `assumed`, leaving the box is not a target, and the box can give only `conditional`.
    """

    def __init__(
        self, origin: Origin, box: Box, invariants: tuple[Invariant, ...] = (), assumed: bool = False
    ) -> None:
        task = self.task = origin.task
        self.origin, self.lead, self.starts = origin, origin.lead, origin.starts
        self.invariants, self.assumed = invariants, assumed
        self.setting = Setting(task.system, task.replay.lasting_inputs, box)
        constraints = invariant_constraints(invariants)
        self.abstraction = Abstraction(
            task.system, task.replay.labels, box, self.setting.inputs, constraints, _slices(task)
        )
        cut_by_labels(self.abstraction)
        partition = self.abstraction.partition
        self.label_cells = [partition.region(cell) for cell in partition.leaves()]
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
        return self.done or self.is_superseded or any(t != box and inside(t, box) for t in self.origin.traps)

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
        if not self.assumed and EXIT not in self.product.targets():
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
        refiner = Refiner(self.abstraction, list(self.task.behaviour.widths))
        partition = self.abstraction.partition
        per_cell = self.task.step_cost * self.abstraction.slices ** len(self.setting.inputs)
        per_cell += 1.2e-4 + sum(1e-5 * len(c.form.terms) for c in self.abstraction.invariants)
        price, paid = max(1.0, self.task.system.dimension - 2.0), 0.0  # Cells help less in many dimensions.
        while not self.idle and len(partition) < _MOST_CELLS and self.product.edge_count < _MOST_EDGES:
            self.task.journal.say(f"refining {len(partition):,} cells")
            made = refiner.refine(self.product)
            if not made:
                break
            self._rebuild()
            yield from self.conclusions()
            # A round can't be interrupted and costs at least as much as the last, so that is paid ahead.
            cost = price * (2 * made * per_cell + self.graph_cost)
            yield max(0.0, cost - paid) + cost
            paid = cost

    def _may_assume(self) -> bool:
        """To assume a box of our own choosing, in which no label varies, would be to assume the claim."""
        letters = {letter_of(region, self.abstraction.labels) for region in self.label_cells}
        given = self.setting.box == self.origin.ranges
        return not self.lead.steps and self.task.replay.run is None and (given or len(letters) > 1)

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
        cuts, slices = self.abstraction.partition.cuts(), self.abstraction.slices
        prune, certificates = self.task.options.prune, tuple(self.certificates)
        return Stage(self.setting.box, self.invariants, cuts, slices, prune, certificates, assumed)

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
            obstacles.append(Obstacle(target, len(cells), box))
        journal.standing = Standing(self.setting.box, len(partition), tuple(obstacles))


def _slices(task: Task) -> int:
    """Slices pay where an input moves several states together, or enters nonlinearly."""
    n, inputs = task.system.dimension, task.replay.lasting_inputs
    tangled = False
    for v in (n + i for i, side in enumerate(inputs) if side.radius):
        users = [p for p in task.system.polynomials if v in p.variables]
        plain = len(task.system.polynomials) > n or len(users) <= 1
        tangled |= not plain or any(v in p.gradient[v].variables for p in users)
    return {1: 4, 2: 2}.get(len(inputs), 1) if tangled and task.options.refines else 1
