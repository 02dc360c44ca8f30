"""A model's text, written by a program. Its errors are told in the terms of what the program was given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.dyn.scope import check_name

T = TypeVar("T")


class _Origin(NamedTuple):
    """The expression at `start:end` stands for `subject`, such as "update of x"."""

    start: int
    end: int
    subject: str
    is_verbatim: bool


class Script:
    """Statements to follow `text`. `states` are the model's, in order, and `names` all that it declares."""

    def __init__(self, states: Sequence[str], names: Iterable[str] = (), text: str = "") -> None:
        self.states = states
        self.inputs: Sequence[str] = ()
        self.words: Mapping[str, Sequence[str]] = {}
        """The values of each mode and input that has names for values."""
        self.names = {*states, *names}
        self._lines = [text if text.endswith("\n") or not text else text + "\n"]
        self._length, self._lets = len(self._lines[0]), 0
        self._origins: list[_Origin] = []
        self._subject = "model"

    @staticmethod
    def over(states: Sequence[str]) -> Script:
        """The script of a model in which these states stand still, for reading conditions over them."""
        script = Script(states)
        for name in states:
            check_name(name)
            script.line(f"state {name}\ninit {name} == 0\n{name}' = {name}")
        return script

    @property
    def text(self) -> str:
        return "".join(self._lines)

    def line(self, statement: str) -> None:
        self._lines.append(statement + "\n")
        self._length += len(statement) + 1

    def let(self, expression: str) -> str:
        """A fresh name for an expression or a condition."""
        name = self.fresh()
        self._statement(f"let {name} = ", expression, False)
        return name

    def fresh(self) -> str:
        while (name := f"_{self._lets + 1}") in self.names:
            self._lets += 1
        self.names.add(name)
        return name

    def state(self, head: str, subject: str, given: object, written: Callable[[], str]) -> None:
        """The statement `head` + `written()`, whose errors are those of the `subject`, given as `given`."""
        self._subject = subject
        try:
            self._statement(head, written(), isinstance(given, str))
        except InputError as error:
            if error.span is not None or not subject.startswith("update"):
                raise
            raise _about(error, subject) from None

    def read(self, name: str, reader: Callable[[Span], T]) -> T:
        source = Span.whole(name, self.text)
        try:
            return reader(source)
        except InputError as error:
            if (span := error.span) is None or span.text != source.text or span.start < len(self._lines[0]):
                raise
            start, end, subject, is_verbatim = next(
                (origin for origin in self._origins if span.start <= origin.end),
                _Origin(0, 0, "model", False),
            )
            if not is_verbatim or span.start < start:
                raise _about(error, subject) from None
            place = Span(f"<{subject}>", source.text[start:end], span.start - start, span.end - start)
            raise type(error)(error.cause, place, error.hint) from None

    def _statement(self, head: str, body: str, is_verbatim: bool) -> None:
        self.line(head + body)
        self._origins.append(
            _Origin(self._length - len(body) - 1, self._length - 1, self._subject, is_verbatim)
        )


def _about(error: InputError, subject: str) -> InputError:
    kind, _, name = subject.rpartition(" ")
    return type(error)(f"in the {kind} '{name}': {error.cause}" if kind else error.cause, hint=error.hint)
