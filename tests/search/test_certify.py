"""Certificates from end to end: found by the search, written to a file, and checked again."""

from dataclasses import replace

import pytest
from flint import fmpq

import ltlcert
from ltlcert.geometry.proof_writer import dumps
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected, Span
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.discharge import Certificate, check_certificate, check_invariants
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.nodes import Reading, shown
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.product import EXIT, Start
from ltlcert.kernel.rules.shape import BARRIER, Component
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.search.certify.equations import equations
from ltlcert.search.certify.facts import informed
from ltlcert.search.certify.indices import indices
from ltlcert.search.certify.invariants import conserved
from ltlcert.search.certify.solvers import sos
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.decide import decide
from ltlcert.search.options import options_from
from ltlcert.verification.verify import verify_text

PENDULUM = """
state theta, omega
init theta in [-1, 1] and omega in [-0.5, 0.5]
theta' = theta + 0.1*omega
omega' = omega - 0.1*(omega + 2*sin(theta))
"""
HARVEST = "state x\ninit x in [0.5, 4]\nx' = 2*x/(1 + x) + 0.1*sqrt(x)"
SATURATED = """
const A = [[0.6, 0.6, 0, 0], [-0.6, 0.6, 0.1, 0], [0, 0, 0.6, 0.6], [0.1, 0, -0.6, 0.6]]
const b = [1, 0, 0.5, 0]
state x[4]
input w in [-0.01, 0.01]
init x in [-1, 1]
x' = A*x + b*(clip(-0.3*x[0] - 0.2*x[2], -0.1, 0.1) + w)
"""


def proved(text, formula, **options):
    """The proof's stage, once its file has been verified."""
    model = loads(text)
    proof = decide(claim_of(model, formula), options_from({"method": "sos", "jobs": 1, **options})).proof
    assert proof.verdict == "holds"
    verify_text(Span.whole("proof.json", dumps([proof])), model, 60)
    return proof


def box(*ends):
    return tuple(Interval(fmpq(lo), fmpq(hi)) for lo, hi in ends)


def test_a_pendulum_settles_and_the_explanation_has_the_facts_about_sin():
    result = ltlcert.check(loads(PENDULUM), "F G (abs(theta) <= 0.1)", method="sos", prune=False, jobs=1)
    assert result.verdict == "holds"
    assert "sin(a) lies between" in result.explain()


@pytest.mark.parametrize("method", ["sos", "scenario"])
def test_division_and_roots(method):
    proof = proved(HARVEST, "F G (1.1 <= x <= 1.4)", method=method, prune=False)
    assert any(item.facts for item in proof.tail.certificates[0].evidence)


def test_a_label_that_reads_a_node_is_assumed_on_its_edge_and_on_no_other():
    proof = proved(
        "state x, y\ninit x in [-1, 1] and y == 0\nx' = x/2\ny' = x",
        "G (sin(x) - x + y/9 <= 0.3)",
        prune=False,
    )
    certificate = next(c for c in proof.tail.certificates if c.target != EXIT)
    first, second = certificate.flow.guards
    swapped = (first._replace(condition=second.condition), second._replace(condition=first.condition))
    for guards, failure in (
        (swapped, ""),
        ((first, second, first._replace(target=9)), "a guard is not that"),
    ):
        forged = replace(certificate, flow=replace(certificate.flow, guards=guards))
        others = tuple(forged if c is certificate else c for c in proof.tail.certificates)
        with pytest.raises(Rejected, match=failure or None):
            check_proof(replace(proof, tail=replace(proof.tail, certificates=others)))


def test_a_saturated_plant_gets_an_ellipsoid_and_one_matrix_inequality_for_each_branch():
    stage = proved(SATURATED, "F G (abs(x[0]) <= 0.2)", prune=False, degree=2, rule="attraction").tail
    assert any(invariant.ellipsoid for invariant in stage.invariants)
    assert {(c.shape.rule, c.degree) for c in stage.certificates} == {("attraction", 2)}


