"""Building a model in Python, from sympy expressions or from matrices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from operator import add
from typing import Any

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition
from ltlcert.kernel.arithmetic.polynomial import ZERO, Polynomial
from ltlcert.kernel.errors import InputError, did_you_mean
from ltlcert.language.dyn.editing import one_line
from ltlcert.language.dyn.nodes import variables_in
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.scope import check_name
from ltlcert.language.dyn.writer import number_text, polynomial_text
from ltlcert.language.model import Model, add_labels, model_of
from ltlcert.language.python.arrays import ends, entries, matrix, names_of, vector
from ltlcert.language.python.script import Script
from ltlcert.language.python.sets import LabelLike, condition_source
from ltlcert.language.python.symbolic import is_sympy, sympy_source

_Range = tuple[Any, ...]
"""Two ends, each a rational or a sympy expression such as pi/4."""

_FEW_TERMS = 12  # A longer row of a matrix is written as a vector, which is shorter and quicker to read.


def as_condition(thing: LabelLike, model_or_names: Model | Iterable[Any]) -> Condition:
    """Anything that a label may be, as a polynomial condition over a model's states or the named ones."""
    model = model_or_names
    if not isinstance(model, Model):
        model = Script.over(names_of(model)).read("<model>", model_of)
    script = model.script()
    name = script.fresh()
    script.state(f"label {name} = ", "condition", thing, lambda: condition_source(thing, script))
    condition = script.read(model.name, model_of).labels[name]
    if any(v >= len(model.states) for v in variables_in(condition)):
        cause = "this set must be given by polynomials in the states, and it reads a function or an input"
        raise InputError(cause, hint="ltlcert.check takes any label")
    return condition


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
        updates: The states, in order, each with an expression. It may use Piecewise and the
            functions of the model language, by their names in sympy.
            Symbols are matched by name. A text is read in the model language.
        init: The initial set, which must be bounded.
        inputs: The range `(lo, hi)` of each input.
        ranges: For some of the states, a range in which to look. It is only a hint.
        labels: The atomic propositions, as for `Model.relabel`.
    """
    if not all(isinstance(table, Mapping) for table in (updates, inputs or {})):
        raise InputError("updates and inputs are mappings, such as {x: x/2 + w} and {w: (-1, 1)}")
    script = declared(names_of(updates.keys()), named_ranges(inputs, ()), ranges)
    for name, update in zip(script.states, updates.values()):
        script.state(f"{name}' = ", f"update of {name}", update, partial(_update, script, name, update))
    return finished(script, init, labels)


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
    return finished(affine_script(A, B, c, inputs, ranges, names), init, labels)


def affine_script(A: Any, B: Any, c: Any, inputs: Any, ranges: Any, names: Iterable[Any] | None) -> Script:
    """The declarations and the updates of `from_matrices`."""
    a = matrix(A, "A")
    n = len(a)
    b = [[] for _ in a] if B is None else matrix(B, "B")
    offsets = [ZERO] * n if c is None else vector(c)
    states = [f"x{i + 1}" for i in range(n)] if names is None else names_of(names)
    input_ranges = named_ranges(inputs, [f"w{i + 1}" for i in range(len(b[0]))])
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
    script = declared(states, input_ranges, ranges)
    for name, text, offset in zip(states, affine_texts(script, list(map(add, a, b))), offsets):
        script.line(
            f"{name}' = {text}" + f" {'-' if offset < 0 else '+'} {number_text(abs(offset))}" * bool(offset)
        )
    return script


def affine_texts(script: Script, rows: Sequence[Sequence[fmpq]]) -> list[str]:
    """Each row times the states and inputs."""
    variables = [*script.states, *script.inputs]
    dense = [sum(map(bool, row)) > _FEW_TERMS for row in rows]
    stacked = script.let(f"[{', '.join(variables)}]") if any(dense) else None
    return [
        f"dot([{', '.join(map(number_text, row))}], {stacked})"
        if is_dense
        else polynomial_text(Polynomial({(v,): weight for v, weight in enumerate(row)}), variables)
        for row, is_dense in zip(rows, dense)
    ]


def _update(script: Script, state: str, update: Any) -> str:
    if isinstance(update, str):
        return one_line(f"<update of {state}>", update)
    return sympy_source(update, script) if is_sympy(update) else number_text(exact(update))


def declared(states: Sequence[str], inputs: dict[str, _Range], ranges: Any) -> Script:
    """A script that declares the states and the inputs."""
    if not states:
        raise InputError("the model has no state")
    hints = named_ranges(ranges, states)
    for name in hints:
        if name not in states:
            raise InputError(f"'{name}' has a range, but is not a state", hint=did_you_mean(name, states))
    script = Script(states, inputs)
    script.inputs = tuple(inputs)
    for keyword, names, sides in (("state", states, hints), ("input", inputs, inputs)):
        for name in names:
            check_name(name)
            written = [_end(end, script) for end in sides.get(name, ())]
            script.line(f"{keyword} {name}" + f" in [{', '.join(written)}]" * bool(written))
    return script


def _end(end: Any, script: Script) -> str:
    return sympy_source(end, script) if is_sympy(end) else number_text(end)


def finished(script: Script, init: LabelLike, labels: Mapping[str, LabelLike] | None) -> Model:
    script.state("init ", "init", init, lambda: condition_source(init, script, "<init>"))
    add_labels(script, labels or {})
    return script.read("<model>", model_of)


def named_ranges(given: Any, names: Sequence[str]) -> dict[str, _Range]:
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
    return {name: _range(name, entries(pair)) for name, pair in zip(names, pairs)}


def _range(name: str, pair: list[Any]) -> _Range:
    if len(pair) == 2 and any(is_sympy(end) and not end.is_Number for end in pair):
        return tuple(end if is_sympy(end) else exact(end) for end in pair)
    lo, hi = ends(pair, f"the range of '{name}'")
    if lo is None or hi is None:
        raise InputError(f"the range of '{name}' must be bounded")
    return lo, hi
