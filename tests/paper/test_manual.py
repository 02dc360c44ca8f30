"""The examples in docs/paper.md run as written, from a script with no `__main__` guard."""

import re
import subprocess
import sys


def test_the_manuals_examples_run(examples, tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (examples.parent / "docs" / "paper.md").read_text("utf-8"), re.S
    )
    assert len(blocks) == 3
    (tmp_path / "script.py").write_text("\n".join(blocks), "utf-8")
    command = [sys.executable, "-X", "utf8", tmp_path / "script.py"]
    done = subprocess.run(command, cwd=examples.parent, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert "X is not invariant" in done.stdout
