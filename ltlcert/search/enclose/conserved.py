"""Linear quantities that no step changes, such as a total mass. No box shrinks in their directions."""

from __future__ import annotations

from functools import lru_cache
from itertools import islice

from ltlcert.geometry.equations import cancelling
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.equations import every_branch, unfolded

_MOST_BRANCHES = 16
_MOST_TERMS = 4_000  # Of all changes together.
_DEEPEST = 2  # Shared subexpressions that are written out, one inside the other.


@lru_cache(maxsize=8)
def conserved_forms(system: System) -> tuple[Polynomial, ...]:
    """A basis of those that read several states, each solved for its last, as a loop wants them."""
    n, branches = system.dimension, list(islice(every_branch(system.updates), _MOST_BRANCHES + 1))
    if len(branches) > _MOST_BRANCHES:
        return ()
    changes = [[after - x for after, x in zip(f, variables(0, n))] for f in branches]
    for _ in range(_DEEPEST + 1):
        if sum(len(p.terms) for own in changes for p in own) > _MOST_TERMS:
            break
        forms = (Polynomial({(v,): c for v, c in enumerate(vector)}) for vector in cancelling(changes, n))
        if found := tuple(V for V in forms if len(V.terms) > 1):
            return found
        changes = [[unfolded(system, p) for p in own] for own in changes]
    return ()
