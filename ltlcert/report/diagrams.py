"""The automaton and the pruned product as diagrams."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, UNDEFINED, Node
from ltlcert.report.contents import Contents, Fate
from ltlcert.report.drawing import Arrow, Vertex, graph_svg, sentence_svg
from ltlcert.report.facts import counted, reach_text
from ltlcert.report.wording import shortened

_MOST_STATES, _MOST_EDGES = 20, 48
_MOST_NODES, _MOST_NODE_EDGES = 12, 20
_MOST_LETTERS, _LETTER_WIDTH = 5, 26
_WORDS = {Fate.KEPT: "kept", Fate.DRIFTING: "drifting"}


class Diagram(NamedTuple):
    svg: str
    caption: str


def automaton_svg(automaton: Automaton) -> str:
    """The automaton with its guards, or a sentence on it if it is too large to read."""
    size = f"{counted(automaton.size, 'state')} and {counted(len(automaton.edges), 'edge')}"
    if not automaton.size:
        return sentence_svg("The automaton has no states: it accepts no word.")
    if automaton.size > _MOST_STATES or len(automaton.edges) > _MOST_EDGES:
        return sentence_svg(f"The automaton has {size}, too many to draw.")
    vertices = [
        Vertex([str(state)], state in automaton.accepting, state in automaton.initial)
        for state in range(automaton.size)
    ]
    arrows = [Arrow(source, target, automaton.guard_text(guard)) for source, guard, target in automaton.edges]
    return graph_svg(f"A Büchi automaton with {size}", vertices, arrows)


def product_diagram(contents: Contents) -> Diagram:
    """Node by node if there are few, else by automaton state, else in a sentence."""
    graph, automaton, tally = (
        contents.product.graph,
        contents.product.automaton,
        Counter(contents.fates.values()),
    )
    fates = [fate for (state, _), fate in contents.fates.items() if state not in (EXIT, UNDEFINED)]
    reach = reach_text(len(fates), fates.count(Fate.KEPT))
    counts = f"Of the product's nodes, {reach}."
    key = f"{counts} Blue is kept; grey and dashed is pruned."
    if tally[Fate.DRIFTING]:
        key += " No run can circle for ever among drifting nodes, as a quantity moves one way only there."
    if 0 < len(graph) <= _MOST_NODES and graph.number_of_edges() <= _MOST_NODE_EDGES:
        svg = _quotient_svg(contents, lambda node: node, _node_lines)
        return Diagram(svg, f"Each box is a node: an automaton state and a cell. {key}")
    if graph and len({state for state, _ in graph}) <= _MOST_STATES and len(automaton.edges) <= _MOST_EDGES:
        svg = _quotient_svg(contents, lambda node: node[0], _group_lines)
        caveat = "A loop here need not be a cycle of single nodes."
        return Diagram(svg, f"Nodes are counted by automaton state and letter. {key} {caveat}")
    return Diagram(sentence_svg(counts), "")


def _quotient_svg(
    contents: Contents, key: Callable[[Node], Hashable], lines: Callable[[Contents, list[Node]], list[str]]
) -> str:
    """The product with one vertex for all the nodes that share a key."""
    product, groups = contents.product, defaultdict(list)
    for node in sorted(product.graph):
        groups[key(node)].append(node)
    index = {node: number for number, nodes in enumerate(groups.values()) for node in nodes}
    kept = {node for node in index if contents.fates[node] is Fate.KEPT}
    vertices = [
        Vertex(
            lines(contents, nodes) if nodes[0][1] != ANYWHERE else _terminal_lines(nodes[0][0]),
            accepting=nodes[0][0] in product.automaton.accepting,
            initial=not contents.starts.isdisjoint(nodes),
            faint=kept.isdisjoint(nodes),
        )
        for nodes in groups.values()
    ]
    links = {(index[u], index[v], v in kept) for u, v in product.graph.edges}
    arrows = [
        Arrow(u, v, faint=not live) for u, v, live in sorted(links) if live or (u, v, True) not in links
    ]
    return graph_svg("The product of the automaton and the cells", vertices, arrows)


def _terminal_lines(state: int) -> list[str]:
    if state == UNDEFINED:
        return ["undefined", "step"]
    return ["leaves the", "working box"] if state == EXIT else [f"sink {state}", "any cell"]


def _node_lines(contents: Contents, nodes: list[Node]) -> list[str]:
    ((state, cell),) = nodes
    letter = shortened(contents.letter_text(contents.letter(cell)), _LETTER_WIDTH)
    drifts = ["drifting"] if contents.fates[state, cell] is Fate.DRIFTING else []
    return [f"{state}, cell {contents.cells[cell]}", letter, *drifts]


def _group_lines(contents: Contents, nodes: list[Node]) -> list[str]:
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    texts = {letter: contents.letter_text(letter) for letter in contents.letters}
    for node in nodes:
        text = texts[contents.letter(node[1])]
        row = text if text in tallies or len(tallies) < _MOST_LETTERS else "others"
        tallies[row][_WORDS.get(contents.fates[node], "pruned")] += 1
    rows = (
        f"{shortened(row, _LETTER_WIDTH)}: {', '.join(f'{n:,} {word}' for word, n in sorted(tally.items()))}"
        for row, tally in tallies.items()
    )
    return [f"state {nodes[0][0]}", *rows]
