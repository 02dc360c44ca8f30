"""Finding where a bare comparison, such as `(x + y)*2 <= 3`, ends. Its meaning is the model's affair."""

from ltlcert.kernel.claim.formula import PAST, PREFIX, Op
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.ltl.ambiguity import refuse_two_readings
from ltlcert.language.ltl.lowering import is_next, lone_name_end
from ltlcert.language.ltl.scanner import Kind, Piece
from ltlcert.language.ltl.spelling import ARITHMETIC, PRIMES, RELATIONS, operator, plain
from ltlcert.language.ltl.vocabulary import Vocabulary

_SIGNS = ("+", "-")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"


class Comparisons:
    """A comparison is a run of operands, joined by arithmetic and by at least one relation."""

    def __init__(self, span: Span, pieces: list[Piece], partner: dict[int, int], names: Vocabulary) -> None:
        self._span, self._pieces, self._partner, self._names = span, pieces, partner, names
        self._hopeless: set[int] = set()  # Remembered, so that `a ^ b ^ c ^ ...` is walked once.

    def end(self, start: int) -> int | None:
        """The index after the comparison that begins at piece `start`, if one does."""
        if start in self._hopeless or self._is_prefix_operator(start):
            return None
        operands, joints, related = [start], [], False
        end = self._operand_end(start)
        while end is not None and self._joins(operands[-1], end):
            joint = end + (self._pieces[end].text.lower() == "not")
            related |= self._pieces[joint].text.lower() in RELATIONS
            joints.append(joint)
            operands.append(joint + 1)
            self._refuse_previous_value(joint + 1)
            end = self._operand_end(joint + 1)
            if related:
                self._check_joint(self._pieces[joint], operands[-2], operands[-1], complete=end is not None)
        if not related or end is None:
            self._hopeless.update(operands)
            return None
        if is_next(self._pieces, start) and self._next_is_the_operator(start, end):
            return None
        if start and any(self._varies(index) for index in range(joints[0], end)):
            self._refuse_previous_value(start - 1)
        refuse_two_readings(self._span, self._pieces, start, end, joints)
        return end

    def _varies(self, index: int) -> bool:
        return self._pieces[index].kind is Kind.WORD and self._names.varies(self._pieces[index].text)

    def _refuse_previous_value(self, index: int) -> None:
        """The writer of `Y(x) <= y` means the previous x alone, but Y would take the whole comparison."""
        word = self._pieces[index]
        if operator(word.text) is not Op.PREVIOUS or self._pieces[index + 1].text != "(":
            return
        if (close := lone_name_end(self._pieces, index + 1)) is not None and not self._is_label(index + 2):
            place = self._span.part(word.start, self._pieces[close].end)
            cause = (
                f"{plain(place.content)} is not a previous value: {word.text} applies to a whole comparison"
            )
            raise InputError(cause, place, "compare two steps with a prime, as in Y (x' - x <= 1)")

    def _is_prefix_operator(self, index: int) -> bool:
        """Whether this is the F of `F -x < 1`, and not that of `F - x < 1` with a state named F."""
        word = self._pieces[index]
        if (op := operator(word.text)) not in PREFIX:
            return False
        declared, after = word.text in self._names.values, index + 1
        if self._pieces[after].text == "[":  # These are bounds, or the index of a vector of that name.
            after = self._partner[after] + 1
            is_range = any(piece.text == ":" for piece in self._pieces[index:after])
            return not declared or is_range or self._is_attached_sign(after)
        if self._pieces[after].text not in _SIGNS:
            return False
        if not declared:
            return self._names.labels is not None or op not in PAST or self._is_attached_sign(after)
        if op not in PAST and self._is_attached_sign(after):
            sign = self._pieces[after]
            cause = f"'{word.text}' could be the operator here, or the model's {word.text}"
            hint = f"write {word.text} ({sign.text}...) for the operator, or put a space after '{sign.text}'"
            raise InputError(cause, self._span.part(word.start, sign.end), hint)
        return False

    def _is_attached_sign(self, index: int) -> bool:
        """Whether there is a + or - here, with a space before it and none after."""
        if self._pieces[index].text not in _SIGNS:
            return False
        before, sign, after = self._pieces[index - 1 : index + 2]
        return before.end < sign.start and sign.end == after.start

    def _next_is_the_operator(self, start: int, end: int) -> bool:
        """Whether the X of `X (...) <= y` applies to the whole comparison, and not just to its brackets.

        If all else is constant, the two readings agree, and the operator needs no primed state.
        """
        word, close = self._pieces[start], self._partner[start + 1]
        if not any(map(self._varies, range(close + 1, end))):
            return True
        lone = lone_name_end(self._pieces, start + 1) is not None
        if lone and self._names.is_state(self._pieces[start + 2].text):
            return False
        if not lone and word.text.lower() != "next":
            return True
        inside, whole = (
            plain(self._span.content[word.end : self._pieces[last].end]) for last in (close, end - 1)
        )
        cause = f"this has two readings: `X ({whole})`, and the next value of {inside} alone"
        hint = "write the first as it is shown; for the second, put a prime on each state: x' + y'"
        raise InputError(cause, self._span.part(word.start, self._pieces[close].end), hint)

    def _operand_end(self, index: int) -> int | None:
        while self._pieces[index].text in (*_SIGNS, "√"):
            index += 1
        piece = self._pieces[index]
        if index in self._partner:
            index = self._partner[index]
        elif piece.kind is Kind.NUMBER:
            self._check_number(index)
        elif piece.kind is not Kind.WORD:
            return None
        elif self._pieces[index + 1].text == "(" and (
            not operator(piece.text) or is_next(self._pieces, index)
        ):
            index = self._partner[index + 1]
        while True:  # Indices, primes and superscripts.
            index += 1
            if (text := self._pieces[index].text) == "[":
                index = self._partner[index]
            elif text not in PRIMES and (not text or text.strip(_SUPERSCRIPTS)):
                return index

    def _joins(self, left: int, joint: int) -> bool:
        text = self._pieces[joint].text.lower()
        if text == "^":
            return not (self._is_label(left) or self._starts_a_condition(joint + 1))  # Else it is xor.
        return (
            text in RELATIONS
            or text in ARITHMETIC
            or (text == "not" and self._pieces[joint + 1].text == "in")
        )

    def _starts_a_condition(self, index: int) -> bool:
        """Whether what is here can't be a number: a label, a quotation, an operator, `(y < 2)`."""
        kind, text, _, _ = self._pieces[index]
        if text == "(":
            inside = [piece.text.lower() for piece in self._pieces[index + 1 : self._partner[index]]]
            return "if" not in inside and not RELATIONS.isdisjoint(inside)
        is_operator = kind is not Kind.NUMBER and operator(text) and not self._names.could_be_a_name(text)
        return self._is_label(index) or kind is Kind.QUOTATION or bool(is_operator)

    def _is_label(self, index: int) -> bool:
        return self._pieces[index].text in (self._names.labels or ())

    def _check_joint(self, joint: Piece, left: int, right: int, complete: bool) -> None:
        place = self._span.part(joint.start, joint.end)
        # A mode's value may share its name with a label.
        of_a_mode = joint.text in ("==", "=", "!=") and self._pieces[left].text in self._names.values
        label = next((self._pieces[i].text for i in (left, right) if self._is_label(i)), None)
        if label and not of_a_mode:
            hint = f"write {label} or !{label}; conditions are joined by &, |, -> and <->"
            raise InputError(f"'{label}' is a label, not a number", place, hint)
        if (
            joint.text in ("==", "=", "!=")
            and self._pieces[left].text == "("
            and self._starts_a_condition(left)
        ):
            meant = "xor" if joint.text == "!=" else "<->"
            raise InputError(f"'{joint.text}' compares numbers, not conditions", place, f"write {meant}")
        if joint.text == "=" and self._pieces[right].text == "<":
            raise InputError("'=<' is not a comparison", place, "did you mean '<='?")
        if not complete:
            raise InputError(f"a number or an expression must follow '{joint.text}'", place)

    def _check_number(self, index: int) -> None:
        number, after = self._pieces[index : index + 2]
        if number.end != after.start or not after.text.strip(_SUPERSCRIPTS):
            return
        if after.text == "," and (digits := self._pieces[index + 2]).kind is Kind.NUMBER:
            place = self._span.part(number.start, digits.end)
            hint = f"did you mean {number.text}.{digits.text}?"
            raise InputError("a decimal comma: numbers take a point", place, hint)
        is_factor = operator(after.text) is None or after.text in self._names.values
        if after.text == "(" or (after.kind is Kind.WORD and is_factor and after.text.lower() != "in"):
            place = self._span.part(number.start, after.end)
            raise InputError("a product needs its '*'", place, f"did you mean {number.text}*{after.text}?")
