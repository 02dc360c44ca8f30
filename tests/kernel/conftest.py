"""Random sets and systems, and proofs written by hand."""

import random
from dataclasses import replace

import pytest
from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.proof import checker
from ltlcert.kernel.proof.data import Certificate, Invariant, Lead, Patch, Proof, Run, Stage, Verdict
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.needs import needed_flow
from ltlcert.kernel.rules.obligation import arities
from ltlcert.kernel.rules.replay import Replay
from ltlcert.kernel.rules.shape import Rule, Shape, Template
from ltlcert.kernel.rules.witness import Subdivision
from ltlcert.language.claims import automaton_claim, claim_of
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.reader import loads
from ltlcert.search.certify.solvers.subdivision import subdivide
from ltlcert.translation.builtin import bad_words, good_words

INPUTS = (Interval(fmpq(-1), fmpq(1)),)


class Dice(random.Random):
    """Random things in two states and one input. Numbers are coarse, so that boundaries are often hit."""

    def number(self, most=2):
        return fmpq(self.randint(-2 * most, 2 * most), 2)

    def box(self):
        ends = [sorted(self.sample(range(-4, 5), 2)) for _ in range(2)]
        return tuple(
            Interval(fmpq(a, 2), fmpq(b, 2), self.random() < 0.3, self.random() < 0.3) for a, b in ends
        )

    def point(self, box):
        """A point of the box, and often one of its corners."""
        shares = [[0] * 3 * (not s.lo_open) + [1, 2, 3, 4, 5] + [6] * 3 * (not s.hi_open) for s in box]
        return tuple(s.lo + (s.hi - s.lo) * self.choice(own) / 6 for s, own in zip(box, shares))

    def polynomial(self, count, degree=2):
        sizes = [1, self.randint(0, degree), self.randint(0, degree)]
        monomials = [tuple(sorted(self.choices(range(count), k=size))) for size in sizes]
        return Polynomial({m: fmpq(self.choice([-2, -1, 1, 2]), self.choice([2, 3])) for m in monomials})

    def inequality(self, count=2):
        form = Polynomial.variable(self.randrange(count)) if self.random() < 0.6 else self.polynomial(count)
        return Inequality(form, self.number(1), self.random() < 0.5, self.random() < 0.5)

    def system(self, degree=2, switching=0.3):
        def update(axis):
            def piece():
                p = self.polynomial(3, degree)
                return p if self.random() < 0.6 else Polynomial.variable(axis) + p * fmpq(1, 4)

            return Choice(self.inequality(3), piece(), piece()) if self.random() < switching else piece()

        return System(("x", "y"), ("w",), INPUTS, self.inequality(), (update(0), update(1)), (None, None))

    def step(self, system, x):
        """An exact next state, under some input."""
        z = (*x, *self.point(system.input_box))

        def value(update):
            while not isinstance(update, Polynomial):
                update = update.then if self.holds(update.test, z) else update.otherwise
            return update(z)

        return tuple(map(value, system.updates))

    @staticmethod
    def holds(inequality, x):
        excess = (-inequality.threshold + inequality.form(x)) * (1 if inequality.above else -1)
        return excess > 0 or (excess == 0 and not inequality.strict)

    @classmethod
    def contains(cls, region, x):
        return all(cls.holds(c, x) for c in region.constraints) and all(
            (s.lo < v or (s.lo == v and not s.lo_open)) and (v < s.hi or (s.hi == v and not s.hi_open))
            for s, v in zip(region.box, x, strict=True)
        )


@pytest.fixture(params=range(4))
def dice(request):
    return Dice(request.param)


@pytest.fixture(scope="session")
def draft():
    return Draft


