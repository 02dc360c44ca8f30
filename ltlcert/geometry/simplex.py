"""An exact dual simplex method, which finds sums of inequalities that bound one monomial.

Nothing here is trusted: any sum of nonnegative polynomials with nonnegative weights is nonnegative.
"""

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mat

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.clock import tick

_MOST_MONOMIALS = 48
_FAR = fmpq(10) ** limits.DIGITS


def eliminating_weights(slacks: Sequence[Polynomial]) -> Iterator[dict[int, fmpq]]:
    """For each monomial and each side, weights by index whose sum of slacks bounds it best.

    Each monomial counts as a variable of its own. For linear slacks the sums give the polytope's exact
    box, or a negative constant if it is empty.
    """
    monomials = sorted({m for p in slacks for m in p.terms if m})
    n = len(monomials)
    if n > _MOST_MONOMIALS:
        return
    # The faces of a huge cube come last. They give a vertex to start from, and their weights are dropped.
    cube = [[fmpq(sign * (i == j)) for j in range(n)] for sign in (1, -1) for i in range(n)]
    rows = [[p.terms.get(m, ZERO) for m in monomials] for p in slacks] + cube
    offsets = [p.offset for p in slacks] + [_FAR] * (2 * n)
    for sign in (1, -1):
        corner = [len(slacks) + (sign < 0) * n + i for i in range(n)]
        for target in range(n):
            weights = _minimise(rows, offsets, list(corner), target)
            yield {at: weight for at, weight in weights.items() if at < len(slacks)}


def _minimise(rows: list[list[fmpq]], offsets: list[fmpq], basis: list[int], target: int) -> dict[int, fmpq]:
    """Weights that prove the minimum of the row `basis[target]`, subject to rows·x + offsets ≥ 0."""
    n = len(basis)
    table, column = fmpq_mat(rows), fmpq_mat(len(rows), 1, offsets)
    inverse = fmpq_mat([rows[at] for at in basis])  # plus or minus the identity
    weights = [fmpq(int(i == target)) for i in range(n)]
    for step in range(40 * n):
        tick()
        vertex = inverse * fmpq_mat(n, 1, [-offsets[at] for at in basis])
        slack = (table * vertex + column).entries()
        violated = [at for at, value in enumerate(slack) if value < ZERO]
        if not violated:
            break
        # The worst violation is fast. Bland's rule, the first one, can't go round in circles.
        entering = min(violated, key=slack.__getitem__) if step < 10 * n else violated[0]
        shares = (fmpq_mat([rows[entering]]) * inverse).entries()
        ratios = [(weights[i] / share, basis[i], i) for i, share in enumerate(shares) if share > 0]
        if not ratios:  # The row is a sum of the basis with weights ≤ 0, so the polytope is empty.
            return {entering: fmpq(1)} | {at: -share for at, share in zip(basis, shares)}
        ratio, _, leaving = min(ratios)
        weights = [ratio if i == leaving else weights[i] - ratio * shares[i] for i in range(n)]
        change = [(share - int(i == leaving)) / shares[leaving] for i, share in enumerate(shares)]
        inverse -= fmpq_mat([[inverse[i, leaving]] for i in range(n)]) * fmpq_mat([change])
        basis[leaving] = entering
    return dict(zip(basis, weights))
