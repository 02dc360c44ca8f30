"""The search for a certificate: from a definition to obligations, through a back end, to the checker."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import fmpq

from ltlcert.api.function import Function
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.claim.system import Undefined
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError, Rejected
from ltlcert.kernel.rules import discharge
from ltlcert.kernel.rules.certificates import Setting, obligations
from ltlcert.kernel.rules.evidence import evidence_for
from ltlcert.kernel.rules.flow import Arc, Flow
from ltlcert.kernel.rules.obligation import Obligation, Term
from ltlcert.kernel.rules.shape import Component, Rule, Shape, Template
from ltlcert.language.dyn.writer import box_text
from ltlcert.language.model import Model
from ltlcert.paper.certificate import Certificate, argument_names
from ltlcert.paper.clauses import Clause, Key, clauses, key_of
from ltlcert.paper.containment import containment_gap
from ltlcert.paper.definition import Definition, Kind, define
from ltlcert.paper.result import Result, Standing
from ltlcert.paper.settings import Settings, settings_from
from ltlcert.search.certify.facts import anchors_at, informed
from ltlcert.search.certify.solvers.family import Family
from ltlcert.search.certify.solvers.outcome import Candidate, Status
from ltlcert.search.certify.solving import candidate_from, require_solver
from ltlcert.search.simulate.equilibria import equilibria
from ltlcert.search.simulate.numeric import Stepper
from ltlcert.search.workers import Pool, call

GAMMAS = (ONE, fmpq(6, 5), fmpq(2), fmpq(51, 50), fmpq(501, 500), fmpq(1, 2))
"""Tried in turn. Only a γ other than 1 leaves a margin at an equilibrium."""

_SINK_GAMMA = fmpq(1, 2)
_FITS = {
    "sos": 1,
    "scenario": 5,
}  # The degree of the fits to functions. Squares can use sectors around a line.
_SHOWN = {
    Kind.BARRIER: "avoids the unsafe set",
    Kind.SAFETY: "avoids the unsafe set after step 0",
    Kind.PERSISTENCE: "visits the set only finitely often",
    Kind.LTL: "satisfies the formula",
}


def synthesise(
    kind: Kind, model: Model, subject: Any, degree: int, k: int, choices: Mapping[str, Any]
) -> Result:
    settings = settings_from(degree, k, choices)
    try:
        with time_limit(settings.options.timeout), Pool(1) as pool:
            definition = define(kind, model, subject, choices.get("box"))
            if settings.options.solver:
                require_solver(pool, settings.back_end, settings.options.solver)
            return (_literal if settings.method == "literal" else _checked)(definition, settings, pool)
    except Undefined as error:
        node = model.system.nodes[error.node]
        cause = f"{node.text or node.function.name} is not shown to be defined on all of the state set X"
        raise InputError(cause, hint="give a smaller box=") from None
    except OutOfTime:
        return Result(Standing.OUT_OF_TIME, f"the time limit of {settings.options.timeout:g} s ran out")


def in_worker(pool: Pool, path: str, *arguments: Any) -> Candidate:
    """What `module:function` proposes. The clock stops it even inside a solver."""
    return candidate_from(pool.submit(call, path, *arguments))


def _checked(definition: Definition, settings: Settings, pool: Pool) -> Result:
    """Each part by the matching proof rule. Every function returned has passed the exact checker."""
    polynomials: dict[Key, Polynomial] = {}
    for part in definition.parts():
        (goal,) = part.goals
        found = _certified(part, settings, pool)
        if found.status is not Status.FOUND:
            return _failure(found, f" for the accepting state {goal}" if part.automaton else "")
        polynomials |= {key_of(part, c.level, c.state, goal): p for c, p in found.components.items()}
    made = _certificate(definition, settings.k, polynomials, in_parts=True)
    shown, X = _SHOWN[definition.kind], box_text(definition.box, definition.system.states)
    if gap := containment_gap(definition):
        statement = f"every run that stays in X = {{{X}}} {shown}; nothing is shown of other runs, and {gap}"
        return Result(Standing.ACCEPTED_IN_X, f"by the exact checker, {statement}", made)
    return Result(
        Standing.ACCEPTED, f"by the exact checker, every run stays in X = {{{X}}} and {shown}", made
    )


def _certified(part: Definition, settings: Settings, pool: Pool) -> Candidate:
    """A candidate that the checker has accepted, or else the failure with the best margin."""
    (goal,) = part.goals
    setting, (shape, flow) = Setting(part.system, part.system.input_box, part.box), _rule(part, settings)
    sinks, failures = part.automaton.sinks if part.automaton else (), []
    for gamma in GAMMAS if settings.options.gamma is None else (settings.options.gamma,):
        gammas = tuple(_SINK_GAMMA if arc.source in sinks else gamma for arc in flow.steps)
        duties = _with_facts(setting, obligations(setting, goal, shape, flow, gammas), settings)
        found = _solved(duties, settings, pool)
        if found.status is Status.FOUND:
            offer = discharge.Certificate(
                goal,
                shape,
                settings.degree,
                flow,
                gammas,
                found.components,
                evidence_for(duties, found.witnesses),
            )
            try:
                discharge.check_certificate(setting, offer)
                return found
            except Rejected as rejection:
                found = Candidate(Status.REJECTED, found.margin, str(rejection))
        failures.append(found)
    return max(failures, key=lambda failure: -1.0 if failure.margin is None else failure.margin)


def _with_facts(setting: Setting, duties: list[Obligation], settings: Settings) -> list[Obligation]:
    system, squares = setting.system, settings.method == "sos"
    if not system.nodes:
        return duties
    anchors = anchors_at(system, equilibria(Stepper(system), setting.box, setting.inputs), setting.inputs)
    return [informed(duty, anchors, _FITS[settings.method], squares) for duty in duties]


def _rule(part: Definition, settings: Settings) -> tuple[Shape, Flow]:
    """The proof rule whose obligations imply the part's conditions, and the flow on which it does."""
    ((goal, regions),) = part.goals.items()
    if part.kind is Kind.BARRIER:
        shape = Shape(Rule.UNREACHABLE, Template.SEPARABLE, settings.k, forward=True)
        return shape, Flow(part.starts, part.steps, tuple(Arc(0, 0, region) for region in regions))
    rule = Rule.UNREACHABLE if part.kind is Kind.SAFETY else Rule.CLOSURE
    shape = Shape(rule, Template.COUPLED, settings.k, rho1=settings.rho1, rho2=settings.rho2)
    entries = tuple(arc for arc in part.steps if arc.target == goal)
    return shape, Flow(part.starts, part.steps, entries, part.seconds[goal])


