"""Naming the cause of a syntax error. Each rule knows one mistake that people make."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.language.dyn.arrays import function_named
from ltlcert.language.dyn.tokens import RESERVED, STATEMENTS, Token, place, primed_end

_OPERAND_ENDS = {"NAME", "NUMBER", "SUPERSCRIPT", "TRUTH", ")", "]", "}"}
_OPERAND_STARTS = {"NAME", "NUMBER", "TRUTH", "(", "√"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_FORMS = {
    "const": "const T = 0.01",
    "state": "state x, y in [0, 10]",
    "input": "input w in [-1, 1]",
    "param": "param a in [1, 2]",
    "mode": "mode m in {idle, heat}",
    "der": "der(x) = -x + u",
    "discretize": "discretize rk4 0.1",
    "hold": "hold u = -2*x",
    "let": "let r2 = x^2 + y^2",
    "init": "init x in [0, 1] and y == 0",
    "label": "label hot = x > 30",
    "spec": "spec safe = G !hot",
    "NAME": "x' = 0.5*x + 1",
}
_DERIVATIVES = ("der", "deriv", "diff", "dot", "ddt")
_STRAY_SIGNS = {
    ";": "write one statement a line, with no semicolon",
    "%": "a comment starts with #, and a remainder is written mod(a, b)",
    "\\": "a statement goes on by itself inside brackets and after an operator",
    "{": "use round brackets to group, and [lo, hi] for a range",
    ":": "write a plain = to define a name",
    "?": "write a choice as: if C then A else B",
    "->": "in a condition, write 'a -> b' as 'not a or b'",
    "<->": "in a condition, write 'a <-> b' as '(a and b) or (not a and not b)'",
    "@": "write the matrix product as A*x",
    "∞": "a range has finite ends; write a one-sided bound as x >= 0",
    "—": "write a minus sign as -",
    "\ufffd": "save the file as UTF-8",
}


@dataclass(frozen=True)
class _Stop:
    """The place where the parser stopped. `stop[0]` is the token there, and `stop[-1]` the one before."""

    source: Span
    stream: list[Token]
    at: int

    def __getitem__(self, offset: int) -> Token:
        if 0 <= self.at + offset < len(self.stream):
            return self.stream[self.at + offset]
        end = self.stream[-1].end if self.stream else self.source.start
        return Token("END", "", end, end)

    def typed(self, offset: int) -> str:
        """The token as the user spelled it."""
        return self.source.text[self[offset].start : self[offset].end][:40]

    def error(self, cause: str, hint: str | None = None, first: int = 0, last: int = 0) -> InputError:
        return InputError(cause, place(self.source, self[first].start, self[last].end), hint)

    def open_brackets(self) -> list[int]:
        """The offsets of the brackets that are open here, outermost first."""
        opened: list[int] = []
        for index, token in enumerate(self.stream[: self.at]):
            if token.kind in _CLOSERS:
                opened.append(index - self.at)
            elif token.kind in _CLOSERS.values() and opened:
                opened.pop()
        return opened


def check_start(source: Span, statement: list[Token]) -> None:
    """Refuse a statement that starts with neither a keyword nor `x'`."""
    stop = _Stop(source, statement, 0)
    if stop[0].kind in STATEMENTS or primed_end(statement):
        return
    kinds, name = [token.kind for token in statement], stop.typed(0)
    if stop[0].kind == "NAME" and stop[1].kind == "=":
        hint = f"write {name}' = ... for a state's next value, or start with const, let or label"
        raise stop.error(f"'{name} =' needs a prime or a keyword", hint)
    if (
        stop[0].kind == "NAME"
        and (name.lower() in _DERIVATIVES or stop.typed(1) + stop.typed(2) == "/dt")
        and "=" in kinds
    ):
        hint = "write der(x) = ..., and add a line such as: discretize rk4 0.1"
        raise stop.error("a differential equation is written with der", hint, 0, kinds.index("=") - 1)
    if stop[0].kind == "NAME" and "=" in kinds and stop[1].kind not in ("NAME", ":"):
        name = stop.typed(2) if name.lower() == "next" else name
        hint = f"write {name}' = ..., with plain names for the current values, or der({name}) = ..."
        raise stop.error("the next value of a state is written with a prime", hint, 0, kinds.index("=") - 1)
    if stop[0].kind in ("SIGN", "SCALE") and stop[1].kind != "SCALE":
        hint = "to go on with the line above, put the operator at the end of that line, or use brackets"
        raise stop.error(f"a statement can't start with '{name}'", hint)
    general = f"a statement starts with {', '.join(STATEMENTS)}, or a primed state such as x'"
    hint = _STRAY_SIGNS["%"] if name in ("%", "/") else did_you_mean(name, STATEMENTS) or general
    raise stop.error(f"a statement can't start with {_quoted(name)}", hint)


def check_commas(source: Span, stream: list[Token]) -> None:
    """Refuse `max(x, 0,5)`, which parses, but not as its writer may have meant it."""
    opened: list[list[int]] = [[0]]  # for each open bracket, its position and those of its commas
    for at, token in enumerate(stream):
        if token.kind in _CLOSERS:
            opened.append([at])
        elif token.kind == ",":
            opened[-1].append(at)
        elif token.kind in _CLOSERS.values():
            bracket, *commas = opened.pop()
            called = stream[bracket - 1]
            if called.text.lower() not in ("abs", "min", "max"):
                continue  # Other functions count their arguments, and [1,2] is a vector.
            needed = 0 if called.text.lower() == "abs" else 1
            for comma in commas if len(commas) > needed else ():
                if error := _comma_in_number(_Stop(source, stream, comma)):
                    raise error


def syntax_error(source: Span, stream: list[Token], at: int) -> InputError:
    """The error for a parse that stopped at `stream[at]`, or at the end."""
    stop = _Stop(source, stream, at)
    for rule in _RULES:
        if error := rule(stop):
            return error
    form = (
        _FORMS.get(stream[0].kind) if stream and (stream[0].kind != "NAME" or "=" in _kinds(stop)) else None
    )
    hint = form and f"this statement looks like: {form}"
    if not stream:
        return stop.error("there is nothing to read here")
    if stop[0].kind == "END":
        return stop.error(f"something is missing after {_quoted(stop.typed(-1))}", hint, -1, -1)
    return stop.error(f"{_quoted(stop.typed(0))} is not expected here", _STRAY_SIGNS.get(stop[0].kind, hint))


def _kinds(stop: _Stop) -> list[str]:
    """The kinds of the tokens that were accepted."""
    return [token.kind for token in stop.stream[: stop.at]]


def _quoted(text: str) -> str:
    if len(text) == 1 and not (text.isascii() and text.isprintable()):
        return f"'{text}' (U+{ord(text):04X} {unicodedata.name(text, 'control character').lower()})"
    return f"'{text}'"


def _comma_in_number(stop: _Stop) -> InputError | None:
    before, comma, after = stop[-1], stop[0], stop[1]
    tight = before.end == comma.start and comma.end == after.start
    if not (tight and comma.kind == "," and before.text.isdigit() and after.kind == "NUMBER"):
        return None
    if "." in after.text:
        return None
    whole, rest = stop.typed(-1), stop.typed(1)
    hint = f"write {whole}.{rest} with a decimal point; between two numbers, put a space after the comma"
    return stop.error(f"'{whole},{rest}' looks like a number with a decimal comma", hint, -1, 1)


def _decimal_comma(stop: _Stop) -> InputError | None:
    if stop[0].kind != ",":
        return None
    # In `[0,5, 1]` the parser stops at the second comma, but the first is at fault.
    opened = stop.open_brackets()
    offsets = range(opened[-1], 1) if opened else [0]
    errors = (_comma_in_number(_Stop(stop.source, stop.stream, stop.at + offset)) for offset in offsets)
    return next(filter(None, errors), None)


def _keyword_as_name(stop: _Stop) -> InputError | None:
    declaring = stop[-1].kind in STATEMENTS or (stop[-1].kind == "," and not stop.open_brackets())
    if declaring and stop[-1].kind != "init" and stop.typed(0).lower() in RESERVED:
        return stop.error(f"'{stop.typed(0)}' is a keyword, and can't be a name")
    return None


def _equals_sign(stop: _Stop) -> InputError | None:
    kinds = _kinds(stop)
    if stop[0].text == "==" and stop.at == 2:
        return stop.error("'==' compares, and a definition needs '='", "write a single =")
    if stop[0].kind == "=" and kinds[:1] == ["param"]:
        return stop.error("a param has a range, not a value", "write param a in [1, 2], or const a = 1")
    if stop[0].kind == "=" and kinds[:1] in (["state"], ["input"], ["mode"]):
        return stop.error(
            "a declaration takes no value", "give initial values on a line such as: init x == 0"
        )
    if stop[0].kind == "=" and stop[1].text == "<":
        return stop.error("'=<' is not a comparison", "write <=", 0, 1)
    if stop.typed(0) == "=>":
        return stop.error("'=>' is not a comparison", f"write >=; {_STRAY_SIGNS['->']}")
    if stop[0].kind == "=" and stop[-1].kind in _OPERAND_ENDS:
        return stop.error("'=' defines a name, and a comparison needs '=='", "write == to test for equality")
    return None


def _prime(stop: _Stop) -> InputError | None:
    if stop[0].kind != "'":
        return None
    if stop[-1].kind == "'":
        return stop.error("only one prime is allowed", "add a state that keeps the earlier value")
    return stop.error("a prime belongs after the name of a state")


def _range(stop: _Stop) -> InputError | None:
    opened = stop.open_brackets()
    in_square = bool(opened) and stop[opened[-1]].kind == "["
    in_range = in_square and stop[opened[-1] - 1].kind == "in"
    if stop[-1].kind == "in" or (in_range and stop[0].kind in (")", "]", ",", ";", ":")):
        return stop.error("a range is written [lo, hi]", "for an open end, write a chain such as 0 < x <= 1")
    if stop[0].kind in ("]", "}") and stop[-1].kind in (",", "[", "{"):
        return stop.error(f"an entry is missing after '{stop[-1].kind}'", None, -1, 0)
    if in_square and stop[0].kind == ";":
        return stop.error("a matrix is written as a list of its rows", "write [[1, 2], [3, 4]]")
    if in_square and stop[0].kind == ":":
        return stop.error("an index picks one entry", "list the entries: [x[0], x[1]]")
    if stop[0].kind == "," and not opened and stop.stream[0].kind in ("init", "label"):
        return stop.error("conditions are joined by 'and', not by commas", "x in [0, 1] and y in [0, 1]")
    return None


def _missing_operator(stop: _Stop) -> InputError | None:
    kinds = _kinds(stop)
    in_header = kinds[:1] in (["state"], ["input"], ["param"], ["mode"]) and not stop.open_brackets()
    in_header = in_header or (stop.at == 2 and kinds[0] in STATEMENTS and kinds[0] != "init")
    if in_header or stop[-1].kind not in _OPERAND_ENDS or stop[0].kind not in _OPERAND_STARTS:
        return None
    left, right = stop.typed(-1), stop.typed(0)
    if right.lower() in ("elif", "elseif", "elsif"):
        return stop.error(f"'{right}' is not a keyword", "write: else if")
    if right.lower() in STATEMENTS or stop[1].kind == "'":
        return stop.error("a new statement must start on a new line")
    hint = f"write {left}*{right} to multiply"
    if function_named(left):
        hint = f"write {left}({right}) to apply the function, or {left}*{right} to multiply"
    elif (opened := stop.open_brackets()) and stop[opened[-1]].kind != "(":
        hint = f"put a comma between entries, or {hint}"
    elif stop[-1].kind == "]" or stop[-1].kind == stop[0].kind == "NUMBER":
        hint = "join conditions with 'and'; write a number with no spaces and at most one point"
    return stop.error(f"an operator is missing between '{left}' and '{right}'", hint, -1, 0)


def _foreign_notation(stop: _Stop) -> InputError | None:
    if stop.typed(0) in ("|", "||") and stop[-1].kind not in _OPERAND_ENDS:
        return stop.error("'|' means 'or', and needs a condition before it", "write abs(x) for |x|")
    if stop[-1].text == "/" and stop[0].kind == "SCALE":
        return stop.error(f"'/{stop[0].text}' is not an operator", _STRAY_SIGNS["%"], -1, 0)
    if stop[0].text == "." and stop[-1].kind == "NAME" and function_named(stop[1].text):
        return stop.error("a function takes no module's name", f"write {stop.typed(1)}(...)", -1, 0)
    if stop[-1].text == "<" and stop[0].text == ">":
        return stop.error("'<>' is not a comparison", "write !=", -1, 0)
    return None


def _unfinished_if(stop: _Stop) -> InputError | None:
    kinds = _kinds(stop)
    if stop[-1].kind in _OPERAND_ENDS and stop[0].kind in ("END", ")", "else", ",", ":"):
        for word, partner in (("if", "then"), ("then", "else")):
            if kinds.count(word) > kinds.count(partner) and not (
                stop[0].kind == "END" and stop.open_brackets()
            ):
                return stop.error(f"this 'if' has no '{partner}'", "write: if C then A else B")
    return None


def _brackets(stop: _Stop) -> InputError | None:
    opened = stop.open_brackets()
    if stop[0].kind == "END" and opened:
        return stop.error(f"this '{stop[opened[-1]].kind}' is never closed", None, opened[-1], opened[-1])
    if stop[0].kind in _CLOSERS.values() and not (opened and _CLOSERS[stop[opened[-1]].kind] == stop[0].kind):
        return stop.error(f"this '{stop[0].kind}' closes no bracket of its kind")
    return None


_RULES: tuple[Callable[[_Stop], InputError | None], ...] = (
    _decimal_comma,
    _keyword_as_name,
    _equals_sign,
    _prime,
    _range,
    _missing_operator,
    _foreign_notation,
    _unfinished_if,
    _brackets,
)
