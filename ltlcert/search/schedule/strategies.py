"""Every strategy, when it starts, and its share of the time.

Times are the strategies' own estimates in seconds, not the clock's. A strategy whose start lies ahead begins
early if nothing else is left. Strategies are imported when they start, so an easy check loads no solver.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.proof.data import Invariant, Lead
from ltlcert.kernel.rules.affine import is_affine
from ltlcert.kernel.rules.product import EXIT, Start
from ltlcert.search.refine import boxes
from ltlcert.search.refine.origin import Origin
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.schedule.traits import Traits, traits_of
from ltlcert.search.schedule.turns import Fork, Shares, Strategy, failing_alone
from ltlcert.search.task import Task

NOW = 0.0
SOON = 1e-3
"""After what needs no simulation, and so no numpy."""
SOLVER_DELAY = 0.15
"""Refinement often ends within this, which is about what it takes to start a solver."""
HEAD_START = 0.4
"""For each state, what the affine rule or enclosures get to themselves where they are by far the best bet."""

_LONGEST_HEAD_START = 5.0  # Or a certificate would not be tried within the usual time limit.
_MOST_INVARIANTS = 8  # Each is a constraint of every later obligation.
_RESTART_PRICE = 0.6  # A box with one more invariant is a better bet than the box that it came from.
_HANDOVER_DELAY, _HANDOVER_PRICE = 0.3, 2  # Cells after a lead-in come second to cells from the start.
_SUSPECT_SLOWDOWN = 6  # Once a run looks bad, the requirement is most likely false.


class Entry(NamedTuple):
    stage: str
    strategy: Strategy
    delay: float
    applies: bool = True
    price: float = 1.0


def for_a_claim(task: Task) -> list[Fork]:
    affine = task.options.refines and is_affine(task.system)
    others = _head_start(traits_of(task)) if affine and traits_of(task).many_states else NOW
    return _forks(
        Entry("enclosures", _affine(task), NOW if others else 2 * SOON, affine),
        Entry("graph", proving(task, Lead()), others),
        Entry("simulation", _refuting(task), others + SOON),
    )


def _after_simulation(origin: Origin) -> list[Fork]:
    """What follows if the model's own ranges have not settled the matter at once."""
    task, refines = origin.task, origin.task.options.refines
    every_run = task.replay.run is None
    cells = _head_start(traits_of(task)) if every_run and refines else NOW
    return _forks(
        Entry("enclosures", _enclosing(task), NOW, every_run and refines),
        Entry("graph", _betting(boxes.likely_boxes, origin), cells),
        Entry("graph", _betting(boxes.open_ranges, origin), cells, every_run),
        Entry("graph", _betting(boxes.endless_boxes, origin), cells, refines),
    )


def _in_a_box(working: WorkingBox, bet: boxes.Bet, restarted: bool) -> list[Fork]:
    """What works on a product graph that pruning has not emptied."""
    options, waits = working.task.options, bet.at_once and working.task.options.refines
    cells = _head_start(traits_of(working.task)) if waits else NOW
    solver = cells + SOLVER_DELAY if options.refines and not restarted else NOW
    certifies = options.certifies and not working.endless
    return _forks(
        Entry("refinement", working.refining(), cells, options.refines, bet.refinement_price),
        Entry("certificates", _certifying(working), solver, certifies),
        Entry("certificates", _strengthening(working), solver, certifies),
    )


def solver_delay(traits: Traits) -> float:
    return SOLVER_DELAY + _head_start(traits)


def _head_start(traits: Traits) -> float:
    return min(HEAD_START * traits.states, _LONGEST_HEAD_START) if traits.suit_enclosures else NOW


def shares(task: Task) -> Shares:
    traits, journal = traits_of(task), task.journal
    # A stage's share at first, and what is left of it later: some succeed soon or not at all.
    table = {
        "graph": (2.0, 2.0),
        "refinement": (1.0, 1.0),
        "certificates": (1.0, 1.0),  # Mostly spent in a worker, beside the other stages.
        "enclosures": (0.5, 0.33),
        "simulation": (0.35, 0.12),
        "witness": (1.5, 1.5),
    }
    if traits.suit_enclosures:
        table |= {"enclosures": (2.0, 2.0), "graph": (0.5, 0.5), "certificates": (0.5, 0.5)}
        table["refinement"] = (0.2, 0.2) if traits.many_states else (0.5, 0.5)
    if traits.bounded_horizon:
        table["certificates"] = (0.25, 0.25)

    def share(stage: str, now: float) -> float:
        first, later = table[stage]
        usual = max(later, first / (1 + now))
        if stage in ("witness", "simulation"):
            return usual
        return 0.0 if journal.undefined else usual / _SUSPECT_SLOWDOWN if journal.suspect else usual

    return share


