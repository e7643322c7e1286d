"""Where work runs: on threads of this process, or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from qcc_sim.arguments import worker_count
from qcc_sim.errors import ArgumentError
from qcc_sim.extras import import_extra

_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Pool:
    """An executor, how many workers it has just now, and how long a piece of work should take."""

    executor: Executor
    size: Callable[[], int]
    piece_seconds: float


@contextmanager
def open_pool(workers: int | None, client: Any) -> Iterator[Pool]:
    """Yield threads, or the cluster of a Dask client or scheduler address.

    The kernels release the GIL, so threads scale, and a script needs no `__main__` guard.
    """
    with ExitStack() as stack:
        if client is None:
            count = worker_count(workers)
            threads = ThreadPoolExecutor(count, thread_name_prefix="qcc_sim")
            stack.callback(threads.shutdown, cancel_futures=True)
            yield Pool(threads, lambda: count, piece_seconds=0.1)
            return
        if workers is not None:
            raise ArgumentError("Give workers or a Dask scheduler, not both.")
        if isinstance(client, str):
            client = stack.enter_context(_connect(client))
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        yield Pool(executor, _cluster_size(client), piece_seconds=0.5)


def _connect(address: str) -> Any:
    distributed = import_extra("distributed", extra="dask")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ArgumentError(f"Cannot reach a Dask scheduler at {address}: {error}") from error


def _cluster_size(client: Any) -> Callable[[], int]:
    """Workers come and go with a batch queue, so ask again every second."""
    size, asked_at = 1, float("-inf")

    def current() -> int:
        nonlocal size, asked_at
        if time.monotonic() - asked_at > 1:
            size, asked_at = max(sum(client.nthreads().values()), 1), time.monotonic()
        return size

    return current
