import os
import time
from pathlib import Path

import psutil
import pytest

import ltlcert
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.search import workers
from ltlcert.search.workers import Crashed, Pool, wait_for

ROOMS = ltlcert.load(Path(__file__).parents[2] / "examples" / "two_rooms.dyn")


def test_a_crash_costs_one_call_and_an_error_comes_back_as_it_is():
    with Pool(1) as pool:
        with pytest.raises(Crashed, match="status 3"):
            wait_for(pool.submit(os._exit, 3))
        with pytest.raises(ZeroDivisionError):
            wait_for(pool.submit(divmod, 1, 0))
        assert wait_for(pool.submit(divmod, 7, 2)) == (3, 1)


def test_a_call_past_the_deadline_is_killed():
    workers.end_idle_workers()
    with pytest.raises(OutOfTime), Pool(2) as pool:
        child = wait_for(pool.submit(os.getpid))
        with time_limit(0.2):
            wait_for(pool.submit(time.sleep, 600))
    assert not psutil.pid_exists(child)


def test_a_cancelled_call_frees_its_place():
    with Pool(2) as pool, time_limit(120):
        sleepers = [pool.submit(time.sleep, 600) for _ in range(3)]
        for sleeper in sleepers:
            pool.cancel(sleeper)
        assert wait_for(pool.submit(abs, -1)) == 1


def test_workers_keep_to_one_blas_thread():
    with Pool(1) as pool:
        assert wait_for(pool.submit(os.getenv, "OPENBLAS_NUM_THREADS")) == "1"


def test_a_solver_that_crashes_costs_one_attempt(monkeypatch):
    submit, calls = Pool.submit, []

    def crashing_once(pool, *call):
        calls.append(call)
        return submit(pool, os.abort) if len(calls) == 1 else submit(pool, *call)

    monkeypatch.setattr(Pool, "submit", crashing_once)
    result = ltlcert.check(ROOMS, "persists", method="sos", prune=False)
    assert result.verdict == "holds"
    assert result._outcome.journal.trials[0].status == "solver failed"


def test_a_template_too_large_is_skipped_with_the_reason():
    ring = ltlcert.load(Path(__file__).parents[2] / "examples" / "ring_8.dyn")
    shape = {"template": "coupled", "degree": 40, "k": 0, "rule": "ranking", "gamma": 1.1}
    result = ltlcert.check(ring, "cools", method="sos", prune=False, **shape)
    assert result.verdict == "unknown"
    assert "too large" in str(result)
