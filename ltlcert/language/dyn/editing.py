"""Changing a model's text. A model is always what its text says, so saving it loses nothing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ltlcert.kernel.errors import InputError, Span, did_you_mean
from ltlcert.language.dyn.numerals import exact
from ltlcert.language.dyn.outline import outline
from ltlcert.language.dyn.syntax import parse_expression, span_of
from ltlcert.language.dyn.tokens import statements
from ltlcert.language.dyn.writer import number_text
from ltlcert.language.files import as_text
from ltlcert.language.python.arrays import entries

# Editors show these as line breaks, so a comment must not hide what follows one.
_LINE_BREAKS = str.maketrans(dict.fromkeys("\v\f\x85\u2028\u2029", "\n"))


def normalised(file: Span) -> Span:
    return Span.whole(file.name, unicodedata.normalize("NFC", file.text.translate(_LINE_BREAKS)))


def one_line(name: str, text: str) -> str:
    """An expression that is safe to put in brackets in any statement. `name` is the text's, in messages."""
    source = normalised(as_text(name, text))
    parse_expression(source)
    return re.sub("#.*", "", source.text).replace("\n", " ").rstrip()


def fresh_name(stem: str, taken: Collection[str]) -> str:
    return next(name for i in range(1, len(taken) + 2) if (name := f"{stem}{i}") not in taken)


def with_constants(source: Span, values: Mapping[str, Any]) -> Span:
    """The text with these values on its `const` lines. Every other line keeps its number."""
    bodies = {
        line[1].text: Span(source.name, source.text, line[3].start, line[-1].end)
        for line in (statements(source) if values else ())
        if line[0].kind == "const" and len(line) > 3
    }
    edits = []
    for name, value in values.items():
        if (body := bodies.get(str(name))) is None:
            hint = (
                did_you_mean(str(name), bodies)
                or f"its constants are: {', '.join(list(bodies)[:20]) or 'none'}"
            )
            raise InputError(f"{source.name} has no constant '{name}'", hint=hint)
        edits.append((body, constant_text(str(name), value) + "\n" * body.content.count("\n")))
    return _edited(source, edits)


def constant_text(name: str, value: Any) -> str:
    """A number, an array of them, or a text such as "pi/4", in the model language."""
    if isinstance(value, str):
        return one_line(f"<value of {name}>", value)
    if (
        not (isinstance(value, Iterable) or getattr(value, "is_Matrix", False))
        or getattr(value, "shape", 1) == ()
    ):
        return number_text(exact(value[()] if hasattr(value, "__getitem__") else value))
    if not (items := entries(value)):
        raise InputError(f"the value of '{name}' is empty")
    return f"[{', '.join(constant_text(name, item) for item in items)}]"


def with_labels_replaced(source: Span, successors: Mapping[str, str]) -> Span:
    """The text in which each label's successor, a later label, takes over its name.

    What used a label before that point goes on using the old condition, as a `let`.
    """
    parts, edits = outline(source), []
    taken = {*parts.declared, *(word for words in parts.words.values() for word in words)}
    for name, successor in successors.items():
        handover = span_of(source, parts.definitions[successor].statement).end
        uses = [span_of(source, token) for used in parts.mentions.values() for token in used if token == name]
        uses = [use for use in uses if use.start < handover]
        old, retired = span_of(source, parts.definitions[name].statement), fresh_name(f"{name}_", taken)
        taken.add(retired)
        edits += [(parts.declared[successor], name), *((use, retired) for use in uses)]
        head = old.part(0, parts.declared[name].end - old.start)
        edits.append((head, f"let {retired}"))
    return _edited(source, edits)


def _edited(source: Span, edits: Iterable[tuple[Span, str]]) -> Span:
    pieces, at = [], 0
    for place, text in sorted(edits, key=lambda edit: edit[0].start):
        pieces += [source.text[at : place.start], text]
        at = place.end
    return Span.whole(source.name, "".join(pieces) + source.text[at:])
