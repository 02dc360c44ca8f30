"""Between sympy's trees and ours. Trees are walked; no text is ever parsed or evaluated by sympy."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from ltlcert.kernel.arithmetic.conditions import FALSE, TRUE, Condition
from ltlcert.kernel.arithmetic.polynomial import ONE, Polynomial
from ltlcert.kernel.errors import InputError
from ltlcert.language.dyn import budget, terms
from ltlcert.language.dyn.expansion import comparison
from ltlcert.language.dyn.facts import Facts
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.scope import Scope, Value
from ltlcert.language.dyn.terms import ONLY_POLYNOMIALS, Term


def is_sympy(thing: object) -> bool:
    """Whether this is a sympy expression, relation or Boolean. sympy is not imported to find out."""
    return any(base.__module__ == "sympy.core.basic" for base in type(thing).__mro__)


def sympy_term(tree: Any, scope: Scope) -> Term:
    """An expression over states and inputs. Symbols are matched by name."""
    return _as_term(_walk(tree, scope, inputs_allowed=True))


def sympy_condition(tree: Any, scope: Scope) -> Condition:
    """A relation or Boolean over states. Symbols are matched by name."""
    return _as_condition(_walk(tree, scope, inputs_allowed=False))


def to_sympy(polynomial: Polynomial, names: Sequence[str]) -> Any:
    """The polynomial with rational coefficients, over `sympy.Symbol(names[i])` for each variable i."""
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(sympy.Symbol(names[v]) ** n for v, n in factors))
            for c, factors in polynomial.powers
        )
    )


def _walk(root: Any, scope: Scope, inputs_allowed: bool) -> Value:
    """Evaluate each shared subtree once, with no recursion."""
    values: dict[int, Value] = {}
    stack = [root]
    while stack:
        node = stack[-1]
        operands = [part for pair in node.args for part in pair.args] if node.is_Piecewise else node.args
        if waiting := [operand for operand in operands if id(operand) not in values]:
            if not all(map(is_sympy, waiting)) or any(getattr(o, "is_Matrix", False) for o in waiting):
                raise _unsupported(node)
            stack += waiting
            continue
        budget.spend(1)
        if id(stack.pop()) in values:
            continue
        if node.is_Symbol and not operands:
            values[id(node)] = scope.look_up(str(node), inputs_allowed)
        else:
            values[id(node)] = _operation(node, [values[id(operand)] for operand in operands])
    return values[id(root)]


def _operation(node: Any, operands: list[Value]) -> Value:
    import sympy

    if isinstance(node, sympy.Piecewise):
        return _piecewise([*map(_as_term, operands[::2])], [*map(_as_condition, operands[1::2])])
    if isinstance(node, sympy.core.relational.Relational):
        return comparison(_as_term(operands[0]), node.rel_op, _as_term(operands[1]))
    if isinstance(node, sympy.logic.boolalg.Boolean):
        return _logic(node, [*map(_as_condition, operands)])
    if isinstance(node, sympy.Expr) and not operands:
        return Polynomial.constant(exact(node))
    if isinstance(node, sympy.Add):
        return terms.weighted_sum((ONE, _as_term(operand)) for operand in operands)
    if isinstance(node, sympy.Mul):
        return terms.product([*map(_as_term, operands)])
    if isinstance(node, sympy.Pow):
        return terms.power(*map(_as_term, operands))
    if isinstance(node, sympy.Abs):
        return terms.absolute(_as_term(operands[0]))
    if isinstance(node, sympy.Max | sympy.Min):
        return terms.extreme(isinstance(node, sympy.Max), map(_as_term, operands))
    raise _unsupported(node)


def _logic(node: Any, parts: list[Condition]) -> Condition:
    import sympy

    if node is sympy.true or node is sympy.false:
        return TRUE if node is sympy.true else FALSE
    if isinstance(node, sympy.And | sympy.Or):
        return budget.joined(isinstance(node, sympy.And), parts)
    if isinstance(node, sympy.Not):
        return budget.negated(parts[0])
    if isinstance(node, sympy.Implies):
        return budget.either(parts[0], parts[1], TRUE)
    if isinstance(node, sympy.ITE):
        return budget.either(*parts)
    if isinstance(node, sympy.Xor):
        return reduce(lambda a, b: budget.either(a, budget.negated(b), b), parts)
    if isinstance(node, sympy.Equivalent):
        return budget.joined(
            False, [budget.joined(True, parts), budget.joined(True, map(budget.negated, parts))]
        )
    raise _unsupported(node)


def _piecewise(pieces: list[Term], tests: list[Condition]) -> Term:
    earlier = Facts()
    for test in tests[:-1]:
        earlier = earlier.assuming(budget.negated(test))
    if earlier.simplify(tests[-1]) != TRUE:
        raise InputError("a Piecewise may have no value at some points", hint="make its last condition True")
    result = pieces[-1]
    for test, piece in reversed(list(zip(tests[:-1], pieces))):
        result = terms.choice(test, piece, result)
    return result


def _as_term(value: Value) -> Term:
    if isinstance(value, Condition):
        raise InputError("a sympy condition stands where a number is needed", hint="use a Piecewise")
    return value


def _as_condition(value: Value) -> Condition:
    if not isinstance(value, Condition):
        raise InputError(
            "a sympy expression stands where a condition is needed", hint="compare it, as in x > 0"
        )
    return value


def _unsupported(node: Any) -> InputError:
    hint = "use + - * /, natural powers, Abs, Min, Max and Piecewise"
    return InputError(f"sympy's {type(node).__name__} can't be used: {ONLY_POLYNOMIALS}", hint=hint)
