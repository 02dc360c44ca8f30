"""From a formula's pieces to the terminals of `ltl.lark`, in the light of the declared names."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ltlcert.kernel.claim.formula import BOUNDED, CONSTANTS, PREFIX, SHIFTS, TEMPORAL_INFIX, Op
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.ltl.bounds import Bounds, read_bounds, read_limit
from ltlcert.language.ltl.comparisons import Comparisons
from ltlcert.language.ltl.lowering import in_model_language
from ltlcert.language.ltl.scanner import Kind, match_brackets, scan
from ltlcert.language.ltl.spelling import ARITHMETIC, DUALS, INFIX, NAME, PRIMES, RELATIONS, operator, plain
from ltlcert.language.ltl.vocabulary import Vocabulary

_INFIX_TERMINAL = {Op.AND: "_AND", Op.OR: "_OR", Op.XOR: "XOR", Op.IMPLIES: "ARROW", Op.IFF: "ARROW"}
_INFIX_TERMINAL |= dict.fromkeys(TEMPORAL_INFIX, "TEMPORAL")
_COMMON_FUNCTIONS = ("abs", "min", "max", "sum", "dot", "sin", "cos", "exp", "log", "sqrt")
_ORDERS = ("<", "<=", ">", ">=")


class Lexeme(NamedTuple):
    terminal: str
    place: Span
    op: Op = Op.PROPOSITION
    name: str = ""
    bounds: Bounds | None = None
    dual: bool = False


class Lexer:
    """Operands and infix operators alternate, so each word's place tells which of the two it is.

    The lexemes always form a sentence of the grammar: whatever would not is an InputError here.
    """

    def __init__(self, span: Span, names: Vocabulary, check: Callable[[Span], object] | None) -> None:
        self._span, self._names, self._check = span, names, check
        self._pieces = [part for piece in scan(span) for part in names.unglue(piece)]
        self._partner = match_brackets(self._pieces, span)
        self._comparisons = Comparisons(span, self._pieces, self._partner, names)
        self._at = 0

    def __iter__(self) -> Iterator[Lexeme]:
        while True:
            while (atom := self._atom()) is None:
                yield self._opener()
            yield atom
            while self._pieces[self._at].text == ")":
                yield Lexeme("_CLOSE", self._take())
            if self._pieces[self._at].kind is Kind.END:
                return
            yield self._infix()

    def _place(self, end: int) -> Span:
        return self._span.part(self._pieces[self._at].start, self._pieces[end - 1].end)

    def _take(self, end: int | None = None) -> Span:
        """Move past one piece, or up to the index `end`."""
        end = end or self._at + 1
        place, self._at = self._place(end), end
        return place

    def _atom(self) -> Lexeme | None:
        kind, text, _, _ = self._pieces[self._at]
        op = operator(text)
        if op in PREFIX and self._has_limit(self._at):
            return None
        if (end := self._comparisons.end(self._at)) is not None:
            return self._condition(self._take(end))
        if kind is Kind.QUOTATION:
            return self._quotation(self._take())
        is_label = kind is Kind.WORD and self._names.is_label(text)
        if is_label and not (op in PREFIX and self._operand_at(self._at + 1)):
            return Lexeme("ATOM", self._take(), name=text)
        if op in CONSTANTS and text not in self._names.values:
            return Lexeme("ATOM", self._take(), op)
        return None

    def _has_limit(self, index: int) -> bool:
        """Whether this is the F of `F<=3 a`, and not that of a comparison `F <= 3`."""
        word, *rest = self._pieces[index : index + 4]
        if len(rest) < 3 or operator(word.text) not in BOUNDED - SHIFTS or rest[0].text not in _ORDERS:
            return False
        if rest[1].kind is not Kind.NUMBER and rest[1].text not in self._names.constants:
            return False
        if rest[2].text in ("-", "+") and self._names.could_be_a_name(word.text):
            return False
        return self._operand_at(index + 3)

    def _operand_at(self, index: int) -> bool:
        """Whether an operand begins here. With labels F and U, one does after the F of `F U & a`."""
        expected = True
        while True:
            kind, text, _, _ = self._pieces[index]
            if operator(text) not in INFIX:
                begins = kind not in (Kind.SIGN, Kind.END) or text in ("(", "[", "-", "+", "√")
                return expected == (begins or operator(text) is not None)
            if text in self._names.values and self._comparisons.end(index) is not None:
                return expected
            if kind is not Kind.WORD or not self._names.is_label(text):
                return not expected
            index, expected = index + 1, not expected

    def _quotation(self, place: Span) -> Lexeme:
        inside = place.part(1, len(place.content) - 1)
        if "#" in inside.content:
            raise InputError("a comment can't start inside quotes", place)
        name = self._names.spelled(plain(inside.content))
        if not name:
            raise InputError("there is nothing between these quotes", place)
        if not NAME.fullmatch(name):
            return self._condition(inside)
        if self._names.labels is None or name in self._names.labels:
            return Lexeme("ATOM", place, name=name)
        if (op := operator(name)) in CONSTANTS:
            return Lexeme("ATOM", place, op)
        raise self._names.not_a_label(name, inside)

    def _condition(self, place: Span) -> Lexeme:
        lowered = in_model_language(place, self._names)
        if self._check is not None:
            self._check(lowered)
        return Lexeme("ATOM", place, name=plain(lowered.content))

    def _opener(self) -> Lexeme:
        """An opening bracket, or a prefix operator with its bounds."""
        text = self._pieces[self._at].text
        op = operator(text)
        if text == "(":
            return Lexeme("_OPEN", self._take())
        is_value = text in self._names.values and not self._has_limit(self._at)
        if op not in PREFIX or (is_value and not self._operand_at(self._at + 1)):
            raise self._no_operand()
        return self._operator("PREFIX", op)

    def _infix(self) -> Lexeme:
        op = operator(self._pieces[self._at].text)
        if op not in INFIX:
            raise self._no_operator()
        return self._operator(_INFIX_TERMINAL[op], op)

    def _operator(self, terminal: str, op: Op) -> Lexeme:
        """Move past the operator and its bounds."""
        dual, limited = self._pieces[self._at].text in DUALS, self._has_limit(self._at)
        place, bounds = self._take(), None
        if limited:
            bounds = read_limit(self._take(self._at + 2), self._names.constants)
        elif op in BOUNDED and self._pieces[self._at].text == "[":
            bounds = read_bounds(op, self._take(self._partner[self._at] + 1), self._names.constants)
        return Lexeme(terminal, place, op, bounds=bounds, dual=dual)

    def _no_operand(self) -> InputError:
        kind, text, _, _ = self._pieces[self._at]
        place = self._place(self._at + 1)
        before = self._pieces[self._at - 1].text if self._at else None
        if kind is Kind.END:
            cause = f"the formula ends after '{before}'" if before else "the formula is empty"
            return InputError(cause, place, "a label or a comparison must follow" if before else None)
        if kind is Kind.WORD and (operator(text) is None or text in self._names.values):
            return self._word_error(text, place)
        if kind is Kind.NUMBER or text in ("+", "-"):
            return InputError("this is a number, not a condition", place, "compare it, or write ! for 'not'")
        if text == "|" and before in (None, "("):
            return InputError(
                "'|' means 'or', and needs a condition before it", place, "write abs(x) for |x|"
            )
        if text == "[":
            return InputError(
                "only X, F, G, U, R, Y, O and H take bounds", place, "group with round brackets"
            )
        return _stray(text, place) or InputError(f"a label or a comparison is missing before '{text}'", place)

    def _word_error(self, word: str, place: Span) -> InputError:
        after = self._pieces[self._at + 1]
        after_place = self._span.part(after.start, after.end)
        if word.lower() == "if":
            return InputError("an 'if' needs brackets here", place, "write (if C then A else B) > 0")
        if after.text in ("mod", "%") and word in self._names.values:
            return InputError(f"'{after.text}' is not an operator here", after_place, f"write mod({word}, 2)")
        if after.text in ("<>", "=>") and word in self._names.values:
            meant = "!=" if after.text == "<>" else ">="
            return InputError(f"'{after.text}' is not a comparison", after_place, f"did you mean '{meant}'?")
        if (typed := self._span.content[after.start : after.start + 2]) in ("/=", "~="):
            place = self._span.part(after.start, after.start + 2)
            return InputError(f"'{typed}' is not a comparison", place, "did you mean '!='?")
        if after.text == "(" and word.lower() in _COMMON_FUNCTIONS:
            return InputError(f"{word}(...) is a number, not a condition", place, "compare it with something")
        stray = (
            None if after.text in PRIMES and word in self._names.values else _stray(after.text, after_place)
        )
        return stray or self._names.not_a_label(word, place)

    def _no_operator(self) -> InputError:
        text, place = self._pieces[self._at].text, self._place(self._at + 1)
        hint = "join formulas with &, |, ->, <->, U, R, W, M or S"
        if text in ARITHMETIC or text in RELATIONS:
            return InputError(f"'{text}' applies to numbers in a comparison, not to conditions", place, hint)
        if text in ("u", "r", "w", "m", "v"):
            hint = f"did you mean '{text.upper()}'?"
        return _stray(text, place) or InputError(f"an operator is missing before '{text[:60]}'", place, hint)


def _stray(text: str, place: Span) -> InputError | None:
    """The error for a character that has no place in any formula, if `text` is one."""
    if len(text) != 1 or NAME.match(text) or text in "0123456789()[" or operator(text):
        return None
    if text in ARITHMETIC or text in RELATIONS:
        return None
    if text in '"“”„‘':
        return InputError("this quotation is never closed", place)
    if text in "'’′":
        return InputError("only a state in a comparison takes a prime", place, 'write X a, and quote with "')
    shown = f"'{text}'" if text.isprintable() else f"U+{ord(text):04X}"
    return InputError(f"unexpected character {shown}", place)
