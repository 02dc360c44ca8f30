"""The built-in translator from LTL to Büchi automata. It needs nothing but Python."""

from functools import lru_cache

from ltlcert.logic.automaton import Automaton
from ltlcert.logic.bdd import Guards
from ltlcert.logic.determinise import prefer_deterministic
from ltlcert.logic.formula import Formula, propositions
from ltlcert.logic.graph import to_automaton
from ltlcert.logic.normal_form import normal_form
from ltlcert.logic.reduction import small_buchi
from ltlcert.logic.rewriting import Rewriter
from ltlcert.logic.tableau import tableau
from ltlcert.logic.terms import Terms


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
