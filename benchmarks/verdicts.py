"""Decide every problem of a folder, one process each, and verify each proof.

    python benchmarks/verdicts.py benchmarks/models [options of `ltlcert check`]

Exits 1 on a wrong verdict, a crash or a rejected proof.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from process import LTLCERT, check, measure, problems


def main(folder: Path, options: list[str]) -> int:
    rows, decided, faults = problems(folder), 0, 0
    seconds = []
    unit = statistics.median(measure(sys.executable, "-c", "import cvxpy").seconds for _ in range(5))
    with tempfile.TemporaryDirectory() as scratch:
        proof = Path(scratch) / "proof.json"
        for row in rows:
            run = check(folder / row["model"], "--spec", row["spec"], "--proof", proof, *options)
            verdict = run.result["verdict"] if run.code in (0, 1, 3, 4) else "crashed"
            if (
                verdict == row["truth"]
                and measure(LTLCERT, "verify", proof, "--model", folder / row["model"]).code != 0
            ):
                verdict = "rejected"
            seconds.append(run.seconds)
            decided += verdict == row["truth"]
            faults += verdict not in (row["truth"], "unknown", "conditional")
            print(
                f"{row['model']:26}{row['spec']:22}{row['truth']:10}{verdict:13}{run.seconds:5.1f} s",
                flush=True,
            )
    print(f"{decided} of {len(rows)} decided, {faults} faults")
    print(f"median {statistics.median(seconds) / unit:.2f} U, where U = {unit:.2f} s is `import cvxpy`")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]) if len(sys.argv) > 1 else __doc__)
