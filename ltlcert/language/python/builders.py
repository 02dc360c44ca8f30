"""Building a model in Python, from sympy expressions or from matrices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq

from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.elaboration import Elaborator
from ltlcert.language.dyn.expansion import expression
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.scope import Scope
from ltlcert.language.dyn.syntax import parse_expression
from ltlcert.language.dyn.terms import Term
from ltlcert.language.files import as_text
from ltlcert.language.model import Model
from ltlcert.language.python.arrays import ends, entries, matrix, names_of, vector
from ltlcert.language.python.sets import LabelLike, condition_in
from ltlcert.language.python.symbolic import is_sympy, sympy_term


def as_condition(thing: LabelLike, model_or_names: Model | Iterable[Any]) -> Condition:
    """A set, a sympy relation or a text, as a condition over a model's states or over the named ones."""
    scope = model_or_names._scope if isinstance(model_or_names, Model) else Scope.of(names_of(model_or_names))
    return condition_in(scope, thing)


def from_sympy(
    updates: Mapping[Any, Any],
    *,
    init: LabelLike,
    inputs: Mapping[Any, Any] | None = None,
    ranges: Mapping[Any, Any] | None = None,
    labels: Mapping[str, LabelLike] | None = None,
) -> Model:
    """The model in which each state steps to its expression: `from_sympy({x: x/2 + w}, ...)`.

    Args:
        updates: The states, in order, each with a polynomial that may use Piecewise, Abs, Min and Max.
            Symbols are matched by name. A text is read in the model language.
        init: The initial set, which must be bounded.
        inputs: The range `(lo, hi)` of each input.
        ranges: For some of the states, a range in which to look. It is only a hint.
        labels: The atomic propositions, as for `Model.relabel`.
    """
    if not all(isinstance(table, Mapping) for table in (updates, inputs or {})):
        raise InputError("updates and inputs are mappings, such as {x: x/2 + w} and {w: (-1, 1)}")
    input_ranges = _named_ranges(inputs, ())
    scope = Scope.of(names_of(updates.keys()), list(input_ranges))
    with budget.allowance():
        steps = [_update(scope, name, update) for name, update in zip(scope.states, updates.values())]
    return _model(scope, steps, init, input_ranges, ranges).relabel(labels)


def from_matrices(
    A: Any,
    B: Any = None,
    c: Any = None,
    *,
    init: LabelLike,
    inputs: Any = None,
    ranges: Any = None,
    labels: Mapping[str, LabelLike] | None = None,
    names: Iterable[Any] | None = None,
) -> Model:
    """The model x' = Ax + Bw + c.

    Args:
        A, B, c: Nested lists, or matrices of numpy, scipy or sympy. A flat B is one column.
        init: The initial set, which must be bounded.
        inputs: A range `(lo, hi)` for each column of B: a list, or a mapping that names the inputs.
            They are w1, w2, … otherwise. One pair stands for every column.
        ranges: Where to look, in any of those forms. It is only a hint.
        labels: The atomic propositions, as for `Model.relabel`.
        names: The names of the states, which are x1, x2, … otherwise.
    """
    a = matrix(A, "A")
    n = len(a)
    b = [[] for _ in a] if B is None else matrix(B, "B")
    offsets = [ZERO] * n if c is None else vector(c)
    states = [f"x{i + 1}" for i in range(n)] if names is None else names_of(names)
    input_ranges = _named_ranges(inputs, [f"w{i + 1}" for i in range(len(b[0]))])
    sizes = {
        "columns in A": len(a[0]),
        "rows in B": len(b),
        "entries in c": len(offsets),
        "names": len(states),
    }
    for what, size in sizes.items():
        if size != n:
            raise InputError(f"A has {n} rows, so there must be {n} {what}, not {size}")
    if len(input_ranges) != len(b[0]):
        cause = f"B has {len(b[0])} columns, but {len(input_ranges)} inputs have a range"
        raise InputError(cause, hint="give inputs=[(lo, hi), ...], with one range for each column of B")
    scope = Scope.of(states, list(input_ranges))
    steps = [_affine(left + right, offset) for left, right, offset in zip(a, b, offsets)]
    return _model(scope, steps, init, input_ranges, ranges).relabel(labels)


def _affine(row: list[fmpq], offset: fmpq) -> Polynomial:
    return Polynomial({(v,): weight for v, weight in enumerate(row)} | {(): offset})


def _update(scope: Scope, state: str, update: Any) -> Expression:
    try:
        return expression(_term(scope, state, update))
    except InputError as error:
        if error.span is not None:
            raise
        raise type(error)(f"in the update of '{state}': {error.cause}", hint=error.hint) from None


def _term(scope: Scope, state: str, update: Any) -> Term:
    if isinstance(update, str):
        source = as_text(f"<update of {state}>", update)
        return Elaborator(source, scope).term(parse_expression(source))
    return sympy_term(update, scope) if is_sympy(update) else Polynomial.constant(exact(update))


def _model(
    scope: Scope, updates: Sequence[Expression], init: LabelLike, inputs: dict[str, Interval], ranges: Any
) -> Model:
    if not scope.states:
        raise InputError("the model has no state")
    hints = _named_ranges(ranges, scope.states)
    for name in hints:
        if name not in scope.states:
            raise InputError(
                f"'{name}' has a range, but is not a state", hint=did_you_mean(name, scope.states)
            )
    system = System(
        states=scope.states,
        inputs=tuple(inputs),
        input_box=tuple(inputs.values()),
        initial=condition_in(scope, init, "<init>"),
        updates=tuple(updates),
        ranges=tuple(map(hints.get, scope.states)),
    )
    initial_regions(system)
    return Model("<model>", system, {}, {}, scope)


def _named_ranges(given: Any, names: Sequence[str]) -> dict[str, Interval]:
    """Ranges from a mapping, from a pair for each of the names, or from one pair for them all."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        names, pairs = names_of(given.keys()), list(given.values())
    else:
        pairs = entries(given)
        if names and len(pairs) == 2 and all(len(entries(end)) == 1 for end in pairs):
            pairs = [pairs] * len(names)
        if len(pairs) != len(names):
            raise InputError(f"{len(pairs)} ranges are given for {len(names)} variables")
    result = {}
    for name, pair in zip(names, pairs):
        lo, hi = ends(pair, f"the range of '{name}'")
        if lo is None or hi is None:
            raise InputError(f"the range of '{name}' must be bounded")
        result[name] = Interval(lo, hi)
    return result
