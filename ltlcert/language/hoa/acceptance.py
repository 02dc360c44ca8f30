"""HOA's acceptance conditions, as far as they are unions of generalised Büchi conditions."""

from typing import NamedTuple

from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.hoa.syntax import Syntax, check_depth, index, place

_MOST_VISITS = 1_000  # in a condition that is written out as alternatives


class Visit(NamedTuple):
    """Inf(mark), or Inf(!mark) if `negated`."""

    mark: int
    negated: bool


def alternatives(node: Syntax, sets: int, span: Span, depth: int = 0) -> list[frozenset[Visit]]:
    """A run accepts if, for one of these, it makes each visit infinitely often."""
    check_depth(depth, node, span)
    if node in ("t", "f"):
        return [frozenset()] if node == "t" else []
    if isinstance(node, str) or node.data == "negation":
        raise InputError("expected Inf(...), t or f", place(node, span))
    if node.data == "visits":
        return [frozenset([_visit(node, sets, span)])]
    result: list[frozenset[Visit]] = [] if node.data == "any_of" else [frozenset()]
    for child in node.children:
        options = alternatives(child, sets, span, depth + 1)
        result = result + options if node.data == "any_of" else [a | b for a in result for b in options]
        result = list(dict.fromkeys(result))
        if sum(map(len, result)) > _MOST_VISITS:
            cause = f"written out, the acceptance condition is past the limit of {_MOST_VISITS:,} terms"
            raise LimitError(cause, place(node, span))
    return result


def debts(marks: frozenset[int], visits: list[Visit]) -> int:
    """A bit for each of the visits that an edge with these marks does not make."""
    return sum(1 << i for i, (mark, negated) in enumerate(visits) if (mark in marks) == negated)


def _visit(node: Syntax, sets: int, span: Span) -> Visit:
    name, negated, mark = node.children
    if name == "Fin":
        cause = "Fin acceptance (co-Büchi, Rabin, Streett, parity) is not supported"
        raise InputError(cause, place(name, span), "convert it to Büchi acceptance: autfilt -B FILE")
    if name != "Inf":
        raise InputError(f"unknown acceptance condition '{name[:40]}'", place(name, span), "expected Inf")
    return Visit(index(mark, sets, "acceptance set", span), negated is not None)
