"""Indices that give a certificate a component for each branch or mode, or for the last switches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count

from ltlcert.kernel.arithmetic.conditions import Condition, inequalities, settle
from ltlcert.kernel.arithmetic.piecewise import Choice, Expression
from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.arithmetic.region import Region
from ltlcert.kernel.rules.cases import different_pieces
from ltlcert.kernel.rules.certificates import Setting
from ltlcert.kernel.rules.shape import Index

_MOST_PLACES = 16  # A program has this many times the components, and as many times the obligations.
_LONGEST_MEMORY = 3
_ONE_PIECE = Polynomial.constant(0)


def indices(setting: Setting) -> Iterator[Index]:
    """By the branch that the state selects, which makes a piecewise certificate, and by recent switches."""
    system = setting.system
    single = dict.fromkeys(inequality for test in system.tests for inequality in inequalities(test))
    cells = _tree(_below(system.dimension, list(single)), Region(setting.box))
    switches = _tree(_below(system.first_node, system.tests), Region(setting.box + setting.inputs))
    candidates = [Index(cells, _ONE_PIECE, 0)]
    candidates += [Index(_ONE_PIECE, switches, memory) for memory in range(1, _LONGEST_MEMORY + 1)]
    return (index for index in candidates if 1 < places(index) <= _MOST_PLACES)


@lru_cache(maxsize=64)
def places(index: Index | None) -> int:
    if index is None:
        return 1
    return int(len(different_pieces(index.cells)) * len(different_pieces(index.switches)) ** index.memory)


def _below(limit: int, tests: Sequence[Condition]) -> list[Condition]:
    return [test for test in tests if all(v < limit for i in inequalities(test) for v in i.form.variables)]


def _tree(tests: Sequence[Condition], whole: Region) -> Expression:
    """A piece for each part of the region on which all tests are settled, or one if those are too many."""
    numbers = count()

    def below(region: Region) -> Expression:
        outcomes = (settle(test, region.decide) for test in tests)
        cut = next((outcome for outcome in outcomes if not isinstance(outcome, bool)), None)
        if cut is None:
            if (number := next(numbers)) > _MOST_PLACES:
                raise OverflowError
            return Polynomial.constant(number)
        sides = [below(side) for side in (region.cut(cut.negation), region.cut(cut)) if side]
        return Choice(cut, sides[1], sides[0]) if len(sides) == 2 else (*sides, _ONE_PIECE)[0]

    try:
        return below(whole) if len(tests) <= 4 * _MOST_PLACES else _ONE_PIECE
    except OverflowError:
        return _ONE_PIECE
