"""The reference pages leave nothing out."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

import ltlcert
from ltlcert.cli.app import app

ROOT = Path(__file__).parents[2]


def words_in_code(text):
    return {word for code in re.findall(r"`([^`\n]+)`", text) for word in re.findall(r"[\w-]+", code)}


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["check", "bound", "verify", "translate", "simulate"])
def test_each_option_is_under_its_command(name):
    section = page("docs/commands.md").split(f"\n## {name}\n")[1].split("\n## ")[0]
    options = {
        o for parameter in get_command(app).commands[name].params for o in parameter.opts if o[0] == "-"
    }
    first_cells = " ".join(re.findall(r"(?m)^\| (`-.*?) \|", section))
    assert options == set(re.findall(r"`(-[\w-]+)", first_cells))


def test_each_public_name_is_in_the_api_page():
    classes = (
        ltlcert.Result,
        ltlcert.Proof,
        ltlcert.Automaton,
        ltlcert.Cell,
        ltlcert.Certificate,
        ltlcert.Bound,
    )
    members = [[*vars(c), *getattr(c, "__annotations__", ())] for c in (*classes, ltlcert.Counterexample)]
    public = {*ltlcert.__all__, *(name for names in members for name in names if name[0] != "_")}
    assert public - words_in_code(page("docs/api.md")) == set()


def test_each_example_is_listed_and_loads():
    listed = re.findall(r"(?m)^\| \[(.+\.dyn)\]", page("examples/README.md"))
    assert sorted(listed) == sorted(path.name for path in (ROOT / "examples").glob("*.dyn"))
    assert all(ltlcert.load(ROOT / "examples" / name).specs for name in listed)


PAGES = ("api", "commands", "formulas", "models", "paper", "tutorial")


@pytest.mark.parametrize("name", ["README.md", "examples/README.md", *(f"docs/{name}.md" for name in PAGES)])
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page(name)):
        path = (ROOT / name).parent / target if target else ROOT / name
        assert path.exists(), target
        if anchor and path.suffix == ".md":
            titles = re.findall(r"(?m)^#+ (.+)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
