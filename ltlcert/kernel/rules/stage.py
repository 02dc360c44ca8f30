"""The argument on a product graph, as data, and its check."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.faces import Face as Face
from ltlcert.kernel.arithmetic.faces import opened as opened
from ltlcert.kernel.arithmetic.interval import Box, inside
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.errors import LimitError, Rejected, require
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.discharge import (
    Certificate,
    Invariant,
    apply_certificate,
    check_certificate,
    check_invariants,
    invariant_constraints,
)
from ltlcert.kernel.rules.partition import Cuts
from ltlcert.kernel.rules.product import EXIT, UNDEFINED, Product, Start

if TYPE_CHECKING:
    from ltlcert.kernel.rules.replay import Replay


_MOST_SLICES = 4_096  # Of all inputs together. Each multiplies the work on every cell.


@dataclass(frozen=True)
class Stage:
    """An argument on the product graph over a partition of the working box."""

    box: Box
    invariants: tuple[Invariant, ...]
    cuts: Cuts
    input_cuts: tuple[tuple[fmpq, ...], ...]
    """For each input, the values at which its range is cut. Empty if none is."""
    prune: bool
    certificates: tuple[Certificate, ...]
    assumed: bool
    """Whether staying in the box is assumed rather than shown."""
    measures: tuple[Polynomial, ...] = ()
    """Polynomials in the states that images and drift follow."""
    endless: tuple[Face, ...] = ()
    """The faces of the box that are moved out to infinity."""


class Findings(NamedTuple):
    """Figures from an accepted proof, for reports."""

    cells: int = 0
    nodes: int = 0
    edges: int = 0
    live: int = 0
    """The nodes that pruning left for the certificates."""
    margins: tuple[fmpq, ...] = ()
    """For each certificate, the least lower bound that its witnesses gave."""


def product_of(replay: Replay, starts: Sequence[Start], stage: Stage) -> Product:
    """The stage's product graph, before any certificate."""
    inputs, constraints = replay.lasting_inputs, invariant_constraints(stage.invariants)
    abstraction = Abstraction(
        replay.system,
        replay.labels,
        opened(stage.box, stage.endless),
        inputs,
        constraints,
        stage.input_cuts,
        stage.measures,
    )
    require(abstraction.partition.replay(stage.cuts), "the partition's cells do not cover the working box")
    if not stage.prune and len(abstraction.partition.leaves()) ** 2 > limits.PRODUCT_EDGES:
        raise LimitError(f"without pruning, the product graph has more than {limits.PRODUCT_EDGES:,} edges")
    contained = stage.assumed or any(invariant.confining for invariant in stage.invariants)
    return Product(abstraction, replay.automaton, starts, stage.prune, contained)


def check_stage(replay: Replay, starts: Sequence[Start], stage: Stage) -> Findings:
    _check_shape(stage, replay.system.dimension, len(replay.system.inputs))
    setting = Setting(replay.system, replay.lasting_inputs, stage.box)
    require(all(inside(s.region.box, stage.box) for s in starts), "the working box does not hold the start")
    check_invariants(setting, starts, stage.invariants)

    product = product_of(replay, starts, stage)
    cells = len(product.abstraction.partition.leaves())
    findings = Findings(cells, len(product.graph), product.edge_count, len(product.live()))
    margins = []
    for certificate in stage.certificates:
        margins.append(check_certificate(setting, certificate))
        apply_certificate(product, certificate)
    for target in product.targets():
        require(target != EXIT, "runs are not shown to stay in the working box")
        require(target != UNDEFINED, "a step of a run is not shown to be defined")
        raise Rejected(f"accepting state {target} survives pruning and has no certificate")
    return findings._replace(margins=tuple(margins))


def _check_shape(stage: Stage, states: int, inputs: int) -> None:
    require(len(stage.box) == states, "the working box does not have one side for each state")
    require(len(stage.input_cuts) in (0, inputs), "the cuts of the inputs are not one list for each")
    slices = math.prod(len(cuts) + 1 for cuts in stage.input_cuts)
    require(slices <= _MOST_SLICES, f"the inputs are cut into more than {_MOST_SLICES:,} slices")
    for p in (*stage.measures, *(cut.form for cut in stage.cuts if cut)):
        require(all(v < states for v in p.variables), "a cut or a measure reads more than the states")
    require(all(0 <= face.axis < states for face in stage.endless), "an endless face is not one of the box")
    bounded = (
        not all(invariant.equation for invariant in stage.invariants) or stage.certificates or stage.assumed
    )
    require(
        not (stage.endless and bounded),
        "barriers, certificates and assumptions need a box with no endless face",
    )
