"""Calls in child processes, which can be killed at a deadline and may crash without harm.

The children are fresh interpreters, not forks, so they are safe beside threads and need no `__main__`
guard. A child exits as soon as its parent's end of the pipe closes, however the parent died.
"""

from __future__ import annotations

import atexit
import contextlib
import gc
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from ltlcert.kernel.clock import OutOfTime, remaining

T = TypeVar("T")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"), "1"
)
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from ltlcert.search.workers import serve; serve()"
_GRACE = 0.1

_Child = subprocess.Popen[bytes]
_idle: list[_Child] = []
"""Children between calls. They outlive a pool, so that a second check does not import cvxpy again."""


class Crashed(Exception):
    """The child died before it answered."""


class Pool:
    """Runs up to `jobs` calls at once. Leaving its `with` block kills whatever is still running."""

    def __init__(self, jobs: int | None) -> None:
        self.jobs = jobs or min(4, available_cores())
        self._threads = ThreadPoolExecutor(self.jobs)
        self._busy: dict[object, _Child] = {}
        self._tickets: dict[Future[Any], object] = {}
        self._prepared = False
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for child in self._busy.values():
                child.kill()
        self._threads.shutdown(cancel_futures=True)

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        ticket, self._prepared = object(), True
        future = self._threads.submit(self._call, ticket, pickle.dumps((function, arguments)))
        self._tickets[future] = ticket
        if self.jobs == 1:
            with contextlib.suppress(TimeoutError):
                future.exception(_patience())
        return future

    def cancel(self, future: Future[Any]) -> None:
        """Drop a call. One that is nearly done may finish, since a new child costs more than the wait."""
        ticket = self._tickets.pop(future, None)
        if not future.cancel() and not self._closed and wait([future], min(_GRACE, _patience())).not_done:
            with self._lock:
                if child := self._busy.pop(ticket, None):
                    child.kill()

    def prepare(self, module: str) -> None:
        """Have a child import `module` while this process goes on with its own work."""
        if not self._prepared and not _idle and self.jobs > 1:
            _idle.append(_start(module))
        self._prepared = True

    def _call(self, ticket: object, request: bytes) -> Any:
        with self._lock:
            if self._closed:
                raise Crashed("the pool is closed")
            child = _borrow()
            self._busy[ticket] = child
        assert child.stdin and child.stdout
        try:
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            succeeded, value = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _end(child)
            raise Crashed(f"the worker process ended with status {child.returncode}") from None
        finally:
            with self._lock:
                if self._busy.pop(ticket, None) is None or self._closed:
                    _end(child)
        if child.returncode is None:
            _idle.append(child)
        if succeeded:
            return value
        raise value


def wait_for(future: Future[T]) -> T:
    """The call's result, unless the clock runs out first."""
    try:
        return future.result(_patience())
    except TimeoutError:
        raise OutOfTime from None


def call(path: str, *arguments: Any) -> Any:
    """Call `module:function`, so that only the child imports the module."""
    module, name = path.split(":")
    return getattr(importlib.import_module(module), name)(*arguments)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """The child's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000, 20, 100)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not get into the answers.
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    if module := os.environ.pop("LTLCERT_PRELOAD", ""):
        importlib.import_module(module)
    while True:
        request = requests.get()
        try:
            function, arguments = pickle.loads(request)
            answer = pickle.dumps((True, function(*arguments)))
        except Exception as error:
            answer = pickle.dumps((False, error))
        answers.write(answer)
        answers.flush()


def _patience() -> float:
    return min(max(0.0, remaining()), threading.TIMEOUT_MAX)


def _borrow() -> _Child:
    while True:
        try:
            child = _idle.pop()
        except IndexError:
            return _start("")
        if child.poll() is None:
            return child
        _end(child)


def _start(module: str) -> _Child:
    return subprocess.Popen(
        [sys.executable, "-c", _BOOT, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **ONE_THREAD, "LTLCERT_PRELOAD": module},
    )


def _end(child: _Child) -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


@atexit.register
def end_idle_workers() -> None:
    while _idle:
        _end(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # A fork must not talk to its parent's children.
