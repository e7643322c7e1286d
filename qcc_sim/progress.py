"""Long steps deep inside the package, named for whoever shows progress."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar

Item = TypeVar("Item")
Report = Callable[[float], None]  # Takes the fraction done.
Display = Callable[[str], AbstractContextManager[Report]]

_SECONDS_OF_A_SLICE = 0.3

_displays: list[Display] = [lambda name: nullcontext(lambda fraction: None)]


def step(name: str) -> AbstractContextManager[Report]:
    """Return a context for a step, in any thread. It yields a function of the fraction done.

    >>> with shown_by(lambda name: nullcontext(lambda fraction: print(name, fraction))):
    ...     with step("Counting") as report:
    ...         report(0.5)
    Counting 0.5
    """
    return _displays[-1](name)


def each(name: str, items: Collection[Item]) -> Iterator[Item]:
    """Yield the items of a step that takes about as long for each."""
    with step(name) as report:
        for done, item in enumerate(items):
            report(done / len(items))
            yield item


def slices(name: str, count: int) -> Iterator[slice]:
    """Cut a step's rows into slices that take a moment each, so that Ctrl-C is heard between them.

    Their sizes depend on the clock, so no row's answer may depend on its slice.
    """
    start, size = 0, 16
    with step(name) as report:
        while start < count:
            began, stop = time.monotonic(), min(start + size, count)
            yield slice(start, stop)
            growth = _SECONDS_OF_A_SLICE / max(time.monotonic() - began, _SECONDS_OF_A_SLICE / 8)
            start, size = stop, max(int(size * growth), 1)
            report(start / count)


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    """Send the steps within a block to a display."""
    _displays.append(display)
    try:
        yield
    finally:
        _displays.remove(display)


def within(report: Report, start: float, stop: float) -> Report:
    """Return the report of one stage, which takes the whole from `start` to `stop`."""
    return lambda done: report(start + (stop - start) * done)
