"""What a formula reads: the expressions that its labels compare with numbers."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ltlcert.kernel.arithmetic.conditions import inequalities
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.report.names import columns


class Threshold(NamedTuple):
    value: float
    label: int
    """The place, among the claim's labels, of the first that has it."""


def thresholds(claim: Claim) -> dict[Polynomial, list[Threshold]]:
    """Each expression with its thresholds. Terms such as π/4 join the threshold, and modes are left out."""
    system, found = claim.system, defaultdict[Polynomial, dict[float, int]](dict)
    finite = {column.variable for column in columns(system) if column.finite}
    middles = {v: side.middle for v, side in system.constants.items()}
    for index, label in enumerate(claim.labels.values()):
        for inequality in inequalities(label):
            fixed = Polynomial({m: c for m, c in inequality.form.terms.items() if middles.keys() >= set(m)})
            form, value = inequality.form - fixed, inequality.threshold - fixed(middles)
            if not finite.issuperset(form.variables):
                found[form].setdefault(float(value), index)
    return {form: [Threshold(*pair) for pair in own.items()] for form, own in found.items()}
