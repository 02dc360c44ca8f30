"""Plain spellings for the characters that a console's encoding lacks: θ as theta, ≤ as <=."""

import codecs
import re
import unicodedata

SPELL_OUT = "ltlcert.spell_out"
"""The name of the error handler, for a stream's `errors`."""

_SIGNS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "×": "*", "·": "*", "⋅": "*", "±": "+/-"},
    **{"←": "<-", "→": "->", "↔": "<->", "↦": "->", "∧": "&", "∨": "|", "¬": "!", "′": "'", "‖": "||"},
    **{"∞": "inf", "∈": "in", "√": "sqrt", "∂": "d", "λ": "lambda", "Λ": "Lambda"},
}
_EXPONENT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿᵀ]+")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+).*")


def _spelt(character: str) -> str:
    if character.isascii():
        return character
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    parts = "".join(c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c))
    if parts in ("", character):
        return character.encode("ascii", "backslashreplace").decode()
    return "".join(map(_spelt, parts))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = _EXPONENT.sub(r"^\g<0>", error.object[error.start : error.end])
    return "".join(map(_spelt, text)), error.end


codecs.register_error(SPELL_OUT, _spell_out)
