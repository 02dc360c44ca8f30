"""What a product graph demands of a certificate for one of its targets."""

from collections.abc import Iterable, Iterator, Sequence

from ltlcert.kernel.arithmetic.conditions import TRUE, all_of, any_of, negation
from ltlcert.kernel.arithmetic.interval import Box, hull, intersection
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.clock import tick
from ltlcert.kernel.rules.flow import Arc, Flow, Guard
from ltlcert.kernel.rules.product import ANYWHERE, EXIT, Node, Product, Start
from ltlcert.kernel.rules.shape import Rule, Shape


def needed_flow(product: Product, target: int, shape: Shape) -> Flow:
    """The flow, with one arc for each cell, that a certificate of this shape must cover.

    `ranking` and `attraction` answer for the cycles through the target, and the others for every path to it.
    Where only the first or the next entry matters, no step needs to pass through the goal.
    """
    goal, graph = product.goal(target), product.graph
    if shape.rule in (Rule.RANKING, Rule.ATTRACTION):
        groups = [cycle for cycle in product.cycles if not goal.isdisjoint(cycle)]
        initial = []
    else:
        groups = [product.ancestors(goal)]
        initial = [(node, region) for node, region in product.initial if node in groups[0]]
    idle = goal - {node for node, _ in initial} if shape.rule is Rule.UNREACHABLE else set()
    through = shape.rule in (Rule.CLOSURE, Rule.ATTRACTION) or (shape.rule is Rule.RANKING and shape.k > 0)

    moves: set[tuple[int, int, int]] = set()
    entering: dict[Node, list[Node]] = {}
    for group in groups:
        for node in group - idle:
            tick()
            heads = [head for head in graph.successors(node) if head in group]
            moves.update((node[0], head[0], node[1]) for head in heads if through or head not in goal)
            if entered := [head for head in heads if head in goal]:
                entering[node] = entered

    def region_of(cell: int) -> Region:
        """With the invariants spelt out, since all cells lie within them and that is slow to show again."""
        region = product.abstraction.partition.region(cell)
        return Region(region.box, tuple(dict.fromkeys(region.constraints + product.abstraction.invariants)))

    return Flow(
        starts=tuple(Arc(q, q, region) for (q, _), region in initial),
        steps=tuple(Arc(q, m, region_of(cell)) for q, m, cell in sorted(moves)),
        entries=tuple(Arc(q, target, region_of(cell)) for q, cell in sorted(entering)),
        arrivals=None if shape.is_barrier else _arrivals(product, entering.items()),
        guards=tuple(_guards(product)),
    )


def system_flow(starts: Sequence[Start], region: Region, parts: Sequence[Region], confining: bool) -> Flow:
    """The flow of the system alone in `region`, which `parts` cover. If `confining`, its goal is the exit."""
    regions = dict.fromkeys(start.region for start in starts)
    entries = (Arc(0, EXIT, region),) if confining else ()
    return Flow(
        tuple(Arc(0, 0, start) for start in regions), tuple(Arc(0, 0, part) for part in parts), entries
    )


def _guards(product: Product) -> Iterator[Guard]:
    """Each edge's guard, less its literals for the labels that read no node."""
    system, labels = product.abstraction.system, product.abstraction.labels
    kept = [(1 << bit, label) for bit, label in enumerate(labels) if system.nodes_read([label])]
    for source, cubes, target in product.automaton.edges if kept else ():
        tick()
        condition = any_of(
            all_of(label if true & bit else negation(label) for bit, label in kept if (true | false) & bit)
            for true, false in cubes
        )
        if condition != TRUE:
            yield Guard(source, target, condition)


def _arrivals(product: Product, entering: Iterable[tuple[Node, list[Node]]]) -> Box | None:
    """A box around the images of the entering cells, as far as they lie in the cells entered."""
    abstraction, boxes = product.abstraction, []
    for (_, cell), heads in entering:
        tick()
        if heads[0][1] == ANYWHERE:
            boxes += abstraction.images(cell)
        else:
            entered = hull(abstraction.partition.region(head).box for _, head in heads)
            boxes += filter(None, (intersection(image, entered) for image in abstraction.images(cell)))
    return hull(boxes) if boxes else None
