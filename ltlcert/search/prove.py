"""The lanes that try to show that an automaton accepts no run."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ltlcert.model.interval import Box, closure, hull, inside
from ltlcert.product.graph import EXIT, Start
from ltlcert.proof.data import Invariant, Lead
from ltlcert.proof.replay import Strand, starts_of
from ltlcert.search.boxes import image_of, invariant_box, padded, ranges_box, tidy
from ltlcert.search.frame import Frame
from ltlcert.search.invariants import conserved, face_by_face
from ltlcert.search.lanes import Fork, Lane
from ltlcert.search.quest import Quest
from ltlcert.search.tubes import follow

_SOLVER_DELAY = 0.25  # Refinement gets this long before a solver is started.
_LONGEST_LEAD = 20_000
_MOST_INVARIANTS = 8
_HALVINGS = (0, 2, 5, 8)
_HANDOVERS = (8, 60, 500)


def proving(quest: Quest, lead: Lead) -> Lane:
    """Start the lanes for the runs that `lead` leads into."""
    starts = starts_of(quest.replay.lead_in(lead))
    if not starts:
        yield quest.proof(lead, None)
        return
    ranges = ranges_box(quest, starts)
    settled = ranges is not None and inside(image_of(quest, ranges), ranges)
    if ranges is not None and settled:
        yield from _working(quest, lead, starts, ranges)
    yield 1e-3

    yield quest.survey.cost
    if quest.options.refines and not quest.replay.run:
        yield from _tubes(quest)
    yield from _boxes(quest, lead, starts, ranges if settled else None)
    if ranges is not None and not settled and not quest.replay.run:
        seen = quest.survey.box()
        leaves = seen is None or not inside(seen, ranges)
        lane = _working(quest, lead, starts, ranges, assumed=leaves)
        yield Fork("graph", lane, delay=0.1 if seen is None else 3.0 if leaves else 0.5, price=4)


def _boxes(quest: Quest, lead: Lead, starts: Sequence[Start], taken: Box | None) -> Lane:
    """A frame for each likely working box. The first is the best bet, and the others pay more."""
    seen = quest.survey.box(lead.steps)
    if seen is None:
        return
    seed = tidy(quest, closure(hull([seen, *(start.region.box for start in starts)])))
    closed = invariant_box(quest, seed)
    boxes = [padded(quest, seed, share) for share in (fmpq(1, 2), fmpq(1, 8), fmpq(3))]
    if closed is not None:
        boxes.insert(0, closed)
    yield 40 * quest.step_cost
    for rank, box in enumerate((box for box in dict.fromkeys(boxes) if box != taken), taken is not None):
        # Refinement finds what runs reach in any box that is large enough, so one box does for it.
        spare = 1 if rank == 0 else 3 * rank
        lane = _working(quest, lead, starts, box, refinement_price=spare)
        yield Fork("graph", lane, delay=0.15 * rank, price=1 + (3 if closed or taken else 0.75) * rank)


def _working(
    quest: Quest,
    lead: Lead,
    starts: Sequence[Start],
    box: Box,
    invariants: tuple[Invariant, ...] | None = None,
    assumed: bool = False,
    refinement_price: float = 1.0,
) -> Lane:
    """Build the frame of a box, and start the lanes that work on it."""
    frame = Frame(quest, lead, starts, box, invariants or (), assumed)
    if invariants is None and frame.product.targets():
        facts = conserved(frame.setting, starts)
        if EXIT in frame.product.targets() and (fence := face_by_face(frame.setting, starts, facts)):
            facts += (fence,)
        if facts:
            frame = Frame(quest, lead, starts, box, facts, assumed)
    yield from frame.conclusions()
    yield frame.graph_cost + 4 * quest.step_cost * len(frame.label_cells)
    for other in quest.frames:
        frame.is_superseded |= other.outdoes(frame)
        other.is_superseded |= frame.outdoes(other)
    quest.frames.append(frame)
    if frame.idle:
        return
    options = quest.options
    if options.refines:
        yield Fork("refinement", frame.refining(), price=refinement_price)
    if options.certifies:
        delay = _SOLVER_DELAY if options.refines and invariants is None else 0.0
        yield Fork("certificates", _certifying(frame), delay)
        yield Fork("certificates", _strengthening(frame), delay)


def _certifying(frame: Frame) -> Lane:
    from ltlcert.search.certify import certifying

    yield from certifying(frame)


def _strengthening(frame: Frame) -> Lane:
    """Look for barriers of the system alone. With one, start again on what it leaves of the box."""
    from ltlcert.search.barriers import Search, confining, excluding, obstructions

    def restarting(search: Search) -> Lane:
        if (invariant := (yield from search)) and not frame.is_superseded:
            frame.is_superseded, invariants = True, (*frame.invariants, invariant)
            lane = _working(
                frame.quest, frame.lead, frame.starts, frame.setting.box, invariants, frame.assumed
            )
            yield Fork("graph", lane, price=0.6)

    if EXIT in frame.product.targets():
        yield Fork("certificates", restarting(confining(frame)))
    if frame.quest.options.prune and len(frame.invariants) < _MOST_INVARIANTS:
        for rest in obstructions(frame):
            yield Fork("certificates", restarting(excluding(frame, rest)))


def _tubes(quest: Quest) -> Lane:
    """Boxes, then zonotopes, and for a nonlinear or switched system ever more parts of the initial set."""
    survey, n = quest.survey, quest.system.dimension
    blurred = [1e6 * width if survey.diverges else 2 * width for width in survey.widths]
    horizon = min(_LONGEST_LEAD, max(512, 3 * survey.horizon, 2 * quest.replay.automaton.size))
    handed: set[int] = set()

    def handover(lead: Lead, strands: list[Strand]) -> Lane:
        """Let a frame take over once the enclosures have left the initial set behind."""
        stage = sum(lead.steps >= steps for steps in _HANDOVERS)
        before, after = survey.box(), survey.box(lead.steps)
        if not stage or stage in handed or before is None or after is None:
            return
        starts = starts_of(strands)
        after = hull([after, *(start.region.box for start in starts)])
        shares = [float(a.radius / b.radius) for a, b in zip(after, before) if b.radius]
        if shares and max(shares) < 1.5 and min(shares) < 0.6:
            handed.add(stage)
            yield Fork("graph", _boxes(quest, lead, starts, None), delay=0.3, price=2)

    def finer(zonotope: bool, halvings: tuple[int, ...]) -> Lane:
        """Cut the initial set into more parts only when fewer have failed."""
        lead = Lead(halvings=halvings[0], zonotope=zonotope)
        yield from follow(quest, lead, horizon, survey.period, blurred, handover)
        if halvings[1:] and any(side.radius for side in quest.simulator.start_box):
            yield Fork("enclosures", finer(zonotope, halvings[1:]), delay=0.1, price=1.2 if zonotope else 3)

    yield Fork("enclosures", finer(False, _HALVINGS))
    yield Fork("enclosures", finer(True, _HALVINGS), delay=0.01 + 1e-4 * n * n)
