"""From a model's meaning and some labels to the system of the core.

The initial set, the labels and the updates each bring the nodes that they read or need, in that order. An
input that the labels read becomes a state, which is drawn one step earlier.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition, Inequality
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import Node, System
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.facts import Facts
from ltlcert.language.dyn.meaning import Meaning
from ltlcert.language.dyn.nodes import FIRST_NODE, Table, domain, renumbered, variables_in
from ltlcert.language.dyn.variables import Scalar

_Plan = dict[int, Node]
"""Nodes by their variables in the table, each after those that it reads."""


def lowered(
    meaning: Meaning, table: Table, labels: Mapping[str, tuple[Condition, int]]
) -> tuple[System, dict[str, Condition]]:
    """The system, and the labels over its variables. Each label comes with its need."""
    with budget.allowance():
        initial, initial_plan = _initial(table, *meaning.initial)
        conditions = [condition for condition, _ in labels.values()]
        guards = table.needs.guards(table.needs.all_of(need for _, need in labels.values()))
        label_plan = _plan(table, conditions, guards)
        read = set(variables_in(*conditions, *(node.argument for node in label_plan.values())))
        delayed = [entry for entry in meaning.inputs if entry.number in read]
        updates, need, _ = meaning.dynamics
        update_plan = _plan(table, updates, table.needs.guards(need))

        count = len(meaning.states)
        numbers = {entry.number: entry.number + len(delayed) for entry in meaning.inputs}
        drawn = [Polynomial.variable(numbers[entry.number]) for entry in delayed]
        numbers |= {entry.number: v for v, entry in enumerate(delayed, count)}
        nodes = _Nodes(numbers, count + len(delayed) + len(meaning.inputs))
        nodes.adopt(initial_plan)
        starts = [nodes.condition(initial), *(_within(numbers[entry.number], entry) for entry in delayed)]
        nodes.adopt(label_plan)
        core_labels = {name: nodes.condition(condition) for name, condition in zip(labels, conditions)}
        nodes.adopt(update_plan)
        states, late = (*meaning.states, *delayed), tuple(entry.name for entry in delayed)
        finite = [replace(entry.finite, variable=f"{entry.name}'") for entry in delayed if entry.finite]
        system = System(
            states=tuple(entry.name for entry in states),
            inputs=tuple(entry.name + "'" * (entry.number in read) for entry in meaning.inputs),
            input_box=tuple(entry.side for entry in meaning.inputs if entry.side),
            initial=budget.joined(True, starts) if delayed else starts[0],
            updates=(*map(nodes.expression, updates), *drawn),
            ranges=tuple(entry.side for entry in states),
            nodes=tuple(nodes.variables),
            notation=replace(meaning.notation, finite=(*meaning.notation.finite, *finite), delayed=late),
        )
    return system, core_labels


def _within(variable: int, entry: Scalar) -> Condition:
    assert entry.side is not None
    x = Polynomial.variable(variable)
    return budget.joined(True, [budget.inequality(p, False) for p in (x - entry.side.lo, -x + entry.side.hi)])


def _initial(table: Table, initial: Condition, need: int) -> tuple[Condition, _Plan]:
    """A point at which the condition is undefined is no start. Its nodes stay defined at every later step."""
    guards, defined = table.needs.guards(need), [initial]
    for v, guard in guards.items():
        inside = domain(table.nodes[v].function, table.nodes[v].argument)
        guards[v] = budget.joined(True, [guard, Facts().assuming(guard).simplify(inside)])
        defined.append(
            Facts().assuming(initial).simplify(budget.joined(False, [budget.negated(guard), inside]))
        )
    initial = budget.joined(True, defined) if guards else initial
    return initial, _plan(table, [initial], guards)


def _plan(table: Table, readers: Iterable[Expression | Condition], guards: Mapping[int, Condition]) -> _Plan:
    """The nodes that are read or needed. One that is not needed everywhere has a harmless argument elsewhere.

    A guard may read the very node that it guards. Then the node is evaluated wherever it is defined, and a
    copy that nothing reads is evaluated under the guard.
    """
    guards = {v: guard for v, guard in guards.items() if v not in table.total}
    roots = [*variables_in(*readers), *guards]
    copies: list[Node] = []
    while True:
        found: _Plan = {}
        reads: dict[int, list[int]] = {}
        stack = list(roots)
        while stack:
            if (v := stack.pop()) >= FIRST_NODE and v not in found:
                found[v] = _guarded(table.nodes[v], guards.get(v, TRUE))
                reads[v] = sorted({u for u in variables_in(found[v].argument) if u >= FIRST_NODE})
                stack += reads[v]
        try:
            order = graphlib.TopologicalSorter(dict(sorted(reads.items()))).static_order()
            return {v: found[v] for v in order} | {-at: node for at, node in enumerate(copies, 1)}
        except graphlib.CycleError as error:
            budget.spend(len(found))
            v = min(error.args[1])  # It reads a later node, or itself, which only a guard can do.
            copies.append(found[v])
            roots += reads[v]
            guards[v] = domain(table.nodes[v].function, table.nodes[v].argument)


def _guarded(node: Node, guard: Condition) -> Node:
    if guard == TRUE:
        return node
    harmless = Polynomial.constant(1 if node.function.name in ("log", "power") else 0)
    return replace(node, argument=harmless if guard == FALSE else Choice(guard, node.argument, harmless))


class _Nodes:
    """The system's nodes so far, and the core's variable for each of the table's in the latest plan."""

    def __init__(self, numbers: dict[int, int], first: int) -> None:
        self._numbers, self._first = numbers, first
        self.variables: dict[Node, int] = {}

    def adopt(self, plan: _Plan) -> None:
        for v, node in plan.items():
            core = replace(node, argument=self.expression(node.argument))
            self._numbers[v] = self.variables.setdefault(core, self._first + len(self.variables))

    def expression(self, expression: Expression) -> Expression:
        if isinstance(expression, Polynomial):
            return renumbered(expression, self._numbers)
        test = self.condition(expression.test)
        if test in (TRUE, FALSE):
            return self.expression(expression.then if test == TRUE else expression.otherwise)
        return Choice(test, self.expression(expression.then), self.expression(expression.otherwise))

    def condition(self, condition: Condition) -> Condition:
        if all(self._numbers.get(v, v) == v for v in variables_in(condition)):
            return condition
        if isinstance(condition, Inequality):
            return budget.inequality(renumbered(condition.slack, self._numbers), condition.strict)
        return budget.joined(condition.every, map(self.condition, condition.parts))
