"""Running `ltlcert` as a whole process, and measuring it."""

import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).parent
LTLCERT = str(Path(sys.executable).with_name("ltlcert"))


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident size of the largest process, be it a worker."""
    code: int
    output: str

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(self.output)["results"][0]


def measure(*command: object) -> Measured:
    started = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Measured(time.perf_counter() - started, usage.ru_maxrss / 1024, process.returncode, output)


def check(model: Path, *options: object) -> Measured:
    return measure(LTLCERT, "check", model, "--json", *options)


def problems(folder: Path) -> list[dict[str, str]]:
    """The rows of a folder's expected.tsv: model, spec, truth and need."""
    with open(folder / "expected.tsv") as table:
        return list(csv.DictReader(table, delimiter="\t"))
