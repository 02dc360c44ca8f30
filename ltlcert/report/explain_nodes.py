"""The facts about functions such as sin that a certificate's witnesses rely on."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from flint import fmpq

from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.evidence import Evidence
from ltlcert.kernel.rules.nodes import A, Facts, Z
from ltlcert.language.dyn.writer import (
    expression_text,
    interval_text,
    node_definitions,
    number_text,
    polynomial_text,
    variable_names,
)
from ltlcert.report.wording import DIGITS, Block, shortened, some_of

_MOST_LINES = 18
_APPLIED = {"identity": "a", "relu": "max(a, 0)", "saturate": "clip(a, -1, 1)"}


def facts_blocks(evidence: Sequence[Evidence], system: System) -> Iterator[Block]:
    """Each node's facts, on the widest range of its argument first. Nothing if none were used."""
    used = {facts for item in evidence for facts in item.facts if _says_something(facts, system)}
    if not used:
        return
    names, lines = variable_names(system), []
    for facts in sorted(used, key=lambda facts: (facts.variable, -facts.over.radius, facts.over.lo)):
        node = system.nodes[facts.variable - system.first_node]
        argument = shortened(expression_text(node.argument, names, DIGITS), 60)
        lines.append(f"for a = {argument} in {interval_text(facts.over, DIGITS)}:")
        lines += [shortened(f"    {line}") for line in _statements(facts, node.function)]
    yield (
        "In these conditions the value of each function is one more variable. All that they assume of it is "
        "listed here, and the checker proves each fact for every argument a in its range."
    )
    yield some_of(lines, _MOST_LINES)
    words = set(re.findall(r"\w+", " ".join(lines[:_MOST_LINES])))
    if definitions := [line for line in node_definitions(system, DIGITS) if line.split()[1] in words]:
        yield some_of([shortened(line) for line in definitions], _MOST_LINES)


def _says_something(facts: Facts, system: System) -> bool:
    name = system.nodes[facts.variable - system.first_node].function.name
    return name != "identity" and bool(facts.fit or facts.inequalities or facts.exact)


def _statements(facts: Facts, function: Function) -> Iterator[str]:
    g = _APPLIED.get(function.name, f"{function.name}(a)")
    if function.name == "power":
        g = f"a^({function.exponent})"
    if facts.fit:
        centre, band = facts.fit
        error = f" ± {float(band.radius):.2g}" * bool(band.radius)
        yield f"{g} = {polynomial_text(centre + _shown(band.middle, band.radius), ['a'], DIGITS)}{error}"
    for fact in facts.inequalities:
        yield _sector(fact, g) or f"{polynomial_text(fact, ['a', g], DIGITS)} >= 0"
    if facts.exact:
        p, q = function.exponent.p, function.exponent.q
        yield "sin(a)^2 + cos(a)^2 = 1" if function.name == "cos" else f"({g})^{q} = a^({p}), exactly"


def _shown(middle: fmpq, radius: fmpq) -> fmpq:
    """The band's middle, unless it is lost in the band."""
    return middle if abs(middle) > radius / 100 else ZERO


def _sector(fact: Polynomial, g: str) -> str | None:
    """The fact in words, if it is (dz − α·da)·(β·da − dz) + ε ≥ 0 for the offsets from some point."""
    aa, az, zz, a, z = (fact.terms.get(m, ZERO) for m in ((0, 0), (0, 1), (1, 1), (0,), (1,)))
    if fact.degree != 2 or zz != -1 or (opening := az * az + 4 * aa) <= 0:
        return None
    a0, z0 = -(2 * a + az * z) / opening, (2 * aa * z - az * a) / opening
    low, high = ((float(az) + sign * math.sqrt(opening)) / 2 for sign in (-1, 1))
    da, dz = (polynomial_text(p, ["a", g], DIGITS) for p in (A - a0, Z - z0))
    da = f"({da})" if a0 else da
    return (
        f"{dz} lies between {low:.{DIGITS}g}*{da} and {high:.{DIGITS}g}*{da} "
        f"(a sector, with the slack {number_text(fact([a0, z0]), 2)})"
    )
