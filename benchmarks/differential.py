"""Check random problems against a simulation and an LTL evaluator that share no code with ltlcert.

    python benchmarks/differential.py [--count 1000] [--seed 0] [--timeout 3]

Each problem is checked as φ and as ¬φ. It is a fault if both hold, if one holds although a simulated run
violates it, or if a counterexample's own run satisfies its formula. Exits 1 on any fault.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import ltlcert

STEPS, RUNS = 240, 48
BLUR = 1e-9  # A label is undecided for a simulated state this close to its threshold.

Terms = list[tuple[float, tuple[int, ...]]]
Formula = tuple  # An operator or a label's name, and then the operands.


@dataclass
class System:
    """Variable i is the state xi, and the last one is the input w. `modes[1]` applies where x0 > `switch`."""

    modes: list[list[Terms]]
    switch: float
    start: list[tuple[float, float]]
    noise: float
    labels: dict[str, tuple[Terms, str, float]]

    def text(self) -> str:
        n = len(self.start)

        def written(terms: Terms) -> str:
            return " + ".join(
                "*".join([f"({c!r})", *(f"x{v}" if v < n else "w" for v in m)]) for c, m in terms
            )

        lines = ["state " + ", ".join(f"x{i}" for i in range(n))]
        lines += [f"input w in [{-self.noise}, {self.noise}]"] * bool(self.noise)
        for i, (lo, hi) in enumerate(self.start):
            pieces = [written(mode[i]) for mode in self.modes]
            update = (
                pieces[0] if len(pieces) == 1 else f"if x0 > {self.switch} then {pieces[1]} else {pieces[0]}"
            )
            lines += [f"init x{i} in [{lo}, {hi}]", f"x{i}' = {update}"]
        lines += [f"label {name} = {written(p)} {sign} {c!r}" for name, (p, sign, c) in self.labels.items()]
        return "\n".join(lines)

    def simulate(self, start: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """States by step, state and run. They are NaN from where rounding may have changed the run."""
        exact, nudged = (self._runs(start * (1 + nudge) + nudge, inputs) for nudge in (0, 1e-14))
        doubtful = ~(np.abs(exact - nudged) < BLUR / 100).all(axis=1)
        if len(self.modes) > 1:
            doubtful[1:] |= np.abs(exact[:-1, 0] - self.switch) < BLUR
        return np.where(np.maximum.accumulate(doubtful)[:, None], np.nan, exact)

    def _runs(self, x: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        states = []
        for w in inputs:
            states.append(x)
            images = [np.array([value(terms, [*x, w]) for terms in mode]) for mode in self.modes]
            x = np.where(x[0] > self.switch, images[-1], images[0])
        return np.array(states)


def value(terms: Terms, z: list[np.ndarray]) -> np.ndarray:
    return sum(c * np.prod([np.ones_like(z[0]), *(z[v] for v in m)], axis=0) for c, m in terms)


def random_system(rng: random.Random) -> System:
    n, noise = rng.choice([1, 1, 2, 2, 2, 3]), rng.choice([0, 0, 0.05, 0.2])

    def mode() -> list[Terms]:
        matrix = np.array([[rng.uniform(-1, 1) for _ in range(n)] for _ in range(n)])
        matrix *= rng.choice([0.4, 0.7, 0.9, 0.97, 1.02]) / np.abs(np.linalg.eigvals(matrix)).max()
        updates = [[(round(float(c), 2), (j,)) for j, c in enumerate(row)] for row in matrix]
        for terms in updates:
            terms += [(round(rng.uniform(-0.5, 0.5), 1), ())] * (rng.random() < 0.6)
            terms += [(round(rng.uniform(-0.2, 0.2), 2), tuple(rng.choices(range(n), k=2)))] * (
                rng.random() < 0.3
            )
            terms += [(rng.choice([1, -0.5]), (n,))] * bool(noise and rng.random() < 0.7)
        return updates

    lows = [round(rng.uniform(-1, 1), 1) for _ in range(n)]
    start = [(lo, round(lo + rng.choice([0, 0.1, 0.5, 1]), 1)) for lo in lows]
    return System(
        [mode() for _ in range(rng.choice([1, 1, 2]))], round(rng.uniform(-0.5, 0.5), 1), start, noise, {}
    )


def sample_runs(system: System, rng: np.random.Generator) -> np.ndarray:
    """Runs from corners and inner points, under inputs with a period of 1, 2, 4 or 8."""
    lows, highs = np.array(system.start).T[:, :, None]
    shares = np.clip(rng.uniform(-1, 2, (len(lows), RUNS)), 0, 1)
    waves = [np.resize(np.clip(rng.uniform(-3, 3, 2 ** (run % 4)), -1, 1), STEPS) for run in range(RUNS)]
    inputs = system.noise * np.array(waves).T
    return system.simulate(lows + shares * (highs - lows), inputs)


def add_labels(system: System, states: np.ndarray, rng: random.Random) -> None:
    """Thresholds at, just inside or just outside the extremes of the runs and of their tails."""
    n = len(system.start)
    for name in "ab":
        form = rng.choice(
            [[(1, (rng.randrange(n),))]] * 3 + [[(1, (0,)), (-2, (n - 1,))], [(1, (v, v)) for v in range(n)]]
        )
        values = value(form, list(states[rng.choice([0, 0, 3, STEPS // 2]) :].transpose(1, 0, 2)))
        values = values[np.abs(values) < 1e6] if (np.abs(values) < 1e6).any() else np.zeros(1)
        mark = rng.choice([values.min(), values.max(), np.median(values)])
        offset = rng.choice([-1, 1]) * rng.choice([0, 1e-6, 1e-3, 0.03, 0.3, 0.3])
        system.labels[name] = (form, rng.choice(["<", "<=", ">", ">="]), round(float(mark + offset), 7))


def random_formula(rng: random.Random, depth: int) -> Formula:
    if depth == 0:
        return (rng.choice("ab"),)
    operator = rng.choice(["G", "G", "F", "F", "X", "!", "U", "R", "&", "|", "->"])
    below = [depth - 1] if operator in "GFX!" else rng.sample([depth - 1, rng.randrange(depth)], 2)
    return (operator, *(random_formula(rng, own) for own in below))


def formula_text(formula: Formula) -> str:
    operator, operands = formula[0], [f"({formula_text(operand)})" for operand in formula[1:]]
    return " ".join([*operands[:-1], operator, *operands[-1:]])


def truth(formula: Formula, letters: dict[str, np.ndarray], settled: np.ndarray) -> np.ndarray:
    """By step and run: 1, 0, or ½ for not known. A settled run repeats its last 8 steps for ever."""
    operator, operands = formula[0], [truth(operand, letters, settled) for operand in formula[1:]]
    if not operands:
        return letters[operator]
    left, right = operands[0], operands[-1]
    if operator in ("!", "&", "|", "->"):
        pointwise = {"!": 1 - left, "&": np.minimum(left, right), "|": np.maximum(left, right)}
        return pointwise.get(operator, np.maximum(1 - left, right))
    if operator == "X":
        return np.vstack([right[1:], np.where(settled, right[-8], 0.5)])
    if operator in "FG":
        left = np.full_like(right, operator == "F")
    return until(left, right, settled) if operator in "FU" else 1 - until(1 - left, 1 - right, settled)


def until(left: np.ndarray, right: np.ndarray, settled: np.ndarray) -> np.ndarray:
    around = np.zeros(right.shape[1])
    for t in range(-1, -9, -1):
        around = np.maximum(right[t], np.minimum(left[t], around))
    result, later = np.zeros_like(right), np.where(settled, around, 0.5)
    for t in reversed(range(len(right))):
        later = result[t] = np.maximum(right[t], np.minimum(left[t], later))
    return result


def observed(system: System, formula: Formula, states: np.ndarray, periodic: bool = True) -> np.ndarray:
    """The formula's truth on each run. `periodic` says that the inputs' period divides 8."""
    letters = {}
    for name, (form, sign, threshold) in system.labels.items():
        excess = (value(form, list(states.transpose(1, 0, 2))) - threshold) * (1 if ">" in sign else -1)
        letters[name] = np.where(np.abs(excess) > BLUR, excess > 0, 0.5)
    settled = (np.abs(states[-8:] - states[-16:-8]) < 1e-13).all(axis=(0, 1)) & periodic
    return truth(formula, letters, settled)[0]


def replayed(system: System, formula: Formula, run: dict) -> float:
    """The formula's truth on a counterexample, which is 1 too if it is no run of the system."""
    start = [Fraction(x) for x in run["initial"].values()]
    first, loop = ([Fraction(w["w"]) for w in run[key]] for key in ("inputs", "then_repeat"))
    inside = all(Fraction(str(lo)) <= x <= Fraction(str(hi)) for x, (lo, hi) in zip(start, system.start))
    if not inside or any(abs(w) > Fraction(str(system.noise)) for w in first + loop):
        return 1
    inputs = np.array([*first, *(loop or [0]) * STEPS], dtype=float)[: len(first) + STEPS, None]
    states = system.simulate(np.array(start, dtype=float)[:, None], inputs)
    return observed(system, formula, states, 8 % max(1, len(loop)) == 0)[0]


