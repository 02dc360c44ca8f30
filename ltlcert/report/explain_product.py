"""The steps of an explanation that lead from the working box to the pruned product."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from ltlcert.model.interval import hull
from ltlcert.model.writer import number_text, polynomial_text
from ltlcert.product.graph import ANYWHERE, EXIT, Node
from ltlcert.proof.data import Stage
from ltlcert.report.anatomy import Anatomy, Fate
from ltlcert.report.facts import counted, short_box_text, target_text
from ltlcert.report.wording import (
    DIGITS,
    Block,
    Section,
    aligned,
    rounded_box,
    rounded_region,
    shortened,
    some_of,
)

_FEW_CELLS, _FEW_NODES = 16, 12
_GROUNDS = {
    Fate.EXCLUDED: "the automaton can't get there from the start, whatever the dynamics",
    Fate.UNREACHED: "no chain of images leads there from the start",
    Fate.DRIFTING: "on their accepting cycles a state moves one way only, which must end in a bounded box",
    Fate.HARMLESS: "no path leads from them to an accepting cycle or sink that is left",
}


def product_sections(anatomy: Anatomy, stage: Stage) -> Iterator[Section]:
    yield Section("The working box", list(_working_box(anatomy, stage)))
    yield Section("The letters and their regions", list(_letters(anatomy)))
    yield Section("The product, before pruning", list(_unpruned(anatomy)))
    yield Section("Pruning", list(_pruning(anatomy, stage)))


def _working_box(anatomy: Anatomy, stage: Stage) -> Iterator[Block]:
    names = anatomy.claim.system.states
    if stage.assumed:
        why = "That runs stay in it is assumed, and not shown."
    elif any(invariant.confining for invariant in stage.invariants):
        why = "Runs stay in it, because no step from a state that meets the invariants below leaves it."
    elif (EXIT, ANYWHERE) in anatomy.product.graph:
        why = (
            "Some cell's image sticks out of it, so to leave it is one more target that has to be ruled out."
        )
    else:
        why = "Runs stay in it while the automaton is undecided: each cell that they reach has its image inside."
    yield f"The proof works within a bounded box. {why}"
    yield [short_box_text(stage.box, names)]
    if invariants := [invariant for invariant in stage.invariants if invariant.barrier.degree]:
        yield (
            "Each invariant B has B(x) <= 0 at the start and B(x) >= γ·B(f(x)) on every step, so B stays at most 0. "
            "The rest of the box is left out from here on."
        )
        lines = [
            f"γ = {number_text(i.gamma, 8)}, B = {polynomial_text(i.barrier, names, DIGITS)}"
            for i in invariants
        ]
        yield some_of([shortened(line) for line in lines], 5)


def _letters(anatomy: Anatomy) -> Iterator[Block]:
    abstraction, names = anatomy.product.abstraction, anatomy.claim.system.states
    yield (
        f"The box is cut into {counted(len(anatomy.cells), 'cell')}, along the labels' boundaries and wherever else "
        "the proof needs it. A cell's letter has the labels that are shown to be true, or false, all over it."
    )
    if len(anatomy.cells) <= _FEW_CELLS:
        rows = [("cell", "letter", "region")]
        for cell, number in anatomy.cells.items():
            letter, region = anatomy.letter_text(abstraction.letter(cell)), abstraction.partition.region(cell)
            rows.append((str(number), shortened(letter, 50), rounded_region(region, names)))
    else:
        rows, boxes = [("cells", "letter", "all within")], defaultdict(list)
        for cell in anatomy.cells:
            boxes[abstraction.letter(cell)].append(abstraction.partition.region(cell).box)
        for cube, count in anatomy.letters.most_common():
            around = rounded_box(hull(boxes[cube]), names)
            rows.append((f"{count:,}", shortened(anatomy.letter_text(cube), 50), around))
    yield some_of(aligned(rows), _FEW_CELLS + 1)


def _unpruned(anatomy: Anatomy) -> Iterator[Block]:
    automaton, (nodes, edges) = anatomy.product.automaton, anatomy.unpruned
    pairs = counted(automaton.size * len(anatomy.cells), "node")
    merged = sum(state != EXIT for state, _ in anatomy.fates)
    sinks = f" In a sink the cell no longer matters, so its nodes count as one, which leaves {merged:,}."
    yield (
        f"A node (q, c) says that the automaton is in state q and the system in cell c. {counted(automaton.size, 'state')} "
        f"and {counted(len(anatomy.cells), 'cell')} make {pairs}.{sinks * bool(automaton.sinks)}"
    )
    starts = sorted({node for node, _ in anatomy.product.initial})
    yield (
        "An edge leads from (q, c) to (q', c') if the letter of c takes the automaton from q to q'. With the "
        f"dynamics left aside, c' may be any cell. Runs start in {_listed(anatomy, starts) or 'no node'}, and "
        f"{counted(len(nodes), 'node')} with {counted(edges, 'edge')} can be reached."
    )


def _pruning(anatomy: Anatomy, stage: Stage) -> Iterator[Block]:
    product, by_fate = anatomy.product, defaultdict(list)
    if stage.prune:
        yield (
            "An edge stays only if the image of c under the dynamics, enclosed in exact arithmetic, meets c'. "
            f"That leaves {counted(len(product.graph), 'node')} within reach, and {counted(product.edge_count, 'edge')}."
        )
        if len(anatomy.cells) <= _FEW_CELLS:
            yield _images(anatomy)
    else:
        yield "Pruning by the dynamics is switched off, so every edge that the labels allow stays."
    for node, fate in sorted(anatomy.fates.items()):
        by_fate[fate].append(node)
    for fate, ground in _GROUNDS.items():
        if nodes := by_fate[fate]:
            yield f"Removed, because {ground}: {_listed(anatomy, nodes)}."
    if kept := by_fate[Fate.KEPT]:
        targets = ", ".join(some_of([target_text(target, product.automaton) for target in product.targets()]))
        yield f"Kept: {_listed(anatomy, kept)}. They may still lead to a target: {targets}."
    else:
        yield "Nothing is kept: no accepting cycle and no accepting sink is left."


def _images(anatomy: Anatomy) -> list[str]:
    """For each cell from which the product takes a step."""
    abstraction, graph = anatomy.product.abstraction, anatomy.product.graph
    moving = {u[1] for u, v in graph.edges if v[1] != ANYWHERE or v[0] == EXIT}
    rows = [("cell", "steps into", "as its image lies within")]
    for cell in (cell for cell in anatomy.cells if cell in moving):
        heads = [
            str(number) for number in sorted(anatomy.cells[head] for head in abstraction.successors(cell))
        ]
        around = rounded_box(hull(abstraction.images(cell)), anatomy.claim.system.states)
        rows.append(
            (str(anatomy.cells[cell]), ", ".join(heads + ["outside"] * abstraction.escapes(cell)), around)
        )
    return aligned(rows) if moving else []


def _listed(anatomy: Anatomy, nodes: list[Node]) -> str:
    """The nodes by name, or if there are many, their number in each state."""
    automaton = anatomy.product.automaton
    if len(nodes) <= _FEW_NODES and len(anatomy.cells) <= _FEW_CELLS:
        named = sorted((q, anatomy.cells.get(cell, 0)) for q, cell in nodes)
        return ", ".join(f"({q},{number})" if number else target_text(q, automaton) for q, number in named)
    tally = [f"{n:,} for {target_text(q, automaton)}" for q, n in Counter(q for q, _ in nodes).items()]
    return f"{counted(len(nodes), 'node')} ({', '.join(some_of(tally, 6))})"
