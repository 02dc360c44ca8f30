"""Writing terms out: as a tree of tests over polynomials, or, in a comparison, as a condition."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import prod

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition, Inequality
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import LimitError
from ltlcert.language.dyn import budget
from ltlcert.language.dyn.facts import Facts
from ltlcert.language.dyn.terms import (
    Cases,
    Extreme,
    Product,
    Sum,
    Term,
    difference,
    summands,
    too_deep,
    weighted_sum,
)

_Operation = Callable[[Sequence[Polynomial]], Expression]


def expression(term: Term) -> Expression:
    """The same function, in which no path makes a test that the tests before it plainly decide."""
    return _expanded(term, {})


def comparison(left: Term, relation: str, right: Term) -> Condition:
    """The condition for one of < <= > >= == !=."""
    if relation in ("==", "!="):
        equal = budget.joined(True, [comparison(left, ">=", right), comparison(left, "<=", right)])
        return equal if relation == "==" else budget.negated(equal)
    excess = difference(left, right) if relation[0] == ">" else difference(right, left)
    strict = len(relation) == 1
    # |x| + |x − 1| + … + |x − 20| has 2²¹ combinations of signs, but only 22 cases.
    return (
        _positive(excess, strict) if _alternatives(excess, {}) <= limits.PIECES else _by_cases(excess, strict)
    )


def _positive(term: Term, strict: bool) -> Condition:
    """term > 0, or ≥ 0. As max(a, b) + c = max(a + c, b + c), it is positive if either of those is."""
    parts = list(summands(term))
    for at, (weight, operand) in enumerate(parts):
        if isinstance(operand, Extreme):
            rest = parts[:at] + parts[at + 1 :]
            options = (weighted_sum([*rest, (weight, option)]) for option in operand.operands)
            every = operand.highest != (weight > 0)
            return budget.joined(every, [_positive(option, strict) for option in options])
    if isinstance(term, Polynomial):
        return budget.inequality(term, strict)
    return _by_cases(term, strict)


def _by_cases(term: Term, strict: bool) -> Condition:
    cases = (
        budget.joined(True, [*path, facts.simplify(budget.inequality(p, strict))])
        for path, facts, p in paths(expression(term))
    )
    return budget.joined(False, cases)


def _alternatives(term: Term, known: dict[Term, int]) -> int:
    """How many comparisons `_positive` splits this into, counted to just past the limit."""
    if not isinstance(term, Sum | Extreme):
        return 1
    if term not in known:
        counts = [_alternatives(operand, known) for operand in term.operands]
        known[term] = min(prod(counts) if isinstance(term, Sum) else sum(counts), limits.PIECES + 1)
    return known[term]


def paths(tree: Expression) -> Iterator[tuple[tuple[Condition, ...], Facts, Polynomial]]:
    """Each piece, after the tests that lead to it and what they show."""
    stack: list[tuple[tuple[Condition, ...], Facts, Expression]] = [((), Facts(), tree)]
    while stack:
        path, facts, node = stack.pop()
        if isinstance(node, Polynomial):
            yield path, facts, node
        else:
            for test, branch in ((budget.negated(node.test), node.otherwise), (node.test, node.then)):
                stack.append(((*path, test), facts.assuming(test), branch))


def _expanded(term: Term, known: dict[Term, Expression]) -> Expression:
    if isinstance(term, Polynomial):
        return term
    if term not in known:
        operands = [_expanded(operand, known) for operand in term.operands]
        match term:
            case Sum(weights=weights):
                _check_independent_tests(operands)
                known[term] = _piece_by_piece(operands, lambda ps: budget.add(zip(weights, ps)))
            case Product():
                known[term] = _piece_by_piece(operands, lambda ps: reduce(budget.multiply, ps))
            case Extreme(highest=highest):
                known[term] = _piece_by_piece(operands, lambda ps: _best(ps, highest))
            case Cases(tests=tests):
                known[term] = _piece_by_piece([_chain(tests, operands)], lambda ps: ps[0])
    return known[term]


def _check_independent_tests(summed: Sequence[Expression]) -> None:
    """Refuse at once what would be refused slowly: tests of k different forms give 2ᵏ pieces."""
    tests = (tree.test for tree in summed if isinstance(tree, Choice))
    if 2 ** len({test.form for test in tests if isinstance(test, Inequality)}) > limits.PIECES:
        raise _too_many_pieces()


def _too_many_pieces() -> LimitError:
    return LimitError(f"this has more than the limit of {limits.PIECES:,} polynomial pieces")


def _best(options: Sequence[Polynomial], highest: bool) -> Expression:
    """The maximum or minimum, in one piece for each option: the first that beats all after it."""
    if len(options) > limits.NESTING:
        raise too_deep()
    sign = ONE if highest else -ONE
    tests = [
        budget.joined(
            True, [budget.inequality(budget.add([(sign, p), (-sign, q)]), False) for q in options[at:]]
        )
        for at, p in enumerate(options[:-1], start=1)
    ]
    return _chain(tests, options)


def _chain(tests: Sequence[Condition], branches: Sequence[Expression]) -> Expression:
    tree = branches[-1]
    for test, branch in reversed(list(zip(tests, branches))):
        tree = Choice(test, branch, tree)
    return tree


def _piece_by_piece(trees: Sequence[Expression], operation: _Operation) -> Expression:
    """The operation applied to the pieces of the trees, on each path that the facts leave open."""
    pieces = 0

    def graft(operands: Sequence[Expression], facts: Facts, depth: int, applied: bool) -> Expression:
        nonlocal pieces
        budget.spend(4 + len(operands))
        polynomials = []
        for at, operand in enumerate(operands):
            operand = _first_open_test(operand, facts)
            if isinstance(operand, Polynomial):
                polynomials.append(operand)
                continue
            if depth >= limits.NESTING:
                raise too_deep()
            test, later = operand.test, operands[at + 1 :]
            then = graft([*polynomials, operand.then, *later], facts.assuming(test), depth + 1, applied)
            others = facts.assuming(budget.negated(test))
            otherwise = graft([*polynomials, operand.otherwise, *later], others, depth + 1, applied)
            return then if then == otherwise else Choice(test, then, otherwise)
        if not applied:
            return graft([operation(polynomials)], facts, depth, applied=True)
        pieces += 1
        if pieces > limits.PIECES:
            raise _too_many_pieces()
        return polynomials[0]

    return graft(trees, Facts(), 0, applied=False)


def _first_open_test(tree: Expression, facts: Facts) -> Expression:
    """The subtree that the facts lead to, with its test simplified."""
    while isinstance(tree, Choice):
        budget.spend(4)
        test = facts.simplify(tree.test)
        if test not in (TRUE, FALSE):
            return Choice(test, tree.then, tree.otherwise)
        tree = tree.then if test == TRUE else tree.otherwise
    return tree