def trial(seed: int, timeout: float, tally: Counter) -> Iterator[str]:
    """The faults on one random problem."""
    rng = random.Random(seed)
    system = random_system(rng)
    states = sample_runs(system, np.random.default_rng(seed))
    add_labels(system, states, rng)
    formula, model, verdicts = random_formula(rng, rng.choice([1, 2, 2, 3])), ltlcert.loads(system.text()), []
    # One problem in four is left to the certificates, which refinement would otherwise spare.
    options = {"method": "sos"} if seed % 4 == 3 else {}
    for wanted in (formula, ("!", formula)):
        result = ltlcert.check(model, formula_text(wanted), timeout=timeout, jobs=1, **options)
        verdicts.append(result.verdict)
        tally[str(result.verdict)] += 1
        tally["with a certificate"] += bool(result.certificates)
        if result.verdict == "holds" and (observed(system, wanted, states) == 0).any():
            yield f"{result.formula} holds, but a simulated run violates it"
        if result.verdict == "violated":
            seen = replayed(system, wanted, result.to_dict()["counterexample"])
            tally["counterexamples confirmed"] += int(seen == 0)
            if seen == 1:
                yield f"the counterexample to {result.formula} is none"
    if verdicts == ["holds", "holds"]:
        yield f"{formula_text(formula)} and its negation both hold"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=3)
    arguments, tally, faults = parser.parse_args(), Counter[str](), 0
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        with np.errstate(all="ignore"):
            for fault in trial(seed, arguments.timeout, tally):
                faults += 1
                print(f"FAULT with --seed {seed} --count 1: {fault}", flush=True)
    decided = (tally["holds"] + tally["violated"]) / (2 * arguments.count)
    print(", ".join(f"{count} {what}" for what, count in tally.items()))
    print(f"{arguments.count} problems, {2 * arguments.count} checks, {decided:.1%} decided, {faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
