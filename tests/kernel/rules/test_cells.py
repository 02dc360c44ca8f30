"""Partitions, abstractions and product graphs against exact points."""

from operator import ge, gt

import pytest
from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.interval import Interval, closure, point_box
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.letters import letters_of
from ltlcert.kernel.rules.partition import Partition
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, Product, Start
from ltlcert.kernel.rules.stage import Face, opened
from ltlcert.language.dyn.reader import loads


def refine(dice, partition, times):
    for _ in range(times):
        if leaves := partition.leaves():
            partition.split(dice.choice(leaves), dice.inequality())


def cell_of(dice, partition, x):
    cells = [cell for cell in partition.leaves() if dice.contains(partition.region(cell), x)]
    assert len(cells) <= 1
    return cells[0] if cells else None


def test_each_point_is_in_one_leaf_which_every_box_around_it_meets(dice):
    for _ in range(25):
        root = Region(dice.box())
        partition = Partition(root)
        refine(dice, partition, 8)
        for _ in range(20):
            x, box = dice.point(root.box), dice.box()
            cell = cell_of(dice, partition, x)
            assert cell in partition.meeting(Region(point_box(x)))
            assert cell in partition.meeting(Region(box)) or not dice.contains(Region(box), x)


def test_cuts_replay_only_as_a_whole_tree(dice):
    root = Region(dice.box())
    first, second = Partition(root), Partition(root)
    refine(dice, first, 8)
    assert second.replay(first.cuts())
    assert [*map(first.region, first.leaves())] == [*map(second.region, second.leaves())]
    assert not Partition(root).replay(first.cuts()[:-1])
    assert not Partition(root).replay((*first.cuts(), None))


def test_each_point_has_one_of_its_regions_letters(dice):
    for _ in range(30):
        region, labels = Region(dice.box()), [dice.inequality() for _ in range(dice.randint(1, 7))]
        letters = letters_of(region, labels)
        for x in (dice.point(region.box) for _ in range(15)):
            bits = sum(dice.holds(label, x) << bit for bit, label in enumerate(labels))
            assert any(not (true & ~bits or false & bits) for true, false in letters)


def test_what_is_said_of_a_cell_is_true_of_its_points(dice):
    for _ in range(25):
        system, box, label = dice.system(), dice.box(), dice.inequality()
        invariants = [dice.inequality() for _ in range(dice.randrange(2))]
        cuts, measure = [[dice.number(1) for _ in range(dice.randrange(3))]], dice.polynomial(2)
        measures, endless = (
            [measure][: dice.randrange(2)],
            [Face(0, True), Face(1, False)][: dice.randrange(3)],
        )
        whole = opened(box, endless)
        abstraction = Abstraction(system, [label], whole, system.input_box, invariants, cuts, measures)
        for _ in range(2):  # The second round refines under the facts of the first.
            refine(dice, abstraction.partition, 4)
            for x in (dice.point(box) for _ in range(15)):
                cell, y = cell_of(dice, abstraction.partition, x), dice.step(system, x)
                assert (cell is not None) == all(dice.holds(c, x) for c in invariants)
                if cell is None:
                    continue
                letter = abstraction.letter(cell)
                assert not (letter.false if dice.holds(label, x) else letter.true)
                assert any(dice.contains(Region(image), y) for image in abstraction.images(cell))
                assert dice.contains(Region(whole), y) or abstraction.escapes(cell)
                assert cell_of(dice, abstraction.partition, y) in (None, *abstraction.successors(cell))
                rises = [y[0] - x[0], y[1] - x[1], *(m(y) - m(x) for m in measures)]
                signed = [sign * rise for rise in rises for sign in (1, -1)]
                weak, strict = (sum(test(d, 0) << bit for bit, d in enumerate(signed)) for test in (ge, gt))
                assert any(
                    dice.contains(move.image, y)
                    and not (move.drift.weak & ~weak or move.drift.strict & ~strict)
                    for move in abstraction.moves(cell)
                )


@pytest.mark.parametrize("prune", [False, True])
def test_runs_follow_paths(dice, prune):
    yes, no, both = (Cube(1, 0),), (Cube(0, 1),), (Cube(1, 0), Cube(0, 1))
    edges = (Edge(0, both, 0), Edge(0, yes, 1), Edge(1, yes, 1), Edge(1, no, 2), Edge(2, both, 2))
    automaton = Automaton(("a",), 3, (0,), frozenset({1, 2}), edges)
    for _ in range(15):
        system, box, label = dice.system(), closure(dice.box()), dice.inequality()
        abstraction = Abstraction(system, [label], box, system.input_box)
        partition = abstraction.partition
        refine(dice, partition, 6)
        x = dice.point(box)
        product = Product(abstraction, automaton, [Start(0, Region(point_box(x)))], prune, contained=False)
        nodes = {(0, cell_of(dice, partition, x))}
        assert nodes == {node for node, _ in product.initial}
        for _ in range(4):
            letter, x = (yes if dice.holds(label, x) else no)[0], dice.step(system, x)
            cell = cell_of(dice, partition, x)
            moves = {
                (node, (q, ANYWHERE) if q == 2 else (EXIT, ANYWHERE) if cell is None else (q, cell))
                for node in nodes
                for q in automaton.possible(node[0], letter)
            }
            assert moves <= set(product.graph.edges)
            nodes = {head for _, head in moves if head[1] != ANYWHERE}


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("above", [False, True])
def test_a_point_on_a_cut_meets_its_cell(strict, above):
    cut, point = Inequality(Polynomial.variable(0), fmpq(0), above, strict), Region(point_box([fmpq(0)]))
    partition = Partition(Region((Interval(fmpq(-1), fmpq(1)),)))
    cells = partition.split(0, cut)
    assert partition.meeting(point) == [cells[not strict]]


def test_a_discharge_leaves_a_longer_cycle_beside_its_goal():
    system, always = loads("state x\ninit x == 0\nx' = 0").system, (Cube(0, 0),)
    edges = tuple(Edge(p, always, q) for p, q in ((0, 1), (1, 2), (2, 1), (2, 0)))
    box = point_box([fmpq(0)])
    automaton = Automaton((), 3, (0,), frozenset({0, 2}), edges)
    product = Product(Abstraction(system, [], box, ()), automaton, [Start(0, Region(box))], True, False)
    product.discharge(0, never_entered=False)
    assert product.targets() == [2]
