"""The language's functions of numbers, in terms of the core's table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import fmpq

from ltlcert.kernel import limits
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import parts
from ltlcert.kernel.arithmetic.polynomial import ONE, ZERO, Polynomial
from ltlcert.kernel.errors import InputError, LimitError
from ltlcert.language.dyn import algebra, budget, finite, terms
from ltlcert.language.dyn.algebra import add, choose, compare, multiply, subtract
from ltlcert.language.dyn.nodes import PI, Table
from ltlcert.language.dyn.numerals import checked
from ltlcert.language.dyn.terms import Term

_HALF = fmpq(1, 2)
_0, _1 = Polynomial.constant(0), Polynomial.constant(1)


def apply(function: Function, table: Table, term: Term) -> Term:
    """A function of the core's table. It makes no node where every value is rational."""
    argument = algebra.written(table, term)
    pieces = [part for part in parts(argument) if isinstance(part, Polynomial)]
    if all(piece.degree == 0 for piece in pieces):
        values = {piece.offset: _exactly(function, table.bounds(piece)) for piece in pieces}
        if None not in values.values():
            return finite.mapped(argument, lambda a: values[a] or ZERO)
    elif (value := _exactly(function, table.bounds(argument))) is not None:
        return Polynomial.constant(value)
    is_root = function.name == "power" and function.exponent.q > 1 and function.exponent > 0
    if is_root and algebra.is_nonnegative(table, term):
        # Bounds on (x − 1)², multiplied out, reach below 0. Those on its relu don't.
        is_plain = all(map(algebra.is_plainly_nonnegative, pieces))
        return table.node(function, argument if is_plain else algebra.relu(table, term), total=True)
    is_positive = all(algebra.is_plainly_nonnegative(piece) and piece.offset > 0 for piece in pieces)
    return table.node(function, argument, total=is_positive and function.name in ("power", "log"))


def pi(table: Table) -> Polynomial:
    return table.node(*PI)


def reciprocal(table: Table, term: Term) -> Term:
    if value := terms.constant_value(term):
        return Polynomial.constant(1 / value)
    return apply(Function("power", -ONE), table, term)


def divide(table: Table, above: Term, below: Term) -> Term:
    return multiply(table, [above, reciprocal(table, below)])


def power(table: Table, base: Term, exponent: Term) -> Term:
    value, number = terms.constant_value(exponent), terms.constant_value(base)
    if value is None:
        return _varying_power(table, base, exponent)
    if value.q == 1 and number is not None and (number or value >= 0):
        return budget.raise_to(Polynomial.constant(number), int(value.p))
    if abs(value) > limits.DEGREE:
        raise LimitError(f"the degree of this is above the limit of {limits.DEGREE}")
    if value.q == 1 and value >= 0:
        return algebra.raise_to(table, base, int(value.p))
    return sqrt(table, base) if value == _HALF else apply(Function("power", value), table, base)


def sqrt(table: Table, term: Term) -> Term:
    root = apply(Function("power", _HALF), table, term)
    if isinstance(root, Polynomial) and not table.bounds(root):
        table.radicands[root.variables[0]] = term
        table.nonnegative.add(root)
    return root


def _exactly(function: Function, over: Interval | None) -> fmpq | None:
    values = over and function.image(over)
    return checked(values.lo) if values and values.lo == values.hi else None


def _varying_power(table: Table, base: Term, exponent: Term) -> Term:
    """exp(exponent·log(base)), but 0 for 0^π, and a piece for each value of an exponent such as a mode."""
    written = algebra.written(table, exponent)
    if (values := table.bounds(exponent)) and values.lo > 0:
        needs, is_nonzero = table.take_pending(), compare(table, base, "!=", _0)
        value = _exp(table, multiply(table, [exponent, _log(table, base)]))
        table.pending = [*needs, table.needs.where(is_nonzero, table.needs.all_of(table.take_pending()))]
        return choose(table, is_nonzero, value, _0)
    if isinstance(written, Polynomial) or algebra.size(table, exponent).degree > 0:
        return _exp(table, multiply(table, [exponent, _log(table, base)]))
    result: Term | None = None
    needs = table.take_pending()
    for number in dict.fromkeys(part for part in parts(written) if isinstance(part, Polynomial)):
        test, piece = compare(table, exponent, "==", number), power(table, base, number)
        needs.append(table.needs.where(test, table.needs.all_of(table.take_pending())))
        result = piece if result is None else choose(table, test, piece, result)
    table.pending = needs
    return result or _0


