"""Evidence under keys, and facts about nodes, each beside a near miss."""

import math
from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import positive
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial, variables
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.errors import Rejected
from ltlcert.kernel.rules.cases import stepping
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import Certificate, Invariant, check_certificate, check_invariants
from ltlcert.kernel.rules.evidence import Evidence, check_obligations
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.nodes import A, Facts, Fit, Reading, Z, identity, shown
from ltlcert.kernel.rules.obligation import Key, Obligation, Term
from ltlcert.kernel.rules.shape import BARRIER, Component
from ltlcert.kernel.rules.witness import Multiplier, Squares, Subdivision
from ltlcert.language.dyn.reader import loads

P, KEY, LEAF = Component("P"), Key("step", 1, 2, (3,), (4,)), Subdivision((None,))
SIN, x, z = Function("sin"), *variables(0, 2)


def side(lo, hi, *open_ends):
    return Interval(fmpq(lo), fmpq(hi), *open_ends)


def check(p, evidence, region, nodes=()):
    duty = Obligation(
        "it", region, (Term(ONE, P, variables(0, len(region.box))),), False, key=KEY, nodes=nodes
    )
    return check_obligations("name", [duty], {P: p}, evidence)


def times(*generators):
    return Squares((Multiplier(generators, ((),), ((1,),), ONE),))


class TestKeys:
    NEEDED = Region((side(1, 2),))

    def test_order_and_surplus_do_not_matter(self):
        useless = [Evidence(Key("base"), self.NEEDED, LEAF), Evidence(KEY, Region((side(0, 1),)), LEAF)]
        assert check(x, [*useless, Evidence(KEY, Region((side(1, 3),)), LEAF)], self.NEEDED) == 1

    @pytest.mark.parametrize("field", Key._fields)
    def test_each_part_of_the_key_counts(self, field):
        key = KEY._replace(**{field: getattr(Key("base"), field)})
        with pytest.raises(Rejected, match="no evidence covers"):
            check(x, [Evidence(key, self.NEEDED, LEAF)], self.NEEDED)

    @pytest.mark.parametrize(
        "domain",
        [
            Region((side(1, 2, True),)),
            Region((side(1, 2),), (positive(x * x - 1, strict=True),)),
            Region((side(1, 2), side(0, 1))),
            Region((side(1, 2),), (positive(z, strict=False),)),
        ],
    )
    def test_the_domain_covers_the_need(self, domain):
        with pytest.raises(Rejected, match="no evidence covers"):
            check(x, [Evidence(KEY, domain, LEAF)], self.NEEDED)

    def test_the_witness_answers_for_all_of_its_own_domain(self):
        with pytest.raises(Rejected, match="does not show"):
            check(x, [Evidence(KEY, Region((side(-1, 2),)), LEAF)], self.NEEDED)


class TestFacts:
    """x − sin x ≥ 0 on [0, 1], with equality at 0."""

    REGION, NODES = Region((side(0, 1), side(0, 1))), (Reading(1, SIN, x),)
    BELOW = Facts(1, side(0, 1), inequalities=(A - Z,))

    def check(self, p, facts, witness, region=REGION):
        return check(p, [Evidence(KEY, region, witness, facts)], region, self.NODES)

    def test_a_fact_is_a_generator_after_the_constraints(self):
        assert self.check(x - z, (self.BELOW,), times(4)) == 0
        cut = Region(self.REGION.box, (positive(x * x - fmpq(1, 4), strict=False),))
        assert self.check(x - z, (self.BELOW,), times(5), cut) == 0
        with pytest.raises(Rejected, match="does not exist"):
            self.check(x - z, (), times(4))

    @pytest.mark.parametrize(
        ("changes", "failure"),
        [
            ({"over": side(0, 1, False, True)}, "leaves some arguments out"),
            ({"over": Interval(fmpq(-1, 1000), ONE)}, "is not shown"),
            ({"inequalities": (A - Z, A * fmpq(999, 1000) - Z)}, "is not shown"),
            ({"inequalities": (A - Z, Polynomial.variable(2))}, "a variable too many"),
            ({"variable": 0}, "about no node"),
            ({"exact": True}, "not in the table"),
            ({"fit": Fit(Z, side(0, 0))}, "a variable too many"),
        ],
    )
    def test_near_misses(self, changes, failure):
        with pytest.raises(Rejected, match=failure):
            self.check(x - z, (self.BELOW._replace(**changes),), times(4))

    def test_every_fact_is_checked(self):
        with pytest.raises(Rejected, match="is not shown"):
            self.check(z - x, (self.BELOW, self.BELOW._replace(inequalities=(Z - A,))), times(5))

    def test_a_fact_is_weak(self):
        """If it were strict, 0 ≥ 0 would exclude every leaf."""
        with pytest.raises(Rejected, match="does not show"):
            self.check(x - 2, (self.BELOW._replace(inequalities=(A - A,)),), LEAF)

    def test_a_fit_replaces_the_node_by_its_centre_and_its_band(self):
        """sin a − (a − a³/6) rises from 0 to 0.00814."""

        def fitted(p, lo, hi):
            band = Interval(fmpq(lo, 10**5), fmpq(hi, 10**5))
            return self.check(p, (Facts(1, side(0, 1), Fit(cubic, band)),), LEAF)

        cubic = A - A * A * A * fmpq(1, 6)
        assert fitted(cubic - z + fmpq(1, 100), -10, 820) == fmpq(180, 10**5)
        assert fitted(z - cubic + fmpq(1, 100), -10, 820) == fmpq(990, 10**5)
        for lo, hi in ((1, 820), (-10, 813)):
            with pytest.raises(Rejected, match="is not shown"):
                fitted(Polynomial.constant(1), lo, hi)

    @pytest.mark.parametrize("sign", [0, 1])
    def test_an_identity_has_either_sign(self, sign):
        region, nodes = Region((side(1, 2), side(0, 1))), (Reading(1, Function("power", fmpq(-1)), x),)
        evidence = Evidence(KEY, region, times(4 + sign), (Facts(1, side(1, 2), exact=True),))
        assert check((x * z - 1) * (-1) ** sign, [evidence], region, nodes) == 0


