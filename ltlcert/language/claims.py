"""Putting a question about a model, and telling whether a proof's question is about that model."""

from __future__ import annotations

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, Inequality, Junction
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula, propositions
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.kernel.proof.data import Claim
from ltlcert.language.dyn.elaboration import read_condition
from ltlcert.language.dyn.scope import Scope
from ltlcert.language.dyn.tokens import is_name
from ltlcert.language.files import as_text
from ltlcert.language.ltl.reader import read_formula
from ltlcert.language.model import Model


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
    return _claim(model, read_formula(text, model.labels, model.value_names, model.condition), spec)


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
    theirs, ours = claim.system, model.system
    for what, same in (
        ("the states differ", theirs.states == ours.states),
        ("the inputs differ", (theirs.inputs, theirs.input_box) == (ours.inputs, ours.input_box)),
        ("the initial set differs", _unordered(theirs.initial) == _unordered(ours.initial)),
        *(
            (f"the update of {x} differs", a == b)
            for x, a, b in zip(ours.states, theirs.updates, ours.updates)
        ),
    ):
        if not same:
            return what
    try:
        for name, label in claim.labels.items():
            tick()
            if _unordered(label) != _unordered(_proposition(model, name)):
                return f"the label '{name}' differs"
        if claim.spec is not None and spec_claim(model, claim.spec).requirement != claim.requirement:
            return f"the spec '{claim.spec}' has another formula"
    except InputError as error:
        return error.cause
    return None


def misnamed(claim: Claim) -> str | None:
    """A proposition that is called by one plain inequality, such as `x <= 3`, and defined otherwise."""
    for name, label in claim.labels.items():
        if isinstance(reading := _reading(claim, name), Inequality) and reading != label:
            return name
    return None


def speaks_for_itself(claim: Claim, name: str) -> bool:
    """Whether a proposition is called by a mere name, or by the very condition that defines it."""
    if len(name) > limits.NAME_LENGTH:
        return False
    reading = _reading(claim, name)
    return is_name(name) if reading is None else _unordered(reading) == _unordered(claim.labels[name])


def _reading(claim: Claim, name: str) -> Condition | None:
    """The condition that a proposition's name spells, if the states are all it takes to read it."""
    tick()
    if is_name(name) or len(name) > limits.NAME_LENGTH or "#" in name or not name.isprintable():
        return None
    try:
        return read_condition(Span.whole("<proposition>", name), Scope.of(claim.system.states))
    except InputError:
        return None


def _claim(model: Model, requirement: Formula | Automaton, spec: str | None) -> Claim:
    names = requirement.propositions if isinstance(requirement, Automaton) else propositions(requirement)
    return Claim(model.system, {name: _proposition(model, name) for name in names}, requirement, spec)


def _proposition(model: Model, name: str) -> Condition:
    return model.labels[name] if name in model.labels else model.condition(Span.whole("<proposition>", name))


def _unordered(condition: Condition) -> object:
    if isinstance(condition, Junction):
        return condition.every, frozenset(map(_unordered, condition.parts))
    return condition
