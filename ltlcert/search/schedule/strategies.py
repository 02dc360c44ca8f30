"""The strategies that try to show that an automaton accepts no run."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Box, closure, hull, inside
from ltlcert.kernel.proof.data import Invariant, Lead
from ltlcert.kernel.rules.product import EXIT, Start
from ltlcert.kernel.rules.replay import Strand, starts_of
from ltlcert.search.certify.invariants import conserved, face_by_face
from ltlcert.search.enclose.tubes import follow
from ltlcert.search.refine.boxes import image_of, invariant_box, padded, ranges_box, tidy
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.schedule.turns import Fork, Strategy
from ltlcert.search.task import Task

_SOLVER_DELAY = 0.25  # Refinement gets this long before a solver is started.
_LONGEST_LEAD = 20_000
_MOST_INVARIANTS = 8
_HALVINGS = (0, 2, 5, 8)
_HANDOVERS = (8, 60, 500)


def proving(task: Task, lead: Lead) -> Strategy:
    """Start the strategies for the runs that `lead` leads into."""
    starts = starts_of(task.replay.lead_in(lead))
    if not starts:
        yield task.proof(lead, None)
        return
    ranges = ranges_box(task, starts)
    settled = ranges is not None and inside(image_of(task, ranges), ranges)
    if ranges is not None and settled:
        yield from _working(task, lead, starts, ranges)
    yield 1e-3

    yield task.behaviour.cost
    if task.options.refines and not task.replay.run:
        yield from _tubes(task)
    yield from _boxes(task, lead, starts, ranges if settled else None)
    if ranges is not None and not settled and not task.replay.run:
        seen = task.behaviour.box()
        leaves = seen is None or not inside(seen, ranges)
        strategy = _working(task, lead, starts, ranges, assumed=leaves)
        yield Fork("graph", strategy, delay=0.1 if seen is None else 3.0 if leaves else 0.5, price=4)


def _boxes(task: Task, lead: Lead, starts: Sequence[Start], taken: Box | None) -> Strategy:
    """A working for each likely working box. The first is the best bet, and the others pay more."""
    seen = task.behaviour.box(lead.steps)
    if seen is None:
        return
    seed = tidy(task, closure(hull([seen, *(start.region.box for start in starts)])))
    closed = invariant_box(task, seed)
    boxes = [padded(task, seed, share) for share in (fmpq(1, 2), fmpq(1, 8), fmpq(3))]
    if closed is not None:
        boxes.insert(0, closed)
    yield 40 * task.step_cost
    for rank, box in enumerate((box for box in dict.fromkeys(boxes) if box != taken), taken is not None):
        # Refinement finds what runs reach in any box that is large enough, so one box does for it.
        spare = 1 if rank == 0 else 3 * rank
        strategy = _working(task, lead, starts, box, refinement_price=spare)
        yield Fork("graph", strategy, delay=0.15 * rank, price=1 + (3 if closed or taken else 0.75) * rank)


def _working(
    task: Task,
    lead: Lead,
    starts: Sequence[Start],
    box: Box,
    invariants: tuple[Invariant, ...] | None = None,
    assumed: bool = False,
    refinement_price: float = 1.0,
) -> Strategy:
    """Build the working of a box, and start the strategies that work on it."""
    working = WorkingBox(task, lead, starts, box, invariants or (), assumed)
    if invariants is None and working.product.targets():
        facts = conserved(working.setting, starts)
        if EXIT in working.product.targets() and (fence := face_by_face(working.setting, starts, facts)):
            facts += (fence,)
        if facts:
            working = WorkingBox(task, lead, starts, box, facts, assumed)
    yield from working.conclusions()
    yield working.graph_cost + 4 * task.step_cost * len(working.label_cells)
    for other in task.workings:
        working.is_superseded |= other.outdoes(working)
        other.is_superseded |= working.outdoes(other)
    task.workings.append(working)
    if working.idle:
        return
    options = task.options
    if options.refines:
        yield Fork("refinement", working.refining(), price=refinement_price)
    if options.certifies:
        delay = _SOLVER_DELAY if options.refines and invariants is None else 0.0
        yield Fork("certificates", _certifying(working), delay)
        yield Fork("certificates", _strengthening(working), delay)


def _certifying(working: WorkingBox) -> Strategy:
    from ltlcert.search.certify.certificates import certifying

    yield from certifying(working)


def _strengthening(working: WorkingBox) -> Strategy:
    """Look for barriers of the system alone. With one, start again on what it leaves of the box."""
    from ltlcert.search.certify.barriers import Search, confining, excluding, obstructions

    def restarting(search: Search) -> Strategy:
        if (invariant := (yield from search)) and not working.is_superseded:
            working.is_superseded, invariants = True, (*working.invariants, invariant)
            strategy = _working(
                working.task, working.lead, working.starts, working.setting.box, invariants, working.assumed
            )
            yield Fork("graph", strategy, price=0.6)

    if EXIT in working.product.targets():
        yield Fork("certificates", restarting(confining(working)))
    if working.task.options.prune and len(working.invariants) < _MOST_INVARIANTS:
        for rest in obstructions(working):
            yield Fork("certificates", restarting(excluding(working, rest)))


def _tubes(task: Task) -> Strategy:
    """Boxes, then zonotopes, and for a nonlinear or switched system ever more parts of the initial set."""
    behaviour, n = task.behaviour, task.system.dimension
    blurred = [1e6 * width if behaviour.diverges else 2 * width for width in behaviour.widths]
    horizon = min(_LONGEST_LEAD, max(512, 3 * behaviour.horizon, 2 * task.replay.automaton.size))
    handed: set[int] = set()

    def handover(lead: Lead, strands: list[Strand]) -> Strategy:
        """Let a working take over once the enclosures have left the initial set behind."""
        stage = sum(lead.steps >= steps for steps in _HANDOVERS)
        before, after = behaviour.box(), behaviour.box(lead.steps)
        if not stage or stage in handed or before is None or after is None:
            return
        starts = starts_of(strands)
        after = hull([after, *(start.region.box for start in starts)])
        shares = [float(a.radius / b.radius) for a, b in zip(after, before) if b.radius]
        if shares and max(shares) < 1.5 and min(shares) < 0.6:
            handed.add(stage)
            yield Fork("graph", _boxes(task, lead, starts, None), delay=0.3, price=2)

    def finer(zonotope: bool, halvings: tuple[int, ...]) -> Strategy:
        """Cut the initial set into more parts only when fewer have failed."""
        lead = Lead(halvings=halvings[0], zonotope=zonotope)
        yield from follow(task, lead, horizon, behaviour.period, blurred, handover)
        if halvings[1:] and any(side.radius for side in task.simulator.start_box):
            yield Fork("enclosures", finer(zonotope, halvings[1:]), delay=0.1, price=1.2 if zonotope else 3)

    yield Fork("enclosures", finer(False, _HALVINGS))
    yield Fork("enclosures", finer(True, _HALVINGS), delay=0.01 + 1e-4 * n * n)
