"""What a trace records: a graph of the model language's operations, over variables and floats."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = "Operation | float | bool"

VARIABLE = "variable"
CONDITIONS: dict[str, Any] = {
    **{"<": np.less, "<=": np.less_equal, "==": np.equal, "!=": np.not_equal},
    **{"and": np.logical_and, "or": np.logical_or, "not": np.logical_not},
}
NUMBERS: dict[str, Any] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "if": np.where},
    **{"abs": np.abs, "min": np.minimum, "max": np.maximum, "clip": np.clip},
    **{"sign": np.sign, "floor": np.floor, "mod": np.mod},
    **{"sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan},
    **{"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "tanh": np.tanh},
    **{"sinh": np.sinh, "cosh": np.cosh, "log2": np.log2, "log10": np.log10},
    **{"atan2": np.arctan2, "hypot": np.hypot, "ceil": np.ceil},
    **{"relu": lambda x: np.maximum(x, 0.0), "sigmoid": lambda x: 1 / (1 + np.exp(-x))},
}
IN_FLOATS = CONDITIONS | NUMBERS


class Operation:
    """A name from `IN_FLOATS` with its operands, or `VARIABLE` with its index. Tell two apart by `id`."""

    def __init__(self, name: str, *operands: Any) -> None:
        self.name, self.operands = name, operands


def is_condition(value: Value) -> bool:
    return value.name in CONDITIONS if isinstance(value, Operation) else isinstance(value, bool)


def in_order(results: Iterable[Value]) -> list[Operation]:
    """Each operation that the results depend on, once, after its operands."""
    done: dict[int, Operation] = {}
    stack = [result for result in results if isinstance(result, Operation)][::-1]
    while stack:
        waiting = [o for o in stack[-1].operands if isinstance(o, Operation) and id(o) not in done]
        if waiting:
            stack += waiting[::-1]
        else:
            done.setdefault(id(stack[-1]), stack.pop())
    return list(done.values())


def evaluated(results: Sequence[Value], points: Any) -> Any:
    """A row for each result. `points` has a row for each variable."""
    known: dict[int, Any] = {}

    def value_of(value: Value) -> Any:
        return known[id(value)] if isinstance(value, Operation) else value

    with np.errstate(all="ignore"):
        for step in in_order(results):
            known[id(step)] = (
                points[step.operands[0]]
                if step.name == VARIABLE
                else IN_FLOATS[step.name](*map(value_of, step.operands))
            )
    return np.array([np.broadcast_to(value_of(result), points.shape[1]) for result in results], dtype=float)
