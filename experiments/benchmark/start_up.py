"""How long the command line takes to answer, with a warm cache."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmark.harness import Ratio, seconds

QCC_SIM = Path(sys.executable).with_name("qcc-sim")


def run_time(*command: str | Path) -> float:
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats=7)


def measure() -> Iterator[Ratio]:
    light, shown = run_time(sys.executable, "-c", "import stim, numpy"), run_time(QCC_SIM, "--help")
    detail = f"{shown:.2f} s against {light:.2f} s"
    yield Ratio("--help / import stim, numpy", shown / light, detail, at_most=3)
    heavy, info = (
        run_time(sys.executable, "-c", "import numba, stim"),
        run_time(QCC_SIM, "info", "25,1"),
    )
    detail = f"{info:.2f} s; the import takes {heavy:.2f} s"
    allowed = 1.5 * heavy + 0.5
    yield Ratio("info 25,1 / (1.5 import numba, stim + 0.5 s)", info / allowed, detail, at_most=1)
