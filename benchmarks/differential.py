"""Check random problems against a simulator and an LTL evaluator that share no code with ltlcert.

    python benchmarks/differential.py [--count 1000] [--seed 0] [--timeout 2] [--family NAME] [--show]

Each problem is checked with thresholds ever closer to the one at which its verdict changes, and then with one
just past it. These are faults, and any makes the exit code 1:

- `holds`, although a simulated run violates the formula, or is undefined while it is open;
- `holds` for both a formula and its negation;
- a counterexample, or an undefined run, that is none;
- a proof whose file does not verify, or one that still does when it is moved to the false threshold;
- an exception other than `InputError`.
"""

import argparse
import sys

from trials.families import FAMILIES, family_of
from trials.rules import CERTIFICATE, RULES
from trials.trial import Tally, Trial, start_solver


def report(tally: Tally) -> str:
    checks = tally.verdicts.total()
    decided = tally.verdicts["holds"] + tally.verdicts["violated"]
    lines = ["| rule | checks |", "|---|---|", *(f"| {rule} | {tally.rules[rule]} |" for rule in RULES), ""]
    lines += [
        ", ".join(f"{n} {what}" for what, n in own.most_common()) for own in (tally.verdicts, tally.events)
    ]
    shares = f"{decided / checks:.1%} decided, {tally.rules[CERTIFICATE] / checks:.1%} by a certificate"
    return "\n".join([*lines, f"{checks} checks, {shares}"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=1000, help="the number of problems")
    parser.add_argument("--seed", type=int, default=0, help="that of the first problem")
    parser.add_argument("--timeout", type=float, default=2, help="seconds for each check")
    parser.add_argument("--family", choices=FAMILIES, metavar="NAME", help=", ".join(FAMILIES))
    parser.add_argument("--show", action="store_true", help="print each model and its result")
    arguments, tally, faults = parser.parse_args(), Tally(), 0
    if arguments.count < 1:
        parser.error("the count must be at least 1")
    start_solver()
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        trial = Trial(seed, arguments.timeout, tally, arguments.family)
        for fault in trial.run():
            faults += 1
            family = family_of(seed, arguments.family).__name__
            print(f"FAULT with --family {family} --seed {seed} --count 1: {fault}\n", flush=True)
        if arguments.show:
            print(*trial.log, sep="\n\n", end="\n\n", flush=True)
    print(f"{report(tally)}\n{arguments.count} problems, {faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
