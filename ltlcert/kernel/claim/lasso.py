"""Whether a word prefix·loop^ω of partly known letters is sure to violate a requirement."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import inf

from ltlcert.kernel.claim.automaton import Automaton, Cube, accepts_lasso, has_accepting_run
from ltlcert.kernel.claim.bdd import NEVER
from ltlcert.kernel.claim.formula import Formula, propositions
from ltlcert.kernel.claim.graph import Graph, with_one_debt
from ltlcert.kernel.claim.past import with_memories
from ltlcert.kernel.claim.tableau import tableau
from ltlcert.kernel.claim.terms import Kind, Node, Terms
from ltlcert.kernel.clock import tick
from ltlcert.kernel.errors import LimitError

_Row = list[bool]  # for each position, whether a term is sure to hold there
_MOST_STATES = 1_000  # of the tableau that is asked when evaluation can't tell


def violates(requirement: Formula | Automaton, prefix: Sequence[Cube], loop: Sequence[Cube]) -> bool:
    """True only if every completion of the word is bad. Bit i is `propositions(requirement)[i]`.

    Each turn of the loop may be completed in its own way. The time is linear in the lasso's length.
    """
    if isinstance(requirement, Automaton):
        return accepts_lasso(requirement, prefix, loop, certain=True)
    if not loop:
        raise ValueError("the loop of a lasso can't be empty")
    true, false = _evaluate(requirement, [*prefix, *loop], len(loop))
    if true or false or (good := _good_words(requirement)) is None:
        return false
    # Evaluation takes the operators one by one, and so can't see that `X b & X !b` fails whatever b is.
    guards, variables = good.guards, range(len(propositions(requirement)))

    @cache
    def moves(state: int, letter: Cube) -> list[tuple[int, bool]]:
        known = guards.conjunction(letter, variables)
        return [
            (to, not debts) for guard, debts, to in good.rows[state] if guards.both(guard, known) != NEVER
        ]

    return not has_accepting_run(good.initial, moves, prefix, loop)


@lru_cache(maxsize=4)
def _good_words(formula: Formula) -> Graph | None:
    try:
        return with_one_debt(tableau(formula, Terms(), _MOST_STATES))
    except LimitError:
        return None


def _evaluate(formula: Formula, word: list[Cube], period: int) -> tuple[bool, bool]:
    """Whether the formula is sure to hold, and sure to fail, if the last `period` letters repeat."""
    (body, memories), names = with_memories(formula), list(propositions(formula))
    known = (1 << len(names)) - 1
    word = [Cube(true & known, false & known) for true, false in word]
    for memory in memories:
        (held, broke), (came, missed) = (_rows(f, names, word, period) for f in (memory.hold, memory.goal))
        # The loop is unrolled until the bit repeats, which is within a turn, as its update is monotone.
        bits, length = [(False, True)], len(word)
        while len(bits) <= length or bits[-1] != bits[-1 - period]:
            i = _position(len(bits) - 1, length, period)
            bits.append((came[i] or (held[i] and bits[-1][0]), missed[i] and (broke[i] or bits[-1][1])))
        letters, at = (word[_position(i, length, period)] for i in range(len(bits) - 1)), len(names)
        word = [Cube(true | on << at, false | off << at) for (true, false), (on, off) in zip(letters, bits)]
        names.append(memory.bit.name)
    holds, fails = _rows(body, names, word, period)
    return holds[0], fails[0]


def _rows(formula: Formula, names: list[str], word: list[Cube], period: int) -> tuple[_Row, _Row]:
    """The rows of a formula with no past operator, and of its negation."""
    terms, rows = Terms(), list[_Row]()
    positive, negative = terms.of(formula, names)
    letters = {letter: terms.guards.conjunction(letter, range(len(names))) for letter in set(word)}
    for node in terms.nodes:
        tick()
        if node.kind is Kind.NOW:
            sure = {letter: terms.guards.implies(guard, node.number) for letter, guard in letters.items()}
            rows.append([sure[letter] for letter in word])
        else:
            rows.append(_combine(node, [rows[part] for part in node.parts], period))
    return rows[positive], rows[negative]


def _combine(node: Node, rows: list[_Row], period: int) -> _Row:
    if node.kind in (Kind.AND, Kind.OR):
        return list(map(all if node.kind is Kind.AND else any, zip(*rows)))
    if node.kind is Kind.UNTIL:
        pairs = zip(_waits(rows[1], True, period), _waits(rows[0], False, period))
        return [goal <= doubt and goal < inf for goal, doubt in pairs]
    if node.kind is Kind.RELEASE:
        pairs = zip(_waits(rows[0], True, period), _waits(rows[1], False, period))
        return [release < doubt or doubt == inf for release, doubt in pairs]
    first, last = (node.number & -node.number).bit_length() - 1, node.number.bit_length() - 1
    some, length = node.kind is Kind.SOME, len(rows[0])
    waits = _waits(rows[0], some, period)
    return [(waits[_position(i + first, length, period)] <= last - first) == some for i in range(length)]


def _waits(row: _Row, value: bool, period: int) -> list[float]:
    """From each position, the number of steps to the first at which the row has this value."""
    wait: float = next((i for i, entry in enumerate(row[-period:]) if entry == value), inf)
    return [(wait := 0 if entry == value else wait + 1) for entry in reversed(row)][::-1]


def _position(step: int, length: int, period: int) -> int:
    return step if step < length else length - period + (step - length) % period
