"""Putting a question about a model, and telling whether a proof's question is about that model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula, Op, propositions
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.dyn.elaboration import read_condition
from ltlcert.language.dyn.lowering import lowered
from ltlcert.language.dyn.nodes import variables_in
from ltlcert.language.dyn.scope import Scope
from ltlcert.language.dyn.tokens import is_name
from ltlcert.language.files import as_text
from ltlcert.language.ltl.reader import read_formula
from ltlcert.language.model import Model, model_of


def claim_of(model: Model, text: str) -> Claim:
    """The claim that a formula holds, or the spec of that name."""
    if text in model.specs and text not in model.labels:
        return spec_claim(model, text)
    try:
        return _formula_claim(model, as_text("<formula>", text), None)
    except InputError as error:
        if text.isidentifier() and (spec := did_you_mean(text, [*model.specs, *model.labels])):
            raise InputError(f"unknown label or spec '{text}'", error.span, spec) from None
        raise


def _formula_claim(model: Model, text: Span, spec: str | None) -> Claim:
    scope = model.meaning.scope
    states = [name for name in scope.declared if f"{name}'" in scope.values]
    values = {name: scope.values[name] for name in model.constants}
    constants = {name: p.offset for name, p in values.items() if isinstance(p, Polynomial) and not p.degree}
    formula = read_formula(
        text, model.labels, model.value_names, model.condition, states=states, constants=constants
    )
    return _claim(model, formula, spec, text)


def with_labels(model: Model, names: Iterable[str] | None = None) -> tuple[System, dict[str, Condition]]:
    """The system on which these propositions, or all the labels, can be evaluated, and their conditions."""
    return _lowered(model, list(model.labels if names is None else names), None)


def labelled(model: Model) -> Claim:
    """The claim `true`, with all the model's labels."""
    return Claim(*with_labels(model), Formula(Op.TRUE), None)


def spec_claim(model: Model, spec: str) -> Claim:
    if spec not in model.specs:
        hint = did_you_mean(spec, model.specs) or f"its specs are: {', '.join(model.specs) or 'none'}"
        raise InputError(f"{model.name} has no spec named '{spec}'", hint=hint)
    return _formula_claim(model, model.specs[spec], spec)


def automaton_claim(model: Model, bad: Automaton) -> Claim:
    """That the automaton accepts no run. Each of its propositions is a label or a condition."""
    for name in bad.propositions:
        if name.isidentifier() and name not in (*model.labels, *model.value_names):
            hint = did_you_mean(name, model.labels) or f"its labels are: {', '.join(model.labels) or 'none'}"
            raise InputError(f"the automaton's proposition '{name}' is no label of {model.name}", hint=hint)
    return _claim(model, bad, None)


def mismatch(claim: Claim, model: Model) -> str | None:
    """How the claim differs from one about `model`, if it does. Ranges are hints, and play no part."""
    difference = _mismatch(claim, model)
    if difference and not claim.system.nodes and model.meaning.scope.table.nodes:
        # A piecewise polynomial model may also be written out in full, as it is in version 1 proofs.
        with suppress(InputError):
            return _mismatch(claim, model_of(model.meaning.source, in_full=True))
    return difference


def _mismatch(claim: Claim, model: Model) -> str | None:
    try:
        difference = _difference(claim, *with_labels(model, claim.labels))
        if difference or claim.spec is None or spec_claim(model, claim.spec).requirement == claim.requirement:
            return difference
    except InputError as error:
        return _difference(replace(claim, labels={}), model.system, {}) or error.cause
    return f"the spec '{claim.spec}' has another formula"


def _difference(claim: Claim, ours: System, labels: Mapping[str, Condition]) -> str | None:
    theirs = claim.system
    checks = (
        ("the states differ", theirs.states == ours.states),
        ("the inputs differ", (theirs.inputs, theirs.input_box) == (ours.inputs, ours.input_box)),
        ("the functions that the model applies differ", theirs.nodes == ours.nodes),
        ("the initial set differs", _unordered(theirs.initial) == _unordered(ours.initial)),
        *(
            (f"the update of {x} differs", a == b)
            for x, a, b in zip(ours.states, theirs.updates, ours.updates)
        ),
        *(
            (f"the label '{n}' differs", _unordered(c) == _unordered(labels[n]))
            for n, c in claim.labels.items()
        ),
        ("the values of a mode or an input differ", theirs.notation.finite == ours.notation.finite),
        ("the params, or the remarks on verdicts, differ", theirs.notation == ours.notation),
    )
    return next((what for what, same in checks if not same), None)


def misnamed(claim: Claim) -> str | None:
    """A proposition that is called by one plain inequality, such as `x <= 3`, and defined otherwise.

    One that reads a node, a mode or an input is let pass, since lowering changes those. It does not speak
    for itself.
    """
    system = claim.system
    lowered_names = {*system.notation.delayed, *(entry.variable for entry in system.notation.finite)}
    plain = {v for v, name in enumerate(system.states) if name not in lowered_names}
    for name, label in claim.labels.items():
        reading = _reading(claim, name)
        if (
            isinstance(reading, Inequality)
            and reading != label
            and plain >= set(variables_in(reading, label))
        ):
            return name
    return None


def speaks_for_itself(claim: Claim, name: str) -> bool:
    """Whether a proposition is called by a mere name, or by the very condition that defines it."""
    if len(name) > limits.NAME_LENGTH:
        return False
    reading = _reading(claim, name)
    return is_name(name) if reading is None else _unordered(reading) == _unordered(claim.labels[name])


def _reading(claim: Claim, name: str) -> Condition | None:
    """The condition that a proposition's name spells, if it is polynomial in the states."""
    tick()
    if is_name(name) or len(name) > limits.NAME_LENGTH or "#" in name or not name.isprintable():
        return None
    scope = Scope.of(claim.system.states)
    try:
        condition, _ = read_condition(Span.whole("<proposition>", name), scope)
    except InputError:
        return None
    return None if scope.table.nodes else condition


def _claim(
    model: Model, requirement: Formula | Automaton, spec: str | None, text: Span | None = None
) -> Claim:
    names = requirement.propositions if isinstance(requirement, Automaton) else propositions(requirement)
    return Claim(*_lowered(model, list(names), text), requirement, spec)


def _lowered(model: Model, names: list[str], text: Span | None) -> tuple[System, dict[str, Condition]]:
    """The result does not depend on the order of the names. `text` is the formula that they are from."""
    scope, labels = model.meaning.scope.copy(), {}
    line = text.line if text is not None and text.text == model.meaning.source.text else 0
    for name in sorted(names):
        tick()
        if name in model.labels:
            labels[name] = model.labels[name], scope.needs[name]
        else:
            labels[name] = read_condition(Span.whole("<proposition>", name), scope, line)
    system, conditions = lowered(model.meaning, scope.table, labels)
    return system, {name: conditions[name] for name in names}


def _unordered(condition: Condition) -> object:
    if isinstance(condition, Junction):
        return condition.every, frozenset(map(_unordered, condition.parts))
    return condition
