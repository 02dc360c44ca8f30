"""Automata for people to read: as plain text, and as a Graphviz picture."""

from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.errors import printable


def to_text(automaton: Automaton) -> str:
    """A line of counts, then each state with its edges."""
    if not automaton.size:
        return "no states: the automaton accepts no word\n"
    lines = [f"{_count(automaton.size, 'state')}, {_count(len(automaton.edges), 'edge')}"]
    width = len(str(automaton.size - 1))
    for state, edges in enumerate(automaton.outgoing):
        groups = {"initial": automaton.initial, "accepting": automaton.accepting, "sink": automaton.sinks}
        notes = ", ".join(note for note, states in groups.items() if state in states)
        lines.append(f"state {state} ({notes})" if notes else f"state {state}")
        lines += [f"  -> {e.target:<{width}}  on {printable(automaton.guard_text(e.guard))}" for e in edges]
    return "\n".join([*lines, ""])


def to_dot(automaton: Automaton) -> str:
    """The DOT source. Accepting states have double circles."""
    lines = ["digraph automaton {", "  rankdir=LR;", "  node [shape=circle];"]
    for state in range(automaton.size):
        lines.append(f"  {state} [shape=doublecircle];" if state in automaton.accepting else f"  {state};")
    for state in automaton.initial:
        lines += [f'  start{state} [shape=none, label="", width=0];', f"  start{state} -> {state};"]
    for source, guard, target in automaton.edges:
        lines.append(f"  {source} -> {target} [label={_label(automaton.guard_text(guard))}];")
    return "\n".join([*lines, "}", ""])


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def _label(text: str) -> str:
    """Graphviz expands backslashes and HTML entities in a label, so both are escaped."""
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + escaped.replace("&", "&amp;").replace("&amp; ", "& ") + '"'
