"""The built-in translator from LTL to Büchi automata. It needs nothing but Python."""

from contextlib import suppress
from functools import lru_cache

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import Formula, negate, propositions
from ltlcert.kernel.claim.graph import Graph
from ltlcert.kernel.claim.inclusion import covers_quickly, words
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.errors import LimitError
from ltlcert.translation.determinise import prefer_deterministic
from ltlcert.translation.graphs import to_automaton
from ltlcert.translation.reduction import small_buchi
from ltlcert.translation.rewriting import Rewriter

# A large tableau mostly counts steps, which rewriting can't help. It is built again only to shrink a lot.
_SMALL = 256
_WORTHWHILE = 8


@lru_cache(maxsize=16)
def translate_builtin(formula: Formula) -> Automaton:
    """An automaton of exactly the formula's words, or a LimitError. It polls the clock.

    The result depends on the formula alone. It has no useless state, and at most one sink. The formula
    is rewritten first, unless the checker would then be slow to accept the automaton: the checker's
    own tableau is simulated by whatever is reduced from it.
    """
    names, plain = propositions(formula), words(negate(formula), True)
    with suppress(LimitError):
        automaton = _reduced(tableau(formula, Rewriter(), max(_SMALL, len(plain.rows) // _WORTHWHILE)), names)
        if covers_quickly(automaton, negate(formula), True):
            return automaton
    return _reduced(plain, names)


def bad_words(claim: Claim) -> Automaton:
    """An automaton of the words that violate the claim."""
    requirement = claim.requirement
    return requirement if isinstance(requirement, Automaton) else translate_builtin(negate(requirement))


def good_words(claim: Claim) -> Automaton:
    requirement = claim.requirement
    return translate_builtin(requirement) if isinstance(requirement, Formula) else complement(requirement)


@lru_cache(maxsize=4)
def complement(automaton: Automaton) -> Automaton:
    """An automaton of exactly the words that this one rejects, or a LimitError."""
    return _reduced(words(automaton, False), automaton.propositions)


def _reduced(graph: Graph, names: tuple[str, ...]) -> Automaton:
    return to_automaton(prefer_deterministic(small_buchi(graph), len(names)), names)
