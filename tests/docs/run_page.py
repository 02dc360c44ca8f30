"""Run the blocks of a Markdown page, in order, in the current folder: `python run_page.py PAGE.md`.

python   runs in one namespace for the whole page.
console  has commands after `$ `, for the shell. The lines under one must match its stdout and stderr, where
         `...` stands for any text or lines. A trailing `# exit N` gives an exit code other than 0. A plain
         `ltlcert` command runs in this process, which saves its imports.
dyn      must load as a model. If its first line is `# name.dyn`, it is saved under that name.
sh       installs or tests the project, and is left to CI.
"""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from markdown_it import MarkdownIt
from typer.testing import CliRunner

import ltlcert
from ltlcert.cli.app import app

MISNAMED = {"bash", "shell", "shell-session", "py", "pycon", "python3"}


def matches(expected, actual):
    expected, actual = (
        "".join(f"{line.rstrip()}\n" for line in t.rstrip().splitlines()) for t in (expected, actual)
    )
    first, *rest = re.sub(r"(?m)^ *\.\.\.\n", "...", expected).split("...")
    if not rest:
        return first == actual
    *middle, last = map(re.escape, rest)
    pattern = re.escape(first) + "".join(f"(?>.*?{piece})" for piece in middle) + f".*{last}"
    return re.fullmatch(pattern, actual, re.DOTALL) is not None


def run_command(command):
    """The exit code, and stdout with stderr."""
    if command.startswith("ltlcert ") and not re.search(r"[|<>;&$*\\]", re.sub(r'"[^"$]*"', "", command)):
        done = CliRunner().invoke(app, shlex.split(command, comments=True)[1:], catch_exceptions=False)
        return done.exit_code, done.output
    folders = [sysconfig.get_path("scripts"), os.path.dirname(sys.executable), os.environ["PATH"]]
    done = subprocess.run(
        command,
        shell=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env={**os.environ, "PATH": os.pathsep.join(folders), "PYTHONIOENCODING": "utf-8"},
    )
    return done.returncode, done.stdout


def run_console(text, place):
    before, *parts = re.split(r"(?m)^\$ ((?:.*\\\n)*.*)\n", text)
    if before.strip():
        sys.exit(f"{place}: a console block must start with a command")
    for command, expected in zip(parts[::2], parts[1::2]):
        code = int(stated[1]) if (stated := re.search(r"# exit (\d+)\s*$", command)) else 0
        ended, output = run_command(command)
        if ended != code or not matches(expected, output):
            sys.exit(
                f"{place}: $ {command}\nshould exit with {code} and print\n{expected}\n"
                f"but exited with {ended} and printed\n{output}"
            )


def run_page(page):
    namespace = {"__name__": "__main__"}
    for block in MarkdownIt().parse(page.read_text(encoding="utf-8")):
        if block.type == "html_block" and "```" in block.content:
            sys.exit(f"{page}:{block.map[0] + 1}: a block inside HTML needs an empty line before it")
        if block.type != "fence":
            continue
        kind, text, line = block.info.strip(), block.content, block.map[0] + 1
        if kind == "python":
            exec(compile("\n" * line + text, str(page), "exec"), namespace)
        elif kind == "console":
            run_console(text, f"{page}:{line}")
        elif kind == "dyn":
            ltlcert.loads("\n" * line + text, str(page))
            if named := re.match(r"# ([\w-]+\.dyn)\n", text):
                Path(named[1]).write_text(text, encoding="utf-8")
        elif kind in MISNAMED:
            sys.exit(f"{page}:{line}: a `{kind}` block would not be run: call it python, console or sh")


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))
