"""From a formula to a Büchi automaton, by Spot or by the built-in translator."""

from functools import lru_cache
from typing import Literal

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.formula import Formula, negate, subformulas
from ltlcert.kernel.claim.inclusion import covers_quickly
from ltlcert.kernel.claim.past import without_past
from ltlcert.kernel.errors import InputError, LimitError, did_you_mean
from ltlcert.translation.builtin import translate_builtin
from ltlcert.translation.spot_bridge import load_spot, translate_spot, translate_spot_apart

Translator = Literal["auto", "spot", "builtin"]

_NAMES = ("auto", "spot", "builtin")

# Within these, Spot answered in a fraction of a second on every formula that was tried.
_MODEST_STEPS = 12
_MODEST_SIZE = 120
_MODEST_PROPOSITIONS = 10
_MODEST_STATES = 64


def translate(formula: Formula, translator: Translator = "auto") -> Automaton:
    """An automaton of exactly the formula's words, over the formula's propositions in their order.

    It has no useless state and at most one sink. One that is too large is a LimitError.
    """
    if resolve_translator(translator, formula) == "builtin":
        return translate_builtin(formula)
    return _by_spot(formula)


def resolve_translator(name: str, formula: Formula | None = None) -> Literal["spot", "builtin"]:
    """The translator that `name` stands for. `auto` is Spot if it is there and the formula suits it."""
    if name not in _NAMES:
        raise InputError(f"unknown translator '{name}'", hint=did_you_mean(name, _NAMES))
    if name == "builtin" or (name == "auto" and formula is not None and not _is_modest(formula)):
        return "builtin"
    if load_spot() is not None:
        return "spot" if name == "spot" or formula is None or _spot_serves(formula) else "builtin"
    if name == "spot":
        hint = "install ltlcert[spot] or conda-forge's spot (PyPI's 'spot' is unrelated), or use 'builtin'"
        raise InputError("the translator 'spot' was asked for, but Spot is not installed", hint=hint)
    return "builtin"


@lru_cache(maxsize=16)
def _by_spot(formula: Formula) -> Automaton:
    return translate_spot(formula) if _is_modest(formula) else translate_spot_apart(formula)


def _spot_serves(formula: Formula) -> bool:
    """Whether Spot's automaton is no larger than ours, and the checker accepts it with little work.

    The checker remembers its answer, so the work is done once. Spot 2.13 does miss some words of
    `(a & G[0:1] F c) M (c & (d | G c)) | F d R X[2] a`.
    """
    try:
        automaton = _by_spot(formula)
    except LimitError:
        return False
    return automaton.size <= translate_builtin(formula).size and covers_quickly(
        automaton, negate(formula), True
    )


def _is_modest(formula: Formula) -> bool:
    """Whether Spot, which polls no clock, can be expected to answer at once.

    It writes bounds out, so that its time on `G (a -> F[0:n] b)` is exponential in n. The built-in
    translator, which keeps to the limits, tells whether the automaton is small.
    """
    future, variables = without_past(formula)
    parts = list(subformulas(future))
    if sum(f.bounds[1] for f in parts if f.bounds) > _MODEST_STEPS or len(parts) > _MODEST_SIZE:
        return False
    try:
        return len(variables) <= _MODEST_PROPOSITIONS and translate_builtin(formula).size <= _MODEST_STATES
    except LimitError:
        return False
