"""NuSMV's spellings in a comparison, put into the model language: `x = 1`, and `next(x)` for `x'`."""

from collections.abc import Sequence

from ltlcert.kernel.claim.formula import Op
from ltlcert.kernel.errors import InputError, Span
from ltlcert.language.ltl.scanner import Kind, Piece, scan
from ltlcert.language.ltl.spelling import operator
from ltlcert.language.ltl.vocabulary import Vocabulary


def in_model_language(place: Span, names: Vocabulary) -> Span:
    """The comparison at `place`, in a copy of the whole text if it has to be spelt otherwise."""
    pieces, text = scan(place), place.content
    for index, piece in reversed(list(enumerate(pieces))):
        if piece.text == "=":
            text = f"{text[: piece.start]}=={text[piece.end :]}"
        elif is_next(pieces, index):
            if (close := lone_name_end(pieces, index + 1)) is None or not names.is_state(
                pieces[index + 2].text
            ):
                cause = f"in a comparison, {piece.text}(...) takes just a state's name"
                raise InputError(
                    cause, place.part(piece.start, piece.end), "write next(x) + next(y), or x' + y'"
                )
            state = text[pieces[index + 2].start : pieces[close - 1].end]
            text = f"{text[: piece.start]}{state}'{text[pieces[close].end :]}"
    if text == place.content:
        return place
    whole = place.text[: place.start] + text + place.text[place.end :]
    return Span(place.name, whole, place.start, place.start + len(text))


def is_next(pieces: Sequence[Piece], index: int) -> bool:
    return operator(pieces[index].text) is Op.NEXT and pieces[index + 1].text == "("


def lone_name_end(pieces: Sequence[Piece], opening: int) -> int | None:
    """The index of the closing bracket, if these round brackets hold just `x` or `x[2]`."""
    if pieces[opening + 1].kind is not Kind.WORD:
        return None
    texts = [piece.text for piece in pieces[opening + 2 : opening + 6]]
    if texts[0] == ")":
        return opening + 2
    return opening + 5 if texts[0] == "[" and texts[2:] == ["]", ")"] else None
