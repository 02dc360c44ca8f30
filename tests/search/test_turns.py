from itertools import islice, repeat

import pytest

from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.errors import LimitError
from ltlcert.search.journal import Journal
from ltlcert.search.schedule.turns import Fork, side_attempt, take_turns


def equal(stage, now):
    return 1.0


def worker(name, log, turns=None):
    for _ in islice(repeat(None), turns):
        log.append(name)
        yield 0.01


def test_a_strategy_at_three_times_the_price_gets_a_third_of_the_turns():
    log = []
    forks = [Fork("refinement", worker("a", log)), Fork("refinement", worker("b", log), price=3)]
    list(islice(take_turns(forks, Journal(), equal), 400))
    assert abs(log.count("a") - 300) <= 1


def test_many_strategies_in_one_stage_do_not_starve_another():
    log = []
    forks = [
        Fork("refinement", worker("a", log)),
        *(Fork("certificates", worker("b", log)) for _ in range(9)),
    ]
    list(islice(take_turns(forks, Journal(), equal), 400))
    assert abs(log.count("a") - 200) <= 1


def test_a_fork_waits_for_its_delay_unless_nothing_else_is_left():
    log = []

    def parent():
        yield Fork("graph", worker("late", log, 1), delay=100)
        yield Fork("graph", worker("soon", log, 1), delay=0.045)
        yield from worker("parent", log, 8)

    list(take_turns([Fork("refinement", parent())], Journal(), equal))
    assert log == ["parent"] * 5 + ["soon"] + ["parent"] * 3 + ["late"]


def test_a_limit_ends_one_strategy_and_is_noted():
    def greedy():
        yield 0.01
        raise LimitError("too many cells")

    log, journal = [], Journal()
    list(take_turns([Fork("refinement", greedy()), Fork("graph", worker("a", log, 5))], journal, equal))
    assert (len(log), journal.notes) == (5, ["refinement stopped: too many cells"])


@pytest.mark.parametrize("failure", [LimitError("large"), Undefined(0), OverflowError(), ZeroDivisionError()])
def test_a_failed_side_attempt_costs_only_itself(failure):
    log, journal = [], Journal()

    def closing():
        yield 0.01
        raise failure

    def strategy():
        log.append((yield from side_attempt(closing(), journal)))
        yield from worker("rest", log, 1)

    list(take_turns([Fork("enclosures", strategy())], journal, equal))
    assert (log, len(journal.notes)) == ([None, "rest"], 1)


def test_stages_get_their_shares_and_one_with_none_is_dropped():
    log, shares = [], {"a": 3.0, "b": 1.0, "c": 0.0}
    forks = [Fork(stage, worker(stage, log)) for stage in shares]
    list(islice(take_turns(forks, Journal(), lambda stage, _: shares[stage]), 400))
    assert abs(log.count("a") - 300) <= 1 and "c" not in log
