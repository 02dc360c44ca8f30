import json
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
import sympy

import ltlcert

HALVING_TEXT = "state x in [0, 3]\ninit x in [2, 2.3]\nx' = x/2\nlabel u = x in [1.6, 1.9]\nspec safe = G !u"
HALVING = ltlcert.loads(HALVING_TEXT)


@pytest.fixture(scope="module")
def proved():
    return ltlcert.check(HALVING, "safe", method="sos", prune=False, degree=2, k=0, translator="builtin")


@pytest.fixture(scope="module")
def undecided():
    return ltlcert.check(HALVING, "safe", method="graph", prune=False)


def test_the_public_names_are_these():
    assert ltlcert.__all__ == [
        *["Automaton", "Ball", "Bound", "Box", "Cell", "Certificate", "Counterexample", "Function"],
        *["InputError", "Model", "Polytope", "Proof", "Rejected", "Result", "Verdict", "bound", "check"],
        *["check_all", "from_function", "from_matrices", "from_statespace", "from_sympy", "load"],
        *["load_automaton", "loads", "simulate", "translate", "verify"],
    ]
    assert [getattr(ltlcert, name).__name__ for name in ltlcert.__all__] == ltlcert.__all__


def test_a_result_is_no_bool(proved, undecided):
    for result in (proved, undecided):
        with pytest.raises(TypeError, match="neither true nor false"):
            bool(result)


def test_unknown_has_nothing_that_looks_like_a_proof(undecided):
    assert undecided.verdict is ltlcert.Verdict.UNKNOWN
    assert (undecided.proof, undecided.counterexample, undecided.certificates) == (None, None, [])
    assert any(flags["accepting"] and flags["live"] for flags in undecided.product.nodes.values())


def test_the_partition_and_product_follow_a_run(proved):
    def cell_of(x):
        (index,) = [i for i, cell in enumerate(proved.partition) if cell.box["x"][0] < x < cell.box["x"][1]]
        return index

    (start,), (sink,), graph = proved.automaton.initial, proved.automaton.accepting, proved.product
    path = [(start, cell_of(2.2 / 2**step)) for step in range(4)]
    assert graph.nodes[path[0]]["initial"] and not graph.nodes[path[1]]["initial"] and nx.is_path(graph, path)
    assert list(graph.predecessors((sink, None))) == [(start, cell_of(1.7))]
    assert proved.partition[cell_of(1.7)] == ltlcert.Cell(
        {"x": (Fraction(8, 5), Fraction(19, 10))}, (), {"u": True}
    )


def test_the_certificate_is_a_barrier_and_agrees_with_its_json(proved):
    (certificate,), (record,) = proved.certificates, proved.to_dict()["certificates"]
    assert record == {key: getattr(certificate, key) for key in record} | {
        "gammas": [str(gamma) for gamma in certificate.gammas]
    }
    ((name, U),) = certificate.functions.items()
    assert (U(np.linspace(1.6, 1.9, 9)) > 0).all() and (U(np.linspace(2, 2.3, 9)) < 0).all()
    exact = U.to_sympy().subs(sympy.Symbol("x"), 2)
    assert exact == sum(c * 2**power for (power,), c in U.coefficients().items())
    assert float(exact) == pytest.approx(U(2))
    assert f"{name} = " in proved.explain()


def test_a_counterexample_follows_the_dynamics():
    model = ltlcert.loads("state x\ninput w in [-1, 1]\ninit x == 0\nx' = w - x/2\nlabel far = x > 1.7")
    run = ltlcert.check(model, "G !far", jobs=1).counterexample
    assert run.states.shape == run.inputs.shape == (run.fails_at + 1, 1)
    assert run.states[1:] == pytest.approx(run.inputs[:-1] - run.states[:-1] / 2)
    assert abs(run.inputs).max() <= 1 and run.labels[run.fails_at] == {"far"}


def test_a_cycle_is_accepted_by_the_automaton():
    model = ltlcert.loads("state x\ninit x == 1\nx' = -x\nlabel up = x > 0")
    result = ltlcert.check(model, "F G up", jobs=1)
    run = result.counterexample
    assert run.fails_at is None and run.period % 2 == 0
    assert result.automaton.accepts(run.labels[: run.loop_start], run.labels[run.loop_start :][: run.period])


def test_a_proof_is_verified_as_an_object_and_as_a_file(proved, tmp_path):
    proved.proof.save(path := tmp_path / "proof.json")
    for given in (proved.proof, path, str(path)):
        (proof,) = ltlcert.verify(given, HALVING)
        assert (proof.verdict, proof.spec, proof.formula, proof.assumptions) == ("holds", "safe", "G !u", [])
    with pytest.raises(ltlcert.Rejected, match="label 'u' differs"):
        ltlcert.verify(proved.proof, HALVING.relabel(u="x <= 1"))


def test_an_automaton_goes_through_hoa_and_serves_as_a_requirement(tmp_path):
    (path := tmp_path / "bad.hoa").write_text(ltlcert.translate("F u", negate=True).to_hoa())
    result = ltlcert.check(HALVING, ltlcert.load_automaton(path), jobs=1)
    assert (result.verdict, result.formula, result.proof.formula) == ("violated", None, None)


def test_jupyter_gets_pictures(proved):
    assert ElementTree.fromstring(proved.automaton._repr_svg_()).tag.endswith("svg")
    assert "x^{2}" in next(iter(proved.certificates[0].functions.values()))._repr_latex_()
    fragment = proved._repr_html_()
    assert "The certificate for sink" in fragment and "<img" in fragment and "<html" not in fragment
    assert repr(proved) == "<Result, holds: G !u>"


def test_the_figure_and_report_of_an_unknown(undecided, tmp_path):
    assert undecided.figure().axes
    undecided.save_report(path := tmp_path / "report.html")
    assert "Where the proof is stuck" in path.read_text(encoding="utf-8")


def test_progress_goes_only_to_the_callback(capfd):
    lines = []
    result = ltlcert.check(HALVING, "safe", progress=lines.append, jobs=1)
    assert lines and capfd.readouterr() == ("", "")
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] == "holds"


def test_a_script_with_no_main_guard_runs_once_and_prints_nothing_else(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import ltlcert\n"
        "open('runs', 'a').write('once')\n"
        f"model = ltlcert.loads({HALVING_TEXT!r})\n"
        "result = ltlcert.check(model, 'safe', method='sos', prune=False, degree=2, k=0, jobs=2)\n"
        "print(result.verdict, len(result.certificates))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr, (tmp_path / "runs").read_text()) == ("holds 1\n", "", "once")


def test_a_run_that_becomes_undefined_is_the_suspect():
    result = ltlcert.check(ltlcert.loads("state h\ninit h == 1\nh' = sqrt(h) - 1.5"), "G h <= 2", jobs=1)
    assert (result.verdict, result.counterexample) == ("unknown", None)
    assert result.suspect.undefined == "at step 1, sqrt(h) on line 3 is undefined"
    assert result.suspect.states.tolist() == [[1], [-0.5]] and len(result.product) > 0
