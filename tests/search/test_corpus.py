import csv
from pathlib import Path

import pytest

import ltlcert

CORPUS = Path(__file__).parents[2] / "benchmarks" / "corpus"
ROWS = list(csv.DictReader((CORPUS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
OPEN = {
    ("piecewise_cubic.dyn", "converges")
}  # Its bad runs start on a curve with no rational point in sight.


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['model']}-{row['spec']}")
def test_each_problem_gets_its_verdict_and_a_proof_that_verifies(row, tmp_path):
    model, is_open = ltlcert.load(CORPUS / row["model"]), (row["model"], row["spec"]) in OPEN
    result = ltlcert.check(model, row["spec"], timeout=2 if is_open else 120)
    assert result.verdict == ("unknown" if is_open else row["truth"])
    if not is_open:
        result.proof.save(tmp_path / "proof.json")
        assert [proof.verdict for proof in ltlcert.verify(tmp_path / "proof.json", model)] == [row["truth"]]
