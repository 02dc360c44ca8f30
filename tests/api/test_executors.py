"""Sweeps on executors, which may fail or lie."""

import json
import logging
import os
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app

TEXT = "const gain = 0.5\nstate x in [0, 12]\ninit x in [0, 1]\nx' = gain*x + 1\nlabel low = x <= 4\n"
GAINS = (0.9, 0.1, 0.5, 0.8, 0.7, 0.3)
SWEEP = [(ltlcert.loads(TEXT, constants={"gain": gain}), "G low") for gain in GAINS]
VERDICTS = ["holds" if 1 / (1 - gain) <= 4 else "violated" for gain in GAINS]


def verdicts(results):
    return [result.verdict for result in results]


class Meddling(Executor):
    """Answers honestly, but for the first task, whose answer `meddle` makes from the honest one."""

    def __init__(self, meddle):
        self.meddle = meddle

    def submit(self, function, *arguments):
        future, meddle, self.meddle = Future(), self.meddle, lambda answer: answer
        try:
            future.set_result(meddle(function(*arguments)))
        except ConnectionError as error:
            future.set_exception(error)
        return future


def test_threads_give_the_results_in_order():
    with ThreadPoolExecutor(3) as executor:
        results = ltlcert.check_all(iter(SWEEP), executor=executor)
    assert verdicts(results) == VERDICTS
    for (model, _), result in zip(SWEEP, results):
        assert ltlcert.verify(result.proof, model)[0].verdict == result.verdict


def another_models_answer(_):
    return ltlcert.check(*SWEEP[1], jobs=1)._outcome


def another_models_proof(answer):
    other = another_models_answer(answer)
    return replace(other, claim=answer.claim, proof=replace(other.proof, claim=answer.claim))


def flipped_verdict(answer):
    return replace(answer, proof=replace(answer.proof, verdict=ltlcert.Verdict.HOLDS))


def lost(_):
    raise ConnectionError("the worker is gone")


@pytest.mark.parametrize("meddle", [another_models_answer, another_models_proof, flipped_verdict, lost])
def test_a_forged_or_lost_answer_is_unknown_and_costs_no_other(meddle):
    forged, honest = ltlcert.check_all(SWEEP[:2], executor=Meddling(meddle))
    assert (forged.verdict, forged.proof, forged.certificates) == ("unknown", None, [])
    assert ("worker is gone" if meddle is lost else "did not accept") in str(forged)
    assert honest.verdict == "holds"


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def death(client, tmp_path):
    """The first worker to start a second task dies on the spot. It leaves this file behind."""
    from distributed import WorkerPlugin

    path = tmp_path / "died"

    class Mortal(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 2:
                try:
                    path.touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), 9)

    client.wait_for_workers(2)
    client.register_plugin(Mortal(), name="mortal")
    return path


def test_a_dask_cluster_loses_a_worker_and_no_answer(client, death, tmp_path):
    model, proof = tmp_path / "model.dyn", tmp_path / "proof.json"
    model.write_text(TEXT + "".join(f"spec below_{n} = G x < {n / 2}\n" for n in (2, 3, 5, 6, 7, 8)))
    arguments = [
        "check",
        str(model),
        "--scheduler",
        client.scheduler.address,
        "--json",
        "--proof",
        str(proof),
    ]
    done = CliRunner().invoke(app, arguments)
    expected = ["violated"] * 2 + ["holds"] * 4
    assert done.exit_code == 1 and death.exists()
    assert [result["verdict"] for result in json.loads(done.stdout)["results"]] == expected
    assert verdicts(ltlcert.verify(proof, ltlcert.load(model))) == expected
    assert verdicts(ltlcert.check_all(SWEEP[:2], executor=client.get_executor(pure=False))) == VERDICTS[:2]
