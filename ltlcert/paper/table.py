"""Reading a closure certificate from a table of coefficients, such as those in `examples/published/`."""

from __future__ import annotations

import json
import os
from collections import defaultdict
from typing import Any

from ltlcert.api.function import Function
from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.polynomial import Monomial, Polynomial
from ltlcert.kernel.claim.automaton import Automaton, Cube, Edge
from ltlcert.kernel.claim.inclusion import covers
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.files import as_text, read_text
from ltlcert.language.ltl.reader import read_formula
from ltlcert.language.model import Model
from ltlcert.paper.certificate import Certificate, certificate
from ltlcert.paper.definition import automaton_of
from ltlcert.translation.semantics import holds_on_lasso

_SUBJECTS = {"barrier": "unsafe", "safety": "unsafe", "persistence": "finitely_visited", "ltl": "formula"}
_MOST_PROPOSITIONS = 10


def read_table(path: str | os.PathLike[str], model: Model) -> Certificate:
    """The certificate in a JSON table, whose format `docs/paper.md` gives, for the model's ranges as X.

    A table numbers its automaton's states from 1, and the result from 0. An automaton that misses a word
    which violates the table's formula is refused.
    """
    text = read_text(path).text
    try:
        table = json.loads(text)
        subject = table[_SUBJECTS[table["kind"]]]
        if table["kind"] == "ltl":
            subject = _automaton(table["automaton"], automaton_of(model, subject)[0])
        return certificate(table["kind"], model, subject, _functions(table))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: this is not a table of coefficients: {cause}") from None


def _functions(table: Any) -> dict[Any, Function]:
    monomials = [_monomial(row) for row in table["exponents"]]
    if len(set(monomials)) < len(monomials):
        raise ValueError("a row of exponents occurs twice")
    functions = {}
    for entry in table["components"]:
        key = (entry["level"], *(q - 1 for q in entry["pair"])) if "pair" in entry else entry["level"]
        if len(entry["coefficients"]) != len(monomials):
            raise ValueError(f"the function {key} does not have {len(monomials)} coefficients")
        terms = dict(zip(monomials, map(exact, entry["coefficients"])))
        functions[key] = Function(Polynomial(terms), table["variables"])
    return functions


def _monomial(exponents: list[int]) -> Monomial:
    if not all(0 <= exponent <= limits.DEGREE for exponent in exponents):
        raise ValueError(f"an exponent is not between 0 and {limits.DEGREE}")
    return tuple(v for v, exponent in enumerate(exponents) for _ in range(exponent))


def _automaton(given: Any, reference: Automaton) -> Automaton:
    names = reference.propositions
    if len(names) > _MOST_PROPOSITIONS:
        raise LimitError(f"a table's formula may have at most {_MOST_PROPOSITIONS} propositions")
    every = (1 << len(names)) - 1
    guards: dict[tuple[int, int], list[Cube]] = defaultdict(list)
    for source, text, target in given["edges"]:
        guard = read_formula(as_text("<guard>", str(text)), names)
        for bits in range(every + 1):
            if holds_on_lasso(guard, [], [{name for i, name in enumerate(names) if bits >> i & 1}]):
                guards[source - 1, target - 1].append(Cube(bits, every - bits))
    size = 1 + max(map(max, guards))
    if size > limits.AUTOMATON_STATES:
        raise LimitError(f"the automaton has more than {limits.AUTOMATON_STATES:,} states")
    initial, accepting = ([q - 1 for q in given[name]] for name in ("initial", "accepting"))
    edges = tuple(Edge(source, tuple(cubes), target) for (source, target), cubes in guards.items())
    automaton = Automaton(names, size, tuple(initial), frozenset(accepting), edges)
    if not covers(automaton, reference, bad=True):
        raise InputError("the table's automaton misses a word that violates its formula")
    return automaton
