from pathlib import Path

import pytest

import ltlcert
from ltlcert.translation.translate import resolve_translator

EXAMPLES = Path(__file__).parents[2] / "examples"
ROOMS = ltlcert.load(EXAMPLES / "two_rooms.dyn")


@pytest.mark.parametrize("translator", ["builtin", "spot"])
def test_two_rooms_holds_by_the_labels_alone_and_by_certificates_alone(translator):
    if translator == "spot" and resolve_translator("auto") != "spot":
        pytest.skip("Spot is not installed")
    pruned = ltlcert.check(ROOMS, "a U G c", translator=translator)
    unpruned = ltlcert.check(ROOMS, "a U G c", translator=translator, method="sos", prune=False)
    assert (pruned.verdict, pruned.certificates) == ("holds", [])
    assert (unpruned.verdict, sorted(c.rule for c in unpruned.certificates)) == (
        "holds",
        ["ranking", "unreachable"],
    )


@pytest.mark.parametrize("solver", ["SCS", "CLARABEL"])
def test_two_rooms_holds_in_the_papers_own_shape(solver):
    shape = {"template": "coupled", "rule": "closure", "degree": 2, "k": 2}
    result = ltlcert.check(ROOMS, "a U G c", method="sos", prune=False, solver=solver, **shape)
    assert result.verdict == "holds"
    assert sorted((c.rule, c.template, c.degree, c.k) for c in result.certificates) == [
        ("closure", "coupled", 2, 2),
        ("unreachable", "coupled", 2, 2),
    ]


def test_prey_predator_holds_although_runs_leave_the_ranges():
    result = ltlcert.check(ltlcert.load(EXAMPLES / "prey_predator.dyn"), "F G !v")
    assert (result.verdict, result.assumptions) == ("holds", [])
    assert max(cell.box["x1"][1] for cell in result.partition) > 7


def test_a_given_gamma_is_obeyed():
    result = ltlcert.check(ROOMS, "persists", method="sos", prune=False, gamma="1.25")
    assert [certificate.gammas for certificate in result.certificates] == [(1.25,)]


@pytest.mark.parametrize("name", ["prey_predator", "hopf"])
def test_the_proof_does_not_depend_on_the_number_of_workers(name):
    model = ltlcert.load(EXAMPLES / f"{name}.dyn")
    proofs = [ltlcert.check(model, next(iter(model.specs)), jobs=jobs).proof.to_json() for jobs in (1, 2)]
    assert proofs[0] == proofs[1]
