"""The set of states at which a numpy function is true."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ltlcert.kernel.errors import InputError
from ltlcert.language.python.script import Script
from ltlcert.language.python.tracing.calling import accepts, compare, traced
from ltlcert.language.python.tracing.graph import is_condition
from ltlcert.language.python.tracing.text import written


def function_source(function: Callable[..., Any], script: Script, what: str) -> str:
    """The condition `function(x)` or `function(x, w)`, in the model language."""
    sizes = [len(script.states)] if accepts(function, 1) else [len(script.states), len(script.inputs)]
    if 0 in sizes or not accepts(function, len(sizes)):
        hint = "write lambda x: x[0] <= x[1], or lambda x, w: ... to read the inputs as well"
        raise InputError(f"{what} must take the states as one array", hint=hint)
    results = traced(function, what, sizes)
    if len(results) != 1:
        raise InputError(
            f"{what} gives {len(results)} values, not one", hint="join them with np.all or np.any"
        )
    if not is_condition(results[0]):
        raise InputError(f"{what} gives a number, not a condition", hint="compare it, as in x[0] > 0")
    compare(function, what, results, sizes)
    return written(results, script)[0]
