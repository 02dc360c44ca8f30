"""False claims with proofs in which every obligation holds, so that just one test of the checker fails."""

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.data import Certificate, Lead, Proof, Stage, Verdict
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.discharge import apply_certificate
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.needs import needed_flow
from ltlcert.kernel.rules.product import UNDEFINED, Product, Start
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template
from ltlcert.kernel.rules.witness import Subdivision
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import loads
from ltlcert.translation.builtin import bad_words

BOX = (Interval(fmpq(-1), fmpq(1)),)


@pytest.mark.parametrize(("formula", "sink"), [("G (x < 2)", False), ("x > 2", True)])
def test_a_cell_with_no_image_does_not_leave_y_free(formula, sink):
    """Each case of the step is defined and leads above 3, but the hull of the cosines holds 0."""
    model = loads("state x\ninit x in [-1, 1]\nx' = 5 + 1/cos(if x > 0 then 0 else 3)")
    claim = claim_of(model, formula)
    automaton = bad_words(claim)
    (start,), target = automaton.initial, min(automaton.sinks) if sink else UNDEFINED
    shape = Shape(Rule.UNREACHABLE, Template.COUPLED)
    flow = Flow((Arc(start, start, Region(BOX)),), (), (Arc(start, target, Region(BOX)),), BOX)
    duties = obligations(Setting(model.system, (), BOX), target, shape, flow, ())
    components = {Component("T", 0, start): Polynomial.variable(1) - 3}
    evidence = evidence_for(duties, [Subdivision((None,))] * len(duties))
    certificate = Certificate(target, shape, 1, flow, (), components, evidence)
    stage = Stage(BOX, (), (None,), (), True, (certificate,), False)
    with pytest.raises(Rejected, match="Y is not shown to hold the image"):
        check_proof(Proof(claim, Verdict.HOLDS, automaton, None, Lead(), stage))


def test_one_cell_with_no_image_among_others_does_not_leave_y_free():
    model = loads("state x\ninit x in [-1, 1]\nx' = 5 + 1/cos(if x > 0 then 0 else 3)")
    claim = claim_of(model, "x > 2")
    automaton = bad_words(claim)
    abstraction = Abstraction(model.system, claim.labels_of(automaton), BOX, ())
    abstraction.partition.split(0, model.condition_of("x > 0.5"))
    product = Product(abstraction, automaton, [Start(*automaton.initial, Region(BOX))], True, False)
    shape = Shape(Rule.UNREACHABLE, Template.COUPLED)
    flow = needed_flow(product, sink := min(automaton.sinks), shape)
    with pytest.raises(Rejected, match="Y is not shown to hold the image"):
        apply_certificate(product, Certificate(sink, shape, 1, flow, (), {}, ()))