def _abs(table: Table, term: Term) -> Term:
    result = algebra.extreme(table, True, [term, add(table, [(-ONE, term)])])
    table.nonnegative.add(result)
    return result


def _sign(table: Table, term: Term) -> Term:
    below = choose(table, compare(table, term, "<", _0), -_1, _0)
    return choose(table, compare(table, term, ">", _0), _1, below)


def _ceil(table: Table, term: Term) -> Term:
    return add(table, [(-ONE, _floor(table, add(table, [(-ONE, term)])))])


def _mod(table: Table, a: Term, b: Term) -> Term:
    if table.bounds(b) is None:
        raise InputError("the second argument of mod must be a constant", hint="write a - b*floor(a/b)")
    return subtract(table, a, multiply(table, [b, _floor(table, divide(table, a, b))]))


def _clip(table: Table, x: Term, lo: Term, hi: Term) -> Term:
    radius = add(table, [(_HALF, hi), (-_HALF, lo)])
    width = table.bounds(radius)
    if width and width.hi < 0:
        raise InputError("the ends of this clip are reversed", hint="write clip(x, lo, hi)")
    if not (width and width.lo > 0) or table.bounds(x) or table.is_whole(algebra.written(table, x)):
        return algebra.extreme(table, False, [algebra.extreme(table, True, [x, lo]), hi])
    middle = add(table, [(_HALF, hi), (_HALF, lo)])
    unit = apply(Function("saturate"), table, divide(table, subtract(table, x, middle), radius))
    result = add(table, [(ONE, middle), (ONE, multiply(table, [radius, unit]))])
    if algebra.is_nonnegative(table, lo):
        table.nonnegative.add(result)
    return result


def _hyperbolic(sign: fmpq, table: Table, term: Term) -> Term:
    return add(table, [(_HALF, _exp(table, term)), (sign / 2, _exp(table, add(table, [(-ONE, term)])))])


def _sigmoid(table: Table, term: Term) -> Term:
    return add(table, [(_HALF, _1), (_HALF, apply(Function("tanh"), table, add(table, [(_HALF, term)])))])


def _logarithm(base: int, table: Table, term: Term) -> Term:
    return divide(table, _log(table, term), _log(table, Polynomial.constant(base)))


def _hypot(table: Table, x: Term, y: Term) -> Term:
    return sqrt(table, add(table, [(ONE, multiply(table, [side, side])) for side in (x, y)]))


def _atan2(table: Table, y: Term, x: Term) -> Term:
    """The angle in (−π, π], and 0 at the origin. It divides by the larger of |x| and |y|."""
    is_level = compare(table, _abs(table, x), ">", _abs(table, y))
    is_origin = budget.joined(True, [compare(table, side, "==", _0) for side in (x, y)])
    below = choose(table, is_level, x, choose(table, is_origin, _1, y))
    angle = apply(Function("atan"), table, divide(table, choose(table, is_level, y, x), below))
    half_turn = choose(table, compare(table, y, "<", _0), -pi(table), pi(table))
    level = add(table, [(ONE, angle), (ONE, choose(table, compare(table, x, ">", _0), _0, half_turn))])
    return choose(
        table, is_level, level, choose(table, is_origin, _0, add(table, [(_HALF, half_turn), (-ONE, angle)]))
    )


_exp, _log, _floor = (partial(apply, Function(name)) for name in ("exp", "log", "floor"))
_PLAIN = ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "tanh", "floor")

ENTRYWISE: dict[str, tuple[int, Callable[..., Term]]] = {
    **{name: (1, partial(apply, Function(name))) for name in _PLAIN},
    "sqrt": (1, sqrt),
    "abs": (1, _abs),
    "sign": (1, _sign),
    "ceil": (1, _ceil),
    "relu": (1, algebra.relu),
    "sigmoid": (1, _sigmoid),
    "sinh": (1, partial(_hyperbolic, -ONE)),
    "cosh": (1, partial(_hyperbolic, ONE)),
    "log2": (1, partial(_logarithm, 2)),
    "log10": (1, partial(_logarithm, 10)),
    "pow": (2, power),
    "mod": (2, _mod),
    "hypot": (2, _hypot),
    "atan2": (2, _atan2),
    "clip": (3, _clip),
}
"""Each function's number of arguments, and its value given a table and those."""

SPELLINGS = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "sgn": "sign",
    "signum": "sign",
    "fabs": "abs",
    "ceiling": "ceil",
    "power": "pow",
    "clamp": "clip",
    "maximum": "max",
    "minimum": "min",
}
