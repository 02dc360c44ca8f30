"""The product of an automaton with the cells of a partition, and what is left to prove on it.

While a run stays in the working box, each of the automaton's runs on it follows a path of the graph.
The automaton accepts none of them once no `cycles` and no `terminals` are left.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError
from ltlcert.kernel.rules.abstraction import Abstraction

if TYPE_CHECKING:  # Importing it takes as long as an easy check, so each method does that for itself.
    import networkx as nx

Node = tuple[int, int]
"""An automaton state and a cell."""

EXIT = -1
"""In place of an automaton state: the run has left the working box."""

UNDEFINED = -2
"""In place of an automaton state: the run's letter, or its step, may be undefined."""

ANYWHERE = -1
"""In place of a cell, for those two and for accepting sinks: to enter these at all is to fail."""


class Start(NamedTuple):
    state: int
    region: Region


class Product:
    """The graph of the nodes reachable from `starts`.

    With `prune`, an edge needs the source cell's image to meet the target cell, and cycles along which
    a quantity drifts are dropped. Without it, every cell follows every cell. With `contained`, runs are
    known or assumed to stay in the box, so no edge leads to the exit.
    """

    def __init__(
        self,
        abstraction: Abstraction,
        automaton: Automaton,
        starts: Sequence[Start],
        prune: bool,
        contained: bool,
    ) -> None:
        import networkx as nx

        self.abstraction, self.automaton, self.prune = abstraction, automaton, prune
        self.graph = nx.DiGraph()
        self.edge_count = 0
        """As first built."""
        self.drifts = 0
        """The bits of the drifts that broke a cycle."""
        self.initial = self._initial_nodes(starts)
        self._explore(contained)
        self.cycles = self._accepting_cycles(self.graph)

    @property
    def terminals(self) -> list[Node]:
        """The accepting sinks, the exit and the undefined step, where they can still be reached."""
        ends = (*sorted(self.automaton.sinks), EXIT, UNDEFINED)
        return [(q, ANYWHERE) for q in ends if (q, ANYWHERE) in self.graph]

    def is_terminal(self, target: int) -> bool:
        return target in (EXIT, UNDEFINED) or target in self.automaton.sinks

    def targets(self) -> list[int]:
        """The automaton states and terminals that still need a certificate."""
        recurrent = {q for cycle in self.cycles for q, _ in cycle} & self.automaton.accepting
        return [*sorted(recurrent), *(q for q, _ in self.terminals)]

    def goal(self, target: int) -> set[Node]:
        """The nodes that make `target` a target."""
        return {node for nodes in (*self.cycles, self.terminals) for node in nodes if node[0] == target}

    def ancestors(self, nodes: Iterable[Node]) -> set[Node]:
        """The nodes, and all that can reach one."""
        import networkx as nx

        return {
            node for layer in nx.bfs_layers(self.graph.reverse(copy=False), list(nodes)) for node in layer
        }

    def live(self) -> set[Node]:
        """The nodes that can still reach a target."""
        return self.ancestors(node for target in self.targets() for node in self.goal(target))

    def discharge(self, target: int, never_entered: bool) -> None:
        """Record that no run enters the target's nodes infinitely often, or that none enters them at all."""
        import networkx as nx

        goal = self.goal(target)
        if never_entered:
            self.graph.remove_edges_from(list(self.graph.in_edges(goal)))
            sources = [node for node, _ in self.initial]
            reached = {node for layer in nx.bfs_layers(self.graph, sources) for node in layer}
            self.graph.remove_nodes_from([node for node in self.graph if node not in reached])
        rests = [{node for node in cycle - goal if node in self.graph} for cycle in self.cycles]
        self.cycles = [cycle for rest in rests for cycle in self._accepting_cycles(self._induced(rest))]

    def _initial_nodes(self, starts: Sequence[Start]) -> list[tuple[Node, Region]]:
        """Each node in which a run may start, with the part of its cell in which it may."""
        partition, initial = self.abstraction.partition, []
        for state, region in starts:
            tick()
            if state in self.automaton.sinks:
                initial.append(((state, ANYWHERE), region))
                continue
            for cell in partition.meeting(Region(region.box)):
                if common := partition.region(cell).meet(region):
                    initial.append(((state, cell), common))
        return initial

    def _explore(self, contained: bool) -> None:
        abstraction, automaton = self.abstraction, self.automaton
        every_cell = None if self.prune else abstraction.partition.leaves()
        seen = {node for node, _ in self.initial}
        stack = sorted(seen)
        self.graph.add_nodes_from(stack)
        while stack:
            tick()
            node = state, cell = stack.pop()
            if cell == ANYWHERE:
                continue
            letter = abstraction.letter(cell)
            following = () if letter is None else automaton.possible(state, letter)
            onward = [q for q in following if q not in automaton.sinks]
            heads = [(q, ANYWHERE) for q in following if q in automaton.sinks]
            if letter is None or (onward and not abstraction.defined(cell)):
                heads.append((UNDEFINED, ANYWHERE))
            elif onward:
                cells = abstraction.successors(cell) if every_cell is None else every_cell
                heads += [(q, successor) for q in onward for successor in cells]
                if not contained and abstraction.escapes(cell):
                    heads.append((EXIT, ANYWHERE))
            self.edge_count += len(heads)
            if self.edge_count > limits.PRODUCT_EDGES:
                raise LimitError(f"the product graph has more than {limits.PRODUCT_EDGES:,} edges")
            self.graph.add_edges_from([(node, head) for head in heads])
            fresh = [head for head in heads if head not in seen]
            seen.update(fresh)
            stack += fresh

    def _accepting_cycles(self, graph: nx.DiGraph) -> list[set[Node]]:
        """The strongly connected components in which a run might stay for ever and be accepted."""
        import networkx as nx

        cycles, graphs = [], [(graph, 0)]
        while graphs:
            graph, spent = graphs.pop()
            for component in nx.strongly_connected_components(graph):
                tick()
                some = next(iter(component))
                if len(component) == 1 and not graph.has_edge(some, some):
                    continue
                if not any(q in self.automaton.accepting for q, _ in component):
                    continue
                if self.prune and (drifting := self._drifting({cell for _, cell in component}, spent)):
                    self.drifts |= drifting
                    graphs.append((self._induced(component, spent | drifting), spent | drifting))
                else:
                    cycles.append(component)
        return sorted(cycles, key=min)

    def _drifting(self, cells: Iterable[int], spent: int) -> int:
        """The drifts that all remaining moves from the cells have weakly, and some have strictly.

        A quantity that never falls can rise by a fixed amount only finitely often from a set on which it is
        bounded above. So a run that stays in the cells makes such a move only finitely often.
        """
        weak, strict = -1, 0
        for cell in sorted(cells):
            tick()
            for move in self.abstraction.moves(cell, spent):
                weak, strict = weak & move.drift.weak, strict | move.drift.strict
            if not weak:
                break
        return weak & strict

    def _induced(self, nodes: set[Node], spent: int = 0) -> nx.DiGraph:
        """The edges among the nodes, by moves that are not spent. networkx's views are slower than a copy."""
        import networkx as nx

        graph = nx.DiGraph()
        for node in nodes:
            heads = [head for head in self.graph.successors(node) if head in nodes]
            if spent:
                cells = set(self.abstraction.successors(node[1], spent))
                heads = [head for head in heads if head[1] in cells]
            graph.add_edges_from((node, head) for head in heads)
        return graph
