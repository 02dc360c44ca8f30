"""The checker's own automata miss no word, and a simulation claims no inclusion that is false."""

from itertools import product

import pytest

from ltlcert.kernel import limits
from ltlcert.kernel.claim import inclusion
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge, has_accepting_run
from ltlcert.kernel.claim.bdd import ALWAYS, Guards
from ltlcert.kernel.claim.formula import Formula, Op, proposition, propositions
from ltlcert.kernel.claim.graph import from_automaton, with_one_debt
from ltlcert.kernel.claim.simulation import fair_simulation
from ltlcert.kernel.claim.terms import Terms
from ltlcert.translation.builtin import translate_builtin
from ltlcert.translation.semantics import holds_on_lasso

NOTHING = Automaton((), 0, (), frozenset(), ())


def has(graph, initial, names, word):
    """Whether a graph with one debt accepts the lasso."""

    def moves(state, letter):
        guard = graph.guards.conjunction(letter, range(len(names)))
        return [(to, not debts) for own, debts, to in graph.rows[state] if graph.guards.implies(guard, own)]

    def cube(letter):
        return Cube(*(sum(1 << i for i, n in enumerate(names) if (n in letter) == t) for t in (True, False)))

    return has_accepting_run(initial, moves, *([*map(cube, part)] for part in word))


@pytest.mark.parametrize(
    "text",
    [
        "G F a & G F !a",
        "G (F a & F !a & F b)",
        "X F[0:1] G a & !G a",
        "X G[0:1] F a & F !F a",
        "X G F[0:1] a & !a & X !a",
        "G F a & F G b | c",
        "X a & X b & c | X a & X X c",
        "F[1:2] a & F[1:4] a | G[1:2] a",
        "F[1:2] a | F[1:4] a",
        "F[1:2] a | F[3:4] a",
    ],
)
def test_each_reference_has_just_the_words_of_its_formula(text, ltl, ltl_dice):
    formula, words = ltl(text), [ltl_dice.lasso() for _ in range(120)]
    truths = [holds_on_lasso(formula, *word) for word in words]
    for graph in map(with_one_debt, inclusion._references(formula, bad=False)):
        assert [has(graph, graph.initial, propositions(formula), word) for word in words] == truths


def test_one_window_implies_another_only_if_its_words_do(ltl):
    windows = [ltl(f"{op}[{m}:{n}] a") for op in "FG" for m in range(3) for n in range(m, 3)]
    words, terms = [*product([set(), {"a"}], repeat=3)], Terms()
    true = {f: {i for i, word in enumerate(words) if holds_on_lasso(f, [], word)} for f in windows}
    for f, g in product(windows, repeat=2):
        assert terms.implies(terms.of(f, "a")[0], terms.of(g, "a")[0]) == (true[f] <= true[g]), (f, g)


def test_a_state_has_the_words_of_those_that_it_simulates(ltl_dice):
    words, found = [ltl_dice.lasso("ab") for _ in range(25)], 0
    for _ in range(60):
        guards = Guards()
        small, large = (from_automaton(ltl_dice.automaton(4), guards, "ab") for _ in range(2))
        for p, q in fair_simulation(small, large, product(range(4), repeat=2), 1000):
            own = [word for word in words if has(small, [p], "ab", word)]
            assert all(has(large, [q], "ab", word) for word in own)
            found += bool(own)
    assert found > 10


def test_every_start_of_the_reference_is_answered(ltl):
    edges = (Edge(0, (Cube(1, 0),), 0), Edge(1, (Cube(0, 1),), 1))
    constant = Automaton(("a",), 2, (0, 1), frozenset({0, 1}), edges)
    assert not inclusion.covers(translate_builtin(ltl("G a")), constant, bad=True)


def test_a_comparison_that_is_given_up_shows_nothing(ltl, monkeypatch):
    monkeypatch.setattr(limits, "GUARD_STEPS", -1)
    assert not inclusion.covers_quickly(NOTHING, ltl("G (given -> up)"), True)


def test_a_guard_forgets_the_first_memory_too():
    guards = Guards()
    assert guards.projected(guards.variable(1), 1) == ALWAYS


@pytest.mark.parametrize(("op", "count"), [(Op.NOT, 3), (Op.UNTIL, 3), (Op.AND, 1)])
def test_no_operand_is_ignored(op, count):
    with pytest.raises(ValueError, match="number of operands"):
        Formula(op, (proposition("a"),) * count)


def test_a_simulation_looks_again_at_every_pair_that_may_have_lost(ltl_dice, monkeypatch):
    def plainly(nodes, stays, _):
        while lost := [node for node in nodes if not stays(node)]:
            nodes.difference_update(lost)

    def cycle(guards, size, accepting):
        """Each state may stay, or go on to the next."""
        pairs = [(p, q % size) for p in range(size) for q in (p, p + 1)[ltl_dice.random() < 0.5 :]]
        edges = tuple(
            Edge(p, (Cube(*ltl_dice.choice([(0, 0), (0, 0), (0, 0), (1, 0)])),), q) for p, q in pairs
        )
        marked = frozenset(ltl_dice.sample(range(size), accepting))
        return from_automaton(Automaton(("a",), size, (0,), marked, edges), guards, "a")

    tables = [Guards() for _ in range(150)]
    games = [(cycle(g, 5, 2), cycle(g, 6, 1), [*product(range(5), range(6))], 1000) for g in tables]
    found = [fair_simulation(*game) for game in games]
    monkeypatch.setattr("ltlcert.kernel.claim.simulation.shrink", plainly)
    assert [fair_simulation(*game) for game in games] == found and any(found)
