"""Choosing where to cut the inputs, and which polynomials to follow beside the states."""

from __future__ import annotations

from itertools import islice

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Inequality, inequalities
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.rules.cone import sources
from ltlcert.kernel.rules.equations import every_branch
from ltlcert.search.task import Task

_MOST_SLICES = 64  # Of the finite inputs together. Each costs one image of every cell.
_EVEN_SLICES = {1: 4, 2: 2}  # For each real input, by how many there are: four images of a cell in all.
_MOST_MEASURES, _MOST_BRANCHES = 3, 64  # Each measure is bounded thrice on each branch of each cell.
_MOST_TERMS = 2_000  # Of a measure after a step, at worst.


def input_cuts(task: Task) -> tuple[tuple[fmpq, ...], ...]:
    """Between the values of finite inputs, and evenly where one image for all real ones would be loose."""
    system, inputs = task.system, task.replay.lasting_inputs
    finite = {variable.variable: variable.numbers[1:] for variable in system.notation.finite}
    cuts, slices, real = [tuple[fmpq, ...]()] * len(inputs), 1, []
    for i, (name, side) in enumerate(zip(system.inputs, inputs)):
        if not side.radius or name.removesuffix("'") in system.notation.delayed:
            continue
        if name not in finite:
            real.append(i)
        elif slices * (len(finite[name]) + 1) <= _MOST_SLICES:
            cuts[i], slices = finite[name], slices * (len(finite[name]) + 1)
    if task.options.refines and len(real) in _EVEN_SLICES and any(_tangled(system, i) for i in real):
        count = _EVEN_SLICES[len(real)]
        for i in real:
            cuts[i] = tuple(inputs[i].lo + 2 * inputs[i].radius * k / count for k in range(1, count))
    return tuple(cuts) if any(cuts) else ()


def measures(task: Task) -> tuple[Polynomial, ...]:
    """The labels' forms that some branch only scales and shifts, as a rotation does x² + y².

    Boxes lose a little of such a form at every step, however small they are.
    """
    system = task.system
    every = (inequality for label in task.replay.labels for inequality in inequalities(label))
    forms = dict.fromkeys(i.form for i in every if i.axis is None and of_states(system, i))
    longest = max(len(p.terms) for p in system.polynomials)
    small = [form for form in forms if len(form.terms) * longest**form.degree <= _MOST_TERMS]
    if not small or not task.options.refines:
        return ()
    branches = list(islice(every_branch(system.updates), _MOST_BRANCHES + 1))
    kept = [form for form in small if any(_alike(form, form.compose(f)) for f in branches)]
    return tuple(kept[:_MOST_MEASURES]) if len(branches) <= _MOST_BRANCHES else ()


def of_states(system: System, inequality: Inequality) -> bool:
    """Whether it reads no input and no node, so that a cell may be cut along it."""
    return all(v < system.dimension for v in inequality.form.variables)


def _alike(form: Polynomial, after: Polynomial) -> bool:
    scale = after.terms.get(form.sorted_terms[0][0])
    return scale is not None and (after - form * scale).degree == 0


def _tangled(system: System, index: int) -> bool:
    """Whether the input moves several states together with no switch, or enters nonlinearly."""
    v = system.dimension + index
    pieces = (p for update in system.updates for p in parts(update) if isinstance(p, Polynomial))
    users = [p for p in pieces if v in sources(system, p.variables)]
    several = len(users) > 1 and len(system.polynomials) == system.dimension
    return several or any(v in p.gradient[v].variables for p in users if v in p.variables)
