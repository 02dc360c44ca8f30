"""`ltlcert check`."""

import json
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ltlcert.cli import parameters as p
from ltlcert.cli.console import check_destinations, guarded, progress_line, show
from ltlcert.kernel.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ltlcert.kernel.proof.data import Claim
    from ltlcert.language.model import Model
    from ltlcert.search.options import Options
    from ltlcert.search.outcome import Outcome

EXIT_CODES = {"violated": 1, "unknown": 3, "conditional": 4, "holds": 0}
"""With several specs, the first verdict here that any of them has sets the code."""


def check(
    model: p.ModelFile,
    formula: p.FormulaText = None,
    spec: p.Spec = None,
    automaton: p.AutomatonFile = None,
    settings: p.Settings = None,
    timeout: p.Timeout = 60,
    as_json: p.Json = False,
    proof: Annotated[Path | None, Option(metavar="FILE", help="Write the proofs, for `verify`.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a page with pictures.")] = None,
    jobs: p.Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the specs on this Dask cluster.")
    ] = None,
    seed: p.Seed = 0,
    translator: p.Translator = "auto",
    solver: p.Solver = None,
    method: p.Method = "auto",
    no_prune: p.NoPrune = False,
    template: p.Template = None,
    rule: p.Rule = None,
    degree: p.Degree = None,
    k: p.Levels = None,
    gamma: p.Gamma = None,
) -> None:
    """Decide whether every run of a model satisfies a formula.

    An option that is left out is searched over. Exit codes: 0 holds, 1 violated, 2 bad input, 3 unknown,
    4 conditional.
    """
    with guarded(as_json):
        from ltlcert.search.options import options_from
        from ltlcert.search.workers import Pool

        search = {"method": method, "prune": not no_prune, "solver": solver, "translator": translator}
        shape = {"template": template, "rule": rule, "degree": degree, "k": k, "gamma": gamma}
        options = options_from({"timeout": timeout, "jobs": jobs, "seed": seed, **search, **shape})
        check_destinations([proof, report], [model, automaton])
        if report:
            from ltlcert.api.arguments import require_page

            require_page(report)
        if options.needs_solver and scheduler is None:
            Pool(jobs).prepare(options.back_end)

        from ltlcert.language.dyn.reader import load
        from ltlcert.report.text import outcome_text

        loaded = load(model, constants=p.constants_from(settings))
        claims = claims_from(loaded, formula, spec, automaton)
        with _cluster(scheduler, timeout) as executor:
            outcomes = decided(claims, options, executor, None if as_json else outcome_text)
        _write_files(outcomes, loaded, proof, report)
        if as_json:
            from ltlcert.report.record import record_of

            show(json.dumps({"results": [record_of(outcome) for outcome in outcomes]}))
    verdicts = {outcome.verdict for outcome in outcomes}
    raise Exit(next(code for verdict, code in EXIT_CODES.items() if verdict in verdicts))


def claims_from(
    model: "Model", formula: str | None, specs: list[str] | None, automaton: Path | None
) -> "list[Claim]":
    from ltlcert.language.claims import automaton_claim, claim_of, spec_claim
    from ltlcert.language.files import read_text

    if (formula is not None) + bool(specs) + (automaton is not None) > 1:
        raise InputError("give only one of a formula, --spec and --automaton")
    if automaton is not None:
        from ltlcert.language.hoa.writer import read_hoa

        return [automaton_claim(model, read_hoa(read_text(automaton)))]
    if formula is not None:
        return [claim_of(model, formula)]
    if not specs and not model.specs:
        raise InputError(
            f"{model.name} has no spec to check", hint='give a formula, such as "G F a", or add a `spec` line'
        )
    return [spec_claim(model, name) for name in specs or model.specs]


def decided(
    claims: "list[Claim]",
    options: "Options",
    executor: "Executor | None",
    describe: "Callable[[Outcome], str] | None",
) -> "list[Outcome]":
    """The outcomes. Each is printed, as `describe` words it, as soon as it is known."""
    from ltlcert.search.batch import decide_all

    outcomes: list[Outcome] = []
    say = None
    with closing(
        decide_all(claims, options, executor, lambda message: say(message) if say else None)
    ) as waiting:
        for _ in claims:
            with progress_line() as say:
                outcomes.append(next(waiting))
            if describe:
                show(describe(outcomes[-1]) + "\n" * (len(outcomes) < len(claims)))
    return outcomes


def _write_files(outcomes: "list[Outcome]", model: "Model", proof: Path | None, report: Path | None) -> None:
    from ltlcert.geometry.proof_writer import dumps
    from ltlcert.language.files import write_atomically

    proofs = [outcome.proof for outcome in outcomes if outcome.proof]
    if proof and proofs:
        write_atomically(proof, dumps(proofs))
        if missing := [str(outcome.claim.spec) for outcome in outcomes if not outcome.proof]:
            print(f"{proof} has no proof of {', '.join(missing)}.", file=sys.stderr)
    elif proof:
        print(f"Nothing was proved, so {proof} was not written.", file=sys.stderr)
    if report:
        from ltlcert.report.page import report_html

        write_atomically(report, report_html(outcomes, Path(model.name).name, model.to_dyn()))


def _cluster(address: str | None, timeout: float) -> "AbstractContextManager[Executor | None]":
    if address is None:
        return nullcontext()
    from ltlcert.cli.cluster import cluster_at

    return cluster_at(address, timeout)
