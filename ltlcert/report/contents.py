"""The objects behind a proof, rebuilt as the checker builds them, for pictures and explanations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.proof.checker import product_of
from ltlcert.kernel.rules.lead import Lead
from ltlcert.kernel.rules.letters import ANY_LETTER
from ltlcert.kernel.rules.product import ANYWHERE, Node, Product
from ltlcert.kernel.rules.replay import Replay
from ltlcert.report.trace import Trace, trace_of
from ltlcert.search.enclose.envelope import Snapshot, Summary, envelope, summary
from ltlcert.search.enclose.witness import Witness
from ltlcert.search.outcome import Outcome
from ltlcert.translation.builtin import bad_words


class Fate(StrEnum):
    """What became of a node of the product."""

    EXCLUDED = "excluded"
    """The labels alone keep every run from it."""
    UNREACHED = "unreached"
    """No chain of the cells' images leads to it."""
    DRIFTING = "drifting"
    """Its accepting cycles were dropped, as a quantity moves one way only along them."""
    HARMLESS = "harmless"
    """It leads to no target."""
    KEPT = "kept"


class Unpruned(NamedTuple):
    entered: set[int]
    """The automaton states that an edge enters. All their nodes can be reached."""
    nodes: Counter[int]
    """For each automaton state, how many of its nodes can be reached."""
    edges: int


class Contents:
    """Each part is built when it is first asked for."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.claim = outcome, outcome.claim
        self.proof, self.stage = outcome.proof, outcome.stage
        self._snapshots: tuple[Sequence[Polynomial], list[Snapshot]] | None = None

    @cached_property
    def automaton(self) -> Automaton | None:
        """The one that the proof is about. It accepts the bad words, unless `reads_good_words`."""
        return (self.proof.automaton or bad_words(self.claim)) if self.proof else self.outcome.automaton

    @property
    def reads_good_words(self) -> bool:
        return bool(self.proof and self.proof.run and self.stage)

    @cached_property
    def trace(self) -> Trace | None:
        return trace_of(self.outcome)

    @property
    def lead_in(self) -> list[Snapshot]:
        """The first steps of the lead-in, a selection of the others, and the step that follows it."""
        return [s for s in self.snapshots() if s.step <= self.course.steps]

    @property
    def turn(self) -> list[Snapshot]:
        """One turn of the proof's loop, if it has one. The automaton's states are those at its start."""
        return [
            s
            for s in self.snapshots()
            if s.step >= self.course.steps and self.course.loop and not self.course.loop.endless
        ]

    @cached_property
    def course(self) -> Summary:
        return summary(self.proof.lead if self.proof else Lead())

    @cached_property
    def escape_letters(self) -> list[Cube]:
        """The letters of one turn of the proof's unbounded box, if it has one."""
        if not (self.proof and self.course.loop and self.course.loop.endless):
            return []
        loop = self.course.loop
        return self._replay.turn(loop, loop.target, self.course.steps, self.proof.lead.bits)[loop.delay :]

    def snapshots(self, forms: Sequence[Polynomial] = ()) -> list[Snapshot]:
        """The enclosures, with bounds on the forms. They are followed again only for new forms."""
        if self.proof and (self._snapshots is None or (forms and forms != self._snapshots[0])):
            self._snapshots = forms, envelope(self._replay, self.proof.lead, forms)
        return self._snapshots[1] if self._snapshots else []

    @cached_property
    def product(self) -> Product:
        """After pruning, and before any certificate."""
        assert self.proof is not None and self.stage is not None
        return product_of(self._replay, self._replay.starts(self.proof.lead), self.stage)

    @cached_property
    def cells(self) -> dict[int, int]:
        """Each cell of the partition with the number, from 1 up, by which reports call it."""
        return {cell: number for number, cell in enumerate(self.product.abstraction.partition.leaves(), 1)}

    @cached_property
    def unpruned(self) -> Unpruned:
        """The product if every cell followed every cell, with the exit left aside. It is only counted."""
        automaton, letter = self.product.automaton, self.letter
        starts = [(q, letter(cell)) for q, cell in self.starts if cell != ANYWHERE]
        stack, entered = [target for start in starts for target in automaton.possible(*start)], set()
        while stack:
            if (state := stack.pop()) not in entered:
                entered.add(state)
                letters = () if state in automaton.sinks else self.letters
                stack += {target for cube in letters for target in automaton.possible(state, cube)}
        nodes = Counter({q: len(self.cells_of(q)) for q in entered})
        nodes.update(q for q, _ in self.starts if q not in entered)
        tails = Counter({(q, cube): n for q in entered - automaton.sinks for cube, n in self.letters.items()})
        tails.update(start for start in starts if start[0] not in entered)
        edges = sum(n * len(self.cells_of(q)) for tail, n in tails.items() for q in automaton.possible(*tail))
        return Unpruned(entered, nodes, edges)

    @cached_property
    def starts(self) -> set[Node]:
        return {node for node, _ in self.product.initial}

    @cached_property
    def fates(self) -> dict[Node, Fate]:
        """Of the nodes within reach."""
        fates = dict.fromkeys(self.product.graph, Fate.HARMLESS)
        fates |= {node: Fate.DRIFTING for component in self.drifting for node in component}
        return fates | dict.fromkeys(self._live, Fate.KEPT)

    def fate(self, node: Node) -> Fate:
        return self.fates.get(node, Fate.UNREACHED if node[0] in self.unpruned.entered else Fate.EXCLUDED)

    def census(self, fate: Fate) -> Counter[int]:
        """For each automaton state, and the exit, the number of its nodes with this fate."""
        if fate is Fate.EXCLUDED:
            every = Counter({q: len(self.cells_of(q)) for q in range(self.product.automaton.size)})
            return every - self.unpruned.nodes
        if fate is Fate.UNREACHED:
            return self.unpruned.nodes - Counter(q for q, _ in self.fates)
        return Counter(q for (q, _), own in self.fates.items() if own is fate)

    @cached_property
    def drifting(self) -> list[set[Node]]:
        """The components that have an accepting cycle, and were pruned all the same."""
        graph, accepting = self.product.graph, self.product.automaton.accepting
        return [
            component
            for component in nx.strongly_connected_components(graph)
            if component.isdisjoint(self._live)
            and any(u[0] in accepting and not component.isdisjoint(graph[u]) for u in component)
        ]

    @cached_property
    def letters(self) -> Counter[Cube]:
        """The number of cells with each letter."""
        return Counter(map(self.letter, self.cells))

    def letter(self, cell: int) -> Cube:
        """Nothing is known of a cell on which a label may be undefined."""
        return self.product.abstraction.letter(cell) or ANY_LETTER

    def letter_text(self, letter: Cube) -> str:
        assert self.automaton is not None
        return "any letter" if letter == ANY_LETTER else self.automaton.guard_text([letter])

    def cells_of(self, state: int) -> Collection[int]:
        """An accepting sink is one node, and so is the exit."""
        return (ANYWHERE,) if self.product.is_terminal(state) else self.cells

    @cached_property
    def _live(self) -> set[Node]:
        return self.product.live()

    @cached_property
    def _replay(self) -> Replay:
        assert self.proof is not None and self.automaton is not None
        run, labels = self.proof.run, self.claim.labels_of(self.automaton)
        kind = Witness if run and not self.stage else Replay
        initial = () if run else initial_regions(self.proof.argued.system)
        return kind(self.proof.argued.system, labels, initial, run, self.automaton)
