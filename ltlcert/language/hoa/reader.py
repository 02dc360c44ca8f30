"""Reading an automaton in the Hanoi Omega-Automata format, version 1."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from ltlcert.kernel import limits
from ltlcert.kernel.claim.automaton import Automaton, Cube
from ltlcert.kernel.claim.bdd import ALWAYS, NEVER, Guard, Guards
from ltlcert.kernel.claim.graph import check_size, explore
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.language.hoa.acceptance import Often
from ltlcert.language.hoa.conversion import MarkedEdge, generalised
from ltlcert.language.hoa.header import Header, read_header, too_many_states
from ltlcert.language.hoa.syntax import Syntax, check_depth, index, number, parse, place
from ltlcert.translation.graphs import is_state_based, to_automaton
from ltlcert.translation.reduction import small_buchi


class _Edge(NamedTuple):
    guard: Guard
    marks: frozenset[int]  # its own, and those of its source
    target: int


class _State(NamedTuple):
    marks: frozenset[int]
    edges: list[_Edge]


def read_hoa(span: Span) -> Automaton:
    """An automaton of the same words as the one in the text; anything else is an InputError.

    Its propositions are the strings after `AP:`. A Büchi automaton with its marks on states keeps
    its states and their numbers. Any other is converted and reduced.
    """
    nodes = parse(span).children
    header = read_header([node for node in nodes if node.data != "state"], span)
    body = _Body(header, span)
    initial = tuple(dict.fromkeys(map(body.single_state, header.initial)))
    states = body.states([node for node in nodes if node.data == "state"])
    check_size(len(states), sum(len(state.edges) for state in states))
    if (buchi := _as_numbered(body.guards, initial, states, header)) is not None:
        return buchi
    edges = [
        MarkedEdge(i, *edge) for i, state in enumerate(states) for edge in state.edges if edge.guard != NEVER
    ]
    graph = generalised(body.guards, initial, edges, header.acceptance)
    return to_automaton(small_buchi(graph), header.propositions)


def _as_numbered(
    guards: Guards, initial: tuple[int, ...], states: list[_State], header: Header
) -> Automaton | None:
    """The automaton as it stands, if it is Büchi, with its marks on states."""
    condition = header.acceptance
    if condition is not True and not (isinstance(condition, Often) and condition.infinitely):
        return None

    def debts(marks: frozenset[int]) -> int:
        return int(isinstance(condition, Often) and not condition.visit.made_by(marks))

    # Exploring from every state joins parallel edges and leaves the numbers alone.
    graph = explore(guards, range(len(states)), lambda i: [(g, debts(m), to) for g, m, to in states[i].edges])
    if not is_state_based(graph):
        return None
    automaton = to_automaton(replace(graph, initial=initial), header.propositions)
    dead_ends = {i for i, state in enumerate(states) if not graph.rows[i] and not debts(state.marks)}
    return replace(automaton, accepting=automaton.accepting | dead_ends)


class _Body:
    def __init__(self, header: Header, span: Span) -> None:
        self.guards = Guards()
        self._header, self._span = header, span
        self._mentions: dict[int, Syntax] = {}
        self._aliases: dict[str, Guard] = {}
        for name, label in header.aliases:
            if name in self._aliases:
                raise InputError(f"the alias {name[:40]} is defined twice", place(name, span))
            self._aliases[str(name)] = self._guard(label)

    def states(self, nodes: list[Syntax]) -> list[_State]:
        """All the states, by number. One that is used or announced must have its `State:`."""
        found: dict[int, _State] = {}
        for node in nodes:
            label, token, _, marks, *edges = node.children
            if (state := self._state_number(token)) in found:
                raise InputError(f"state {state} is defined twice", place(token, self._span))
            own = self._marks(marks)
            found[state] = _State(own, self._edges(edges, label, own))
        if missing := [state for state in self._mentions if state not in found]:
            hint = f"add 'State: {missing[0]}', even if it has no edges"
            raise InputError(
                f"state {missing[0]} is never defined", place(self._mentions[missing[0]], self._span), hint
            )
        if self._header.states is not None and len(found) < self._header.states:
            cause = f"'States:' announces {self._header.states} states, and the body defines {len(found)}"
            end = self._span.content.rindex("--END--")
            raise InputError(cause, self._span.part(end, end + len("--END--")), "is the body cut short?")
        count = self._header.states or max(found, default=-1) + 1
        return [found.get(state, _State(frozenset(), [])) for state in range(count)]

    def single_state(self, node: Syntax) -> int:
        if len(node.children) > 1:
            cause = "alternation (a conjunction of states) is not supported"
            raise InputError(
                cause, place(node, self._span), "convert it to a Büchi automaton: autfilt -B FILE"
            )
        return self._state_number(node.children[0])

    def _state_number(self, token: Syntax) -> int:
        if self._header.states is not None:
            index(token, self._header.states, "state", self._span)
        if (state := number(token, self._span)) >= limits.AUTOMATON_STATES:
            raise too_many_states(place(token, self._span))
        self._mentions.setdefault(state, token)
        return state

    def _edges(self, nodes: list[Syntax], state_label: Syntax, state_marks: frozenset[int]) -> list[_Edge]:
        return [
            _Edge(guard, state_marks | self._marks(node.children[2]), self.single_state(node.children[1]))
            for node, guard in zip(nodes, self._edge_guards(nodes, state_label))
        ]

    def _edge_guards(self, nodes: list[Syntax], state_label: Syntax) -> list[Guard]:
        """The state's label, or each edge's own, or else the i-th letter for the i-th edge."""
        labelled = [node for node in nodes if node.children[0] is not None]
        if state_label is not None:
            if labelled:
                raise InputError(
                    "a state with a label can't have edges with labels", place(labelled[0], self._span)
                )
            return [self._guard(state_label.children[0])] * len(nodes)
        if len(labelled) == len(nodes):
            return [self._guard(node.children[0].children[0]) for node in nodes]
        width = len(self._header.propositions)
        if labelled or len(nodes) != 2**width:
            bare = next(node for node in nodes if node.children[0] is None)
            hint = f"label every edge of the state, or none and list exactly 2^{width} edges"
            raise InputError("this edge has no label", place(bare, self._span), hint)
        check_size(0, len(nodes))
        return [self.guards.conjunction(Cube(i, len(nodes) - 1 - i), range(width)) for i in range(len(nodes))]

    def _marks(self, node: Syntax) -> frozenset[int]:
        tokens = () if node is None else node.children
        return frozenset(index(token, self._header.sets, "acceptance set", self._span) for token in tokens)

    def _guard(self, node: Syntax, depth: int = 0) -> Guard:
        tick()
        check_depth(depth, node, self._span)
        if isinstance(node, str):
            return self._leaf(node)
        if node.data == "visits":
            return self._leaf(node.children[0], called=True)
        if node.data == "negation":
            return self.guards.without(ALWAYS, self._guard(node.children[1], depth + 1))
        parts = [self._guard(child, depth + 1) for child in node.children]
        return self.guards.union(parts) if node.data == "any_of" else reduce(self.guards.both, parts[::-1])

    def _leaf(self, token: Syntax, called: bool = False) -> Guard:
        if token.type == "INT":
            return self.guards.variable(
                index(token, len(self._header.propositions), "proposition", self._span)
            )
        if token in self._aliases:
            return self._aliases[token]
        if token in ("t", "f") and not called:
            return ALWAYS if token == "t" else NEVER
        where = place(token, self._span)
        if token.type == "ALIAS":
            hint = did_you_mean(token, self._aliases) or "define it with 'Alias:' before it is used"
            raise InputError(f"unknown alias {token[:40]}", where, hint)
        hint = "a label has t, f, @aliases and the propositions' numbers, from 0"
        raise InputError(f"'{token[:40]}' can't be in a label", where, hint)