def _literal(definition: Definition, settings: Settings, pool: Pool) -> Result:
    """The whole definition as one program, with the given constants and no margin."""
    conditions = clauses(definition, settings.k)
    keys = dict.fromkeys(use.key for clause in conditions for use in clause.uses)
    names = {key: Component(str(key)) for key in keys}
    found = _solved(
        [_relaxed(definition.kind, clause, names, settings) for clause in conditions], settings, pool
    )
    if found.status is not Status.FOUND:
        return _failure(found, "")
    polynomials = {key: found.components[name] for key, name in names.items()}
    statement = f"a floating-point solution ({found.detail}); it is not checked, and proves nothing"
    return Result(
        Standing.CANDIDATE, statement, _certificate(definition, settings.k, polynomials, in_parts=False)
    )


def _relaxed(kind: Kind, clause: Clause, names: Mapping[Key, Component], settings: Settings) -> Obligation:
    """The S-procedure: the conclusion, less a fixed multiple of each premise, less η if it is strict."""
    gamma = settings.options.gamma or ONE
    of_step = 1 / gamma if kind is Kind.BARRIER else gamma  # γ always multiplies the function at x'.
    multipliers = (settings.rho1, settings.rho2) if clause.strict else (of_step,)
    weighted = [*((ONE, use) for use in clause.conclusion), *zip((-m for m in multipliers), clause.premises)]
    terms = tuple(Term(weight * use.sign, names[use.key], sum(use.points, ())) for weight, use in weighted)
    return Obligation(clause.condition, clause.domain, terms, False, -settings.eta if clause.strict else ZERO)


def _solved(duties: list[Obligation], settings: Settings, pool: Pool) -> Candidate:
    family, solver = Family(settings.degree), settings.options.solver
    return in_worker(pool, f"{settings.back_end}:solve", duties, family, 0, solver)


def _certificate(d: Definition, k: int, polynomials: Mapping[Key, Polynomial], in_parts: bool) -> Certificate:
    names = argument_names(d.system.states, pair=d.kind is not Kind.BARRIER)
    return Certificate(
        d, k, {key: Function(polynomials[key], names) for key in sorted(polynomials)}, in_parts
    )


def _failure(candidate: Candidate, where: str) -> Result:
    standing = Standing.TOO_LARGE if candidate.status is Status.TOO_LARGE else Standing.NOT_FOUND
    reason = candidate.detail or candidate.status
    return Result(standing, f"no certificate{where}, so nothing is shown ({reason})")
