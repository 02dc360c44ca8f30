"""The page on the format has a real example, and every record with the defaults that the codec uses."""

import json
from dataclasses import MISSING, is_dataclass
from pathlib import Path
from typing import get_args

from ltlcert.kernel.arithmetic.conditions import Inequality, Junction
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.claim.automaton import Automaton
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.proof.codec import form, members, tag
from ltlcert.kernel.proof.data import Proof

PAGE = Path(__file__).parents[3] / "docs" / "proof-format.md"
DESCRIBED_APART = {Proof, Claim, Automaton, Inequality, Junction, Interval, Choice}


def records(kind, seen):
    for argument in get_args(kind):
        yield from records(argument, seen)
    if (is_dataclass(kind) or hasattr(kind, "_fields")) and kind not in seen:
        seen.add(kind)
        yield kind
        for inner, _ in members(kind).values():
            yield from records(inner, seen)


def rows():
    seen = set(DESCRIBED_APART)
    for kind in (record for inner, _ in members(Proof).values() for record in records(inner, seen)):
        parts = ", ".join(
            name if default is MISSING else f"{name} = {json.dumps(form(inner).write(default))}"
            for name, (inner, default) in members(kind).items()
        )
        yield f"| `{tag(kind)}` | `" + (f"{{{parts}}}" if is_dataclass(kind) else f"[{parts}]") + "` |"


def test_the_example_is_accepted(verify):
    example = PAGE.read_text(encoding="utf-8").split("```")[1]
    assert verify(json.loads(example.removeprefix("json")))


def test_every_record_has_its_row():
    assert set(rows()) - set(PAGE.read_text(encoding="utf-8").splitlines()) == set()
