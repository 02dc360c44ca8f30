"""The test of a proof's own automaton."""

from __future__ import annotations

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.inclusion import covers
from ltlcert.kernel.errors import Rejected, require


def checked_automaton(claim: Claim, automaton: Automaton | None, *, of_bad_words: bool) -> Automaton:
    """The proof's automaton, once it is shown to accept all the bad words, or all the good ones."""
    if automaton is None:
        raise Rejected("the automaton is missing")
    for name in automaton.propositions:
        require(name in claim.labels, f"the automaton's proposition {name!r} is not defined")
    kind = "violates" if of_bad_words else "satisfies"
    covered = covers(automaton, claim.requirement, of_bad_words)
    require(covered, f"the automaton misses a word that {kind} the requirement")
    return automaton
