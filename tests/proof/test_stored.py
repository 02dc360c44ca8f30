"""What users stored with one release must verify in every later one. Add files to `data`; never edit one."""

import json
from pathlib import Path

import pytest

from ltlcert.proof.encode import dumps

NAMES = sorted(path.stem for path in (Path(__file__).parent / "data" / "v1").glob("*.json"))


@pytest.mark.parametrize("name", NAMES)
def test_it_is_accepted_and_written_back(name, stored, verify):
    assert json.loads(dumps(verify(stored(name)))) == stored(name)


def test_no_file_has_gone():
    assert len(NAMES) >= 32
