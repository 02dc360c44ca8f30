"""From a formula to a Büchi automaton, by Spot or by the built-in translator."""

from typing import Literal

from ltlcert.base.errors import InputError, did_you_mean
from ltlcert.logic.automaton import Automaton
from ltlcert.logic.builtin import translate_builtin
from ltlcert.logic.formula import Formula
from ltlcert.logic.spot_bridge import load_spot, translate_spot

Translator = Literal["auto", "spot", "builtin"]


def translate(formula: Formula, translator: Translator = "auto") -> Automaton:
    """An automaton of exactly the formula's words, over the formula's propositions in their order."""
    if resolve_translator(translator) == "builtin":
        return translate_builtin(formula)
    return translate_spot(formula, load_spot())


def resolve_translator(name: str) -> Literal["spot", "builtin"]:
    if name not in ("auto", "spot", "builtin"):
        raise InputError(f"unknown translator '{name}'", hint=did_you_mean(name, ("auto", "spot", "builtin")))
    if name != "builtin" and load_spot() is not None:
        return "spot"
    if name == "spot":
        raise InputError("Spot is not installed")
    return "builtin"
