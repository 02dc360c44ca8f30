"""`ltlcert bound`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ltlcert.cli import parameters as p
from ltlcert.cli.check import EXIT_CODES
from ltlcert.cli.console import check_destinations, guarded, progress_line, show
from ltlcert.kernel.errors import InputError


def bound(
    model: p.ModelFile,
    vary: Annotated[
        str, Option(metavar="c=LO:HI", help="A const, or a new name in the formula, and its range.")
    ],
    formula: Annotated[str | None, Argument(metavar="FORMULA", help="An LTL formula.")] = None,
    spec: Annotated[str | None, Option(metavar="NAME", help="A spec, in place of a formula.")] = None,
    tolerance: Annotated[str, Option(metavar="T", help="The gap allowed, as a share of the size.")] = "0.01",
    settings: p.Settings = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="The time limit for the whole search.")] = 60,
    as_json: p.Json = False,
    proof: Annotated[Path | None, Option(metavar="FILE", help="Write both proofs, for `verify`.")] = None,
    jobs: p.Jobs = None,
    seed: p.Seed = 0,
    translator: p.Translator = "auto",
    solver: p.Solver = None,
    method: p.Method = "auto",
) -> None:
    """Find the value of a constant at which the verdict changes.

    It proves `holds` at one value and `violated` at a close one, and claims nothing about other values. Exit
    codes: 0 both are proved and within the tolerance, 2 bad input, 3 otherwise.
    """
    with guarded(as_json):
        from ltlcert.api.bounds import Bound
        from ltlcert.api.varying import family_of
        from ltlcert.language.claims import spec_claim
        from ltlcert.language.dyn.reader import load
        from ltlcert.search.bound.narrowing import narrowed
        from ltlcert.search.options import options_from

        search = {"method": method, "solver": solver, "translator": translator}
        options = options_from({"timeout": timeout, "jobs": jobs, "seed": seed, **search})
        if formula is not None and spec is not None:
            raise InputError("give only one of a formula and --spec")
        check_destinations([proof], [model])
        constants = p.constants_from(settings)
        loaded = load(model, constants=constants)
        if spec is not None and spec not in loaded.specs:
            spec_claim(loaded, spec)  # It has the error for a wrong name.
        family = family_of(loaded, formula if spec is None else spec, vary, tolerance)
        if family.name in constants:
            raise InputError(f"'{family.name}' is given to both --set and --vary")
        with progress_line() as say:
            found = Bound(narrowed(family, options, say), loaded)
        if proof and found.holds_at is None and found.violated_at is None:
            print(f"Nothing was proved, so {proof} was not written.", file=sys.stderr)
        elif proof:
            found.save_proofs(proof)
        show(json.dumps(found.to_dict()) if as_json else str(found))
    raise Exit(0 if found.tight else EXIT_CODES["unknown"])
