"""Where work runs: on threads of this process, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from qcc_sim.arguments import worker_count
from qcc_sim.errors import ArgumentError
from qcc_sim.interrupts import thread_pool
from qcc_sim.studies.cluster import open_cluster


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
    if client is None:
        count = worker_count(workers)
        with thread_pool(count) as threads:
            yield Pool(threads, lambda: count, piece_seconds=0.1)
    elif workers is not None:
        raise ArgumentError("Give workers or a Dask scheduler, not both.")
    else:
        with open_cluster(client) as cluster:
            yield Pool(cluster, cluster.size, piece_seconds=0.5)
