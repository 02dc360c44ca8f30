"""A mangled or bloated file gets a message or a rejection, and nothing else."""

import contextlib
import copy
import json
import multiprocessing
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from ltlcert.kernel import limits
from ltlcert.kernel.clock import OutOfTime, time_limit
from ltlcert.kernel.errors import InputError, LimitError, Rejected, Span
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.kernel.proof.fields import Field
from ltlcert.kernel.proof.file import read_proof
from ltlcert.verification.isolation import isolated
from ltlcert.verification.statement import statement
from ltlcert.verification.verify import verify_text

DATA = Path(__file__).parents[1] / "data" / "v1"
NAMES = sorted(path.stem for path in DATA.glob("*.json"))
BARRIER = "unreachable_separable"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and a limit on memory")


def places(value):
    """Each list or object in the JSON, once with each of its keys."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


ALIKE = {
    bool: [True, False],
    int: [-1, 0, 1, 2, 3, 7, 33],
    str: [
        *("0", "1", "-1", "1/3", "<", ">=", "[0,0]", "(0,1)", "[-9,9]", "-", "R", "T", "B", "true", "false"),
        *("closure", "ranking", "unreachable", "coupled", "separable", "holds", "violated", "conditional"),
    ],
}
ODD = [None, [], [[]], [None], {}, {"and": []}, {"or": []}, [[], "<", "0"], 0.5, 10**30, "", "1/0", "\ud800"]


def mangled(document, others, rng):
    for _ in range(rng.randint(1, 2)):
        holder, key = rng.choice(list(places(document["proofs"]))[1:])
        same = [h[k] for h, k in places(rng.choice(others)) if k == key]
        pool = rng.choice([ODD, same, same, ALIKE.get(type(holder[key])), ALIKE.get(type(holder[key]))])
        if pool:
            holder[key] = json.loads(json.dumps(rng.choice(pool)))
        elif isinstance(holder, list):
            holder[key : key + 1] = [holder[key]] * rng.choice([0, 2])
    return document


def test_fuzz_of_version_1(stored, verify):
    rng, others = random.Random(0), [stored(name) for name in NAMES]
    for name in rng.choices([name for name in NAMES if name != "curved_start"], k=100):
        with contextlib.suppress(InputError, Rejected):
            assert all(map(statement, verify(mangled(stored(name), others, rng), timeout=1)))


def test_fuzz_of_the_kernel(stored):
    """`verify` turns a stray exception into a rejection. The rules themselves should raise none."""
    rng, others = random.Random(0), [stored(path.stem, 2) for path in sorted(DATA.parent.glob("v2/*.json"))]
    for document in rng.choices(others, k=400):
        (entry, *_) = mangled(copy.deepcopy(document), others, rng)["proofs"]
        with contextlib.suppress(InputError, Rejected, OutOfTime), time_limit(1):
            check_proof(proof := read_proof(Field(entry, "$")))
            assert statement(proof)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not JSON"),
        ("[]", "not an ltlcert proof file"),
        ('{"format": "ltlcert-proof", "version": 3}', "format version 3"),
        ('{"format": "ltlcert-proof", "version": 1, "proofs": []}', "at least one proof"),
        ('{"format": "ltlcert-proof", "format": 1}', "same key twice"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 10_000, "digits"),
        ("[" + "[]," * (limits.PROOF_VALUES // 2), "values"),
    ],
    ids=range(8),
)
def test_texts(text, message):
    with pytest.raises(InputError, match=message):
        verify_text(Span.whole("proof.json", text))


def certificate(proof):
    return proof["stage"]["certificates"][0]


def high_degrees(proof):
    proof["model"]["updates"] = [[["1/2", *[0] * 64], ["1/3", 0]]]
    certificate(proof).update(degree=64, components=[["U", 0, 0, [["1", *[0] * 64]]]])
    certificate(proof).update(entries=[], starts=[], witnesses=[{"squares": []}])


def high_powers(proof):
    high_degrees(proof)
    proof["model"]["updates"] = [[["1/" + "7" * 19_000, 0]]]


def many_branches(proof):
    """Each state records the sign of an input of its own."""
    model, n = proof["model"], 17
    model.update(states=[f"x{i}" for i in range(n)], inputs=[f"w{i}" for i in range(n)])
    model.update(
        input_box=["[-1,1]"] * n,
        updates=[{"if": [n + i, "<", "0"], "then": [], "else": [["1"]]} for i in range(n)],
    )
    model["initial"] = {"and": [[i, sign, "0"] for i in range(n) for sign in ("<=", ">=")]}
    invariant = {"barrier": [], "gamma": "1", "patch": None, "confining": False, "witnesses": []}
    proof["stage"].update(box=["[0,1]"] * n, invariants=[invariant], certificates=[])


def many_obligations(proof):
    arcs = certificate(proof)["steps"] * 1600
    certificate(proof).update(k=32, steps=arcs, gammas=["1"] * len(arcs))


def many_cells(proof):
    proof["stage"]["cuts"] = [part for i in range(1, 3000) for part in ([0, ">", f"{i}/1000"], None)] + [None]


def many_parts(proof):
    proof["model"]["initial"] = {"or": [{"and": [[0, ">=", "0"], [0, "<=", f"1/{i}"]]} for i in range(1, 99)]}
    proof["lead"]["halvings"] = 14


def many_starts(proof):
    proof["automaton"].update(states=200, initial=list(range(200)))
    proof["lead"]["halvings"] = 9


def deep_subdivision(proof):
    certificate(proof)["witnesses"][0] = {"subdivision": [0] * 5000 + [None] * 5001}


def deep_condition(proof):
    for _ in range(250):
        proof["model"]["initial"] = {"and": [proof["model"]["initial"]]}


def divergence(proof):
    proof["model"]["updates"] = [[["9", 0, 0]]]
    proof["lead"]["steps"] = limits.STEPS


def long_number(proof):
    certificate(proof)["gammas"] = ["1" * 50_000]


def many_labels(proof):
    proof["model"]["labels"] |= {f"a{i}": {"or": []} for i in range(limits.PROPOSITIONS)}


def many_cubes(proof):
    proof["automaton"]["edges"][0][1] *= limits.GUARD_CUBES


def constant_inequality(proof):
    proof["model"]["initial"]["and"].append([[], "<=", "1"])


def two_junctions(proof):
    proof["model"]["initial"]["or"] = []


def two_components(proof):
    certificate(proof)["components"] *= 2


def two_tails(proof):
    proof["loop"] = {"box": ["[0,1]"], "period": 1}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (high_degrees, "degree above the limit"),
        (high_powers, "numbers past the limit"),
        (many_branches, "branches of the system"),
        (many_obligations, "obligations in one certificate"),
        (many_cells, "without pruning"),
        (many_parts, "sets of runs"),
        (many_starts, "sets of runs"),
        (deep_subdivision, "subdivision is deeper"),
        (deep_condition, "nested more than"),
        (divergence, "has grown past"),
        (long_number, "digits"),
        (many_labels, "labels has more than the limit"),
        (many_cubes, "conjunctions in all guards"),
        (constant_inequality, "not constant"),
        (two_junctions, "just one key"),
        (two_components, "the only component"),
        (two_tails, "at most one of"),
    ],
)
def test_refusals(spoil, message, stored, verify):
    document = stored(BARRIER)
    spoil(document["proofs"][0])
    with pytest.raises(InputError, match=message):
        verify(document)


def test_too_many_proofs(stored, verify):
    document = stored("lead_only")
    document["proofs"] *= limits.PROOFS + 1
    with pytest.raises(LimitError, match="proofs has more than the limit"):
        verify(document)


def test_timeouts(stored, verify):
    for timeout in (float("nan"), 0, -1):
        with pytest.raises(InputError, match="positive number of seconds"):
            verify(stored(BARRIER), timeout=timeout)
    document = stored("zonotope_loop")
    document["proofs"][0]["lead"]["steps"] = limits.STEPS
    with pytest.raises(LimitError, match="took more than"):
        verify(document, timeout=0.05)


@on_linux
class TestIsolation:
    def test_work_that_never_looks_at_the_clock(self):
        with pytest.raises(OutOfTime):
            isolated(lambda: [str(sum(range(10**12)))], 0.1, 100)
        assert not [child for child in multiprocessing.active_children() if child.name == "ltlcert verify"]

    def test_work_that_wants_too_much_memory(self):
        assert isolated(lambda: [str(len(bytes(10**8)))], 60, 500) == [str(10**8)]
        with pytest.raises(MemoryError):
            isolated(lambda: [str(len(bytes(10**9)))], 60, 500)

    def test_a_process_that_dies_has_no_result(self):
        def dying():
            yield "accepted"
            os._exit(0)

        with pytest.raises(MemoryError):
            isolated(dying, 60, 100)


def command(*arguments):
    words = [sys.executable, "-m", "ltlcert", "verify", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, encoding="utf-8", errors="replace", timeout=120)


def test_the_exit_codes(stored, tmp_path):
    document, path = stored("conditional"), tmp_path / "proof.json"
    document["proofs"][0]["verdict"] = "holds"
    path.write_text(json.dumps(document))
    done = command(path)
    assert (done.returncode, done.stdout[:18]) == (1, "rejected: proof 1:")
    path.write_text(json.dumps(document)[:-9])
    for done, cause in ((command(path), "not JSON"), (command(path, "--timeout", "nan"), "positive number")):
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr


@pytest.mark.parametrize("version", [1, 2])
def test_the_command_needs_no_solver(version, stored, tmp_path):
    banned = ["cvxpy", "scipy", "numpy", "sympy", "spot", "buddy", "clarabel", "scs"]
    banned += ["ltlcert.search", "ltlcert.upgrade"] * (version == 2)
    proofs = [
        p for path in DATA.parent.glob(f"v{version}/*.json") for p in stored(path.stem, version)["proofs"]
    ]
    path = tmp_path / "all.json"
    path.write_text(json.dumps({"format": "ltlcert-proof", "version": version, "proofs": proofs}))
    # An entry of None makes the import fail, in the checking process too.
    script = f"import sys; sys.modules.update(dict.fromkeys({banned})); from ltlcert.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "verify", path], capture_output=True, timeout=300)
    assert (done.returncode, done.stdout[:9]) == (0, b"accepted:"), done.stderr
