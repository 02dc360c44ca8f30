"""The built-in translator from LTL to Büchi automata. It needs nothing but Python."""

from functools import lru_cache

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.bdd import Guards
from ltlcert.kernel.claim.determinise import prefer_deterministic
from ltlcert.kernel.claim.formula import Formula, propositions
from ltlcert.kernel.claim.graph import to_automaton
from ltlcert.kernel.claim.normal_form import normal_form
from ltlcert.kernel.claim.reduction import small_buchi
from ltlcert.kernel.claim.rewriting import Rewriter
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.claim.terms import Terms


@lru_cache(maxsize=16)
def translate_builtin(formula: Formula) -> Automaton:
    """An automaton of exactly the formula's words, or a LimitError. It polls the clock.

    The result depends on the formula alone. It has no useless state, and at most one sink.
    """
    names = propositions(formula)
    build = Rewriter(Terms(Guards()))
    term = normal_form(formula, names, build)
    graph = small_buchi(tableau(term, build))
    return to_automaton(prefer_deterministic(graph, len(names)), names)
