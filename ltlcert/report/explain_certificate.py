"""One certificate's conditions in plain words and in symbols. `kernel/rules/certificates.py` defines them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from flint import fmpq

from ltlcert.kernel.arithmetic.conditions import Condition, all_of, any_of, negation
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.rules.cases import different_pieces
from ltlcert.kernel.rules.discharge import Certificate
from ltlcert.kernel.rules.flow import Arc
from ltlcert.kernel.rules.product import EXIT
from ltlcert.kernel.rules.shape import Index, Rule, Template
from ltlcert.kernel.rules.witness import Factors, Squares, Subdivision
from ltlcert.language.dyn.writer import condition_text, number_text, polynomial_text, variable_names
from ltlcert.report.contents import Contents
from ltlcert.report.explain_nodes import facts_blocks
from ltlcert.report.facts import counted, shape_text, target_text
from ltlcert.report.wording import (
    DIGITS,
    Block,
    Section,
    aligned,
    rounded_box,
    rounded_region,
    shortened,
    some_of,
)

__all__ = ["certificate_section", "facts_blocks"]

_MOST_LINES = 8
_WITNESSES = {Squares: "a sum of squares", Subdivision: "a subdivision", Factors: "a product of factors"}


def certificate_section(contents: Contents, index: int) -> Section:
    assert contents.stage is not None and contents.outcome.findings is not None
    certificate, claim = contents.stage.certificates[index], contents.claim
    shape, margin = certificate.shape, contents.outcome.findings.margins[index]
    kinds = Counter(_WITNESSES[type(item.witness)] for item in certificate.evidence)
    blocks = [
        *_introduction(certificate, claim),
        *(_forward if shape.forward else _backward)(certificate, claim),
        *_guards(certificate, claim),
        *facts_blocks(certificate.evidence, claim.system),
        f"Written out, that makes {counted(len(certificate.evidence), 'condition')} on bounded sets. The "
        f"checker confirms {' and '.join(f'{n} by {kind}' for kind, n in kinds.items()) or 'them'}, with a "
        f"margin of about {float(margin):.2g}.",
    ]
    return Section(f"The certificate for {target_text(certificate.target, contents.automaton)}", blocks)


def _guards(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    flow, names = certificate.flow, variable_names(claim.system)
    used = {arc[:2] for arc in (*flow.steps, *flow.entries)}
    if guards := [guard for guard in flow.guards if guard[:2] in used]:
        yield "A condition on an edge of the automaton is required only where the labels allow that edge:"
        lines = [shortened(f"{n} → {m}: {condition_text(c, names, DIGITS)}") for n, m, c in guards]
        yield some_of(lines, _MOST_LINES)


def _places(index: Index, claim: Claim) -> Iterator[Block]:
    past = "the switch of the last step" if index.memory == 1 else f"those of the last {index.memory} steps"
    switches = f", then {past}, which count as 0 before the start" * bool(index.memory)
    yield (
        f"Each polynomial comes in one version for each place, shown in brackets: the branch that x is in"
        f"{switches}. Every condition below is required for each place, with the place that follows at f(x)."
    )
    names, lines = variable_names(claim.system), []
    for kind, expression in (("branch", index.cells), ("switch", index.switches)):
        for number, piece in enumerate(different_pieces(expression)):
            where = condition_text(_where(expression, piece), names, DIGITS)
            lines += [shortened(f"{kind} {number}: {where}")] * isinstance(expression, Choice)
    yield some_of(lines, _MOST_LINES)


def _where(expression: Expression, piece: Polynomial) -> Condition:
    if isinstance(expression, Polynomial):
        return all_of([]) if expression == piece else any_of([])
    sides = ((expression.test, expression.then), (negation(expression.test), expression.otherwise))
    return any_of(all_of([test, _where(side, piece)]) for test, side in sides)


def _introduction(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    shape, arrivals = certificate.shape, certificate.flow.arrivals
    inputs = ", under every input" * bool(claim.system.inputs)
    yield (
        f"Its shape is: {shape_text(shape, certificate.degree)}. Below, x is the system's state and f(x) "
        f"the next one{inputs}. P_i^n is the polynomial P at level i for the "
        "automaton's state n."
    )
    if shape.index:
        yield from _places(shape.index, claim)
    names = claim.system.states
    arguments = [*names, *(f"y.{name}" for name in names)]
    lines = [
        f"{c} = {polynomial_text(p, arguments, DIGITS)}" for c, p in sorted(certificate.components.items())
    ]
    yield some_of([shortened(line) for line in lines], _MOST_LINES)
    if not shape.is_barrier and arrivals:
        separable = " Here T_i^n(x, y) is U_i^n(x) - R(y)." * (shape.template is Template.SEPARABLE)
        if bounds := " and ".join(c.name for c in certificate.components if c.name in ("lo", "hi")):
            separable += f" R is bounded on Y by {bounds}, which takes y out of the step conditions."
        yield (
            "Y holds every state y with which the target is entered: "
            f"{rounded_box(arrivals, claim)}.{separable}"
        )


def _forward(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    flow, (i, j, levels) = certificate.flow, _levels(certificate.shape.k)
    if certificate.shape.rule is Rule.ATTRACTION:
        yield from _attraction(certificate, claim)
        return
    yield "Start. B is at most 0 where runs begin."
    yield _lines([(f"B_0^{arc.source}(x) <= 0", arc) for arc in flow.starts], claim)
    if flow.steps:
        yield f"Step. If B is at most 0 now, it is so after the step{levels}."
        steps = [(f"B_{i}^{a.source}(x) >= {g}B_{j}^{a.target}(f(x))", a) for a, g in _weighted(certificate)]
        yield _lines(steps, claim)
    yield f"Barrier. B is above 0 wherever {_entering(certificate)}."
    yield _lines([(f"B_{i}^{arc.source}(x) > 0", arc) for arc in flow.entries], claim)
    yield f"By induction, B is at most 0{_some(certificate)} all along a run. So no run gets to the target."


def _attraction(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    i, j, levels = _levels(certificate.shape.k)
    yield f"Step. While B is above 0, each step divides it by a factor above 1{levels}."
    steps = [(f"B_{i}^{a.source}(x) >= {g}B_{j}^{a.target}(f(x))", a) for a, g in _weighted(certificate)]
    yield _lines(steps, claim)
    yield f"Barrier. B is at least some fixed amount above 0 wherever {_entering(certificate)}."
    yield _lines([(f"B_{i}^{arc.source}(x) > 0", arc) for arc in certificate.flow.entries], claim)
    yield (
        "On a run that keeps to these edges, B falls below that amount and stays there. So no run visits "
        f"state {certificate.target} infinitely often."
    )


def _backward(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    flow, shape, (i, j, levels) = certificate.flow, certificate.shape, _levels(certificate.shape.k)
    p, y, onto = ("U", "", "") if shape.is_barrier else ("T", ", y", ", f(x)")
    yield f"Base. {p} is at least 0 wherever {_entering(certificate)}."
    yield _lines([(f"{p}_0^{arc.source}(x{onto}) >= 0", arc) for arc in flow.entries], claim)
    if flow.steps:
        yield (
            f"Step. If {p} is at least 0 after a step, it was so "
            f"before{', for every y in Y' * bool(y)}{levels}."
        )
        steps = [
            (f"{p}_{j}^{a.source}(x{y}) >= {g}{p}_{i}^{a.target}(f(x){y})", a)
            for a, g in _weighted(certificate)
        ]
        yield _lines(steps, claim)
    if shape.rule is Rule.UNREACHABLE:
        yield f"Unreachable. {p} is below 0 where runs begin{', for every y in Y' * bool(y)}."
        yield _lines([(f"{p}_{i}^{arc.source}(x{y}) < 0", arc) for arc in flow.starts], claim)
        yield (
            f"By induction backwards, {p} is at least 0{_some(certificate)} in each state from which a run "
            "goes on to enter the target. No run begins in such a state, so none enters the target."
        )
    else:
        yield from _recurrence(certificate, claim)


def _recurrence(certificate: Certificate, claim: Claim) -> Iterator[Block]:
    shape, r, k = certificate.shape, certificate.target, certificate.shape.k
    later = f"one at y' at least {k + 1} steps later" if k else "the next one at y'"
    if shape.rule is Rule.RANKING:
        yield "Ranking. Wherever T is at least 0, R falls."
        yield [f"R(y) - R(y') > T_{k}^{r}(y, y')   for y and y' in Y"]
        falling, floor = "R", "R is bounded on Y"
    else:
        yield "Closure. Of two visits that T relates, the later one has the lower T from the start."
        first, second = _factor(1 - shape.rho1), _factor(shape.rho2)
        rule = "{1}T_{2}^{0}(x, y) - T_{2}^{0}(x, y') > {3}T_{2}^{4}(y, y')"
        yield _lines(
            [(rule.format(a.source, first, k, second, r), a) for a in certificate.flow.starts], claim
        )
        falling, floor = "T from the start", "it stays at least 0"
    yield (
        f"By base and step, T_{k}^{r}(y, y') >= 0 for a visit to state {r} at y and {later}. So {falling} "
        f"falls by a fixed amount each time. But {floor}, so no run visits state {r} infinitely often."
    )


def _levels(k: int) -> tuple[str, str, str]:
    """The names of a step's two levels, and a clause that explains them."""
    return (
        ("i", "j", f". Levels count steps: i runs from 0 to {k}, and j = min(i + 1, {k})")
        if k
        else ("0", "0", "")
    )


def _some(certificate: Certificate) -> str:
    return " at some level" * bool(certificate.shape.k)


def _entering(certificate: Certificate) -> str:
    if certificate.target == EXIT:
        return "the next state is outside the working box"
    return f"the automaton can step into state {certificate.target}"


def _weighted(certificate: Certificate) -> Iterator[tuple[Arc, str]]:
    for arc, gamma in zip(certificate.flow.steps, certificate.gammas):
        yield arc, _factor(gamma)


def _factor(value: fmpq) -> str:
    return "" if value == 1 else f"{number_text(value, 8)}·"


def _lines(conditions: Sequence[tuple[str, Arc]], claim: Claim) -> list[str]:
    rows = [(condition, f" on {rounded_region(arc.region, claim)}") for condition, arc in conditions]
    return some_of(aligned(rows), _MOST_LINES)
