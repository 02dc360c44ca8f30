"""The automata of a claim's bad and good words, and the test of a proof's own automaton."""

from __future__ import annotations

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.builtin import translate_builtin
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.claim.inclusion import complement, missing_word
from ltlcert.kernel.errors import Rejected, require


def bad_words(claim: Claim) -> Automaton:
    """The trusted automaton of the behaviours that violate the claim."""
    wanted = claim.requirement
    return wanted if isinstance(wanted, Automaton) else translate_builtin(negate(wanted))


def good_words(claim: Claim) -> Automaton:
    wanted = claim.requirement
    return complement(wanted) if isinstance(wanted, Automaton) else translate_builtin(wanted)


def checked_automaton(claim: Claim, automaton: Automaton | None, *, of_bad_words: bool) -> Automaton:
    """The proof's automaton, once it is shown to accept all the bad words, or all the good ones."""
    if automaton is None:
        raise Rejected("the automaton is missing")
    for name in automaton.propositions:
        require(name in claim.labels, f"the automaton's proposition {name!r} is not defined")
    reference, kind = (bad_words(claim), "violates") if of_bad_words else (good_words(claim), "satisfies")
    require(
        missing_word(reference, automaton) is None, f"the automaton misses a word that {kind} the requirement"
    )
    return automaton
