"""What long work leaves behind when Ctrl-C stops it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a long call.

    Attributes:
        found: What the call would have returned, as far as it got. The message says what it lacks.
    """

    def __init__(self, caveat: str, found: Any = None) -> None:
        super().__init__(caveat)
        self.found = found


@contextmanager
def keeping(found: Callable[[], object], caveat: str) -> Iterator[None]:
    """Make Ctrl-C within a block raise `Interrupted`. The outermost block says what was found.

    >>> try:
    ...     with keeping(lambda: [2, 3], "Not all primes are listed."):
    ...         raise KeyboardInterrupt
    ... except Interrupted as stop:
    ...     stop.found
    [2, 3]
    """
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(caveat, found()) from None


@contextmanager
def thread_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """Yield threads. Ctrl-C does not wait for them, since nothing can stop a kernel midway."""
    threads, wait = ThreadPoolExecutor(workers, thread_name_prefix="qcc_sim"), True
    try:
        yield threads
    except (KeyboardInterrupt, GeneratorExit):
        wait = False
        raise
    finally:
        threads.shutdown(wait, cancel_futures=True)
