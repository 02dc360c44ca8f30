"""The answer to one question, with every stage behind it."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import networkx as nx

from ltlcert.api import stages
from ltlcert.api.arguments import require_page
from ltlcert.api.automata import Automaton
from ltlcert.api.proofs import Proof
from ltlcert.geometry.bounding import initial_regions
from ltlcert.kernel.arithmetic.interval import closure, hull, join
from ltlcert.kernel.claim.formula import Formula
from ltlcert.kernel.errors import InputError
from ltlcert.kernel.proof.data import Verdict
from ltlcert.kernel.rules.abstraction import Abstraction
from ltlcert.kernel.rules.product import Product, Start
from ltlcert.language.files import write_atomically
from ltlcert.language.model import Model
from ltlcert.report.contents import Contents
from ltlcert.report.facts import requirement_text
from ltlcert.report.record import record_of
from ltlcert.report.text import outcome_text
from ltlcert.search.outcome import Outcome
from ltlcert.search.refine.first_cuts import Boundaries
from ltlcert.verification.statement import assumptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What `check` returns. `str` gives the command line's text, and in Jupyter it draws itself."""

    def __init__(self, outcome: Outcome, model: Model) -> None:
        self._outcome, self._model_name, self._source = outcome, model.name, model.to_dyn()

    @property
    def verdict(self) -> Verdict:
        """It equals one of the strings "holds", "violated", "unknown" and "conditional"."""
        return self._outcome.verdict

    @property
    def spec(self) -> str | None:
        return self._outcome.claim.spec

    @property
    def formula(self) -> str | None:
        """The formula as it was read, or None if an automaton was given."""
        wanted = self._outcome.claim.requirement
        return str(wanted) if isinstance(wanted, Formula) else None

    @property
    def seconds(self) -> float:
        return self._outcome.seconds

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self._outcome.proof)

    @property
    def remarks(self) -> list[str]:
        """What the verdict is about, such as a discretisation."""
        return list(self._outcome.claim.system.notation.remarks)

    @property
    def warnings(self) -> list[str]:
        return list(self._outcome.warnings)

    @property
    def automaton(self) -> Automaton | None:
        """That of the bad behaviours. None only if time ran out before it was built."""
        return Automaton(self._outcome.automaton) if self._outcome.automaton else None

    @cached_property
    def partition(self) -> list[stages.Cell]:
        """The cells of `product`."""
        return stages.cells_of(self._product)

    @cached_property
    def product(self) -> nx.DiGraph:
        """The product graph, with the flags `initial`, `accepting` and `live` on its nodes.

        It is that of the proof. If that needed none, or is of `violated`, it is built on the labels alone.
        """
        return stages.graph_of(self._product)

    @cached_property
    def certificates(self) -> list[stages.Certificate]:
        stage, findings, states = (
            self._outcome.stage,
            self._outcome.findings,
            self._outcome.claim.system.states,
        )
        pairs = zip(stage.certificates, findings.margins) if stage and findings else ()
        return [stages.certificate_of(certificate, margin, states) for certificate, margin in pairs]

    @property
    def counterexample(self) -> stages.Counterexample | None:
        """The run that proves `violated`."""
        return self._run if self._outcome.proof else None

    @property
    def suspect(self) -> stages.Counterexample | None:
        """For `unknown`, a run that violates the formula in floating point and could not be proved to."""
        return None if self._outcome.proof else self._run

    @property
    def proof(self) -> Proof | None:
        return Proof(self._outcome.proof) if self._outcome.proof else None

    def to_dict(self) -> dict[str, Any]:
        """This result's entry in the output of `--json`."""
        return record_of(self._outcome)

    def explain(self) -> str:
        """The method, step by step, on this model."""
        from ltlcert.report.explain import explanation

        return explanation(self._outcome, self._source)

    def figure(self) -> Figure:
        from ltlcert.report.plots import overview_figure

        return overview_figure(self._outcome)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        from ltlcert.report.page import report_html

        require_page(path)
        write_atomically(path, report_html([self._outcome], self._model_name, self._source))

    def __bool__(self) -> NoReturn:
        raise TypeError(
            'a Result is neither true nor false, as it may be unknown: test result.verdict == "holds"'
        )

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            raise TypeError(f"a Result is not a string: test result.verdict == {other!r}")
        return self is other

    __hash__ = object.__hash__

    def __str__(self) -> str:
        return outcome_text(self._outcome)

    def __repr__(self) -> str:
        return f"<Result, {self.verdict}: {requirement_text(self._outcome.claim)}>"

    def _repr_html_(self) -> str:
        from ltlcert.report.page import outcome_fragment

        return outcome_fragment(self._outcome, self._source)

    @cached_property
    def _run(self) -> stages.Counterexample | None:
        trace = Contents(self._outcome).trace
        return stages.counterexample_of(trace) if trace else None

    @cached_property
    def _product(self) -> Product:
        outcome, system = self._outcome, self._outcome.claim.system
        if outcome.stage and outcome.verdict is not Verdict.VIOLATED:
            return Contents(outcome).product
        if outcome.automaton is None:
            raise InputError("there is no product, as time ran out before the automaton was built")
        regions, standing = initial_regions(system), outcome.journal.standing
        box = hull([*(region.box for region in regions), *([standing.box] if standing else [])])
        box = closure(tuple(join([side, hint or side]) for side, hint in zip(box, system.ranges)))
        abstraction = Abstraction(system, outcome.claim.labels_of(outcome.automaton), box, system.input_box)
        Boundaries(abstraction, box, {}).cut_first()
        starts = [Start(state, region) for state in outcome.automaton.initial for region in regions]
        return Product(abstraction, outcome.automaton, starts, outcome.options.prune, contained=False)
