"""From a formula to a term: negations go to the propositions, and derived operators are written out."""

from collections.abc import Sequence

from ltlcert.kernel.claim.formula import Formula, Op
from ltlcert.kernel.claim.rewriting import Rewriter
from ltlcert.kernel.claim.terms import FALSE, TRUE, Term

_Pair = tuple[Term, Term]  # a term and its negation


def normal_form(formula: Formula, names: Sequence[str], build: Rewriter) -> Term:
    """A term with the formula's words, in which variable i is the proposition `names[i]`."""
    return _pair(formula, names, build)[0]


def _pair(formula: Formula, names: Sequence[str], build: Rewriter) -> _Pair:
    """Both signs are built at once, so that nested `<->` stays linear."""
    pairs = [_pair(operand, names, build) for operand in formula.operands]
    match formula.op:
        case Op.TRUE:
            return TRUE, FALSE
        case Op.FALSE:
            return FALSE, TRUE
        case Op.PROPOSITION:
            guard = build.terms.guards.variable(names.index(formula.name))
            return build.now(guard), build.now(build.terms.guards.opposite(guard))
        case Op.NOT:
            return _not(pairs[0])
        case Op.AND:
            return _and(build, *pairs)
        case Op.OR:
            return _or(build, *pairs)
        case Op.IMPLIES:
            return _or(build, _not(pairs[0]), pairs[1])
        case Op.IFF:
            return _iff(build, *pairs)
        case Op.XOR:
            return _not(_iff(build, *pairs))
        case Op.NEXT:
            return _sometime(build, pairs[0], formula.bounds or (1, 1))
        case Op.EVENTUALLY:
            return _sometime(build, pairs[0], formula.bounds)
        case Op.ALWAYS:
            return _not(_sometime(build, _not(pairs[0]), formula.bounds))
        case Op.UNTIL:
            return _until(build, *pairs)
        case Op.RELEASE:
            return _not(_until(build, *map(_not, pairs)))
        case Op.STRONG_RELEASE:  # a M b = b U (a & b)
            return _until(build, pairs[1], _and(build, *pairs))
        case Op.WEAK_UNTIL:  # a W b = !(!b U !(a | b))
            return _not(_until(build, _not(pairs[1]), _not(_or(build, *pairs))))


def _not(f: _Pair) -> _Pair:
    return f[1], f[0]


def _and(build: Rewriter, *pairs: _Pair) -> _Pair:
    positive, negative = [f[0] for f in pairs], [f[1] for f in pairs]
    if not set(positive).isdisjoint(negative):
        return FALSE, TRUE
    return build.all_of(positive), build.any_of(negative)


def _or(build: Rewriter, *pairs: _Pair) -> _Pair:
    return _not(_and(build, *map(_not, pairs)))


def _iff(build: Rewriter, a: _Pair, b: _Pair) -> _Pair:
    """Each sign is a choice of two cases that exclude one another."""
    same = build.any_of([build.all_of([a[0], b[0]]), build.all_of([a[1], b[1]])])
    return same, build.any_of([build.all_of([a[0], b[1]]), build.all_of([a[1], b[0]])])


def _until(build: Rewriter, a: _Pair, b: _Pair) -> _Pair:
    return build.until(a[0], b[0]), build.release(a[1], b[1])


def _sometime(build: Rewriter, f: _Pair, bounds: tuple[int, int] | None) -> _Pair:
    if bounds is None:
        return build.eventually(f[0]), build.always(f[1])
    first, width = bounds[0], bounds[1] - bounds[0]
    return build.next(first, build.within(width, f[0])), build.next(first, build.throughout(width, f[1]))
