"""Every strategy, when it starts, and its share of the time.

Times are the strategies' own estimates in seconds, not the clock's. A strategy whose start lies ahead begins
early if nothing else is left. Strategies are imported when they start, so an easy check loads no solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.proof.data import Invariant, Lead
from ltlcert.kernel.rules.affine import is_affine
from ltlcert.kernel.rules.product import EXIT, Start
from ltlcert.search.enclose.strategies import enclosing
from ltlcert.search.refine import boxes
from ltlcert.search.refine.origin import Origin
from ltlcert.search.refine.working_box import WorkingBox
from ltlcert.search.schedule.traits import Traits, traits_of
from ltlcert.search.schedule.turns import Fork, Shares, Strategy, failing_alone
from ltlcert.search.task import Task

Subject = TypeVar("Subject")

NOW = 0.0
SOON = 1e-3
"""After what needs no simulation, and so no numpy."""
SOLVER_DELAY = 0.25
"""Refinement often ends within this, which is less than it takes to import a solver."""
HEAD_START = 1.5
"""What enclosures get to themselves where they are by far the best bet."""

_MOST_INVARIANTS = 8  # Each is a constraint of every later obligation.
_RESTART_PRICE = 0.6  # A box with one more invariant is a better bet than the box that it came from.
_SUSPECT_SLOWDOWN = 6  # Once a run looks bad, the requirement is most likely false.


class Entry(NamedTuple, Generic[Subject]):
    stage: str
    strategy: Callable[[Subject], Strategy]
    applies: bool
    delay: float = NOW


def for_a_claim(task: Task) -> list[Fork]:
    affine = task.options.refines and is_affine(task.system)
    wait = HEAD_START if affine and traits_of(task).many_states else NOW
    forks = [Fork("graph", proving(task, Lead()), wait), Fork("simulation", _refuting(task), wait + SOON)]
    return [*forks, Fork("enclosures", _affine(task), NOW if wait else 2 * SOON)] if affine else forks


def _after_simulation(origin: Origin, traits: Traits) -> list[Entry[Origin]]:
    """What follows if the model's own ranges have not settled the matter at once."""
    task = origin.task
    every_run, encloses = task.replay.run is None, task.replay.run is None and task.options.refines
    cells_wait = HEAD_START if encloses and _suits_enclosures(traits) else NOW
    return [
        Entry("enclosures", _enclosures, encloses),
        Entry("graph", _likely_boxes, True, cells_wait),
        Entry("graph", _open_ranges, every_run, cells_wait),
        Entry("graph", _endless_boxes, task.options.refines, cells_wait),
    ]


def _in_a_box(working: WorkingBox, traits: Traits, restarted: bool) -> list[Entry[WorkingBox]]:
    """What works on a product graph that pruning has not emptied."""
    options = working.task.options
    solver_waits = solver_delay(traits) if options.refines and not restarted else NOW
    certifies = options.certifies and not working.endless
    return [
        Entry("refinement", WorkingBox.refining, options.refines),
        Entry("certificates", _certifying, certifies, solver_waits),
        Entry("certificates", _strengthening, certifies, solver_waits),
    ]


def shares(task: Task) -> Shares:
    traits, journal = traits_of(task), task.journal
    enclosures_first = _suits_enclosures(traits)
    # A stage's share at first, and what is left of it later: some succeed soon or not at all.
    table = {
        "graph": (2.0, 2.0),
        "refinement": (0.5, 0.5) if traits.many_states else (1.0, 1.0),
        "certificates": (0.25, 0.25) if traits.bounded_horizon else (1.0, 1.0),  # Mostly in a worker.
        "enclosures": (2.0, 1.0) if enclosures_first else (0.5, 0.33),
        "simulation": (0.35, 0.12),
        "witness": (1.5, 1.5),
    }

    def share(stage: str, now: float) -> float:
        first, later = table[stage]
        usual = max(later, first / (1 + now))
        if stage in ("witness", "simulation"):
            return usual
        return 0.0 if journal.cannot_hold else usual / _SUSPECT_SLOWDOWN if journal.suspect else usual

    return share


def solver_delay(traits: Traits) -> float:
    return SOLVER_DELAY + HEAD_START * _suits_enclosures(traits)


def _suits_enclosures(traits: Traits) -> bool:
    return traits.many_states or (traits.bounded_horizon and not traits.switching)


