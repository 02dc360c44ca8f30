"""What only a real process shows: its imports, its terminal and its children."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from ltlcert.cli.spelling import SPELL_OUT

EXAMPLES = Path(__file__).parents[2] / "examples"
LTLCERT = [sys.executable, "-m", "ltlcert"]
EASY = ["check", EXAMPLES / "two_rooms.dyn", "a U G c"]
HOPELESS = ["check", EXAMPLES / "halving.dyn", "--method", "sos", "--no-prune", "--degree", "1", "-k", "0"]

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


@pytest.mark.parametrize(
    ("arguments", "also"), [(["--help"], {"numpy", "flint", "networkx", "lark"}), (EASY, set())]
)
def test_easy_commands_import_nothing_heavy_and_keep_a_piped_stderr_empty(arguments, also):
    script = (
        "import atexit, sys, ltlcert.cli; atexit.register(lambda: print(*sys.modules)); ltlcert.cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    modules = set(done.stdout.splitlines()[-1].split())
    assert (done.returncode, done.stderr) == (0, "") and "typer" in modules
    assert modules & {"cvxpy", "scipy", "sympy", "matplotlib", "distributed", *also} == set()


def test_a_console_without_greek_gets_it_spelt_out(tmp_path):
    (model := tmp_path / "m.dyn").write_text("state θé\ninit θé == 1\nθé' = θé + 1", "utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*LTLCERT, "check", model, "G θé <= 2"], capture_output=True, env=environment)
    text = done.stdout.decode("cp1252")
    assert "from thetaé = 1" in text and "<- fails here" in text and "\\" not in text


def test_signs_are_spelt_out():
    assert "Δx₁ ≤ 10⁻¹² ω".encode("ascii", SPELL_OUT) == b"Deltax1 <= 10^-12 omega"


@posix
def test_progress_goes_to_a_terminal_and_is_wiped():
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        [*LTLCERT, *EASY, "--json"], stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as process:
        os.close(theirs)
        screen = b""
        with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            while chunk := terminal.read(4096):
                screen += chunk
        assert json.load(process.stdout)["results"][0]["verdict"] == "holds"
    assert b"checking the proof exactly" in screen
    assert b"\x1b[?25h" in screen and screen.endswith(b"\x1b[2K")  # The cursor is back, and the line blank.


def in_session(leader):
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getsid(process.pid) == leader and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@contextlib.contextmanager
def with_a_hung_solver(*arguments):
    """A check whose first worker is frozen, so that it can neither answer nor end by itself."""
    with subprocess.Popen(
        [*LTLCERT, *HOPELESS, "--jobs", "2", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # Background jobs ignore it.
    ) as process:
        try:
            parent = psutil.Process(process.pid)
            while not (workers := [c for c in parent.children() if "-c" in c.cmdline()]):
                assert process.poll() is None, "no worker was started"
                time.sleep(0.01)
            workers[0].suspend()
            yield process
        finally:
            for left in in_session(process.pid):
                left.kill()


@posix
def test_a_timeout_leaves_no_process_behind():
    with with_a_hung_solver("--timeout", "1", "--json") as process:
        out, _ = process.communicate(timeout=120)
        assert process.returncode == 3 and json.loads(out)["results"][0]["unknown"]["timed_out"]
        assert in_session(process.pid) == []


@posix
def test_ctrl_c_leaves_no_process_and_no_file_behind(tmp_path):
    with with_a_hung_solver("--proof", tmp_path / "proof.json") as process:
        time.sleep(1)  # Mostly enough for it to be waiting on the worker. Any moment has to do.
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=120) == ("", "") and process.returncode == 130
        assert in_session(process.pid) == [] and os.listdir(tmp_path) == []
