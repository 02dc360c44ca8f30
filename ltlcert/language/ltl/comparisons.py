"""Finding where a bare comparison, such as `(x + y)*2 <= 3`, ends. Its meaning is the model's affair."""

from ltlcert.kernel.claim.spelling import PREFIX, operator
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.ltl.scanner import Kind, Piece
from ltlcert.language.ltl.vocabulary import Vocabulary

RELATIONS = frozenset({"<", "<=", ">", ">=", "==", "!=", "=", "in"})
ARITHMETIC = frozenset({"+", "-", "*", "/", "^", "**"})
_SIGNS = ("+", "-")


class Comparisons:
    """A comparison is a run of operands, joined by arithmetic and by at least one relation."""

    def __init__(self, span: Span, pieces: list[Piece], partner: dict[int, int], names: Vocabulary) -> None:
        self._span, self._pieces, self._partner, self._names = span, pieces, partner, names
        self._hopeless: set[int] = set()  # Remembered, so that `a ^ b ^ c ^ ...` is walked once.

    def end(self, start: int) -> int | None:
        """The index after the comparison that begins at piece `start`, if one does."""
        if start in self._hopeless or self._is_prefix_operator(start):
            return None
        operands, related = [start], False
        end = self._operand_end(start)
        while end is not None and self._joins(operands[-1], end):
            joint = self._pieces[end]
            related |= joint.text.lower() in RELATIONS
            operands.append(end + 1)
            end = self._operand_end(end + 1)
            if related:
                self._check_joint(joint, operands[-2], operands[-1], complete=end is not None)
        if related:
            return end
        self._hopeless.update(operands)
        return None

    def _is_prefix_operator(self, index: int) -> bool:
        """Whether this is the F of `F -x < 1`, and not that of `F - x < 1` with a state named F."""
        word = self._pieces[index]
        if operator(word.text) not in PREFIX:
            return False
        sign = self._pieces[index + 1]
        if sign.text not in _SIGNS:
            return False
        if word.text not in self._names.values:
            return True
        if word.end < sign.start and sign.end == self._pieces[index + 2].start:
            cause = f"'{word.text}' could be the operator here, or the model's {word.text}"
            hint = f"write {word.text} ({sign.text}...) for the operator, or put a space after '{sign.text}'"
            raise InputError(cause, self._span.part(word.start, sign.end), hint)
        return False

    def _operand_end(self, index: int) -> int | None:
        while self._pieces[index].text in _SIGNS:
            index += 1
        piece = self._pieces[index]
        if index in self._partner:
            return self._partner[index] + 1
        if piece.kind is Kind.NUMBER:
            self._check_number(index)
        elif piece.kind is not Kind.WORD:
            return None
        elif self._pieces[index + 1].text == "(" and operator(piece.text) is None:
            return self._partner[index + 1] + 1
        return index + 1

    def _joins(self, left: int, joint: int) -> bool:
        text = self._pieces[joint].text.lower()
        if text == "^":  # Beside a label it is Spot's xor.
            return not (self._is_label(left) or self._is_label(joint + 1))
        return text in RELATIONS or text in ARITHMETIC

    def _is_label(self, index: int) -> bool:
        return self._pieces[index].text in (self._names.labels or ())

    def _check_joint(self, joint: Piece, left: int, right: int, complete: bool) -> None:
        place = self._span.part(joint.start, joint.end)
        if label := next((self._pieces[i].text for i in (left, right) if self._is_label(i)), None):
            hint = f"write {label} or !{label}; conditions are joined by &, |, -> and <->"
            raise InputError(f"'{label}' is a label, not a number", place, hint)
        if joint.text == "=":
            meant = "<=" if self._pieces[right].text == "<" else "=="
            raise InputError("'=' is not a comparison", place, f"did you mean '{meant}'?")
        if not complete:
            raise InputError(f"a number or an expression must follow '{joint.text}'", place)

    def _check_number(self, index: int) -> None:
        number, after = self._pieces[index : index + 2]
        if number.end != after.start:
            return
        if after.text == "," and (digits := self._pieces[index + 2]).kind is Kind.NUMBER:
            place = self._span.part(number.start, digits.end)
            hint = f"did you mean {number.text}.{digits.text}?"
            raise InputError("a decimal comma: numbers take a point", place, hint)
        is_factor = operator(after.text) is None or after.text in self._names.values
        if after.text == "(" or (after.kind is Kind.WORD and is_factor and after.text.lower() != "in"):
            place = self._span.part(number.start, after.end)
            raise InputError("a product needs its '*'", place, f"did you mean {number.text}*{after.text}?")
