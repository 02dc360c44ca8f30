from pathlib import Path

import pytest

from ltlcert import paper
from ltlcert.language.dyn.reader import load


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def halving(examples):
    return load(examples / "halving.dyn")


@pytest.fixture(scope="session")
def published(examples):
    """Each case study's model and table."""
    models = {name: load(examples / f"{name}.dyn") for name in ("two_rooms", "prey_predator")}
    return {
        name: (model, paper.read_table(examples / "published" / f"{name}_icc.json", model))
        for name, model in models.items()
    }
