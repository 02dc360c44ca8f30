"""Plots of a proof's polynomials: its certificates and its invariants."""

from __future__ import annotations

from collections.abc import Iterator

from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.proof.data import Certificate
from ltlcert.kernel.rules.shape import Component, Rule, Template
from ltlcert.report.canvas import Panel
from ltlcert.report.contents import Contents
from ltlcert.report.facts import target_text, true_invariants
from ltlcert.report.names import columns
from ltlcert.report.plane import Plane, plane_panel
from ltlcert.report.scene import Scene
from ltlcert.report.wording import some_of

_MOST_CERTIFICATES, _MOST_INVARIANTS = 4, 2
_INDICES = "The lower index is the level, and the upper one the automaton's state."


def polynomial_panels(contents: Contents, scene: Scene) -> Iterator[Panel]:
    assert contents.proof is not None and contents.stage is not None
    for certificate in contents.stage.certificates[:_MOST_CERTIFICATES]:
        title = f"The certificate for {target_text(certificate.target, contents.automaton)}"
        yield _levels_panel(scene, title, *_functions(certificate, scene.claim.system.dimension))
    barriers = [i for i in true_invariants(contents.proof, contents.stage) if not i.equation]
    for invariant in barriers[:_MOST_INVARIANTS]:
        caption = "Runs stay where B ≤ 0" + (
            ", which keeps them in the working box." if invariant.confining else "."
        )
        yield _levels_panel(scene, "An invariant", caption, {"B": invariant.barrier})


def _functions(certificate: Certificate, n: int) -> tuple[str, dict[str, Polynomial]]:
    """The certificate's polynomials that say most, as functions of the state, and what they say."""
    shape, flow = certificate.shape, certificate.flow
    if shape.rule is Rule.RANKING:
        rank = {name.name: p for name, p in certificate.components.items() if name.name == "R"}
        return "The rank R falls between visits to that state, and can't fall for ever.", rank
    some = " at some level" * bool(shape.k)
    entering = {arc.source for arc in flow.entries}
    names = sorted(
        (c for c in certificate.components if c.name in "TUB"), key=lambda c: c.state not in entering
    )
    found = {name: certificate.components[name] for name in names}
    indices = _INDICES + " Each is used only at the place in its brackets." * bool(shape.index)
    if shape.is_barrier:
        claim = "Every run stays where some B ≤ 0, and the target is entered only where all B > 0."
        if not shape.forward:
            claim = f"U ≥ 0{some} wherever the target can still be reached, and U < 0 at the start."
        if shape.rule is Rule.ATTRACTION:
            claim = (
                "Where B > 0 each step shrinks it, and that state is entered only where B is well above 0."
            )
        return f"{claim} {indices}", {_symbol(name): p for name, p in found.items()}
    middle = [side.middle for side in flow.arrivals or ()]
    if shape.template is Template.COUPLED:
        arguments = [*variables(0, n), *map(Polynomial.constant, middle)]
        found = {name: p.compose(arguments) for name, p in found.items()}
    else:
        rank_there = sum(p(middle) for name, p in certificate.components.items() if name.name == "R")
        found = {name._replace(name="T"): p - rank_there for name, p in found.items()}
    claim = f"T(x, y) ≥ 0{some} wherever a run can go from x to the target at y. Here y is the centre of Y."
    return f"{claim} {indices}", {_symbol(name): p for name, p in found.items()}


def _symbol(component: Component) -> str:
    level = "".join("₀₁₂₃₄₅₆₇₈₉"[int(digit)] for digit in str(component.level))
    state = "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(component.state))
    return component.name + level + state + f"[{','.join(map(str, component.place))}]" * bool(component.place)


def _levels_panel(scene: Scene, title: str, caption: str, functions: dict[str, Polynomial]) -> Panel:
    def paint(plane: Plane) -> None:
        plane.labels(filled=len(scene.axes) == 1)
        plane.initial_set()
        if len(scene.axes) == 1:
            plane.graphs(functions)
            return
        for name, p in list(functions.items())[:1]:
            plane.level_sets(name, p)
        plane.zero_sets({name: p for name, p in functions.items() if name != "R"})
        plane.runs()

    if others := [v for v in range(scene.claim.system.dimension) if v not in scene.axes[:2]]:
        values = [
            (column, scene.centre[v]) for v, column in enumerate(columns(scene.claim.system)) if v in others
        ]
        hidden = [f"{c.name} = {c.word(value) or f'{value:.3g}'}" for c, value in values]
        caption += f" It is drawn where {', '.join(some_of(hidden, 4))}."
        caption += " Runs are projected, and may seem to cross it the wrong way." * (len(scene.axes) > 1)
    return plane_panel(scene, title, caption, paint)
