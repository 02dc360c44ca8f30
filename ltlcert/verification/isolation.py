"""Work in a process of its own, under hard limits on time and memory.

The checker polls the clock, but one operation on huge numbers can't be interrupted, and FLINT aborts when
it gets no memory. A process can be stopped in the one case, and outlived in the other.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection
from pathlib import Path

from ltlcert.kernel.clock import OutOfTime

_LONGEST_WAIT = 2_000_000  # Seconds. It is about the most that `poll` takes.


def isolated(work: Callable[[], Iterable[str]], seconds: float, megabytes: int) -> list[str]:
    """All that `work` yields, or what it raises.

    Raises `OutOfTime` if an item takes more than `seconds`, and `MemoryError` if the work needs more memory
    or its process dies. Only Linux holds it to the `megabytes`.
    """
    context = (
        multiprocessing.get_context("fork")
        if sys.platform == "linux"
        else multiprocessing.get_context("spawn")
    )
    seconds, (ours, theirs) = min(seconds, _LONGEST_WAIT), context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(work, theirs, seconds, megabytes), name="ltlcert verify")
    process.start()
    theirs.close()
    items: list[str] = []
    try:
        while ours.poll(seconds):
            message = ours.recv()
            if message is None:
                return items
            if isinstance(message, Exception):
                raise message
            items.append(message)
        raise OutOfTime
    except (EOFError, OSError):
        raise MemoryError from None
    finally:
        process.kill()
        process.join()
        ours.close()


def _serve(work: Callable[[], Iterable[str]], parent: Connection, seconds: float, megabytes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    quiet = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):  # FLINT's last words are no message for a user.
        os.dup2(quiet, stream)
    _limit_memory(megabytes)
    try:
        _expire(seconds)
        for item in work():
            parent.send(item)
            _expire(seconds)
        parent.send(None)
    except MemoryError:
        return
    except Exception as error:
        error.add_note("".join(traceback.format_tb(error.__traceback__, limit=-30)))
        parent.send(error)


def _expire(seconds: float) -> None:
    """End this process a little after the parent would, in case the parent has been killed."""
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(seconds) + 5)


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux" and (status := Path("/proc/self/statm")).exists():
        import resource

        wanted = int(status.read_text().split()[0]) * resource.getpagesize() + megabytes * 10**6
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or wanted < soft:
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
