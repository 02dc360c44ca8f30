"""The Hanoi Omega-Automata format: the writer, and the reader's public name."""

from ltlcert.kernel.claim.automaton import Automaton, literals
from ltlcert.language.hoa.reader import read_hoa

__all__ = ["read_hoa", "to_hoa"]


def to_hoa(automaton: Automaton, name: str | None = None) -> str:
    """HOA v1 that `read_hoa` reads back with the same states, edges and meaning of each guard."""
    numbers = [str(i) for i in range(len(automaton.propositions))]
    lines = [
        "HOA: v1",
        *([] if name is None else [f"name: {_string(name)}"]),
        f"States: {automaton.size}",
        *(f"Start: {state}" for state in automaton.initial),
        " ".join([f"AP: {len(numbers)}", *map(_string, automaton.propositions)]),
        "acc-name: Buchi",
        "Acceptance: 1 Inf(0)",
        "properties: trans-labels explicit-labels state-acc",
        "--BODY--",
    ]
    for state, edges in enumerate(automaton.outgoing):
        lines.append(f"State: {state} {{0}}" if state in automaton.accepting else f"State: {state}")
        for edge in edges:
            label = " | ".join("&".join(literals(cube, numbers)) or "t" for cube in edge.guard)
            lines.append(f"[{label or 'f'}] {edge.target}")
    return "\n".join([*lines, "--END--", ""])


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
