"""`--scheduler`: an executor on a Dask cluster, which gives up on one that has no worker or is gone."""

from __future__ import annotations

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from ltlcert.kernel.errors import InputError, printable
from ltlcert.search.batch import Abandoned

_ANSWER_SECONDS = 10.0  # A scheduler that is silent for so long counts as gone.
_WORKER_SECONDS = 20.0  # Time for a dead worker to be restarted, or an adaptive cluster to start one.
_POLL_SECONDS = 0.1


@contextmanager
def cluster_at(address: str, timeout: float) -> Iterator[Executor]:
    """The executor. It does without workers for no longer than `timeout`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask", hint="install ltlcert with its extra `dask`") from None
    with _muted():
        try:
            client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has no common class for what an address or a handshake can raise.
            raise _unreachable(address, error) from None
        try:
            with _Cluster(client, address, min(timeout, _WORKER_SECONDS)) as executor:
                yield executor
        finally:
            with suppress(OSError):
                client.close(timeout=1)


class _Cluster(Executor):
    """A thread hands on each answer as it arrives, so that those are kept if the cluster then fails."""

    def __init__(self, client: Any, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._waiting: dict[Future[Any], Any] = {}
        self._failure: Abandoned | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        self._waiting[future] = self._client.submit(fn, *args, pure=False, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _watch(self) -> None:
        idle_since = None
        while not self._closed.wait(_POLL_SECONDS):
            if self._failure or not self._waiting:
                while self._failure and self._waiting:
                    self._waiting.popitem()[0].set_exception(self._failure)
                continue
            try:
                self._collect()
                workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS)
            except Exception:
                self._give_up(f"the Dask scheduler at {self._address} was lost")
                continue
            if workers:
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                _tell(f"note: the cluster has no worker; waiting {self._patience:g} s for one")
            elif time.monotonic() - idle_since > self._patience:
                self._give_up(f"the Dask cluster at {self._address} has no worker")

    def _collect(self) -> None:
        for future, task in list(self._waiting.items()):
            if task.status == "finished":
                future.set_result(task.result(_ANSWER_SECONDS))
            elif task.status == "error":
                future.set_exception(task.exception(_ANSWER_SECONDS))
            elif task.status == "cancelled":
                raise ConnectionError  # We cancel nothing, but Dask does when it loses the scheduler.
            else:
                continue
            del self._waiting[future]

    def _give_up(self, cause: str) -> None:
        if not self._closed.is_set():
            _tell(f"error: {cause}; what is not finished is unknown")
        self._failure = Abandoned(cause)


def _unreachable(address: str, error: Exception) -> InputError:
    hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
    if address.startswith(("tls://", "wss://")):
        hint = "set ca-file, client.cert and client.key under distributed.comm.tls in Dask's configuration"
        if isinstance(error, TypeError):
            return InputError(f"{address} is reached by TLS, and Dask has no certificates for it", hint=hint)
    return InputError(f"no Dask scheduler answers at {address}: {error}", hint=hint)


@contextmanager
def _muted() -> Iterator[None]:
    """Dask logs tracebacks of the failures that we report in a line."""
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
