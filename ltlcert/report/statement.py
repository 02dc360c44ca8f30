"""The claim of a proof in full, as `verify` prints it.

A proof file chooses what its propositions are called. One whose name might say something other than its
definition is shown as `p1`, `p2`, …, so that no line of the statement is false.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import Formula, propositions, quoted
from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Proof, Verdict
from ltlcert.language.claims import speaks_for_itself
from ltlcert.language.dyn.writer import condition_text, number_text
from ltlcert.language.hoa.render import to_text
from ltlcert.report.facts import assumptions
from ltlcert.report.system_text import notes, written_system

_QUANTIFIERS = {
    Verdict.HOLDS: "every run satisfies",
    Verdict.CONDITIONAL: "every run that meets the assumptions satisfies",
    Verdict.VIOLATED: "some run violates",
}


def statement(proof: Proof) -> str:
    claim, wanted = proof.claim, proof.claim.requirement
    states, shown = claim.system.states, _shown_names(claim)
    spec = f" ({claim.spec})" if claim.spec else ""
    head = f"{proof.verdict}{spec}: {_QUANTIFIERS[proof.verdict]}"
    if isinstance(wanted, Automaton):
        lines = [f"{head} the requirement that this automaton does not accept it"]
        automaton = replace(wanted, propositions=tuple(shown.values()))
        lines += [f"    {line}" for line in to_text(automaton).splitlines()]
    else:
        lines = [f"{head} {_renamed(wanted, shown)}"]
    lines += [f"  assuming that {text}" for text in assumptions(proof)] or ["  with no assumptions"]
    if proof.run is not None:
        start = ", ".join(f"{x} = {number_text(value)}" for x, value in zip(states, proof.run.initial))
        lines.append(f"  namely one from {start}" + ", under the proof's inputs" * bool(claim.system.inputs))
    lines.append("  of the system")
    system, names = written_system(claim.system, {*states, *claim.system.inputs, *shown.values()})
    lines += [f"    {line}" for line in system]
    lines += ["  where"] * bool(shown)
    lines += [
        f"    {quoted(new)} means {condition_text(claim.labels[old], names)}" for old, new in shown.items()
    ]
    if said := [f"    {note}" for note in notes(claim.system)]:
        lines += ["  with these notes, which the checker does not read", *said]
    return "\n".join(map(printable, lines))


def _shown_names(claim: Claim) -> dict[str, str]:
    """What to call each proposition of the requirement, in their order."""
    wanted, taken = claim.requirement, {*claim.labels, *claim.system.states, *claim.system.inputs}
    fresh = (name for number in count(1) if (name := f"p{number}") not in taken)
    names = wanted.propositions if isinstance(wanted, Automaton) else propositions(wanted)
    return {name: name if speaks_for_itself(claim, name) else next(fresh) for name in names}


def _renamed(formula: Formula, shown: Mapping[str, str]) -> Formula:
    operands = tuple(_renamed(operand, shown) for operand in formula.operands)
    return replace(formula, operands=operands, name=formula.name and shown[formula.name])
