"""The claim of a version 2 file: what makes it malformed, and that `verify` shows the one that it checked."""

import json
from dataclasses import replace

import pytest
from flint import fmpq
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app
from ltlcert.geometry.proof_writer import dumps
from ltlcert.kernel.arithmetic.conditions import Inequality
from ltlcert.kernel.arithmetic.functions import Function
from ltlcert.kernel.arithmetic.interval import Interval
from ltlcert.kernel.arithmetic.piecewise import Choice
from ltlcert.kernel.arithmetic.polynomial import Polynomial, variables
from ltlcert.kernel.claim.claim import Claim
from ltlcert.kernel.claim.formula import Op, apply, proposition
from ltlcert.kernel.claim.notation import Finite, Notation
from ltlcert.kernel.claim.system import Node, System
from ltlcert.kernel.claim.validity import check_claim
from ltlcert.kernel.errors import InputError, Rejected
from ltlcert.kernel.proof.checker import check_proof
from ltlcert.verification.statement import statement

x, w, sine, driven, missing = variables(0, 5)
NODES = (Node(Function("sin"), x, "cos(x)"), Node(Function("power", fmpq(-1)), sine + w))


def above(p):
    return Inequality(p, fmpq(0), above=True, strict=False)


SYSTEM = System(("x",), ("w",), (Interval(fmpq(2), fmpq(3)),), above(x), (driven,), (None,), NODES)


def claim(label=sine, **changes):
    return Claim(replace(SYSTEM, **changes), {"p": above(label)}, proposition("p"))


def first_node(name, argument, exponent=1):
    return claim(nodes=(Node(Function(name, fmpq(exponent)), argument), NODES[1]))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (claim(states=(), updates=()), "has no state"),
        (claim(inputs=("x",)), "the same name"),
        (claim(input_box=()), "one range for each input"),
        (claim(updates=(x, x)), "one update for each state"),
        (claim(updates=(missing,)), "does not exist"),
        (claim(updates=(Polynomial.variable(-1),)), "does not exist"),
        (claim(updates=(Choice(above(missing), x, x),)), "does not exist"),
        (claim(initial=above(w)), "the initial set reads an input"),
        (claim(w), "the label 'p' reads an input"),
        (claim(driven), "the label 'p' reads an input"),
        (first_node("sin", Choice(above(w), x, -x)), "the label 'p' reads an input"),
        (first_node("sin", sine), "reads itself or a later"),
        (first_node("sinh", x), "no function 'sinh'"),
        (first_node("sin", x, 2), "takes no exponent"),
        (first_node("power", x, -(10**9)), "past the limit"),
        (claim(nodes=(NODES[0], Node(Function("sin"), x + driven))), "reads itself or a later"),
        (claim(states=("x", "y"), updates=(x, Polynomial.variable(5)), nodes=()), "does not exist"),
        (replace(claim(), labels={"p": above(x), "q": above(w)}), "the label 'q' reads an input"),
        (replace(claim(), requirement=apply(Op.OR, *map(proposition, "pq"))), "'q' is not defined"),
    ],
)
def test_a_malformed_claim(bad, message):
    check_claim(claim())
    with pytest.raises(Rejected, match=message):
        check_claim(bad)


def test_the_checker_looks_at_the_claim(stored, verify):
    with pytest.raises(Rejected, match="reads an input"):
        check_proof(replace(verify(stored("lead_only"))[0], claim=claim(w)))