def test_switching_with_no_common_quadratic_needs_components_for_the_last_switch():
    """After Ando and Shih. A common quadratic exists only up to the factor 0.707."""
    system = loads(
        "state x, y\ninput s in [0, 1]\ninit x == 0 and y == 0\n"
        "x' = if s <= 0.5 then 0.8*x else 0.8*y\ny' = if s <= 0.5 then 0.8*x else -0.8*y"
    ).system
    setting = Setting(system, system.input_box, box((-20, 20), (-20, 20)))
    sides = (box((19, 20), (-20, 20)), box((-20, 20), (19, 20)))
    flow = Flow(
        (Arc(0, 0, Region(box((-1, 1), (-1, 1)))),),
        (Arc(0, 0, Region(setting.box)),),
        tuple(Arc(0, 1, Region(side)) for side in sides),
    )

    def found(index):
        shape, gammas = replace(BARRIER, index=index), (fmpq(101, 100),)
        duties = obligations(setting, 1, shape, flow, gammas)
        made = sos.solve(duties, Family(2))
        evidence = evidence_for(duties, made.witnesses)
        return made.status is Status.FOUND and Certificate(
            1, shape, 2, flow, gammas, made.components, evidence
        )

    assert not found(None)
    assert check_certificate(setting, found(next(indices(setting)))) > 0


@pytest.mark.parametrize(
    ("function", "over", "anchor"),
    [
        (Function("sin"), (-2, 3), 0.0),
        (Function("tanh"), (1, 9), 0.0),
        (Function("exp"), (-3, 1), -0.5),
        (Function("power", fmpq(1, 2)), (0, 2), 1.0),
        (Function("saturate"), (-5, 3), 0.0),
        (Function("relu"), (-1, 3), 0.0),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_each_kind_of_function_gets_a_fit_and_a_sector(function, over, anchor):
    x, z = variables(0, 2)
    region = Region((*box(over), function.image(*box(over))))
    duty = Obligation(
        "", region, (Term(fmpq(1), Component("B"), (z,)),), False, nodes=(Reading(1, function, x),)
    )
    (facts,) = informed(duty, {1: (anchor,)}, 3, squares=True).facts
    assert facts.fit.band.radius < region.box[1].radius * 3 / 4
    assert facts.inequalities[0].terms[1, 1] == -1
    assert all(shown(function, facts.over, claim) for claim in facts.claims())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "state n, x, y, z\ninit n == 0 and x == 0 and y == 1 and z == 6\n"
            "n' = n + 1\nx' = x + y\ny' = y + z\nz' = z + 6",
            "x == n^3",
        ),
        (
            "state x, y\nparam k in [0, 9]\ninit x == 0 and y == 0\n"
            "x' = if y < k then x + (y + 1)^2 else x\ny' = if y < k then y + 1 else y",
            "6*x == 2*y^3 + 3*y^2 + y",
        ),
        ("state x, y\nparam z in [2, 3]\ninit x == 1 and y == z\nx' = x*z + 1\ny' = y*z", "x*z - x == y - 1"),
    ],
    ids=["cubes", "sum of squares", "geometric series"],
)
def test_the_equations_of_a_loop_decide_its_label(text, expected):
    claim = claim_of(loads(text), f"G ({expected})")
    system, labels = claim.system, list(claim.labels.values())
    found = equations(system, labels)
    check_invariants(Setting(system, (), ()), [], found)
    forms = {V * (1 / V.sorted_terms[0][1]) for V in (i.barrier - i.barrier.offset for i in found)}
    assert {part.form for label in labels for part in label.parts} <= forms


def test_a_loop_without_equations_gets_none():
    system = loads("state x, y\ninput w in [0, 1]\ninit x == 0 and y == 0\nx' = x + w\ny' = y + x").system
    assert equations(system, []) == ()


@pytest.mark.parametrize(("cosine", "count"), [("1 - t^2/2", 1), ("1 - t^2/2.001", 0)])
def test_a_norm_that_no_step_raises_is_bounded_without_a_margin(cosine, count):
    system = loads(
        f"state x, y\ninput t in [-0.5, 0.5]\ninit x == 1 and y == 1\nlet c = {cosine}\nlet s = t - t^3/6\n"
        "x' = c*x - s*y\ny' = s*x + c*y"
    ).system
    setting, starts = (
        Setting(system, system.input_box, box((-2, 3), (-2, 2))),
        [Start(0, Region(box((0, 1), (0, 1))))],
    )
    found = conserved(setting, starts)
    check_invariants(setting, starts, found)
    assert [i.barrier - i.barrier.offset for i in found] == [
        Polynomial({(0, 0): fmpq(1), (1, 1): fmpq(1)})
    ] * count
