"""What users stored with one release must verify in every later one. Add files to `data`; never edit one."""

import json
from pathlib import Path

import pytest

from ltlcert.geometry.bounding import initial_regions
from ltlcert.geometry.proof_writer import dumps
from ltlcert.kernel.proof.values import write_interval
from ltlcert.language.dyn.reader import loads

NAMES = sorted(path.stem for path in (Path(__file__).parents[1] / "data" / "v1").glob("*.json"))
NEW_NAMES = sorted(path.stem for path in (Path(__file__).parents[1] / "data" / "v2").glob("*.json"))


@pytest.mark.parametrize("name", NAMES)
def test_it_is_accepted_and_written_as_version_2(name, stored, verify):
    written = dumps(verify(stored(name)))
    assert dumps(verify(json.loads(written))) == written


@pytest.mark.parametrize("name", NEW_NAMES)
def test_version_2_is_accepted_and_written_back(name, stored, verify):
    assert json.loads(dumps(verify(stored(name, 2)))) == stored(name, 2)


def test_no_file_has_gone():
    assert len(NAMES) >= 35 and len(NEW_NAMES) >= 18


BOXES = json.loads((Path(__file__).parents[1] / "data" / "v1_initial_boxes.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("init", BOXES)
def test_the_initial_set_has_the_boxes_that_version_1_gave_it(init):
    regions = initial_regions(loads(f"state x, y\nx' = x\ny' = y\ninit {init}").system)
    assert [[write_interval(side) for side in region.box] for region in regions] == BOXES[init]
