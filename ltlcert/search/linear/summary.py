"""What a proof by the affine rule has shown, for reports."""

from __future__ import annotations

from bisect import bisect_left
from math import inf
from typing import NamedTuple

from flint import arb

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.interval import hull, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube, accepts_lasso
from ltlcert.kernel.proof.data import Proof
from ltlcert.kernel.rules.affine import Affine, affine_values, letters_from, outputs_of


class Summary(NamedTuple):
    """The lists have an entry for each of `steps` steps, and then for a `period` that repeats for ever."""

    steps: int
    period: int
    bounds: dict[Polynomial, list[tuple[float, float]]]
    """For each linear form that a label compares. An end is infinite where nothing was shown."""
    letters: list[Cube]
    decided_after: int | None
    """How many letters settle the verdict whatever follows, if any number does."""
    repeats_from: int
    """The first step from which the letters have the period."""
    sentence: str


def summarise(proof: Proof, automaton: Automaton) -> Summary:
    """`automaton` accepts the bad words. Its propositions give the letters' bits."""
    rule, system, run = proof.tail, proof.argued.system, proof.run
    assert isinstance(rule, Affine)
    start = point_box(run.initial) if run else hull(region.box for region in initial_regions(system))
    outputs = outputs_of(system, labels := proof.claim.labels_of(automaton))
    early, late = affine_values(system, outputs, start, run, rule)
    letters, period, certain = letters_from(system, labels, start, early + late, rule), len(late), bool(run)

    def decides(count: int) -> bool:
        return accepts_lasso(automaton, letters[:count], [Cube(0, 0)], certain) == certain

    decided = bisect_left(range(len(letters)), True, key=decides) if decides(len(letters)) else None
    repeats = len(early)
    while repeats > len(run.prefix if run else ()) and letters[repeats - 1] == letters[repeats - 1 + period]:
        repeats -= 1
    bounds = {form: [_ends(values.get(form)) for values in early + late] for form in outputs}
    sentence = (
        f"the system is affine, so the powers of its matrix bound each linear form in the labels, "
        f"on {'the run' if run else 'all runs'}, at each of the first {2**rule.doublings:,} steps"
    )
    if decided is None:
        sentence += ", and since that power contracts, at all later steps too"
    return Summary(len(early), period, bounds, letters, decided, repeats, sentence)


def _ends(ball: arb | None) -> tuple[float, float]:
    return (-inf, inf) if ball is None else (float(ball.lower()), float(ball.upper()))
