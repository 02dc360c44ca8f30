"""From any acceptance condition to generalised Büchi.

The edges that a run takes infinitely often are strongly connected. So a run may guess, at some step, a
*zone* that it will never leave: a connected set of edges, on which no `Fin` is left to be decided.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ltlcert.kernel.claim.bdd import Guard, Guards
from ltlcert.kernel.claim.digraph import components
from ltlcert.kernel.claim.graph import Graph, check_size, explore
from ltlcert.language.hoa.acceptance import Acceptance, Junction, Often, Visit, atoms, clauses, given


class MarkedEdge(NamedTuple):
    source: int
    guard: Guard
    marks: frozenset[int]  # its own, and those of its source
    target: int


_Zone = tuple[tuple[MarkedEdge, ...], tuple[frozenset[Visit], ...]]  # its edges, and the clauses to meet
_Place = tuple[int | None, int]  # a zone, or None before the guess, and a state


def generalised(
    guards: Guards, initial: Iterable[int], edges: Sequence[MarkedEdge], condition: Acceptance
) -> Graph:
    """A graph of the same words. A component's first whole zone needs no copy of its states."""
    zones = _zones(edges, condition)
    owing = (1 << max([1, *(len(needs) for _, needs in zones)])) - 1
    whole = set(_connected(edges))
    debts: dict[MarkedEdge, int] = {}
    rows: dict[_Place, list[tuple[Guard, int, _Place]]] = {}
    for number, (inside, needs) in enumerate(zones):
        in_place = inside in whole
        whole.discard(inside)
        for edge in inside:
            owed = sum(1 << i for i, need in enumerate(needs) if not any(v.made_by(edge.marks) for v in need))
            if in_place:
                debts[edge] = owed
                continue
            for source in ((None, edge.source), (number, edge.source)):
                rows.setdefault(source, []).append((edge.guard, owed, (number, edge.target)))
    for edge in edges:
        rows.setdefault((None, edge.source), []).append(
            (edge.guard, debts.get(edge, owing), (None, edge.target))
        )
    starts: list[_Place] = [(None, state) for state in initial]
    return explore(guards, starts, lambda place: rows.get(place, ()))


def _zones(edges: Sequence[MarkedEdge], condition: Acceptance) -> list[_Zone]:
    """Split on each Fin: the run avoids those edges in the end, or else that Fin is of no use."""
    zones: dict[_Zone, None] = {}
    tasks = [(inside, condition) for inside in _connected(edges)]
    seen, work = set(tasks), 0
    while tasks:
        inside, wanted = tasks.pop()
        check_size(0, work := work + len(inside))
        wanted, more = _on(inside, wanted), []
        finite = [atom for atom in atoms(wanted) if not atom.infinitely]
        if isinstance(wanted, Junction) and not wanted.every and (finite or _has_conjunction(wanted)):
            more = [(inside, part) for part in wanted.parts]
        elif finite:
            fin = next((f for f in finite if isinstance(wanted, Junction) and f in wanted.parts), finite[0])
            more = [
                (part, wanted) for part in _connected([e for e in inside if not fin.visit.made_by(e.marks)])
            ]
            more.append((inside, _failing(fin, wanted)))
        elif wanted is not False:
            zones[inside, tuple(clauses(wanted))] = None
        tasks += [task for task in more if task not in seen]
        seen.update(more)
    return list(zones)


def _has_conjunction(disjunction: Junction) -> bool:
    return any(isinstance(part, Junction) for part in disjunction.parts)


def _failing(fin: Often, condition: Acceptance) -> Acceptance:
    return given(condition, lambda atom: atom if atom != fin else False)


def _on(edges: Sequence[MarkedEdge], condition: Acceptance) -> Acceptance:
    """The condition for runs on these edges. A visit that all of them make, or none, is settled."""
    kinds = {edge.marks for edge in edges}

    def value(atom: Often) -> Acceptance:
        made = {atom.visit.made_by(marks) for marks in kinds}
        return atom if len(made) > 1 else atom.infinitely in made

    return given(condition, value)


def _connected(edges: Sequence[MarkedEdge]) -> Iterator[tuple[MarkedEdge, ...]]:
    """The edges within each strongly connected component that has any."""
    rows: dict[int, list[MarkedEdge]] = {}
    for edge in edges:
        rows.setdefault(edge.source, []).append(edge)
    for part in map(set, components(rows, lambda state: [edge.target for edge in rows.get(state, ())])):
        if inside := tuple(e for state in sorted(part) for e in rows.get(state, ()) if e.target in part):
            yield inside
