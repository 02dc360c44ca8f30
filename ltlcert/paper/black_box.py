"""Checking a formula on a system that can only be called. The verdict is `conditional` at best."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from flint import fmpq

from ltlcert.api.function import Function
from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.interval import inside
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.proof.data import Verdict
from ltlcert.kernel.rules.shape import Rule, Shape, Template
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.writer import box_text
from ltlcert.language.python.arrays import names_of
from ltlcert.language.python.builders import from_sympy
from ltlcert.language.python.sets import LabelLike
from ltlcert.paper.certificate import argument_names
from ltlcert.paper.definition import automaton_of, state_set
from ltlcert.paper.lipschitz import estimate_lipschitz
from ltlcert.paper.programs import Programs
from ltlcert.paper.sampling import BlackBox, Grid, Runs
from ltlcert.paper.settings import checked_options, positive_number
from ltlcert.search.certify.solvers.outcome import Status
from ltlcert.search.options import Options
from ltlcert.search.simulate.numeric import Array
from ltlcert.search.workers import Pool

_FIRST_CELLS, _MOST_CELLS = 256, 70_000
_MOST_STATES = 8
_GAMMAS = (fmpq(6, 5), fmpq(1), fmpq(21, 20), fmpq(2))
_DEGREES = (2, 4)


@dataclass(frozen=True, repr=False)
class BlackBoxResult:
    """`conditional` means that the formula holds if all `assumptions` do. `unknown` means nothing.

    Attributes:
        functions: Each function of the certificates, by its accepting state and its name.
    """

    verdict: Verdict
    detail: str
    assumptions: tuple[str, ...] = ()
    functions: Mapping[tuple[int, str], Function] = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        raise TypeError(
            "a result has no truth value: compare its verdict, as in result.verdict == 'conditional'"
        )

    def __repr__(self) -> str:
        return "\n".join([f"{self.verdict}: {self.detail}", *(f"  assuming {a}" for a in self.assumptions)])


def check_black_box(
    step: Callable[[Array], Any],
    formula: str,
    *,
    ranges: Mapping[str, Any],
    init: LabelLike,
    labels: Mapping[str, LabelLike | Callable[[Array], Any]] | None = None,
    lipschitz: float | None = None,
    epsilon: float | None = None,
    degree: int | None = None,
    k: int = 0,
    gamma: Any = None,
    rule: str | None = None,
    template: str | None = None,
    steps: int = 1000,
    seed: int = 0,
    timeout: float = 60,
) -> BlackBoxResult:
    """Look for certificates by the scenario program, on finer and finer grids.

    Args:
        step: Takes a state as an array, and returns the next. It is called in this process.
        ranges: The states in order, each with its range (lo, hi).
        labels: Sets, or callables from a state to True or False.
        lipschitz: A Lipschitz constant of `step` in the ∞-norm. It is estimated if left out.
        epsilon: Use only the one grid whose cells are within this distance of their centres.
        steps: The length of the simulated runs. One that appears to violate the formula gives `unknown`.
        timeout: In seconds. It is looked at between calls of `step`, and so can't end one that hangs.

    `degree`, `k`, `gamma`, `rule` and `template` are as for `ltlcert check`.
    """
    given = {"degree": degree, "k": k, "gamma": gamma, "rule": rule, "template": template}
    options = checked_options({**given, "seed": seed, "timeout": timeout})
    if not (isinstance(steps, int) and 4 <= steps <= limits.STEPS):
        raise InputError(f"steps must be a whole number from 4 to {limits.STEPS:,}, not {steps!r}")
    if lipschitz is not None and exact(lipschitz) < 0:
        raise InputError(f"lipschitz can't be negative, and is {lipschitz}")
    result = _unknown("no grid was tried")
    try:
        with time_limit(options.timeout), Pool(1) as pool:
            box = _black_box(step, formula, ranges, init, labels or {})
            grids, runs = _grids(box, epsilon), Runs(box, steps, options.seed)
            if runs.objection:
                return _unknown(runs.objection)
            for result in _results(box, grids, runs, lipschitz, options, pool):
                if result.verdict is Verdict.CONDITIONAL:
                    break
    except OutOfTime:
        return _unknown(f"the time limit of {options.timeout:g} s ran out; {result.detail}")
    return result


def _black_box(step: Any, formula: str, ranges: Any, init: LabelLike, labels: Any) -> BlackBox:
    if not callable(step):
        raise InputError(f"the step function must be callable, not a {type(step).__name__}")
    if not (isinstance(ranges, Mapping) and isinstance(labels, Mapping) and 0 < len(ranges) <= _MOST_STATES):
        raise InputError(
            f"ranges must map 1 to {_MOST_STATES} states to pairs (lo, hi), and labels be a mapping"
        )
    states = names_of(ranges.keys())
    X, following = state_set(states, ranges), [f"next_value_of_{name}" for name in states]
    sets = {name: label for name, label in labels.items() if not callable(label)}
    inputs = {name: side[:2] for name, side in zip(following, X)}
    model = from_sympy(dict(zip(states, following)), init=init, inputs=inputs, labels=sets)
    if not all(inside(region.box, X) for region in initial_regions(model.system)):
        raise InputError("the initial set is not shown to lie in the ranges")
    # The formula's reader needs the callables' names. No condition may be built from these stand-ins.
    automaton, _ = automaton_of(model.relabel({name: "true" for name in labels if name not in sets}), formula)
    chosen = [
        labels[name] if callable(labels.get(name)) else model.condition_of(name)
        for name in automaton.propositions
    ]
    return BlackBox(step, model.system, automaton, chosen)


def _grids(box: BlackBox, epsilon: float | None) -> list[tuple[int, ...]]:
    """The number of cells along each axis, for each grid to try. Cells are nearly cubes."""
    widths = [float(side.hi - side.lo) for side in box.box]
    if epsilon is None:
        sides = [max(widths) / 2 ** (halvings / 2) for halvings in range(0, 40, 2 if len(widths) < 3 else 1)]
    else:
        sides = [2 * float(positive_number("epsilon", epsilon))]
    grids = dict.fromkeys(tuple(math.ceil(width / side) for width in widths) for side in sides)
    least = _FIRST_CELLS if epsilon is None else 1
    if not (fitting := [counts for counts in grids if least <= math.prod(counts) <= _MOST_CELLS]):
        raise InputError(f"the grid would have more than {_MOST_CELLS:,} cells", hint="give a larger epsilon")
    return fitting


def _results(
    box: BlackBox, grids: list[tuple[int, ...]], runs: Runs, given: float | None, options: Options, pool: Pool
) -> Iterator[BlackBoxResult]:
    """What each grid gives. An assumption that the samples contradict is never made."""
    constant = (
        estimate_lipschitz(box.step, box.ends.T, seed=options.seed) if given is None else float(exact(given))
    )
    for counts in grids:
        grid = Grid(box, counts)
        if given is not None and grid.steepest() > constant * (1 + 1e-9):
            yield _unknown(
                f"{constant:g} is not a Lipschitz constant: a slope of {grid.steepest():.6g} was seen"
            )
            return
        if grid.contradicts(runs):
            yield _unknown(f"at ε = {grid.epsilon:.3g}, a label was seen to change within a cell")
            continue
        if given is None:
            constant = float(f"{max(constant, grid.steepest()) * 1.001:.4g}")  # Rounded up.
        yield _on_grid(grid, constant, "estimated" if given is None else "given", options, pool)


def _on_grid(grid: Grid, constant: float, origin: str, options: Options, pool: Pool) -> BlackBoxResult:
    programs, automaton, states = Programs(grid, constant), grid.box.automaton, grid.box.system.states
    if automaton.sinks.intersection(automaton.initial):
        return _unknown("no run satisfies the formula")
    where, functions = f"{len(grid.letters):,} cells, ε = {grid.epsilon:.3g}", {}
    for target in programs.targets():
        for shape, degree, gamma in _attempts(options, target in automaton.sinks):
            found = programs.solve(target, shape, degree, gamma, pool)
            if found.status is Status.FOUND:
                break
        else:
            return _unknown(f"no certificate for the accepting state {target} passes the test on {where}")
        for component, p in found.components.items():
            functions[target, str(component)] = Function(
                p, argument_names(states, pair=component.name == "T")
            )
    assumptions = [
        f"the step function has the Lipschitz constant {constant:g} ({origin}) on the ranges, in the ∞-norm",
        "labels are constant on each cell, except where a cell was seen to cross a label's boundary",
    ]
    if not programs.contained:
        assumptions.append(f"runs stay in {box_text(grid.box.box, states)}")
    detail = (
        f"certificates pass the exact test on {where}" if functions else f"the labels settle it on {where}"
    )
    return BlackBoxResult(Verdict.CONDITIONAL, detail, tuple(assumptions), functions)


def _attempts(options: Options, sink: bool) -> Iterator[tuple[Shape, int, fmpq]]:
    rules = (
        [Rule.UNREACHABLE] if sink else [options.rule] if options.rule else [Rule.RANKING, Rule.UNREACHABLE]
    )
    degrees = _DEGREES if options.degree is None else (options.degree,)
    for degree, rule, gamma in product(degrees, rules, (options.gamma,) if options.gamma else _GAMMAS):
        yield Shape(rule, options.template or Template.SEPARABLE, options.k or 0), degree, gamma


def _unknown(detail: str) -> BlackBoxResult:
    return BlackBoxResult(Verdict.UNKNOWN, detail)
