from collections import Counter
from itertools import combinations
from random import Random
from xml.etree import ElementTree

import pytest

from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.rules.product import Product, Start
from ltlcert.report.contents import Contents, Fate
from ltlcert.report.diagrams import automaton_svg, product_diagram
from ltlcert.report.drawing import Arrow, Vertex, graph_svg

SVG = "{http://www.w3.org/2000/svg}"


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def chain(size, name="a"):
    edges = tuple(Edge(q, (Cube(1, 0),), min(q + 1, size - 1)) for q in range(size))
    return Automaton((name,), size, (0,), frozenset([size - 1]), edges)


@pytest.mark.parametrize("seed", range(5))
def test_vertices_lie_apart_and_inside_the_picture(seed, capfd):
    random = Random(seed)
    vertices = [Vertex(["x" * random.randint(1, 20)] * random.randint(1, 2), initial=not v) for v in range(7)]
    arrows = [Arrow(u, v, "a & b") for u in range(7) for v in range(7) if random.random() < 0.3]
    svg = graph_svg("", vertices, arrows)
    ground, *boxes = (
        [float(rect.get(key, 0)) for key in ("x", "y", "width", "height")]
        for rect in ElementTree.fromstring(svg).iter(f"{SVG}rect")
    )
    assert len(boxes) == 7 and texts(svg).count("a & b") == len(arrows)
    assert all(min(x, y, ground[2] - x - w, ground[3] - y - h) > -1 for x, y, w, h in boxes)
    for a, b in combinations(boxes, 2):
        assert any(a[k] + a[k + 2] < b[k] or b[k] + b[k + 2] < a[k] for k in (0, 1))
    assert capfd.readouterr().err == ""


def test_an_automaton_shows_each_state_and_guard():
    svg = automaton_svg(chain(3))
    assert Counter(texts(svg)) == {"0": 1, "1": 1, "2": 1, "a": 3}
    assert len(list(ElementTree.fromstring(svg).iter(f"{SVG}rect"))) == 1 + 3 + 1  # ground, states, one ring


def test_markup_in_a_guard_stays_text():
    assert '"<b>&\'x"' in texts(automaton_svg(chain(1, "<b>&'x")))


def test_a_large_or_empty_automaton_is_a_sentence():
    assert "200 states" in " ".join(texts(automaton_svg(chain(200))))
    assert "accepts no word" in " ".join(texts(automaton_svg(Automaton((), 0, (), frozenset(), ()))))


def test_a_small_product_is_drawn_node_by_node_and_pruned_nodes_are_dashed(outcome_of):
    outcome = outcome_of("pruned")
    svg = product_diagram(Contents(outcome)).svg
    assert sum(", cell " in text for text in texts(svg)) == outcome.findings.nodes
    outlines = list(ElementTree.fromstring(svg).iter(f"{SVG}rect"))[1:]
    assert all(outline.get("stroke-dasharray") for outline in outlines)


def test_a_dense_product_is_grouped_with_counts_that_add_up(outcome_of):
    outcome = outcome_of("certificates")
    lines = texts(product_diagram(Contents(outcome)).svg)
    kept = sum(int(line.split()[-2]) for line in lines if line.endswith(" kept"))
    assert kept + lines.count("any cell") == outcome.findings.live


@pytest.mark.parametrize("kind", ["pruned", "drift", "certificates", "lead-in and stage", "tail"])
def test_the_count_before_pruning_is_that_of_the_unpruned_graph(outcome_of, kind):
    contents = Contents(outcome_of(kind))
    product = contents.product
    starts = [Start(state, region) for (state, _), region in product.initial]
    whole = Product(product.abstraction, product.automaton, starts, prune=False, contained=True)
    assert contents.unpruned.nodes == Counter(state for state, _ in whole.graph)
    assert contents.unpruned.edges == whole.edge_count
    assert contents.census(Fate.KEPT).total() == contents.outcome.findings.live
    nodes = [(state, cell) for state in range(product.automaton.size) for cell in contents.cells_of(state)]
    for fate in Fate:
        assert contents.census(fate) == Counter(node[0] for node in nodes if contents.fate(node) is fate)
