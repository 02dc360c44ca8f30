"""What a certificate is asked for: a system, its state set X, and a set or an automaton."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import networkx as nx

from ltlcert.api import automata
from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import Condition, inequalities
from ltlcert.kernel.arithmetic.interval import Box, Interval, closure, hull, inside
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.kernel.rules.flow import Arc
from ltlcert.kernel.rules.letters import letter_of
from ltlcert.language.claims import automaton_claim, claim_of
from ltlcert.language.model import Model
from ltlcert.language.python.arrays import ends, entries
from ltlcert.language.python.builders import as_condition
from ltlcert.translation.builtin import bad_words


class Kind(StrEnum):
    BARRIER = "barrier"
    SAFETY = "safety"
    PERSISTENCE = "persistence"
    LTL = "ltl"


@dataclass(frozen=True)
class Definition:
    """The sets over which a definition's conditions range. Only `ltl` has automaton states other than 0.

    Attributes:
        box: The state set X.
        starts: The initial set, for each initial state.
        steps: Regions that cover X, with each edge that their letters enable.
        goals: The unsafe set, the finitely visited set, or X for each accepting state.
        seconds: For each state p that occurs in a second argument (y, p), the box in which y lies.
    """

    kind: Kind
    system: System
    box: Box
    starts: tuple[Arc, ...]
    steps: tuple[Arc, ...]
    goals: Mapping[int, tuple[Region, ...]] = field(hash=False)
    seconds: Mapping[int, Box] = field(hash=False)
    automaton: Automaton | None = None

    def parts(self) -> list[Definition]:
        """One smaller definition for each goal that can be reached. Together they imply the same property.

        A run that is accepted visits some one goal r for ever. So the second argument can be kept to r and to
        the box around its set, and the first to the states on the way to r.
        """
        graph = nx.DiGraph(arc[:2] for arc in (*self.starts, *self.steps))
        reached = {q for layer in nx.bfs_layers(graph, list({a.source for a in self.starts})) for q in layer}
        parts = []
        for goal in sorted(reached & self.goals.keys()):
            kept = reached & (nx.ancestors(graph, goal) | {goal})
            around = closure(hull(region.box for region in self.goals[goal]))
            starts, steps = (
                tuple(arc for arc in arcs if {arc.source, arc.target} <= kept)
                for arcs in (self.starts, self.steps)
            )
            goals = {goal: self.goals[goal]}
            parts.append(replace(self, starts=starts, steps=steps, goals=goals, seconds={goal: around}))
        return parts


def define(kind: Kind, model: Model, subject: Any, box: Any = None) -> Definition:
    """`subject` is a set, and for `ltl` a formula, a spec or an automaton of the bad behaviours."""
    if not isinstance(model, Model):
        raise InputError(f"a Model is needed, not a {type(model).__name__}", hint="read a file with load()")
    system = model.system
    X = state_set(system.states, _ranges(system) if box is None else box)
    initial = initial_regions(system)
    if not all(inside(region.box, X) for region in initial):
        raise InputError("the initial set is not shown to lie in the state set X", hint="give a larger box=")
    if kind is not Kind.LTL:
        goal = tuple(part for part, truth in Region(X).cases(as_condition(subject, model)) if truth)
        if not goal:
            raise InputError("the set has no point in the state set X", hint="give a larger box=")
        starts = tuple(Arc(0, 0, region) for region in initial)
        return Definition(kind, system, X, starts, (Arc(0, 0, Region(X)),), {0: goal}, {0: X})

    automaton, names = automaton_of(model, subject)
    labels, states = [names[name] for name in automaton.propositions], range(automaton.size)
    cells = [(cell, letter_of(cell, labels)) for cell in _cells(X, labels)]
    return Definition(
        kind,
        system,
        X,
        starts=tuple(Arc(q, q, region) for q in automaton.initial for region in initial),
        steps=tuple(
            Arc(n, m, cell) for n in states for cell, word in cells for m in automaton.possible(n, word)
        ),
        goals={r: (Region(X),) for r in sorted(automaton.accepting)},
        seconds=dict.fromkeys(states, X),
        automaton=automaton,
    )


def automaton_of(model: Model, formula: Any) -> tuple[Automaton, Mapping[str, Condition]]:
    """The checker's own automaton of the bad behaviours, and the meaning of its propositions."""
    if isinstance(formula, automata.Automaton):
        formula = formula._core
    if not isinstance(formula, str | Automaton):
        raise InputError(f"a formula is a text or an Automaton, not a {type(formula).__name__}")
    claim = automaton_claim(model, formula) if isinstance(formula, Automaton) else claim_of(model, formula)
    return bad_words(claim), {name: _plain(label, model) for name, label in claim.labels.items()}


def _plain(condition: Condition, model: Model) -> Condition:
    if any(v >= model.system.dimension for i in inequalities(condition) for v in i.form.variables):
        raise InputError(
            "the paper's sets must be polynomial in the states, and this one reads a function or an input",
            hint="ltlcert.check takes any label",
        )
    return condition


def state_set(states: Sequence[str], pairs: Any) -> Box:
    """The box with a pair (lo, hi) for each state, given in order or by name."""
    if isinstance(pairs, Mapping):
        if list(map(str, pairs)) != list(states):
            raise InputError(f"the box must name the states {', '.join(states)}, in that order")
        pairs = list(pairs.values())
    if len(entries(pairs)) != len(states):
        raise InputError(f"the box needs a pair (lo, hi) for each of the states {', '.join(states)}")
    sides = []
    for name, pair in zip(states, entries(pairs)):
        lo, hi = ends(pair, f"the range of {name}")
        if lo is None or hi is None or lo == hi:
            raise InputError(f"the range of {name} must be bounded, and more than a point")
        sides.append(Interval(lo, hi))
    return tuple(sides)


def _ranges(system: System) -> list[Any]:
    for name, side in zip(system.states, system.ranges):
        if side is None:
            hint = "give it one in the model, or pass box=[(lo, hi), ...]"
            raise InputError(f"the state set X is not known, since {name} has no range", hint=hint)
    return [side[:2] for side in system.ranges if side]


def _cells(box: Box, labels: Sequence[Condition]) -> list[Region]:
    cells = [Region(box)]
    for label in labels:
        cells = [part for cell in cells for part, _ in cell.cases(label)]
        if len(cells) > limits.PIECES:
            raise LimitError(f"the labels cut the state set into more than {limits.PIECES:,} regions")
    return cells
