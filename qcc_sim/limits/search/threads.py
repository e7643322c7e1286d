"""Searching several lengths side by side."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from typing import TypeVar

from qcc_sim.arguments import Progress
from qcc_sim.interrupts import thread_pool

Found = TypeVar("Found")

UNFINISHED = "These are the lengths that were finished."


def each_length(
    search: Callable[[int, Progress], Found],
    lengths: list[int],
    workers: int,
    progress: Progress | None,
) -> Generator[tuple[int, Found], None, None]:
    """Yield each length as it is finished. Closing this stops the threads at their next report."""
    done = dict.fromkeys(lengths, 0.0)
    stopped = threading.Event()

    def work(n: int) -> tuple[int, Found]:
        def on_turn(fraction: float) -> None:
            done[n] = fraction
            if stopped.is_set():
                raise CancelledError

        result = search(n, on_turn)
        done[n] = 1
        return n, result

    with thread_pool(workers) as pool:
        try:
            running = {pool.submit(work, n) for n in lengths}
            while running:
                ended, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in ended)
                if progress is not None:
                    progress(sum(done.values()) / len(lengths))
        finally:
            stopped.set()
