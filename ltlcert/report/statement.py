"""The claim of a proof in full, as `verify` prints it."""

from ltlcert.base.errors import printable
from ltlcert.logic.automaton import Automaton
from ltlcert.logic.render import to_text
from ltlcert.model.writer import condition_text, model_text, number_text
from ltlcert.proof.data import Proof, Verdict
from ltlcert.report.facts import assumptions

_QUANTIFIERS = {
    Verdict.HOLDS: "every run satisfies",
    Verdict.CONDITIONAL: "every run that meets the assumptions satisfies",
    Verdict.VIOLATED: "some run violates",
}


def statement(proof: Proof) -> str:
    claim, wanted = proof.claim, proof.claim.requirement
    names = claim.system.states
    requirement = (
        "the requirement that this automaton does not accept" if isinstance(wanted, Automaton) else wanted
    )
    spec = f" ({claim.spec})" if claim.spec else ""
    lines = [f"{proof.verdict}{spec}: {_QUANTIFIERS[proof.verdict]} {requirement}"]
    if isinstance(wanted, Automaton):
        lines += [f"    {line}" for line in to_text(wanted).splitlines()]
    lines += [f"  assuming that {assumption}" for assumption in assumptions(proof)] or [
        "  with no assumptions"
    ]
    if proof.run is not None:
        lines.append(
            "  namely one from "
            + ", ".join(f"{x} = {number_text(v)}" for x, v in zip(names, proof.run.initial))
        )
    lines.append("  of the system")
    lines += [f"    {line}" for line in model_text(claim.system, {}).splitlines() if line.strip()]
    lines += ["  where"] * bool(claim.labels)
    lines += [f"    {name!r} means {condition_text(label, names)}" for name, label in claim.labels.items()]
    return "\n".join(map(printable, lines))
