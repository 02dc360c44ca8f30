"""Seeded random formulas, words and automata, Spot as a second opinion, and the stored proofs."""

import json
import random
from pathlib import Path

import pytest

from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge, accepts_lasso
from ltlcert.kernel.claim.formula import PAST, PREFIX, SHIFTS, Op, apply, proposition
from ltlcert.kernel.errors import Span
from ltlcert.language.dyn.reader import loads
from ltlcert.language.hoa.writer import to_hoa
from ltlcert.language.ltl.reader import read_formula
from ltlcert.language.ltl.spelling import INFIX
from ltlcert.translation.spot_bridge import load_spot
from ltlcert.verification.verify import verify_text

DATA = Path(__file__).parent / "data"
PREFIX_OPS = [op for op in Op if op in PREFIX]
INFIX_OPS = [op for op in Op if op in INFIX] + [Op.AND, Op.OR, Op.UNTIL]


class Dice(random.Random):
    def formula(self, size, names="abc", past=False):
        def pick(ops):
            return self.choice([op for op in ops if past or op not in PAST])

        if size <= 1:
            constant = apply(self.choice([Op.TRUE, Op.FALSE]))
            return constant if self.random() < 0.04 else proposition(self.choice(names))
        if size == 2 or self.random() < 0.45:
            op, bounds = pick(PREFIX_OPS), None
            if op is not Op.NOT and self.random() < 0.2:
                first = self.randint(0, 2)
                bounds = (first, first if op in SHIFTS else first + self.randint(0, 2))
            return apply(op, self.formula(size - 1, names, past), bounds=bounds)
        left = self.randint(1, size - 2)
        op, first = pick(INFIX_OPS), self.randint(0, 2)
        bounded = op in (Op.UNTIL, Op.RELEASE) and self.random() < 0.15
        operands = self.formula(left, names, past), self.formula(size - 1 - left, names, past)
        return apply(op, *operands, bounds=(first, first + self.randint(0, 2)) if bounded else None)

    def lasso(self, names="abc"):
        bias = {name: self.choice([0.1, 0.5, 0.5, 0.9]) for name in names}
        knot = self.randint(0, 4)
        word = [{n for n in names if self.random() < bias[n]} for _ in range(knot + self.randint(1, 4))]
        return word[:knot], word[knot:]

    def automaton(self, size, names=("a", "b")):
        def cube():
            known, values = self.getrandbits(len(names)), self.getrandbits(len(names))
            return Cube(known & values, known & ~values)

        states = range(size)
        pairs = [(p, q) for p in states for q in states if self.random() < 0.6]
        edges = tuple(Edge(p, tuple(cube() for _ in range(self.randint(1, 2))), q) for p, q in pairs)
        initial = tuple(self.sample(states, min(size, self.randint(1, 2))))
        return Automaton(names, size, initial, frozenset(s for s in states if self.random() < 0.4), edges)


@pytest.fixture
def ltl_dice():
    return Dice(1)


@pytest.fixture(scope="session")
def ltl():
    return lambda text, *args, **options: read_formula(Span.whole("formula", text), *args, **options)


@pytest.fixture(scope="session")
def accepts():
    """Whether an automaton accepts a lasso whose letters are sets of names."""

    def accepts(automaton, prefix, loop):
        def cube(letter):
            true = sum(1 << i for i, name in enumerate(automaton.propositions) if name in letter)
            return Cube(true, ~true & ((1 << len(automaton.propositions)) - 1))

        return accepts_lasso(automaton, [*map(cube, prefix)], [*map(cube, loop)], certain=True)

    return accepts


@pytest.fixture(scope="session")
def spot():
    return load_spot() or pytest.skip("Spot is not installed")


@pytest.fixture(scope="session")
def in_spot(spot):
    """Useless states go first: with them, Spot 2.13 can complement an empty automaton wrongly."""
    return lambda automaton: spot.scc_filter(spot.automaton(to_hoa(automaton)))


@pytest.fixture(scope="session")
def stored():
    """A fresh copy of a stored file's JSON, by its name and version."""
    return lambda name, version=1: json.loads(
        (DATA / f"v{version}" / f"{name}.json").read_text(encoding="utf-8")
    )


@pytest.fixture(scope="session")
def verify():
    """Verify a file's JSON, perhaps against the text of a model."""

    def run(document, model=None, timeout=30):
        return verify_text(Span.whole("proof.json", json.dumps(document)), model and loads(model), timeout)

    return run
