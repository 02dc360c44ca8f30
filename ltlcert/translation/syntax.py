"""Questions about a formula as it was written, on which no verdict rests."""

from ltlcert.kernel.claim.formula import Formula, Op, subformulas


def premises(formula: Formula) -> tuple[Formula, ...]:
    """The left sides of the implications, each once."""
    return tuple(dict.fromkeys(f.operands[0] for f in subformulas(formula) if f.op is Op.IMPLIES))


def size(formula: Formula) -> int:
    """The count of operators and propositions, and of the steps in their bounds."""
    return sum(1 + (f.bounds[1] if f.bounds else 0) for f in subformulas(formula))