def proving(task: Task, lead: Lead) -> Strategy:
    """Show that the automaton accepts none of the runs that `lead` leads into."""
    starts = task.replay.starts(lead)
    if not starts:
        yield task.proof(lead, None)
        return
    origin = Origin(task, lead, starts)
    with failing_alone("the model's ranges", task.journal):
        if (ranges := boxes.closed_ranges(origin)) is not None:
            yield from _working(origin, boxes.Bet(ranges, at_once=True))
    yield SOON
    yield task.behaviour.cost
    yield from _after_simulation(origin)


def _forks(*entries: Entry) -> list[Fork]:
    return [Fork(entry.stage, entry.strategy, entry.delay, entry.price) for entry in entries if entry.applies]


def _affine(task: Task) -> Strategy:
    from ltlcert.search.linear.strategy import affine_strategy

    yield from affine_strategy(task)


def _refuting(task: Task) -> Strategy:
    from ltlcert.search.refute.strategies import Refuter

    yield from Refuter(task).sampling()


def _enclosing(task: Task) -> Strategy:
    from ltlcert.search.enclose.strategies import enclosing

    handed = set()

    def handover(lead: Lead, starts: list[Start]) -> Strategy:
        """Let a product graph take over once the enclosures have left the initial set behind."""
        origin = Origin(task, lead, starts)
        if lead.steps not in handed and origin.has_narrowed:
            handed.add(lead.steps)
            choose = boxes.endless_boxes if origin.drifting else boxes.likely_boxes
            yield Fork("graph", _betting(choose, origin), _HANDOVER_DELAY, _HANDOVER_PRICE)

    yield from enclosing(task, handover)


def _betting(choose: Callable[[Origin], list[boxes.Bet]], origin: Origin) -> Strategy:
    bets = choose(origin)
    yield boxes.IMAGES_PER_BET * len(bets) * origin.task.step_cost
    for bet in bets:
        yield Fork("graph", _working(origin, bet), bet.delay, bet.price)


def _working(origin: Origin, bet: boxes.Bet, invariants: tuple[Invariant, ...] | None = None) -> Strategy:
    """Build the product graph over a box, and start the strategies that work on it."""
    known = origin.task.equations if invariants is None else invariants
    working = WorkingBox(origin, bet.box, known, bet.assumed, bet.endless)
    if invariants is None and not bet.endless and working.product.targets():
        with failing_alone("the search for exact invariants", origin.task.journal), suppress(Undefined):
            if facts := _exact_invariants(working):
                working = WorkingBox(origin, bet.box, known + facts, bet.assumed)
    yield from working.conclusions()
    yield working.building_cost
    working.compete()
    if not working.idle:
        yield from _in_a_box(working, bet, restarted=invariants is not None)


def _exact_invariants(working: WorkingBox) -> tuple[Invariant, ...]:
    """Those that need no solver."""
    from ltlcert.search.certify.invariants import conserved, face_by_face

    setting, starts, known = working.setting, working.starts, working.invariants
    facts = conserved(setting, starts, working.task.replay.labels, known)
    if EXIT in working.product.targets() and (fence := face_by_face(setting, starts, known + facts)):
        facts += (fence,)
    return facts


def _certifying(working: WorkingBox) -> Strategy:
    from ltlcert.search.certify.certificates import certifying

    yield from certifying(working)


def _strengthening(working: WorkingBox) -> Strategy:
    """Look for barriers of the system alone. With one, start again on what it leaves of the box."""
    from ltlcert.search.certify.barriers import Search, confining, excluding, obstructions

    def restarting(search: Search) -> Strategy:
        if (invariant := (yield from search)) and not working.is_superseded:
            working.is_superseded, bet = True, boxes.Bet(working.setting.box, assumed=working.assumed)
            strategy = _working(working.origin, bet, (*working.invariants, invariant))
            yield Fork("graph", strategy, price=_RESTART_PRICE)

    if EXIT in working.product.targets():
        yield Fork("certificates", restarting(confining(working)))
    if working.task.options.prune and len(working.invariants) < _MOST_INVARIANTS:
        for rest in obstructions(working):
            yield Fork("certificates", restarting(excluding(working, rest)))
