"""The discrete-time matrices of a linear system from python-control or scipy. Neither is imported to tell."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ltlcert.kernel.errors import InputError


class Sampled(NamedTuple):
    """x' = Ax + Bw and y = Cx + Dw."""

    A: Any
    B: Any
    C: Any
    D: Any
    remark: str


def sampled(system: Any, dt: Any) -> Sampled:
    """The system's own matrices if it is discrete, and otherwise those of its zero-order hold."""
    A, B, C, D = _matrices(system)
    own = system.dt  # None or 0 if continuous, and True if discrete with no period given.
    if dt is not None and (isinstance(dt, bool) or not isinstance(dt, Real) or not 0 < float(dt) < math.inf):
        raise InputError(f"dt must be a positive number, not {dt!r}")
    if own:
        if dt is not None and own is not True and not math.isclose(own, dt):
            hint = "leave dt out, or give the continuous system"
            raise InputError(f"the system is already discrete, with dt = {own}, not {dt}", hint=hint)
        period, how = dt if own is True else own, ""
    elif dt is None:
        hint = "give the sampling period, as in dt=0.1; the input is held between the instants"
        raise InputError("the system is continuous, and ltlcert checks steps", hint=hint)
    else:
        (A, B), period, how = _held(A, B, float(dt)), dt, " with a zero-order hold"
    every = "" if period is None else f" (dt = {float(period):g}{how})"
    remark = f"the system is checked at its sampling instants{every}, with its matrices as floats give them"
    return Sampled(A, B, C, D, remark)


def _matrices(system: Any) -> list[Any]:
    if not hasattr(system, "dt") or not (hasattr(system, "A") or hasattr(system, "to_ss")):
        cause = f"a linear system of python-control or scipy.signal is needed, not {type(system).__name__}"
        raise InputError(cause, hint="from_matrices takes matrices, and from_function a nonlinear step")
    try:
        if hasattr(system, "A"):
            found = system.A, system.B, system.C, system.D
        elif hasattr(system, "issiso") and not system.issiso():
            found = _side_by_side(system)
        else:
            realised = system.to_ss()
            found = realised.A, realised.B, realised.C, realised.D
    except (ValueError, TypeError) as error:
        raise InputError(f"the transfer function has no state-space form: {error}") from None
    if any(np.iscomplexobj(matrix) or not np.isfinite(matrix).all() for matrix in found):
        raise InputError("the system's matrices must be real and finite")
    if not np.size(found[0]):
        raise InputError("the system is a static gain, and has no state")
    return [np.asarray(matrix, dtype=float) for matrix in found]


def _side_by_side(transfer: Any) -> tuple[Any, Any, Any, Any]:
    """Each entry of a transfer matrix gets its own states. python-control would need Slycot."""
    from scipy.linalg import block_diag

    outputs, inputs = np.eye(transfer.noutputs), np.eye(transfer.ninputs)
    parts = {(i, j): transfer[i, j].to_ss() for i in range(len(outputs)) for j in range(len(inputs))}
    return (
        block_diag(*(part.A for part in parts.values())),
        np.vstack([part.B @ inputs[[j]] for (_, j), part in parts.items()]),
        np.hstack([outputs[:, [i]] @ part.C for (i, _), part in parts.items()]),
        np.reshape([part.D for part in parts.values()], (len(outputs), len(inputs))),
    )


def _held(A: Any, B: Any, dt: float) -> tuple[Any, Any]:
    """exp([[A, B], [0, 0]]·dt) has the sampled A and B in its first rows."""
    from scipy.linalg import expm

    states, inputs = B.shape
    with np.errstate(all="ignore"):
        rows = expm(np.vstack([np.hstack([A, B]), np.zeros((inputs, states + inputs))]) * dt)[:states]
    if not np.isfinite(rows).all():
        raise InputError(f"the system grows past what a float holds within dt = {dt:g}")
    return rows[:, :states], rows[:, states:]