@pytest.mark.parametrize(
    ("function", "over", "fact", "slack"),
    [
        (SIN, side(-3, 3), A * A - A * Z, 0),
        (Function("exp"), side(-2, 2), Z - A - 1 - A * A * A * fmpq(1, 100), 0),
        (Function("power", fmpq(1, 2)), side(0, 4), (A + 1) * (A + 1) - Z * Z * 4, 0),
        (Function("relu"), side(-1, 2), Z * (A - Z), 0),
        (Function("floor"), side(-500, 500), Z - A, 1),
        (Function("tanh"), side(1, 1), Z * Z, -fmpq(580025658, 10**9)),
    ],
)
def test_a_fact_that_touches_zero_is_shown_with_slack_and_not_with_less(function, over, fact, slack):
    assert shown(function, over, fact + slack + fmpq(1, 10**4))
    assert not shown(function, over, fact + slack - fmpq(1, 10**4))


def test_no_fact_is_shown_outside_the_domain_or_after_the_limit(monkeypatch):
    assert not shown(Function("log"), side(0, 1), Z * Z + 1)
    assert not shown(Function("power", fmpq(-1)), side(-1, 1), Z * Z + 1)
    monkeypatch.setattr("ltlcert.kernel.rules.nodes.MOST_INTERVALS", 3)
    assert not shown(SIN, side(-2, 2), A * A - A * Z + fmpq(1, 10**6))


@pytest.mark.parametrize("exponent", ["-1", "1/2", "-3/2", "2/3", "3"])
def test_the_identity_of_a_power(exponent):
    e = fmpq(exponent)
    zero = identity(Reading(1, Function("power", e), x + 1), ())
    assert zero([fmpq(63), fmpq(2) ** int(6 * e)]) == 0 != zero([fmpq(63), fmpq(3)])


def test_only_a_sine_and_a_cosine_of_one_argument_are_paired():
    sine, cosine = Reading(1, SIN, x), Reading(2, Function("cos"), x)
    assert identity(cosine, (sine, cosine))([0, fmpq(3, 5), fmpq(4, 5)]) == 0
    assert identity(cosine, (sine._replace(argument=x * 2), cosine)) is None
    assert identity(cosine, (sine._replace(function=Function("tan")), cosine)) is None
    assert identity(Reading(1, Function("identity"), x * x), ()) == z - x * x


def test_cases_hold_every_step_with_the_values_of_its_nodes():
    update = "if x > w then sqrt(x - w) else exp(abs(x)) + w"
    system = loads(f"state x\ninput w in [0, 1]\ninit x == 0\nx' = {update}").system
    cases = list(stepping(system, Region((side(-2, 2),)), system.input_box))
    assert len({case.branch for case in cases}) == len(cases)
    for a, w in [(-1.5, 0.25), (0.25, 0.5), (0.5, 0.5), (1.75, 0.5)]:
        reached = []
        for region, nodes, (f,), _ in cases:
            point = [fmpq(*a.as_integer_ratio()), fmpq(*w.as_integer_ratio())]
            if all(Region(tuple(Interval(v, v) for v in point)).decide(c) for c in region.constraints):
                for _, function, argument in nodes if region.box[0].meet(side(point[0], point[0])) else ():
                    point.append(function.image(side(argument(point), argument(point))).middle)
                if all(s.meet(Interval(v, v)) for s, v in zip(region.box, point)):
                    reached.append(float(f(point)))
        assert reached == [pytest.approx(math.sqrt(a - w) if a > w else math.exp(abs(a)) + w)]


@pytest.mark.parametrize("update", ["sqrt(x)", "0*x + 1/(x + 1/100)", "if x > 2 then 0 else log(x + 1/100)"])
def test_no_step_of_an_obligation_is_undefined(update):
    system = loads(f"state x\ninit x == 1\nx' = {update}").system
    setting = Setting(system, (), (Interval(fmpq(-1, 100), ONE),))
    with pytest.raises(Rejected, match="not shown to be defined"):
        check_invariants(setting, [], [Invariant(Polynomial.constant(-1), ONE, True, ())])
    flow = Flow((), (Arc(0, 0, Region(setting.box)),), ())
    made = Certificate(1, BARRIER, 0, flow, (ONE,), {Component("B"): Polynomial({})}, ())
    with pytest.raises(Rejected, match="not shown to be defined"):
        check_certificate(setting, made)
    with pytest.raises(Rejected, match="no evidence covers"):
        check_certificate(setting, replace(made, flow=Flow((), (Arc(0, 0, Region((side(0, 1),))),), ())))