class TestTheFile:
    @pytest.fixture
    def changed(self, stored, verify):
        def change(name, **keys):
            document = json.loads(dumps(verify(stored(name))))
            document["proofs"][0].update(keys)
            return document

        return change

    def test_the_text_of_the_formula_is_its_tree(self, changed, verify):
        assert verify(changed("unreachable_separable", formula="[](~u)"))
        for text in ("G u", None):
            with pytest.raises(Rejected, match="`formula` is not the formula"):
                verify(changed("unreachable_separable", formula=text))
        with pytest.raises(Rejected, match="`formula` is not the formula"):
            verify(changed("automaton", formula="true"))

    def test_the_tree_is_what_is_proved(self, changed, verify):
        with pytest.raises(Rejected, match="misses a word"):
            verify(changed("unreachable_separable", formula="G u", formula_tree=["G", "u"]))

    @pytest.mark.parametrize(
        "tree", [["G"], ["G", "u", "u"], ["&", "u"], ["G", 2, 1, "u"], ["!", 0, 1, "u"], "v", None]
    )
    def test_a_malformed_tree(self, tree, changed, verify):
        with pytest.raises(InputError, match=r"proofs\[0\]"):
            verify(changed("unreachable_separable", formula_tree=tree))

    def test_an_assumption_is_stated(self, changed, verify):
        with pytest.raises(Rejected, match="`assumptions` does not list"):
            verify(changed("conditional", assumptions=[]))
        with pytest.raises(Rejected, match="argues for `conditional`"):
            verify(changed("conditional", verdict="holds"))

    def test_unknown_is_no_verdict_of_a_proof(self, changed, verify):
        with pytest.raises(InputError, match="verdict should be one of"):
            verify(changed("graph", verdict="unknown"))

    def test_the_keys_that_programs_read(self, changed):
        proof = changed("graph")["proofs"][0]
        assert proof.keys() >= {
            "spec",
            "verdict",
            "assumptions",
            "formula",
            "bad_behaviours",
            "automaton",
            "run",
        }
        assert proof["model"].keys() >= {"states", "inputs", "input_box", "initial", "updates", "labels"}


class TestTheStatement:
    @pytest.fixture
    def lines(self, stored, verify):
        (proof,) = verify(stored("lead_only"))
        return lambda about: [line.strip() for line in statement(replace(proof, claim=about)).splitlines()]

    def test_a_node_is_shown_as_it_is_and_not_as_its_text(self, lines):
        assert "p means sin(x) >= 0" in lines(claim()) and "cos" not in "".join(lines(claim()))

    def test_a_label_is_not_called_as_a_variable_is(self, lines):
        assert "p1 means sin(p) >= 0" in lines(claim(states=("p",)))

    def test_a_primed_input_is_the_next_value_of_its_state(self, lines):
        assert "input x' in [2, 3]" in lines(claim(inputs=("x'",), updates=(w,)))
        assert "input w1 in [2, 3]" in lines(claim(inputs=("x'",)))

    def test_an_input_that_became_a_state_is_pointed_out(self, lines):
        late = claim(inputs=("x'",), updates=(w,), notation=Notation(delayed=("x",)))
        assert lines(late)[-1].startswith("# x is an input that a label reads")

    def test_notation_is_only_a_comment(self, lines):
        notation = Notation((Finite("x", ("off", "on"), (fmpq(0), fmpq(1))),), remarks=("holds\n" * 99,))
        assert lines(claim(x, notation=notation)) == [
            *lines(claim(x)),
            "with these notes, which the checker does not read",
            "# x: off is 0, on is 1",
            "# " + "holds " * 50 + "…",
        ]


def test_a_model_with_a_mode_a_function_and_a_setting(tmp_path):
    model, proof = tmp_path / "m.dyn", tmp_path / "m.json"
    text = "const a = 0.5\nstate x\nmode m in {on, off}\ninit x in [0, 1]\nx' = a*sin(x)\nm' = m\n"
    model.write_text(text)
    ltlcert.check(ltlcert.load(model, constants={"a": 0.25}), "X (x < 0.3 or m == off)").proof.save(proof)

    def run(*options):
        done = CliRunner().invoke(app, ["verify", str(proof), *options])
        return done.exit_code, done.output

    code, output = run("--model", str(model), "--set", "a=1/4")
    assert code == 0 and "x' = 0.25*sin(x)" in output and "m: on is 0, off is 1" in output
    assert run("--model", str(model))[0] == 1 and run("--set", "a=1/4")[0] == 2
    model.write_text(text.replace("on, off", "off, on"))
    assert run("--model", str(model), "--set", "a=1/4")[0] == 1
