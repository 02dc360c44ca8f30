import runpy
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ltlcert

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "differential.py"))


def faults(seeds, tally):
    with np.errstate(all="ignore"):
        return [fault for seed in seeds for fault in SCRIPT["trial"](seed, 2, tally)]


def test_random_problems_agree_with_an_independent_simulation():
    tally = Counter()
    assert faults(range(30), tally) == []
    assert min(tally["holds"], tally["counterexamples confirmed"]) >= 10


@pytest.mark.parametrize("fault", ["a simulated run violates it", "both hold"])
def test_a_tool_that_always_says_holds_is_caught(monkeypatch, fault):
    liar = SimpleNamespace(verdict="holds", certificates=[], formula="φ")
    monkeypatch.setattr(ltlcert, "check", lambda *_, **__: liar)
    assert any(fault in found for found in faults(range(5), Counter()))
