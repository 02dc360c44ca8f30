"""All that a model's text says, before it is lowered for a claim."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition, Junction
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.notation import Notation
from ltlcert.kernel.errors import Span
from ltlcert.language.dyn import algebra, budget, expansion, variables
from ltlcert.language.dyn.dynamics import Dynamics, dynamics
from ltlcert.language.dyn.elaboration import placed
from ltlcert.language.dyn.evaluation import Evaluation
from ltlcert.language.dyn.facts import Facts
from ltlcert.language.dyn.nodes import variables_in
from ltlcert.language.dyn.outline import outline
from ltlcert.language.dyn.scope import Scope
from ltlcert.language.dyn.syntax import span_of
from ltlcert.language.dyn.variables import Scalar

REMARK = "# Remark on verdicts: "
_REMARKS = re.compile(f"^{REMARK}(.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Meaning:
    """Conditions and expressions are over the variables of the scope's table."""

    source: Span
    scope: Scope
    states: tuple[Scalar, ...]
    inputs: tuple[Scalar, ...]
    initial: tuple[Condition, int]
    """With its need."""
    initial_place: Span
    dynamics: Dynamics
    notation: Notation
    constants: tuple[str, ...]
    labels: tuple[str, ...]
    specs: Mapping[str, Span]


def meaning_of(source: Span, in_full: bool = False) -> Meaning:
    """`in_full` keeps as pieces the min, max and abs that many updates read. It is the same model."""
    parts = outline(source)
    with budget.allowance():
        model = Evaluation(parts)
        place = span_of(source, parts.initial[0]) if parts.initial else next(iter(parts.declared.values()))
        steps = dynamics(model, in_full)
        with placed(place):
            initial = _initial(model, _ranges(model))
        model.evaluate(parts.definitions)
    scalars = model.scalars
    notation = Notation(
        finite=tuple(entry.finite for entry in scalars if entry.finite),
        parameters=tuple(entry.name for entry in scalars if entry.keyword == "param"),
        remarks=(*steps.remarks, *_REMARKS.findall(source.text)),
    )
    return Meaning(
        source,
        model.scope,
        tuple(entry for entry in scalars if entry.keyword != "input"),
        tuple(entry for entry in scalars if entry.keyword == "input"),
        initial,
        place,
        steps,
        notation,
        tuple(parts.named("const")),
        tuple(parts.named("label")),
        parts.specs,
    )


def _ranges(model: Evaluation) -> list[Condition]:
    """Give the states and params their hints. The conditions keep the params in their ranges."""
    table, conditions = model.table, []
    for name, (keyword, _, bounds) in model.parts.variables.items():
        if keyword in ("state", "param") and bounds is not None:
            model.prepare(bounds)
            entries = model.entries[name]
            for entry, side in zip(entries, variables.ends(model.elaborator, bounds, len(entries))):
                entry.side, x = variables.hint(table, side), Polynomial.variable(entry.number)
                if keyword == "param":
                    conditions += [
                        algebra.compare(table, x, ">=", side.lo),
                        algebra.compare(table, x, "<=", side.hi),
                    ]
    return conditions


def _initial(model: Evaluation, parameters: list[Condition]) -> tuple[Condition, int]:
    """The lines are read in turn, as if joined by `and`."""
    graph, known, needs = model.table.needs, list(parameters), []
    for line in model.parts.initial:
        model.prepare(line.children[0], inputs=False)
        condition, need = model.elaborator.condition(line.children[0])
        needs += [graph.where(budget.joined(True, known), need)] if need else []
        known.append(condition)
    initial = budget.joined(True, known)
    for entry in model.scalars:
        if entry.keyword == "mode":
            initial = _at_its_values(initial, entry)
    return initial, graph.all_of(needs)


def _at_its_values(initial: Condition, mode: Scalar) -> Condition:
    """The starts at which the mode has one of its values, with no case for a value that is ruled out."""
    assert mode.finite is not None
    conjuncts = initial.parts if isinstance(initial, Junction) and initial.every else (initial,)
    own = [part for part in conjuncts if set(variables_in(part)) == {mode.number}]
    allowed, cases = budget.joined(True, own), []
    for number in mode.finite.numbers:
        case = expansion.comparison(Polynomial.variable(mode.number), "==", Polynomial.constant(number))
        cases.append(case if Facts().assuming(case).simplify(allowed) == TRUE else FALSE)
    return budget.joined(
        True, [*(part for part in conjuncts if part not in own), budget.joined(False, cases)]
    )
