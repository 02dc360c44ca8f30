"""The steps of an explanation that lead from the working box to the pruned product."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from ltlcert.kernel.arithmetic.interval import hull
from ltlcert.kernel.proof.data import Stage
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, Node
from ltlcert.kernel.rules.stage import opened
from ltlcert.language.dyn.writer import condition_text, number_text, polynomial_text, variable_names
from ltlcert.report.contents import Contents, Fate
from ltlcert.report.explain_nodes import facts_blocks
from ltlcert.report.facts import counted, target_text
from ltlcert.report.wording import (
    COLUMN,
    DIGITS,
    Block,
    Section,
    aligned,
    rounded_box,
    rounded_region,
    short_box_text,
    shortened,
    some_of,
)

_FEW_CELLS, _FEW_NODES = 16, 12
_GROUNDS = {
    Fate.EXCLUDED: "the automaton can't get there from the start, whatever the dynamics",
    Fate.UNREACHED: "no chain of images leads there from the start",
    Fate.DRIFTING: "on their accepting cycles {}, towards a bound, which can't go on for ever",
    Fate.HARMLESS: "no path leads from them to an accepting cycle or sink that is left",
}


def product_sections(contents: Contents, stage: Stage) -> Iterator[Section]:
    yield Section("The working box", list(_working_box(contents, stage)))
    yield Section("The letters and their regions", list(_letters(contents)))
    yield Section("The product, before pruning", list(_unpruned(contents)))
    yield Section("Pruning", list(_pruning(contents, stage)))


def _working_box(contents: Contents, stage: Stage) -> Iterator[Block]:
    names = variable_names(contents.claim.system)
    invariants = [invariant for invariant in stage.invariants if invariant.barrier.degree]
    equations = [invariant for invariant in invariants if invariant.equation]
    invariants = [invariant for invariant in invariants if not invariant.equation]
    if stage.assumed:
        why = "That runs stay in it is assumed, and not shown."
    elif any(invariant.confining for invariant in stage.invariants):
        meeting = " that meets the invariants below" * bool(invariants)
        why = f"Runs stay in it: each face is shown not to be crossed from any state inside{meeting}."
    elif (EXIT, ANYWHERE) in contents.product.graph:
        why = (
            "Some cell's image sticks out of it, so to leave it is one more target that has to be ruled out."
        )
    else:
        why = (
            "Runs stay in it while the automaton is undecided: each cell that they reach has its image "
            "inside."
        )
    yield f"The proof works within a {'box with endless sides' if stage.endless else 'bounded box'}. {why}"
    yield [short_box_text(opened(stage.box, stage.endless), contents.claim)]
    if equations:
        yield "These equations hold at the start, and every branch of the update keeps them."
        yield some_of([shortened(f"{polynomial_text(e.barrier, names, DIGITS)} == 0") for e in equations])
    if invariants:
        yield (
            "Each invariant B has B(x) <= 0 at the start and B(x) >= γ·B(f(x)) on every step, so B stays "
            "at most 0. The rest of the box is left out from here on."
        )
        lines = []
        for invariant in invariants:
            gamma = f"with γ = {number_text(invariant.gamma, 8)}"
            if patch := invariant.patch:
                gamma += (
                    f", but {number_text(patch.gamma, 8)} where {condition_text(patch.where, names, DIGITS)}"
                )
            lines += [f"B = {polynomial_text(invariant.barrier, names, DIGITS)}", f"    {gamma}"]
        yield some_of([shortened(line) for line in lines])
        yield from facts_blocks([item for i in invariants for item in i.evidence], contents.claim.system)


def _letters(contents: Contents) -> Iterator[Block]:
    abstraction = contents.product.abstraction
    yield (
        f"The box is cut into {counted(len(contents.cells), 'cell')}, along the labels' boundaries and "
        "wherever else the proof needs it. A cell's letter has the labels that are shown to be true, or "
        "false, all over it."
    )
    if len(contents.cells) <= _FEW_CELLS:
        rows = [("cell", "letter", "region")]
        for cell, number in contents.cells.items():
            letter, region = (
                contents.letter_text(contents.letter(cell)),
                abstraction.partition.region(cell),
            )
            rows.append((str(number), shortened(letter, COLUMN), rounded_region(region, contents.claim)))
    else:
        rows, boxes = [("cells", "letter", "all within")], defaultdict(list)
        for cell in contents.cells:
            boxes[contents.letter(cell)].append(abstraction.partition.region(cell).box)
        for cube, count in contents.letters.most_common():
            around = rounded_box(hull(boxes[cube]), contents.claim)
            rows.append((f"{count:,}", shortened(contents.letter_text(cube), COLUMN), around))
    yield some_of(aligned(rows), _FEW_CELLS + 1)


def _unpruned(contents: Contents) -> Iterator[Block]:
    automaton, (_, nodes, edges) = contents.product.automaton, contents.unpruned
    pairs = counted(automaton.size * len(contents.cells), "node")
    merged = sum(len(contents.cells_of(state)) for state in range(automaton.size))
    sinks = f" In a sink the cell no longer matters, so its nodes count as one, which leaves {merged:,}."
    yield (
        "A node (q, c) says that the automaton is in state q and the system in cell c. "
        f"{counted(automaton.size, 'state')} and {counted(len(contents.cells), 'cell')} make "
        f"{pairs}.{sinks * bool(automaton.sinks)}"
    )
    starts = _listed(contents, Counter(q for q, _ in contents.starts), lambda node: node in contents.starts)
    yield (
        "An edge leads from (q, c) to (q', c') if the letter of c takes the automaton from q to q'. With "
        "the dynamics left aside, c' may be any cell. Runs start in "
        f"{starts or 'no node'}, and {counted(nodes.total(), 'node')} with "
        f"{counted(edges, 'edge')} can be reached."
    )


def _pruning(contents: Contents, stage: Stage) -> Iterator[Block]:
    product = contents.product
    if stage.prune:
        yield (
            "An edge stays only if the image of c under the dynamics, enclosed in exact arithmetic, meets "
            f"c'. That leaves {counted(len(product.graph), 'node')} within reach, and "
            f"{counted(product.edge_count, 'edge')}."
        )
        if stage.measures:
            names = contents.claim.system.states
            yield "A box forgets how the states hang together, so each image also bounds these measures."
            yield some_of([shortened(polynomial_text(m, names, DIGITS)) for m in stage.measures], 4)
        if len(contents.cells) <= _FEW_CELLS:
            yield _images(contents)
    else:
        yield "Pruning by the dynamics is switched off, so every edge that the labels allow stays."
    for fate, ground in _GROUNDS.items():
        if nodes := _with_fate(contents, fate):
            yield f"Removed, because {ground.format(_drifts(contents))}: {nodes}."
    if kept := _with_fate(contents, Fate.KEPT):
        targets = ", ".join(some_of([target_text(target, product.automaton) for target in product.targets()]))
        yield f"Kept: {kept}. They may still lead to a target: {targets}."
    else:
        yield "Nothing is kept: no accepting cycle and no accepting sink is left."


def _drifts(contents: Contents) -> str:
    """The states and measures whose moving one way only has broken a cycle."""
    names, product = contents.claim.system.states, contents.product
    measures = (shortened(polynomial_text(m, names, DIGITS), COLUMN) for m in product.abstraction.measures)
    moves = [f"{quantity} keeps {way}" for quantity in (*names, *measures) for way in ("rising", "falling")]
    return " or ".join(some_of([move for bit, move in enumerate(moves) if product.drifts >> bit & 1], 4))


def _images(contents: Contents) -> list[str]:
    """For each cell from which the product takes a step."""
    abstraction, graph = contents.product.abstraction, contents.product.graph
    moving = {u[1] for u, v in graph.edges if v[1] != ANYWHERE or v[0] == EXIT}
    rows = [("cell", "steps into", "as its image lies within")]
    for cell in (cell for cell in contents.cells if cell in moving):
        heads = [
            str(number) for number in sorted(contents.cells[head] for head in abstraction.successors(cell))
        ]
        around = rounded_box(hull(abstraction.images(cell)), contents.claim)
        rows.append(
            (str(contents.cells[cell]), ", ".join(heads + ["outside"] * abstraction.escapes(cell)), around)
        )
    return aligned(rows) if moving else []


def _listed(contents: Contents, tally: Counter[int], member: Callable[[Node], bool]) -> str:
    """Some nodes by name, or if there are many, their `tally` by automaton state."""
    automaton, states = contents.product.automaton, sorted(tally)
    if tally.total() <= _FEW_NODES and len(contents.cells) <= _FEW_CELLS:
        named = [(q, contents.cells.get(c)) for q in states for c in contents.cells_of(q) if member((q, c))]
        return ", ".join(f"({q},{number})" if number else target_text(q, automaton) for q, number in named)
    if len(states) == 1:
        return f"{counted(tally.total(), 'node')} for {target_text(states[0], automaton)}"
    shares = [f"{tally[q]:,} for {target_text(q, automaton)}" for q in states]
    return f"{counted(tally.total(), 'node')} ({', '.join(some_of(shares, 6))})"


def _with_fate(contents: Contents, fate: Fate) -> str:
    tally = contents.census(fate)
    return _listed(contents, tally, lambda node: contents.fate(node) is fate) if tally else ""