def proving(task: Task, lead: Lead) -> Strategy:
    """Show that the automaton accepts none of the runs that `lead` leads into."""
    starts = task.replay.starts(lead)
    if not starts:
        yield task.proof(lead, None)
        return
    origin = Origin(task, lead, starts)
    with failing_alone("the model's ranges", task.journal):
        if (ranges := boxes.closed_ranges(origin)) is not None:
            yield from _working(origin, boxes.Bet(ranges))
    yield SOON
    yield task.behaviour.cost
    yield from _forks(_after_simulation(origin, traits_of(task)), origin)


def _forks(entries: Iterable[Entry[Subject]], subject: Subject, price: float = 1.0) -> Strategy:
    for entry in entries:
        if entry.applies:
            own = price if entry.stage == "refinement" else 1.0
            yield Fork(entry.stage, entry.strategy(subject), entry.delay, own)


def _likely_boxes(origin: Origin) -> Strategy:
    yield from _bets(origin, boxes.likely_boxes(origin))


def _open_ranges(origin: Origin) -> Strategy:
    yield from _bets(origin, boxes.open_ranges(origin))


def _endless_boxes(origin: Origin) -> Strategy:
    yield from _bets(origin, boxes.endless_boxes(origin))


def _bets(origin: Origin, bets: list[boxes.Bet]) -> Strategy:
    yield boxes.IMAGES_PER_BET * len(bets) * origin.task.step_cost
    for bet in bets:
        strategy = _working(origin, bet)
        yield Fork("graph", strategy, bet.delay, bet.price)


def _working(origin: Origin, bet: boxes.Bet, invariants: tuple[Invariant, ...] | None = None) -> Strategy:
    """Build the product graph over a box, and start the strategies that work on it."""
    working = WorkingBox(origin, bet.box, invariants or (), bet.assumed, bet.endless)
    if invariants is None and not bet.endless and working.product.targets():
        with failing_alone("the search for exact invariants", origin.task.journal):
            if facts := _exact_invariants(working):
                working = WorkingBox(origin, bet.box, facts, bet.assumed)
    yield from working.conclusions()
    yield working.building_cost
    working.compete()
    if not working.idle:
        entries = _in_a_box(working, traits_of(origin.task), restarted=invariants is not None)
        yield from _forks(entries, working, bet.refinement_price)


def _exact_invariants(working: WorkingBox) -> tuple[Invariant, ...]:
    from ltlcert.search.certify.equations import equations
    from ltlcert.search.certify.invariants import conserved, face_by_face

    facts = equations(working.task.system, working.task.replay.labels)
    facts = facts or conserved(working.setting, working.starts)
    if EXIT in working.product.targets() and (fence := face_by_face(working.setting, working.starts, facts)):
        facts += (fence,)
    return facts


def _affine(task: Task) -> Strategy:
    from ltlcert.search.linear.strategy import affine_strategy

    yield from affine_strategy(task)


def _refuting(task: Task) -> Strategy:
    from ltlcert.search.refute.strategies import Refuter

    yield from Refuter(task).sampling()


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
                working.origin, boxes.Bet(working.setting.box, assumed=working.assumed), invariants
            )
            yield Fork("graph", strategy, price=_RESTART_PRICE)

    if EXIT in working.product.targets():
        yield Fork("certificates", restarting(confining(working)))
    if working.task.options.prune and len(working.invariants) < _MOST_INVARIANTS:
        for rest in obstructions(working):
            yield Fork("certificates", restarting(excluding(working, rest)))


def _enclosures(origin: Origin) -> Strategy:
    task, handed = origin.task, set()

    def handover(lead: Lead, starts: list[Start]) -> Strategy:
        """Let a product graph take over once the enclosures have left the initial set behind."""
        before, after = task.behaviour.box(), task.behaviour.box(lead.steps)
        if lead.steps in handed or before is None or after is None:
            return
        after = hull([after, *(start.region.box for start in starts)])
        shares = [float(a.radius / b.radius) for a, b in zip(after, before) if b.radius]
        if shares and max(shares) < 1.5 and min(shares) < 0.6:
            handed.add(lead.steps)
            yield Fork("graph", _likely_boxes(Origin(task, lead, starts)), delay=0.3, price=2)

    yield from enclosing(task, handover)
