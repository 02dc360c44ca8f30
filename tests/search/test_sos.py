import sys

import numpy as np
import pytest
from flint import fmpq
from scipy import sparse

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import positive
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.shape import Component
from ltlcert.kernel.rules.witness import lower_bound
from ltlcert.search.certify.solvers import sdp, sos
from ltlcert.search.certify.solvers.basis import blocks
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.certify.solvers.packed import pack, unpack
from ltlcert.search.certify.solvers.template import Ansatz

V = Component("V")


def box(*ends):
    return tuple(Interval(fmpq(lo), fmpq(hi)) for lo, hi in ends)


def sign(weight, region):
    return Obligation("sign", region, (Term(fmpq(weight), V, variables(0, len(region.box))),), True)


def decrease(f, region):
    return Obligation("decrease", region, (Term(ONE, V, variables(0, len(f))), Term(-ONE, V, f)), True)


def is_checked(duties, found):
    lows = [lower_bound(d, d.polynomial(found.components), w) for d, w in zip(duties, found.witnesses)]
    return found.status is Status.FOUND and len(lows) == len(duties) and min(lows) > 0


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS"])
def test_a_disc_is_separated_from_its_surroundings_at_degree_two_and_not_one(solver):
    x, y = variables(0, 2)
    duties = [
        sign(-1, Region(box((-1, 1), (-1, 1)), (positive(-x * x - y * y + 1, False),))),
        sign(1, Region(box((-3, 3), (-3, 3)), (positive(x * x + y * y - 2, False),))),
    ]
    assert is_checked(duties, sos.solve(duties, Family(2), solver=solver))
    assert sos.solve(duties, Family(1), solver="CLARABEL").status is Status.NO_MARGIN


def test_states_of_very_different_sizes_get_a_healthy_margin():
    tiny = fmpq(1, 10**6)
    duties = [
        sign(-1, Region(box((0, tiny), (0, 10**7)))),
        sign(1, Region(box((2 * tiny, 3 * tiny), (0, 10**7)))),
    ]
    found = sos.solve(duties, Family(2))
    assert is_checked(duties, found)
    assert found.margin > 0.1


def test_nothing_decreases_through_an_equilibrium():
    (x,) = variables(0, 1)
    away, through = (
        [decrease((x - x * x * x * fmpq(1, 10),), Region(box(ends)))] for ends in ((1, 2), (-1, 2))
    )
    assert is_checked(away, sos.solve(away, Family(4)))
    assert sos.solve(through, Family(4)).status is Status.NO_MARGIN


def test_a_chain_of_states_gets_small_blocks():
    x = variables(0, 30)
    duty = decrease(
        tuple((a + b) * fmpq(1, 3) for a, b in zip(x, x[1:] + x[:1])), Region(box(*[(1, 2)] * 30))
    )
    ansatz = Ansatz([duty], Family(2, frozenset()))
    assert max(len(block.basis) for block in blocks(duty, ansatz.expand(duty), 2, 0)) <= 4


def test_the_basis_keeps_to_the_newton_polytope():
    x, w = variables(0, 2)
    duty = decrease((x * x + w * fmpq(1, 2),), Region(box((0, 1), (0, 1))))
    (main, *_) = blocks(duty, Ansatz([duty], Family(2)).expand(duty), 2, 0)
    assert set(map(unpack, main.basis)) == {(), (0,), (1,), (0, 0), (0, 1)}


def test_the_solver_goes_by_block_size_and_a_program_too_large_is_skipped(monkeypatch):
    assert [sdp.choose_solver([size], None) for size in (10, 100)] == ["CLARABEL", "SCS"]
    with pytest.raises(sdp.TooLarge, match="GB"):
        sdp.choose_solver([200], "CLARABEL")
    monkeypatch.setattr(limits, "GRAM_SIZE", 2)
    found = sos.solve([sign(1, Region(box((0, 1), (0, 1))))], Family(2))
    assert (found.status, "3 rows" in found.detail) == (Status.TOO_LARGE, True)


def test_only_semidefinite_solvers_are_taken():
    assert sos.refusal("SCS") is None
    assert "semidefinite" in sos.refusal("HIGHS")
    assert "not installed" in sos.refusal("NONESUCH")


def test_packing_turns_products_into_sums():
    assert unpack(pack((0, 0, 7)) + pack((3, 7, 150))) == (0, 0, 3, 7, 7, 150)


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS", "CVXOPT", "SDPA", "MOSEK"])
def test_each_solver_finds_a_known_optimum_with_several_blocks_of_one_size(solver):
    """The largest m with A − m·I and B − m·I positive semidefinite is the least eigenvalue of either."""
    if "not installed" in (sos.refusal(solver) or ""):
        pytest.skip(f"{solver} is not installed")
    matrices = [m + m.T for m in np.random.default_rng(0).normal(size=(3, 4, 4))]
    upper = np.triu_indices(4)
    equations = np.column_stack([np.zeros(30), np.tile(np.eye(4)[upper], 3), np.eye(30)])
    program = sdp.Program(
        sparse.csr_array(equations), np.concatenate([m[upper] for m in matrices]), 1, [4] * 3
    )
    assert sdp.maximise(program, solver)[1] == pytest.approx(np.linalg.eigvalsh(matrices).min(), abs=1e-4)
    assert sos.refusal(solver) is None


def test_a_solver_that_gets_the_known_optimum_wrong_is_refused(monkeypatch):
    monkeypatch.setitem(sdp._DIRECT, "SCS", lambda program: np.ones(program.equations.shape[1]))
    assert "wrong" in sos.refusal("SCS")
    monkeypatch.undo()
    monkeypatch.setitem(sys.modules, "scs", None)
    assert "not installed" in sos.refusal("SCS")
