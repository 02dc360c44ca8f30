"""Sweep degree and k on the two case studies of Oumer, Murali and Zamani (arXiv 2602.12436).

    python benchmarks/paper_sweep.py [--cap SECONDS] [--total SECONDS]

It prints Markdown tables, with progress on stderr. A time is the CPU seconds of this process and its
solver processes, with the solver already imported. Caps are on the wall clock. It needs psutil.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from ltlcert import paper
from ltlcert.kernel import limits
from ltlcert.language.claims import claim_of
from ltlcert.language.dyn.reader import load
from ltlcert.search.decide import decide
from ltlcert.search.options import options_from

EXAMPLES = Path(__file__).parents[1] / "examples"
HALVING, ROOMS, PREY = (load(EXAMPLES / f"{name}.dyn") for name in ("halving", "two_rooms", "prey_predator"))
AUTOMATON = paper.read_table(EXAMPLES / "published" / "two_rooms_icc.json", ROOMS).definition.automaton
FOUND = ("accepted", "accepted within X", "candidate", "holds", "conditional")
TOO_HARD = ("out of time", "too large", "no memory")


class Sweep(NamedTuple):
    """`search` takes the degree, k and a timeout. It gets `share` of the cap for each cell."""

    case: str
    program: str
    search: Callable[..., paper.Result | str]
    share: float


def check(spec: str, degree: int, k: int, timeout: float) -> str:
    """`ltlcert check --method sos --no-prune`, so that certificates do all the work."""
    given = {"method": "sos", "prune": False, "degree": degree, "k": k, "timeout": timeout, "jobs": 1}
    outcome = decide(claim_of(ROOMS if spec in ROOMS.specs else PREY, spec), options_from(given))
    return "out of time" if outcome.timed_out and outcome.proof is None else str(outcome.verdict)


def rooms(**more: object) -> Callable[..., paper.Result]:
    return lambda **shape: paper.icc_ltl(ROOMS, AUTOMATON, rho1=0.5, rho2=1, **shape, **more)


def prey(**more: object) -> Callable[..., paper.Result]:
    return lambda **shape: paper.icc_persistence(PREY, "v", rho1=1, rho2=1, **shape, **more)


SWEEPS = (
    Sweep("two rooms", "check", lambda **shape: check("settles", **shape), 0.1),
    Sweep("prey-predator", "check", lambda **shape: check("finitely_often", **shape), 0.1),
    Sweep("two rooms", "sos", rooms(), 0.25),
    Sweep("prey-predator", "sos", prey(), 0.25),
    Sweep("two rooms", "literal", rooms(method="literal", eta=0.1), 1),
    Sweep("prey-predator", "literal", prey(method="literal", eta=0.01), 1),
)
RANGES = {"two rooms": (6, (2, 0, 1, 3)), "prey-predator": (5, (2, 0, 1))}
"""The paper's highest degree and its values of k, with the two that it reports first."""


def cpu_seconds() -> float:
    living = sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())
    return sum(os.times()[:4]) + living


def cell(sweep: Sweep, degree: int, k: int, cap: float) -> tuple[str, str]:
    """The outcome, and the cell's text."""
    if psutil.virtual_memory().available < limits.SDP_BYTES:  # A larger program is refused as too large.
        return "no memory", "no memory"
    paper.barrier_certificate(HALVING, "u", degree=1, method="literal")  # Loads a solver process.
    before = cpu_seconds()
    result = sweep.search(degree=degree, k=k, timeout=cap)
    seconds = cpu_seconds() - before
    outcome = word = result if isinstance(result, str) else str(result.standing)
    if isinstance(result, paper.Result) and outcome == "candidate":
        word += f" ({paper.audit(result, samples=2000).verdict})"
    elif isinstance(result, paper.Result) and outcome == "not found":
        word = "solver failed" if "numerical trouble" in result.statement else "none"
    return outcome, f"{f'**{word}**' if outcome in FOUND else word} {seconds:.1f}"


def rows(sweep: Sweep, cap: float, deadline: float) -> Iterator[tuple[int, list[str]]]:
    """Each row ends at its first certificate. No cell is tried that is larger than one that was too hard."""
    (top, levels), hard = RANGES[sweep.case], []
    for k in levels:
        texts = []
        for degree in range(1, top + 1):
            if time.monotonic() > deadline - 1 or any(d <= degree and j <= k for d, j in hard):
                texts.append("skipped")
                continue
            outcome, text = cell(sweep, degree, k, min(cap * sweep.share, deadline - time.monotonic()))
            print(f"{sweep.case}, {sweep.program}, degree {degree}, k = {k}: {text}", file=sys.stderr)
            texts.append(text)
            if outcome in FOUND:
                break
            if outcome in TOO_HARD and sweep.program != "check":  # `check` also runs out on small shapes.
                hard.append((degree, k))
        yield k, texts + [""] * (top - len(texts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cap", type=float, default=60, help="seconds for a cell of a literal program")
    parser.add_argument("--total", type=float, default=470, help="seconds after which cells are skipped")
    arguments = parser.parse_args()
    deadline, lines = time.monotonic() + arguments.total, {case: [] for case in RANGES}
    for sweep in SWEEPS:
        for k, texts in sorted(rows(sweep, arguments.cap, deadline)):
            lines[sweep.case].append(f"| {sweep.program} | {k} | {' | '.join(texts)} |")
    for case, (top, _) in RANGES.items():
        header = " | ".join(f"degree {degree}" for degree in range(1, top + 1))
        print(f"\n{case}\n\n| program | k | {header} |\n|{'---|' * (top + 2)}", *lines[case], sep="\n")


if __name__ == "__main__":
    main()
