"""`ltlcert explain`."""

from functools import partial

from ltlcert.cli import parameters as p
from ltlcert.cli.check import claims_from, decided
from ltlcert.cli.console import guarded


def explain(
    model: p.ModelFile,
    formula: p.FormulaText = None,
    spec: p.Spec = None,
    automaton: p.AutomatonFile = None,
    settings: p.Settings = None,
    timeout: p.Timeout = 60,
    jobs: p.Jobs = None,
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
    """Decide as `check` does, and tell how, step by step.

    To see certificates on a model that pruning settles, add --method sos --no-prune. Exit codes: 0 whatever
    the verdict, 2 bad input.
    """
    with guarded():
        from ltlcert.language.dyn.reader import load
        from ltlcert.report.explain import explanation
        from ltlcert.search.options import options_from

        search = {"method": method, "prune": not no_prune, "solver": solver, "translator": translator}
        shape = {"template": template, "rule": rule, "degree": degree, "k": k, "gamma": gamma}
        options = options_from({"timeout": timeout, "jobs": jobs, "seed": seed, **search, **shape})
        loaded = load(model, constants=p.constants_from(settings))
        claims = claims_from(loaded, formula, spec, automaton)
        decided(claims, options, None, partial(explanation, source=loaded.to_dyn()))
