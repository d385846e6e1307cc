"""Running many solves, on this machine's cores or on a Dask cluster."""

import contextlib
import queue
import signal
import threading
from collections.abc import Iterable, Iterator
from typing import Any

import joblib

from core.common.errors import refusal
from core.search.run import Run

CONNECTING_SECONDS = 10


@contextlib.contextmanager
def pool_for(cluster: str, run: Run) -> Iterator[Any]:
    """With no cluster's address, this machine's."""
    with _on_cluster(cluster) if cluster else _on_cores(run) as pool:
        yield pool


def results_of(tasks: Iterable[Any], pool: Any, run: Run) -> Iterator[tuple[Any, ...]]:
    """In any order. joblib blocks until a solve ends, so a thread waits while this heeds Stop."""
    arrivals: queue.SimpleQueue[tuple[Any, ...] | BaseException | None] = queue.SimpleQueue()

    def feed() -> None:
        try:
            with joblib.parallel_config(pool, n_jobs=-1):
                parallel = joblib.Parallel(
                    return_as="generator_unordered", batch_size=1, max_nbytes=None
                )
                for result in parallel(task for task in tasks if not run.stopped):
                    arrivals.put(result)
            arrivals.put(None)
        except BaseException as error:  # noqa: BLE001  raised again below
            arrivals.put(error)

    threading.Thread(target=feed, daemon=True).start()
    while not run.stopped:
        try:
            arrival = arrivals.get(timeout=0.1)
        except queue.Empty:
            continue
        if arrival is None:
            return
        if isinstance(arrival, BaseException) and not run.stopped:
            raise arrival
        if isinstance(arrival, tuple):
            yield arrival


@contextlib.contextmanager
def _on_cores(run: Run) -> Iterator[Any]:
    # Ctrl-C reaches every process of the terminal, and is for the first to handle.
    deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    backend = joblib.parallel.LokyBackend(**deaf)
    yield backend
    if run.stopped:
        with contextlib.suppress(AttributeError):  # if it has not begun, or has just ended
            backend.abort_everything(ensure_ready=False)


@contextlib.contextmanager
def _on_cluster(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from joblib._dask import DaskDistributedBackend
    except ImportError:
        raise refusal("Dask", "is not installed; install evrelo with its extra [dask]") from None
    try:
        client = Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise refusal(address, "is no Dask scheduler that answers") from None
    with client:
        try:
            client.wait_for_workers(1, CONNECTING_SECONDS)
        except TimeoutError:
            raise refusal(address, "is a Dask cluster with no workers") from None
        yield DaskDistributedBackend(client=client)
