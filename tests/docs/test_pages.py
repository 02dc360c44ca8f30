"""The manual's commands and code run as printed. `run_page.py` has the conventions."""

import runpy
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import ltlcert

ROOT = Path(__file__).parents[2]
run_page = runpy.run_path(str(Path(__file__).with_name("run_page.py")))["run_page"]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("README.md", ""),
        ("docs/tutorial.md", "Ranking."),
        ("docs/api.md", "'c': True"),
        ("docs/commands.md", ""),
        ("docs/models.md", ""),
        ("docs/paper.md", "X is not invariant"),
    ],
)
def test_page(page, printed, scratch, capsys):
    run_page(ROOT / page)
    out, err = capsys.readouterr()
    assert printed in out and err == ""


def test_the_notebooks_are_stored_without_outputs_and_draw_their_pictures(scratch, monkeypatch):
    """They share a kernel, to save its imports, but no names."""
    monkeypatch.setenv("IPYTHONDIR", str(scratch / "ipython"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(scratch / "jupyter"))  # Not the user's own `python3` kernel.
    tour, servo = (nbformat.read(scratch / f"examples/{name}.ipynb", 4).cells for name in ("tour", "servo"))
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in tour + servo)

    both = nbformat.v4.new_notebook()
    both.cells = [*tour, nbformat.v4.new_code_cell("%reset -f"), *servo]
    NotebookClient(both, timeout=300, resources={"metadata": {"path": scratch / "examples"}}).execute()
    for cells, kinds in ((tour, {"image/svg+xml", "text/html", "text/latex"}), (servo, {"text/html"})):
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert kinds <= {kind for o in outputs for kind in o.get("data", {})}
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []


@pytest.fixture
def run_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text):
        (page := tmp_path / "page.md").write_text(text)
        run_page(page)

    return run


@pytest.mark.parametrize(
    ("kind", "text", "error"),
    [
        ("console", "$ echo one\ntwo", SystemExit),
        ("console", "$ echo one", SystemExit),
        ("console", "$ echo one; echo two\none", SystemExit),
        ("console", "$ echo one; echo two\n...\ntwo\n...\none", SystemExit),
        ("console", "$ echo one\none\n$ exit 3", SystemExit),
        ("console", "$ true  # exit 1", SystemExit),
        ("console", "echo one", SystemExit),
        ("console", "$ ltlcert translate a\nwrong", SystemExit),
        ("console", "$ ltlcert check missing.dyn\n...", SystemExit),
        ("bash", "true", SystemExit),
        ("python", "1 / 0", ZeroDivisionError),
        ("dyn", "state x", ltlcert.InputError),
    ],
)
def test_a_wrong_block_fails_even_in_a_folded_answer(run_text, kind, text, error):
    with pytest.raises(error):
        run_text(f"<details><summary>Answer</summary>\n\n```{kind}\n{text}\n```\n\n</details>\n")


def test_blocks_share_their_names_and_files(run_text, tmp_path):
    run_text(
        "```dyn\n# m.dyn\nstate x\ninit x == 0\nx' = x\n```\n"
        "```console\n$ cat m.dyn; \\\n  exit 3  # exit 3\n# m...\n...\nstate x\n...\n```\n"
        "```sh\nexit 1\n```\n"
        "```python\nimport pathlib\n```\n"
        "```python\npathlib.Path('done').touch()\n```\n"
    )
    assert (tmp_path / "done").exists()
