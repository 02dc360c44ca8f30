"""`--scheduler` ends with a message when the cluster can't do the work."""

import json
import subprocess
import sys
from contextlib import contextmanager

import pytest
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app

pytest.importorskip("distributed")

MODEL = "state x\ninit x in [0, 1]\nx' = x/2\nspec first = G x <= 1\nspec second = G x <= 2\n"
CLUSTER = """
import functools, sys, threading, distributed
from ltlcert.search import decide as module

decide, never = module.decide, threading.Event()
module.decide = lambda claim, options: decide(claim, options) if claim.spec == "first" else never.wait()
functools.update_wrapper(module.decide, decide)
cluster = distributed.LocalCluster(
    n_workers=int(sys.argv[1]), threads_per_worker=2, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address=None, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
)
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


@contextmanager
def cluster(workers):
    """A process with a scheduler, and its address. Its workers never finish the spec `second`."""
    command = [sys.executable, "-c", CLUSTER, str(workers)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            yield process, address
        finally:
            process.kill()


@pytest.fixture
def check(tmp_path):
    (model := tmp_path / "model.dyn").write_text(MODEL)
    return ["check", str(model), "--scheduler"]


def test_no_certificates_and_no_worker_are_told(check):
    with cluster(workers=0) as (_, address):
        secure = CliRunner().invoke(app, [*check, address.replace("tcp://", "tls://")])
        idle = CliRunner().invoke(app, [*check, address, "--timeout", "0.3", "--json"])
    assert secure.exit_code == 2 and "distributed.comm.tls" in secure.stderr
    assert idle.exit_code == 3 and "waiting 0.3 s" in idle.stderr and "error: the Dask cluster" in idle.stderr
    assert ["has no worker" in str(r["reasons"]) for r in json.loads(idle.stdout)["results"]] == [True, True]


def test_a_lost_scheduler_leaves_the_finished_results(check, tmp_path):
    with cluster(workers=1) as (scheduler, address):
        command = [sys.executable, "-m", "ltlcert", *check, address, "--proof", tmp_path / "proof.json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            first = process.stdout.readline()
            scheduler.kill()
            out, err = process.communicate(timeout=120)
    assert first.startswith("holds: first") and "unknown: second" in out and process.returncode == 3
    assert "was lost" in err and "Traceback" not in err
    assert [proof.spec for proof in ltlcert.verify(tmp_path / "proof.json")] == ["first"]
