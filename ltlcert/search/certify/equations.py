"""Polynomial equations that hold on every run, such as x = n³ in a loop that computes cubes.

Runs are sampled modulo a prime, taking branches at random. The polynomials that vanish on all samples are a
null space, whose coefficients are turned back into rationals. The checker's test then sifts them.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from math import comb, isqrt, prod

from flint import fmpq, nmod_mat

from ltlcert.kernel.arithmetic.conditions import Condition, inequalities, positive
from ltlcert.kernel.arithmetic.polynomial import ONE, Monomial, Polynomial, variables
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.discharge import Invariant
from ltlcert.kernel.rules.equations import Variety, every_branch, initial_variety
from ltlcert.search.certify.solvers.family import Family

_PRIME = 2**61 - 1  # Gives back rationals with up to nine digits above and below the bar.
_HIGHEST_DEGREE = 6  # Sums of fifth powers. With more than three states, the next limit comes first.
_MOST_MONOMIALS = 130  # All cubics in seven states. The null space then takes some 20 ms.
_MOST_BRANCHES, _MOST_TERMS = 16, 60  # Past these, a system is hardly a loop, and the test grows slow.
_SPARE_SAMPLES = 12  # Beyond one for each monomial, so that a chance equation is unlikely.
_RUNS = (2, 4, 8, 16, 32)  # The lengths that runs take in turn: both starts and late steps must vary.

_Branch = tuple[Polynomial, ...]


def equations(system: System, labels: Sequence[Condition]) -> tuple[Invariant, ...]:
    """Equations as invariants. Where they fix the value of a label's polynomial, that is among them too."""
    n, found = system.dimension, _equations(system)
    variety = Variety.of(found, n)
    forms = (i.form for label in labels for i in inequalities(label) if found and i.form.variables[-1] < n)
    found += tuple(form - value for form in forms if (value := variety.reduced(form)).degree == 0)
    distinct = {positive(V * V.sorted_terms[0][1], strict=False): V for V in found}
    return tuple(Invariant(V, ONE, False, (), equation=True) for V in distinct.values())


@lru_cache(maxsize=8)
def _equations(system: System) -> tuple[Polynomial, ...]:
    n, initial = system.dimension, initial_variety(system)
    start = initial.point
    free = {v for p in start for v in p.variables}
    if len(free) == n or max(len(p.terms) for p in system.polynomials) > _MOST_TERMS:
        return ()  # No equation holds on an initial set that has an interior.
    degrees = [d for d in range(1, _HIGHEST_DEGREE + 1) if comb(n + d, d) <= _MOST_MONOMIALS]
    branches = list(dict.fromkeys(islice(every_branch(system.updates), 4 * _MOST_BRANCHES + 1)))
    if not degrees or len(branches) > _MOST_BRANCHES:
        return ()
    # The columns rise in the order in which the checker picks leading terms.
    basis = sorted(Family(degrees[-1]).basis(n), key=lambda m: (-len(m), m), reverse=True)
    samples = list(islice(_samples(system, start, branches), 2 * len(basis) + _SPARE_SAMPLES))
    found = [V for V in _vanishing(basis, samples) if not initial.reduced(V).terms]
    while found:
        # Solved for a state, an equation narrows that side of a cell.
        point, rest = Variety.of(found, n)
        solved = [*(x - p for x, p in zip(variables(0, n), point) if x != p), *rest]
        variety = Variety.of(solved, n)
        kept = [V for V in solved if not any(variety.reduced(V.compose(f)).terms for f in branches)]
        if kept == solved:
            return tuple(solved)
        found = [V for V in found if V.degree < found[-1].degree]  # Chance equations have high degrees.
    return ()


def _samples(system: System, start: _Branch, branches: Sequence[_Branch]) -> Iterator[list[int]]:
    dice, size = random.Random(0), system.first_node + len(system.nodes)
    first, *steps = ([[(_residue(c), m) for m, c in p.terms.items()] for p in f] for f in (start, *branches))
    varied = any(p.degree for p in start)
    while True:
        for length in _RUNS if varied else (4 * _MOST_MONOMIALS,):
            x: list[int] = []
            for f in (first, *dice.choices(steps, k=length)):
                z = x + [dice.randrange(_PRIME) for _ in range(size - len(x))]
                following = [sum(c * prod(z[v] for v in m) for c, m in p) % _PRIME for p in f]
                if following != x:
                    yield (x := following)
            yield x


def _vanishing(basis: Sequence[Monomial], samples: Sequence[Sequence[int]]) -> Iterator[Polynomial]:
    """Polynomials that vanish on the samples, but for those whose leading term is a multiple of another's."""
    values = [prod(x[v] for v in m) % _PRIME for x in samples for m in basis]
    reduced, rank = nmod_mat(len(samples), len(basis), values, _PRIME).rref()
    pivots: list[int] = []
    leads: list[Counter[int]] = []
    for column, monomial in enumerate(basis):
        if len(pivots) < rank and int(reduced[len(pivots), column]):
            pivots.append(column)
        elif not any(lead <= Counter(monomial) for lead in leads):
            leads.append(Counter(monomial))
            lower = {basis[pivot]: -_rational(int(reduced[row, column])) for row, pivot in enumerate(pivots)}
            yield Polynomial({monomial: ONE, **lower})


def _residue(c: fmpq) -> int:
    return int(c.p) * pow(int(c.q), _PRIME - 2, _PRIME) % _PRIME


def _rational(residue: int) -> fmpq:
    """The short rational with this residue, if there is one, by the extended Euclidean algorithm."""
    (a, s), (b, t) = (_PRIME, 0), (residue, 1)
    while b > isqrt(_PRIME // 2):
        (a, s), (b, t) = (b, t), (a % b, s - a // b * t)
    return fmpq(b, t)
