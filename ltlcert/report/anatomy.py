"""The objects behind a proof, rebuilt as the checker builds them, for pictures and explanations."""

from __future__ import annotations

from collections import Counter
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from ltlcert.logic.automaton import Automaton, Cube
from ltlcert.model.interval import Box
from ltlcert.product.graph import ANYWHERE, Node, Product
from ltlcert.product.letters import letter_of
from ltlcert.proof.checker import bad_words, product_of
from ltlcert.proof.data import Loop
from ltlcert.proof.replay import Replay, Strand, merged, starts_of
from ltlcert.report.trace import Trace, trace_of
from ltlcert.search.outcome import Outcome

_SNAPSHOTS = 100


class Fate(StrEnum):
    """What became of a node of the product."""

    EXCLUDED = "excluded"
    """The labels alone keep every run from it."""
    UNREACHED = "unreached"
    """No chain of the cells' images leads to it."""
    DRIFTING = "drifting"
    """Its accepting cycles were dropped, as a state moves one way only along them."""
    HARMLESS = "harmless"
    """It leads to no target."""
    KEPT = "kept"


class Snapshot(NamedTuple):
    """The enclosures at one step, their letters, and the states that the automaton is in before it."""

    step: int
    boxes: list[Box]
    letters: list[Cube]
    states: list[int]


class Anatomy:
    """Each part is built when it is first asked for."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.claim, self.proof, self.stage = (
            outcome,
            outcome.claim,
            outcome.proof,
            outcome.stage,
        )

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
        return self._followed[0]

    @cached_property
    def circuit(self) -> list[Snapshot]:
        """One turn of the proof's loop, if it has one. The automaton's states are those at its start."""
        strands, proof = self._followed[1], self.proof
        if not (proof and isinstance(proof.tail, Loop) and strands):
            return []
        enclosure, snapshots = merged(strands).widened(proof.tail.box), []
        states = frozenset(self.lead_in[-1].states)
        for step in range(proof.lead.steps, proof.lead.steps + proof.tail.period):
            assert enclosure is not None, "the checker has followed this loop"
            snapshots.append(self._snapshot(step, [Strand(states, enclosure)]))
            enclosure = enclosure.step(self.claim.system, self._replay.inputs(step))
        return snapshots

    @cached_property
    def product(self) -> Product:
        """After pruning, and before any certificate."""
        assert self.stage is not None
        return product_of(self._replay, starts_of(self._followed[1]), self.stage)

    @cached_property
    def cells(self) -> dict[int, int]:
        """Each cell of the partition with the number, from 1 up, by which reports call it."""
        return {cell: number for number, cell in enumerate(self.product.abstraction.partition.leaves(), 1)}

    @cached_property
    def unpruned(self) -> tuple[set[Node], int]:
        """The nodes, and the number of edges, if every cell followed every cell. The exit is left aside."""
        automaton, letter = self.product.automaton, self.product.abstraction.letter
        nodes = {node for node, _ in self.product.initial}
        stack, entered, edges = list(nodes), set(), 0
        while stack:
            state, cell = stack.pop()
            for target in () if cell == ANYWHERE else automaton.possible(state, letter(cell)):
                edges += len(self._cells_of(target))
                if target not in entered:
                    entered.add(target)
                    fresh = {(target, cell) for cell in self._cells_of(target)} - nodes
                    nodes |= fresh
                    stack += fresh
        return nodes, edges

    @cached_property
    def fates(self) -> dict[Node, Fate]:
        """Of all nodes. Each accepting sink is one node, and so is the exit if it can be reached."""
        graph, automaton = self.product.graph, self.product.automaton
        fates = {(q, cell): Fate.EXCLUDED for q in range(automaton.size) for cell in self._cells_of(q)}
        fates |= dict.fromkeys(self.unpruned[0], Fate.UNREACHED)
        for component in nx.strongly_connected_components(graph):
            some = next(iter(component))
            cyclic = len(component) > 1 or graph.has_edge(some, some)
            accepting = cyclic and any(state in automaton.accepting for state, _ in component)
            fates |= dict.fromkeys(component, Fate.DRIFTING if accepting else Fate.HARMLESS)
        return fates | dict.fromkeys(self.product.live(), Fate.KEPT)

    @cached_property
    def letters(self) -> Counter[Cube]:
        """The number of cells with each letter."""
        return Counter(map(self.product.abstraction.letter, self.cells))

    def letter_text(self, letter: Cube) -> str:
        assert self.automaton is not None
        return "any letter" if letter == Cube(0, 0) else self.automaton.guard_text([letter])

    def _cells_of(self, state: int) -> dict[int, int] | tuple[int]:
        return (ANYWHERE,) if state in self.product.automaton.sinks else self.cells

    @cached_property
    def _replay(self) -> Replay:
        assert self.proof is not None and self.automaton is not None
        run, labels = self.proof.run, self.claim.labels_of(self.automaton)
        return Replay(self.claim.system, labels, self.automaton, run, run is not None and not self.stage)

    @cached_property
    def _followed(self) -> tuple[list[Snapshot], list[Strand]]:
        if self.proof is None:
            return [], []
        steps, strands, snapshots = self.proof.lead.steps, self._replay.begin(self.proof.lead), []
        for step in range(steps):
            if strands and (not _SNAPSHOTS <= step < steps - 4 or step % (1 + steps // _SNAPSHOTS) == 0):
                snapshots.append(self._snapshot(step, strands))
            strands = self._replay.advance(strands, step)
        return [*snapshots, self._snapshot(steps, strands)], strands

    def _snapshot(self, step: int, strands: list[Strand]) -> Snapshot:
        regions = [strand.enclosure.region for strand in strands]
        letters = sorted({letter_of(region, self._replay.labels) for region in regions})
        states = sorted({state for strand in strands for state in strand.states})
        return Snapshot(step, [region.box for region in regions], letters, states)
