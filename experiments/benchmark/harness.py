"""What every benchmark topic reports, and how it is timed."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

# getrusage would count the peak of the parent process too.
_PRINT_THE_PEAK = 'print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])'


@dataclass(frozen=True)
class Ratio:
    """One measured figure and its target. `detail` gives the times behind it."""

    name: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:g}"
        return "" if self.at_most is None else f"<= {self.at_most:g}"

    @property
    def met(self) -> bool | None:
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.at_most is None else self.value <= self.at_most


def seconds(work: Callable[[], object], *, repeats: int = 3) -> float:
    """Return the best wall time of a few runs. The first of them also warms the caches."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def whole_process(program: str, *arguments: object, repeats: int = 1) -> tuple[float, int]:
    """Return the seconds that a program takes with its imports, and its peak in bytes, on Linux."""
    command = [sys.executable, "-c", f"{program}\n{_PRINT_THE_PEAK}", *map(str, arguments)]
    outputs: list[bytes] = []

    def run() -> None:
        outputs.append(subprocess.check_output(command, stderr=subprocess.DEVNULL))

    return seconds(run, repeats=repeats), 1024 * int(outputs[-1])
