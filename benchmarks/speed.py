"""Print the tables of docs/performance.md: the targets, time by stage, memory, and growth.

    python benchmarks/speed.py [--repeats 5]

Times are medians for whole processes, in units U of the time that `import cvxpy` takes in the same run.
"""

import argparse
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from process import HERE, LTLCERT, Measured, check, measure, problems

CORPUS, HARD, REAL, SAPO = (HERE / name for name in ("corpus", "hard", "real", "sapo"))
SOS = ("--method", "sos", "--no-prune")


class Bench:
    def __init__(self, repeats: int, scratch: Path) -> None:
        self.repeats, self.scratch = repeats, scratch
        runs = [measure(sys.executable, "-c", "import cvxpy") for _ in range(2 * repeats + 1)]
        self.unit = statistics.median(run.seconds for run in runs)

    def median(self, run: Callable[[], Measured]) -> Measured:
        middle = sorted(run() for _ in range(self.repeats))[self.repeats // 2]
        if middle.code not in (0, 1):
            raise SystemExit(f"a benchmark was not decided: {middle.output}")
        return middle

    def units(self, seconds: float) -> str:
        return f"{seconds / self.unit:.2f}"

    def ring(self, rooms: int) -> Path:
        lines = [f"state x{i} in [0, 10]\ninit x{i} in [2, 8]" for i in range(rooms)]
        lines += [
            f"x{i}' = 0.7*x{i} + 0.1*(x{(i - 1) % rooms} + x{(i + 1) % rooms}) + 0.3" for i in range(rooms)
        ]
        path = self.scratch / f"ring_{rooms}.dyn"
        path.write_text("\n".join([*lines, "spec cools = F G !(x0 > 6)"]))
        return path

    def dense(self, states: int) -> tuple[Path, str]:
        """A random stable plant with two inputs, and a bound 1% above the one that it settles to."""
        dice = np.random.default_rng(states)
        a, b = dice.normal(size=(states, states)), dice.normal(size=(states, 2)).round(3)
        a = (0.95 * a / np.abs(np.linalg.eigvals(a)).max()).round(6)
        row, settled = np.eye(states)[0], 0.0
        for _ in range(2000):
            row, settled = row @ a, settled + 0.1 * np.abs(row @ b).sum()
        path = self.scratch / f"dense_{states}.dyn"
        path.write_text(
            f"const A = {a.tolist()}\nconst B = {b.tolist()}\nstate x[{states}]\ninput w[2] in [-0.1, 0.1]\n"
            "init x in [-1, 1]\nx' = A*x + B*w\n"
        )
        return path, f"F G x[0] <= {1.01 * settled:.5f}"

    def targets(self) -> Iterator[list[object]]:
        rooms, ring_20, ring_100 = CORPUS / "two_rooms.dyn", CORPUS / "ring_20.dyn", self.ring(100)
        yield ["problem", "target (U)", "time (U)", "peak (MB)", "by stage (U)"]
        helped = self.median(partial(measure, LTLCERT, "--help"))
        yield ["`ltlcert --help`", 0.4, self.units(helped.seconds), round(helped.megabytes), ""]
        for name, target, *arguments in (
            ("two_rooms, `a U G c`", 1, rooms, "a U G c"),
            ("the same, `--method sos --no-prune`", 2.5, rooms, "a U G c", *SOS),
            ("prey_predator, `F G !v`", 4, CORPUS / "prey_predator.dyn", "F G !v"),
            ("ring_8, `never_hot`", 2.5, CORPUS / "ring_8.dyn", "never_hot"),
            ("ring_20, `cools`", 8, ring_20, "cools"),
            ("the same, `--method sos --no-prune`", 8, ring_20, "cools", *SOS),
            ("ring of 100, `cools`", 60, ring_100, "cools"),
            ("the same, `--method sos --no-prune`", 60, ring_100, "cools", *SOS),
            ("dense_30, `settles`", 2, HARD / "dense_30.dyn", "settles"),
            ("dense_100, `settles`", 6, HARD / "dense_100.dyn", "settles"),
            ("dense_100, `settles_too_low`", 6, HARD / "dense_100.dyn", "settles_too_low"),
            ("duffing_10, `bounded_and_settles`", 6, HARD / "duffing_10.dyn", "bounded_and_settles"),
            ("pendulums_20, `bounded_and_settles`", 10, REAL / "pendulums_20.dyn", "bounded_and_settles"),
            ("phosphorelay, `as_sapo`", 2, SAPO / "phosphorelay.dyn", "as_sapo"),
            ("sir_uncertain, `as_sapo`", 2, SAPO / "sir_uncertain.dyn", "as_sapo"),
            ("influenza, `as_sapo`", 2, SAPO / "influenza.dyn", "as_sapo"),
        ):
            run = self.median(partial(check, *arguments))
            yield [name, target, self.units(run.seconds), round(run.megabytes), self.stages([run])]
        varied = ("bound", HARD / "dense_30.dyn", "F G x0 <= c", "--vary", "c=0:10")
        run = self.median(partial(measure, LTLCERT, *varied))
        yield ["dense_30, `bound` on x0 to 1%", 10, self.units(run.seconds), round(run.megabytes), ""]
        yield from self.corpus()

    def corpus(self) -> Iterator[list[object]]:
        """Each problem is run once, and each proof verified once."""
        checks, verifications, proof = [], [], self.scratch / "proof.json"
        for row in problems(CORPUS):
            if row["need"] == "decide":
                checks.append(check(CORPUS / row["model"], "--spec", row["spec"], "--proof", proof))
                verifications.append(measure(LTLCERT, "verify", proof, "--model", CORPUS / row["model"]))
                if checks[-1].result["verdict"] != row["truth"] or verifications[-1].code != 0:
                    raise SystemExit(f"{row['model']} {row['spec']} was not decided and verified")
        total, peak = sum(run.seconds for run in checks), max(run.megabytes for run in checks)
        yield [
            f"the corpus's {len(checks)} `decide` rows",
            150,
            self.units(total),
            round(peak),
            self.stages(checks),
        ]
        slowest = max(verifications)
        yield [
            "`verify` of their slowest proof",
            3,
            self.units(slowest.seconds),
            round(slowest.megabytes),
            "",
        ]

    def stages(self, runs: list[Measured]) -> str:
        spent = sum((Counter(run.result["stage_seconds"]) for run in runs), Counter())
        spent["start-up"] = sum(run.seconds for run in runs) - spent.total()
        large = [(stage, seconds) for stage, seconds in spent.most_common() if seconds > spent.total() / 20]
        return ", ".join(f"{stage} {self.units(seconds)}" for stage, seconds in large)

    def growth(self) -> Iterator[list[object]]:
        thermostat = CORPUS / "thermostat.dyn"

        def bands(count: int) -> str:
            return " & ".join(f"F G !({22 + i / 8} <= t <= {22.1 + i / 8:.3f})" for i in range(count))

        yield ["what grows", "size", "time (U)", "peak (MB)"]
        for name, sizes, arguments in (
            ("states of a dense linear plant", (10, 100, 300), self.dense),
            ("rooms in a ring", (10, 30, 100, 200), lambda n: (self.ring(n), "cools")),
            (
                "the same, `--method sos --no-prune`",
                (10, 30, 100, 200),
                lambda n: (self.ring(n), "cools", *SOS),
            ),
            (
                "automaton: n in `G F[0:n] heating`",
                (10, 30, 100, 300),
                lambda n: (thermostat, f"G F[0:{n}] heating"),
            ),
            ("labels: n bands, each left for good", (3, 10, 30), lambda n: (thermostat, bands(n))),
        ):
            runs = [self.median(partial(check, *arguments(size))) for size in sizes]
            columns = sizes, [self.units(run.seconds) for run in runs], [round(run.megabytes) for run in runs]
            yield [name, *(", ".join(map(str, column)) for column in columns)]


def show(rows: Iterator[list[object]]) -> None:
    for number, row in enumerate(rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")
    print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=5)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(parser.parse_args().repeats, Path(folder))
        print(f"U = {bench.unit:.2f} s\n")
        show(bench.targets())
        show(bench.growth())