class Draft:
    """A proof about one state x, written by hand, whether or not its claim is true.

    Each obligation that holds gets a good witness, so that the checker has only the flaw to object to.
    """

    def __init__(self, init, update, requirement, more=""):
        self.model = loads(f"state x\ninit {init}\nx' = {update}\n{more}")
        ask = claim_of if isinstance(requirement, str) else automaton_claim
        claim = ask(self.model, requirement)
        self.proof = Proof(claim, Verdict.HOLDS, bad_words(claim), None, Lead(), None)

    def but(self, **changes):
        self.proof = replace(self.proof, **changes)
        return self

    def run(self, initial, prefix=(), loop=None):
        prefix, loop = (tuple((exact(w),) for w in inputs) for inputs in (prefix, loop or ()))
        run = Run((exact(initial),), prefix, loop or ((),))
        return self.but(verdict=Verdict.VIOLATED, run=run, automaton=good_words(self.proof.claim))

    def stage(self, box, cuts=(), prune=False, assumed=False, input_cuts=(), **more):
        """Each cut splits the side on which the one before it is true."""
        tree = (*(part for cut in cuts for part in (self.model.condition_of(cut), None)), None)
        self.but(tail=Stage(self.box(*box), (), tree, input_cuts, prune, (), assumed, **more))
        return self.but(verdict=Verdict.CONDITIONAL) if assumed and not self.proof.run else self

    def invariant(self, barrier, gamma=1, confining=False, patch=None):
        stage, patch = self.proof.tail, patch and Patch(self.model.condition_of(patch[0]), exact(patch[1]))
        invariant = Invariant(_polynomial(barrier), exact(gamma), confining, (), patch)
        region = Region(stage.box, checker.invariant_constraints(stage.invariants))
        _, starts, setting = self._frame()
        duties = checker.invariant_duties(setting, starts, region, invariant)
        invariant = replace(invariant, evidence=_witnesses(duties, {checker.INVARIANT: invariant.barrier}))
        return self.but(tail=replace(stage, invariants=(*stage.invariants, invariant)))

    def certificate(self, rule, gamma=1, k=0, rho=(0.5, 1), target=None, forward=None, **texts):
        """A text is named U, say, for all levels and states, or U1 for level 1."""
        template = Template.COUPLED if "T" in texts else Template.SEPARABLE
        forward = any(name[0] == "B" for name in texts) if forward is None else forward
        shape, stage = Shape(Rule(rule), template, k, forward, *map(exact, rho)), self.proof.tail
        replay, starts, setting = self._frame()
        product = checker.product_of(replay, starts, stage)
        for earlier in stage.certificates:
            checker.apply_certificate(product, earlier)
        target = product.targets()[0] if target is None else target
        flow = needed_flow(product, target, shape)
        flow = flow if shape.is_barrier or flow.arrivals else replace(flow, arrivals=stage.box)
        gammas = tuple(map(exact, gamma if isinstance(gamma, list) else [gamma] * len(flow.steps)))
        duties = obligations(setting, target, shape, flow, gammas)
        parts = {c: _polynomial(texts.get(f"{c.name}{c.level}") or texts[c.name]) for c in arities(duties)}
        degree = max(p.degree for p in parts.values())
        made = Certificate(target, shape, degree, flow, gammas, parts, _witnesses(duties, parts))
        return self.but(tail=replace(stage, certificates=(*stage.certificates, made)))

    @staticmethod
    def box(lo, hi, lo_open=False, hi_open=False):
        return (Interval(exact(lo), exact(hi), lo_open, hi_open),)

    def check(self):
        return checker.check_proof(self.proof)

    def _frame(self):
        proof, system = self.proof, self.model.system
        replay = Replay(
            system,
            proof.claim.labels_of(proof.automaton),
            initial_regions(system),
            proof.run,
            proof.automaton,
        )
        setting = Setting(system, replay.lasting_inputs, proof.tail.box)
        return replay, replay.starts(proof.lead), setting


def _polynomial(text):
    return loads(f"state x, y\ninit x == 0 and y == 0\nx' = {text}\ny' = 0").system.updates[0]


def _witnesses(duties, components):
    found = [subdivide(duty, duty.polynomial(components), 64) or Subdivision((None,)) for duty in duties]
    return evidence_for(duties, found)
