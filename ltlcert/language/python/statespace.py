"""Models from the linear systems of python-control and scipy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn.meaning import REMARK
from ltlcert.language.model import Model
from ltlcert.language.python.arrays import matrix, vector
from ltlcert.language.python.builders import affine_script, affine_texts, finished
from ltlcert.language.python.sampling import sampled
from ltlcert.language.python.sets import Box, LabelLike


def from_statespace(
    system: Any,
    *,
    init: LabelLike,
    inputs: Any = None,
    dt: float | None = None,
    ranges: Any = None,
    labels: Mapping[str, LabelLike] | None = None,
    names: Iterable[Any] | None = None,
) -> Model:
    """The model of a state-space system or a transfer function. Its outputs are y1, y2, ….

    Args:
        init: The initial set, which must be bounded; or one state, such as 0 for a system at rest.
        dt: The period at which a continuous system is sampled, with a zero-order hold.
        inputs, ranges, labels, names: As for `from_matrices`.
    """
    A, B, C, D, remark = sampled(system, dt)
    if inputs is None and (B.any() or D.any()):
        hint = "inputs=(-1, 1) lets each take any such value at each step, and inputs=(0, 0) holds them at 0"
        raise InputError("the system has inputs, so they need a range", hint=hint)
    driven = inputs is not None and B.size > 0
    script = affine_script(A, B if driven else None, None, inputs, ranges, names)
    rows = matrix(np.hstack([C, D]) if driven else C, "C") if C.size else []
    for number, text in enumerate(affine_texts(script, rows), 1):
        if (output := f"y{number}") in script.names:
            raise InputError(f"'{output}' is the name of an output, so no state or input can have it")
        script.names.add(output)
        script.line(f"let {output} = {text}")
    script.line(REMARK + remark)
    return finished(script, _as_set(init, len(A)), labels)


def _as_set(init: Any, size: int) -> LabelLike:
    if isinstance(init, bool) or not isinstance(init, Real | list | tuple | np.ndarray):
        return init
    point = vector(init) * (size if isinstance(init, Real) else 1)
    if len(point) != size:
        raise InputError(f"init has {len(point)} entries, but the system has {size} states")
    return Box(point, point)
