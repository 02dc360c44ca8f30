"""The model at the head of an explanation: as it was written, or failing that as the core has it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import quoted
from ltlcert.kernel.errors import Span
from ltlcert.language.dyn.tokens import statements
from ltlcert.language.dyn.writer import condition_text, model_text, variable_names
from ltlcert.report.wording import Block, aligned, shortened, some_of

_KINDS = {"state": "variable", "mode": "variable", "param": "variable", "input": "variable"}
_MOST_LINES = {"const": 8, "variable": 8, "init": 3, "update": 14}
"""The kinds of statement that are shown, in this order, and how many of each."""
_WIDTH = 100


def model_blocks(claim: Claim, source: str | None) -> Iterator[Block]:
    system = claim.system
    written = _by_kind(source or model_text(system, {}))
    inputs = ", with any inputs in their ranges at each step" * bool(system.inputs)
    yield f"A run starts anywhere in the initial set, and then follows the updates for ever{inputs}."
    yield [shortened(line) for kind, most in _MOST_LINES.items() for line in some_of(written[kind], most)]
    yield from (f"{remark[:1].upper()}{remark[1:].rstrip('.')}." for remark in system.notation.remarks)
    if claim.labels:
        yield "The labels that hold at a step make its letter, so each run spells an infinite word."
        names, parts = (
            variable_names(system),
            (line.removeprefix("label").partition("=") for line in written["label"]),
        )
        meanings = {name.strip(): meaning.strip() for name, _, meaning in parts}
        rows = [
            (quoted(name), "means", meanings.get(name) or condition_text(label, names))
            for name, label in claim.labels.items()
            if name.isidentifier() or not source
        ]
        yield some_of(aligned([[shortened(part, _WIDTH) for part in row] for row in rows]))


def _by_kind(text: str) -> dict[str, list[str]]:
    """Each statement on one line, without its comments."""
    found = defaultdict(list)
    for tokens in statements(Span.whole("<model>", text)):
        lines = text[tokens[0].start : tokens[-1].end].splitlines()
        kind = _KINDS.get(tokens[0].kind, tokens[0].kind)
        kind = kind if kind in (*_MOST_LINES, "label", "spec") else "update"
        found[kind].append(" ".join(" ".join(line.partition("#")[0] for line in lines).split()))
    return found
