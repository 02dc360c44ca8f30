"""The claim of a proof in full, as `verify` prints it.

A proof file chooses what its propositions are called. One whose name might say something other than its
definition is shown as `p1`, `p2`, …, so that no line of the statement is false. The file may also say
anything in a node's text and in its notation: the first is never shown, and the second only as notes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from ltlcert.kernel.arithmetic.polynomial import Polynomial
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import Formula, propositions, quoted
from ltlcert.kernel.claim.notation import Notation
from ltlcert.kernel.claim.system import System
from ltlcert.kernel.errors import printable
from ltlcert.kernel.proof.data import Point, Proof, Verdict
from ltlcert.kernel.rules.stage import Stage
from ltlcert.language.claims import speaks_for_itself
from ltlcert.language.dyn.writer import box_text, condition_text, model_text, number_text, variable_names
from ltlcert.language.hoa.render import to_text

_LONGEST_NOTE = 300  # Characters. A longer one would bury the statement.
_QUANTIFIERS = {
    Verdict.HOLDS: "every run satisfies",
    Verdict.CONDITIONAL: "every run that meets the assumptions satisfies",
    Verdict.VIOLATED: "some run violates",
}


def statement(proof: Proof, of_a_model: bool = False) -> str:
    """`of_a_model` says that the claim has been matched with a model, which vouches for its notation."""
    claim, wanted = proof.claim, proof.claim.requirement
    system = _bare(claim.system)
    states, names = system.states, variable_names(system)
    shown = _shown_names(claim, names)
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
        start = _start(states, proof.run.initial, claim.system.notation if of_a_model else Notation())
        lines.append(f"  namely one from {start}" + ", under the proof's inputs" * bool(claim.system.inputs))
    is_lowered = of_a_model and bool(system.nodes or claim.system.notation.finite)
    lines.append("  of the system" + ", which is the model as the checker has it" * is_lowered)
    lines += [f"    {line}" for line in model_text(system, {}).splitlines()]
    lines += ["  where"] * bool(shown)
    lines += [
        f"    {quoted(new)} means {condition_text(claim.labels[old], names)}" for old, new in shown.items()
    ]
    if said := [f"    {note}" for note in _notes(claim.system)]:
        lines += ["  with these notes, which the checker does not read", *said]
    return "\n".join(map(printable, lines))


def assumptions(proof: Proof | None) -> list[str]:
    if proof is None or not isinstance(proof.tail, Stage) or not proof.tail.assumed:
        return []
    return [f"runs stay in {box_text(proof.tail.box, proof.claim.system.states)}"]


def _start(states: Sequence[str], values: Point, notation: Notation) -> str:
    words = {(f.variable, number): name for f in notation.finite for name, number in zip(f.names, f.numbers)}
    pairs = (pair for pair in zip(states, values) if pair[0] not in notation.delayed)
    return ", ".join(f"{x} = {words.get((x, value)) or number_text(value)}" for x, value in pairs)


def _bare(system: System) -> System:
    """Without its notation. An input keeps the name `u'` only if it is what the state u steps to."""
    updates, taken = dict(zip(system.states, system.updates)), {*system.states, *system.inputs}
    fresh = (name for number in count(1) if (name := f"w{number}") not in taken)
    inputs = (
        next(fresh) if name.endswith("'") and updates.get(name[:-1]) != Polynomial.variable(v) else name
        for v, name in enumerate(system.inputs, system.dimension)
    )
    return replace(system, inputs=tuple(inputs), notation=Notation())


def _notes(system: System) -> Iterator[str]:
    """The inputs that became states, the names of finitely many values, and the remarks."""
    notation = system.notation
    texts = [
        f"{w} is an input that a label reads, kept as a state: the input {w}' is its next value"
        for w in notation.delayed
    ]
    for finite in notation.finite:
        is_input = finite.variable in (*system.inputs, *notation.delayed)
        pairs = [(name, number_text(number)) for name, number in zip(finite.names, finite.numbers)]
        if is_input or any(name != number for name, number in pairs):
            words = (f"{name} is {number}{' and up' * is_input}" for name, number in pairs)
            texts.append(f"{finite.variable}: {', '.join(words)}{', each until the next' * is_input}")
    for text in (*texts, *notation.remarks):
        yield "# " + text[:_LONGEST_NOTE] + "…" * (len(text) > _LONGEST_NOTE)


def _shown_names(claim: Claim, variables: Sequence[str]) -> dict[str, str]:
    """What to call each proposition of the requirement, in their order."""
    wanted, taken = claim.requirement, {*claim.labels, *variables}
    fresh = (name for number in count(1) if (name := f"p{number}") not in taken)
    names = wanted.propositions if isinstance(wanted, Automaton) else propositions(wanted)
    return {
        name: name if name not in variables and speaks_for_itself(claim, name) else next(fresh)
        for name in names
    }


def _renamed(formula: Formula, shown: Mapping[str, str]) -> Formula:
    operands = tuple(_renamed(operand, shown) for operand in formula.operands)
    return replace(formula, operands=operands, name=formula.name and shown[formula.name])
