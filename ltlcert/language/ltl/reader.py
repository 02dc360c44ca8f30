"""Reading an LTL formula."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING

from ltlcert.kernel import limits
from ltlcert.kernel.claim.formula import PAST, Formula, Op, apply, negate
from ltlcert.kernel.errors import LimitError, Span
from ltlcert.language.grammar import parser
from ltlcert.language.ltl.lexer import Lexeme, Lexer
from ltlcert.language.ltl.scanner import too_deep, too_large
from ltlcert.language.ltl.vocabulary import Vocabulary
from ltlcert.translation.syntax import size

if TYPE_CHECKING:
    from flint import fmpq
    from lark import Token, Tree

_LONGEST_LAG = 10  # Y[n] has an automaton of 2^n states.
_LONGEST_MEMORY = 50  # The time to translate O[0:n] is cubic in n: some seconds at this size.


def read_formula(
    span: Span,
    labels: Collection[str] | None = None,
    values: Collection[str] = (),
    check_comparison: Callable[[Span], object] | None = None,
    *,
    states: Collection[str] | None = None,
    constants: Mapping[str, fmpq] | None = None,
) -> Formula:
    """The formula in `span`, within the limits; anything else is an InputError with its place.

    `labels` are the model's propositions (None: any name is one), and `values` its numeric names.
    Of those, `states` may stand in `next(...)` (None: all of them), and `constants` in bounds.
    A comparison, bare or quoted, is handed to `check_comparison`, which may raise InputError. It
    becomes a proposition named by its text, with single spaces, ASCII signs, `==` and primes.
    """
    declared = None if labels is None else frozenset(labels)
    names = Vocabulary(
        declared, frozenset(values), frozenset(values if states is None else states), constants or {}
    )
    lexemes = _within_limits(Lexer(span, names, check_comparison), span)
    formula = _build(_parse(lexemes), lexemes, depth=0)
    if size(formula) > limits.FORMULA_SIZE:
        raise too_large(span)
    return formula


def _within_limits(lexer: Lexer, span: Span) -> list[Lexeme]:
    lexemes, names, prefixes = [], set(), 0
    for lexeme in lexer:
        lexemes.append(lexeme)
        prefixes = prefixes + 1 if lexeme.terminal == "PREFIX" else 0
        if lexeme.name:
            names.add(lexeme.name)
        if len(names) > limits.PROPOSITIONS:
            cause = f"the formula has more than the limit of {limits.PROPOSITIONS} propositions"
            raise LimitError(cause, lexeme.place, "join some of them in one label")
        if prefixes > limits.NESTING:
            raise too_deep(lexeme.place)
        if len(lexemes) > 3 * limits.FORMULA_SIZE:
            raise too_large(span)
    return lexemes


def _parse(lexemes: list[Lexeme]) -> Tree[Token] | Token:
    """The syntax tree. Each token's text is the index of its lexeme."""
    from lark import Token

    state = parser("ltl").parse_interactive("")
    for index, lexeme in enumerate(lexemes):
        state.feed_token(Token(lexeme.terminal, str(index)))
    tree: Tree[Token] | Token = state.feed_eof()
    return tree


def _build(node: Tree[Token] | Token, lexemes: list[Lexeme], depth: int) -> Formula:
    if depth > limits.NESTING:
        raise too_deep(_first(node, lexemes).place)
    if isinstance(node, str):
        atom = lexemes[int(node)]
        return Formula(atom.op, name=atom.name)
    children = list(node.children)
    if node.data in ("conjunction", "disjunction"):
        op = Op.AND if node.data == "conjunction" else Op.OR
        return apply(op, *[_build(child, lexemes, depth + 1) for child in children])
    sign = _first(children.pop(0 if node.data == "prefix" else 1), lexemes)
    operands = [_build(child, lexemes, depth + 1 + 2 * sign.dual) for child in children]
    return negate(_bounded(sign, [*map(negate, operands)])) if sign.dual else _bounded(sign, operands)


def _bounded(sign: Lexeme, operands: list[Formula]) -> Formula:
    """The operator with its bounds. One that has no last step is written with a shift."""
    first, last = sign.bounds or (0, None)
    if sign.op in PAST and first > _LONGEST_LAG:
        cause = f"a past operator can skip at most {_LONGEST_LAG} steps, as it must remember each of them"
        raise LimitError(cause, sign.place, "look forward instead: G (!b -> X[30] !a) for G (a -> Y[30] b)")
    if sign.op in PAST and (last or 0) > _LONGEST_MEMORY:
        raise LimitError(f"a past operator's bound is past the limit of {_LONGEST_MEMORY} steps", sign.place)
    if last is not None:
        return apply(sign.op, *operands, bounds=(first, last))
    unbounded = apply(sign.op, *operands)
    if sign.bounds is None:
        return unbounded
    if sign.op is Op.HISTORICALLY:  # Before step `first` it is true, and a Y is false.
        return negate(apply(Op.PREVIOUS, negate(unbounded), bounds=(first, first)))
    shifted = apply(Op.PREVIOUS if sign.op is Op.ONCE else Op.NEXT, unbounded, bounds=(first, first))
    if len(operands) == 1 or first == 0:
        return shifted
    junction, window = (Op.AND, Op.ALWAYS) if sign.op is Op.UNTIL else (Op.OR, Op.EVENTUALLY)
    return apply(junction, apply(window, operands[0], bounds=(0, first - 1)), shifted)


def _first(node: Tree[Token] | Token, lexemes: list[Lexeme]) -> Lexeme:
    while not isinstance(node, str):
        node = node.children[0]
    return lexemes[int(node)]
