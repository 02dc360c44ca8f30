"""Nodes for the min, max and abs that many updates read, such as the saturated input of a plant.

As pieces, each would split all those updates. As a node it is one variable, with one sector.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ltlcert.language.dyn import algebra, expansion, terms
from ltlcert.language.dyn.finite import Word
from ltlcert.language.dyn.nodes import Table
from ltlcert.language.dyn.terms import Extreme, Product, Sum, Term

# With fewer states, cells that follow the pieces are exact and cheap.
_MANY_STATES = 4
_MANY_READERS = 3
_SMALL = 8  # pieces, up to which equal switches are found by writing them out


def with_shared_nodes(table: Table, following: Mapping[int, Term | Word]) -> dict[int, Any]:
    """The same next values."""
    if len(following) < _MANY_STATES:
        return dict(following)
    keys: dict[Term, object] = {}
    readers = Counter[object]()
    for value in following.values():
        switches = {} if isinstance(value, Word) else algebra.size(table, value).switches
        extremes = [switch for switch in switches if isinstance(switch, Extreme)]
        for switch in extremes:
            if switch not in keys:
                keys[switch] = expansion.expression(switch) if switches[switch] <= _SMALL else switch
        readers.update({keys[switch] for switch in extremes})
    done: dict[Term, Term] = {
        switch: algebra.flattened(table, switch)
        for switch, key in keys.items()
        if readers[key] >= _MANY_READERS and algebra.size(table, switch).degree > 0
    }

    def rebuilt(term: Term) -> Term:
        if isinstance(term, Sum | Product) and term not in done:
            operands = [rebuilt(operand) for operand in term.operands]
            done[term] = (
                terms.weighted_sum(zip(term.weights, operands))
                if isinstance(term, Sum)
                else algebra.multiply(table, operands)
            )
        return done.get(term, term)

    return {
        v: rebuilt(value) if done and not isinstance(value, Word) else value for v, value in following.items()
    }
