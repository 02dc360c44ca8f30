"""The manual's commands and code run as printed. `run_page.py` has the conventions."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import ltlcert

ROOT, RUNNER = Path(__file__).parents[2], Path(__file__).with_name("run_page.py")


@pytest.fixture
def scratch(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/api.md", "docs/commands.md"])
def test_page(page, scratch):
    done = subprocess.run([sys.executable, RUNNER, ROOT / page], cwd=scratch, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "kinds"), [("tour", {"image/svg+xml", "text/html", "text/latex"}), ("servo", {"text/html"})]
)
def test_a_notebook_is_stored_without_outputs_and_draws_its_pictures(name, kinds, scratch, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(scratch / "ipython"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(scratch / "jupyter"))  # Not the user's own `python3` kernel.
    notebook = nbformat.read(scratch / f"examples/{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)

    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": scratch / "examples"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert kinds <= {kind for o in outputs for kind in o.get("data", {})}
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


@pytest.fixture
def run_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text):
        (page := tmp_path / "page.md").write_text(text)
        runpy.run_path(str(RUNNER))["run_page"](page)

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
