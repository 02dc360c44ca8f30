"""Sums, products and comparisons of terms, with nodes where writing them out would blow up."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import comb, prod

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.piecewise import Expression
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.language.dyn import budget, expansion, finite, terms
from ltlcert.language.dyn.nodes import FIRST_NODE, Size, Table, variables_in
from ltlcert.language.dyn.terms import Cases, Extreme, Product, Sum, Term

# Each piece is a branch that every enclosure and certificate treats apart, while a node is one more variable.
_FEW_PIECES = 32
_FEW_ALTERNATIVES = 64  # in a comparison, where pieces cost less
_TABLE_PIECES = 1_024  # of an if with its branches, or of a term whose pieces are all numbers
# A product is multiplied out up to the size at which sums of squares could still use it.
_FEW_TERMS = 400
_LOW_DEGREE = 12
_FEW_SUMMANDS = 8
_LONG_SUM = 128  # terms in all the copies of a sum
_SHALLOW = 20  # A deeper term becomes nodes before it can reach the limit on nesting.

_RELATIONS: dict[str, Callable[[fmpq, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def add(table: Table, parts: Iterable[tuple[fmpq, Term]]) -> Term:
    summands = [(weight, _shallow(table, term)) for weight, term in parts]
    total = terms.weighted_sum(summands)
    if all(weight >= 0 and is_nonnegative(table, term) for weight, term in summands):
        table.nonnegative.add(total)
    return total


def subtract(table: Table, left: Term, right: Term) -> Term:
    return add(table, [(ONE, left), (-ONE, right)])


def multiply(table: Table, factors: Sequence[Term]) -> Term:
    if table.compact:
        result = reduce(lambda a, b: _times(table, a, b), [_shallow(table, factor) for factor in factors])
    else:
        result = terms.product(factors)
    unsigned = [factor for factor in factors if not is_nonnegative(table, factor)]
    if not unsigned or (len(unsigned) == 2 and unsigned[0] == unsigned[1]):
        table.nonnegative.add(result)
    return result


def raise_to(table: Table, base: Term, exponent: int) -> Term:
    """A power with a natural exponent."""
    count, degree, _ = size(table, base)
    is_large = degree * exponent > _LOW_DEGREE or comb(count + exponent, exponent) > _FEW_TERMS
    if table.compact and exponent > 1 and is_large and (count > 1 or degree * exponent > limits.DEGREE):
        result: Term = table.node(Function("power", fmpq(exponent)), written(table, base))
    elif isinstance(base, Polynomial):
        result = budget.raise_to(base, exponent)
    else:
        result = terms.product([base] * exponent)
    if exponent % 2 == 0:
        table.nonnegative.add(result)
    return result


def extreme(table: Table, highest: bool, operands: Sequence[Term]) -> Term:
    result = terms.extreme(highest, [_shallow(table, operand) for operand in operands])
    if (any if highest else all)(is_nonnegative(table, operand) for operand in operands):
        table.nonnegative.add(result)
    is_constant = isinstance(result, Extreme) and all(map(table.bounds, result.operands))
    return flattened(table, result) if is_constant else result


def choose(table: Table, test: Condition, then: Term, otherwise: Term) -> Term:
    return terms.choice(test, _shallow(table, then), _shallow(table, otherwise))


def compare(table: Table, left: Term, relation: str, right: Term) -> Condition:
    """The condition for one of < <= > >= == !=."""
    if not table.compact:
        return expansion.comparison(left, relation, right)
    excess = _few(table, _unrooted(table, terms.difference(left, right)), _FEW_ALTERNATIVES)
    holds = _RELATIONS[relation]
    if (values := table.bounds(excess)) and (values.lo > 0 or values.hi < 0):
        return TRUE if holds(values.lo, 0) else FALSE
    if size(table, excess).degree > 0:
        return expansion.comparison(excess, relation, Polynomial({}))
    paths = expansion.paths(expansion.expression(excess))
    where = budget.joined(False, (budget.joined(True, path) for path, _, p in paths if holds(p.offset, 0)))
    read = set(variables_in(where))
    if len(read) == 1 and (v := read.pop()) in table.finite:
        return finite.simplified(where, v, table.finite[v])
    return where


def written(table: Table, term: Term) -> Expression:
    """The term as the core takes it."""
    return expansion.expression(_few(table, term, _FEW_PIECES) if table.compact else term)


def named(table: Table, term: Term) -> Polynomial:
    """The term as one variable, or as a polynomial that is no larger."""
    expression = written(table, term)
    if isinstance(expression, Polynomial) and len(expression.terms) <= 1 and expression.degree <= 1:
        return expression
    return table.node(Function("identity"), expression)


def for_reuse(table: Table, term: Term, times: int = 1) -> Term:
    """A node for a long sum of nodes that is about to be copied, which would take quadratic space."""
    if (
        isinstance(term, Polynomial)
        and len(term.terms) > _FEW_SUMMANDS
        and len(term.terms) * times > _LONG_SUM
    ):
        return named(table, term) if term.variables[-1] >= FIRST_NODE and not table.bounds(term) else term
    return term


def relu(table: Table, term: Term) -> Polynomial:
    """max(term, 0), in one piece."""
    argument = written(table, term)
    if isinstance(argument, Polynomial) and (values := table.bounds(argument)) and values.lo * values.hi >= 0:
        return argument if values.lo >= 0 else Polynomial({})
    result = table.node(Function("relu"), argument)
    table.nonnegative.add(result)
    return result


def flattened(table: Table, term: Term) -> Polynomial:
    """The term in one piece: min and max become relu nodes, and an `if` becomes an identity node."""
    if isinstance(term, Polynomial):
        return term
    if term not in table.flat and (clipped := _as_saturation(table, term)):
        table.flat[term] = clipped
    if term not in table.flat:
        operands = [] if isinstance(term, Cases) else [flattened(table, part) for part in term.operands]
        match term:
            case Sum(weights=weights):
                result: Term = budget.add(zip(weights, operands))
            case Product():
                result = multiply(table, operands)
            case Extreme(highest=highest):
                result = _best(table, operands, ONE if highest else -ONE)
            case Cases():
                result = named(table, term)
        table.flat[term] = flattened(table, result)
    return table.flat[term]


def is_nonnegative(table: Table, term: Term) -> bool:
    """True only if the term is never negative."""
    return is_plainly_nonnegative(term) or term in table.nonnegative


def is_plainly_nonnegative(term: object) -> bool:
    """Whether this is a sum of even monomials with positive weights, whose bounds show its sign."""
    return isinstance(term, Polynomial) and all(c > 0 and m[::2] == m[1::2] for m, c in term.terms.items())


def size(table: Table, term: Term) -> Size:
    if isinstance(term, Polynomial):
        return Size(max(1, len(term.terms)), term.degree, {})
    if term not in table.sizes:
        sizes = [size(table, operand) for operand in term.operands]
        counts, degrees = [s.terms for s in sizes], [s.degree for s in sizes]
        switches = {switch: pieces for s in sizes for switch, pieces in s.switches.items()}
        budget.spend(len(switches))
        match term:
            case Sum():
                found = Size(sum(counts), max(degrees), switches)
            case Product():
                found = Size(prod(counts), sum(degrees), switches)
            case Extreme():
                found = Size(max(counts), max(degrees), {term: _capped(len(sizes) * prod(switches.values()))})
            case Cases():
                pieces = sum(prod(s.switches.values()) for s in sizes)
                found = Size(max(counts), max(degrees), {term: _capped(pieces)})
        table.sizes[term] = Size(_capped(found.terms), _capped(found.degree), found.switches)
    return table.sizes[term]


def _capped(count: int) -> int:
    return min(count, limits.TERMS)


def _few(table: Table, term: Term, most: int) -> Term:
    """The same function in at most `most` pieces, or as one `if` with such branches."""
    _, degree, switches = size(table, term)
    if isinstance(term, Polynomial) or prod(switches.values()) <= (most if degree else _TABLE_PIECES):
        return term
    if not isinstance(term, Cases):
        return flattened(table, term)
    is_small = switches[term] <= _TABLE_PIECES
    branches = (_few(table, part, most) if is_small else flattened(table, part) for part in term.operands)
    return Cases(tuple(branches), term.depth, term.tests)


def _shallow(table: Table, term: Term) -> Term:
    is_deep = table.compact and not isinstance(term, Polynomial) and term.depth > _SHALLOW
    return flattened(table, term) if is_deep else term


def _times(table: Table, a: Term, b: Term) -> Term:
    for _ in range(2):
        left, right = size(table, a), size(table, b)
        degree = left.degree + right.degree
        is_long = min(left.terms, right.terms) > 1 and left.terms * right.terms > _FEW_TERMS
        is_high = degree > (_LOW_DEGREE if left.terms * right.terms > 1 else limits.DEGREE)
        if not (left.degree and right.degree and (is_long or is_high)):
            break
        larger, other = (a, b) if left.terms * left.degree > right.terms * right.degree else (b, a)
        a = named(table, larger)
        b = a if other == larger else other
    return terms.product([a, b])


def _as_saturation(table: Table, term: Term) -> Polynomial | None:
    """One node for max(lo, min(hi, a)) or min(hi, max(lo, a)), if the term is that."""
    ends = {}
    for _ in range(2):
        if not (isinstance(term, Extreme) and len(term.operands) == 2):
            return None
        ends[term.highest], term = terms.constant_value(term.operands[1]), term.operands[0]
    lo, hi = ends.get(True), ends.get(False)
    if lo is None or hi is None or lo >= hi:
        return None
    middle, radius = (hi + lo) / 2, (hi - lo) / 2
    unit = terms.weighted_sum([(1 / radius, term), (-middle / radius, Polynomial.constant(1))])
    return table.node(Function("saturate"), written(table, unit)) * radius + middle


def _unrooted(table: Table, excess: Term) -> Term:
    """A term of the same sign: a − c² for √a − c with a constant c ≥ 0. So `norm(x) <= 1` is a ball."""
    if not isinstance(excess, Polynomial):
        return excess
    for v in excess.variables:
        if v in table.radicands and (weight := excess.terms.get((v,))):
            level = Polynomial.variable(v) - excess * (1 / weight)
            if (values := table.bounds(level)) and values.lo >= 0:
                return terms.weighted_sum(
                    [(weight, table.radicands[v]), (-weight, budget.multiply(level, level))]
                )
    return excess


def _best(table: Table, options: Sequence[Polynomial], sign: fmpq) -> Polynomial:
    """max(a, b) = b + relu(a − b), and min(a, b) = b − relu(b − a)."""
    if len(options) == 1:
        return options[0]
    half = len(options) // 2
    a, b = _best(table, options[:half], sign), _best(table, options[half:], sign)
    if len(a.terms) < len(b.terms):
        a, b = b, a
    return budget.add([(ONE, b), (sign, relu(table, budget.add([(sign, a), (-sign, b)])))])
